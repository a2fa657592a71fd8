"""Holding a results folder: one run at a time, clearing up after one that was killed, and pruning.

The locks are the operating system's, so they end with the process that holds them.
"""

import json
import logging
import re
import shutil
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from errno import ENOSPC
from functools import cache
from os import strerror
from pathlib import Path

from filelock import FileLock, Timeout

from pension.blocks import usable_cores
from pension.cache import Cache
from pension.errors import PensionError, file_error
from pension.pipeline.execute import carry_out
from pension.pipeline.fingerprint import require_code_as_imported
from pension.pipeline.graph import Graph
from pension.pipeline.job import (
    CACHE,
    LOCK,
    PROBLEM,
    RECORD,
    Job,
    damaged,
    in_doubt,
    is_finished,
    read_record,
    record_of,
    run_file,
)
from pension.pipeline.resources import Needs, amount, bytes_in, require_room
from pension.store.files import PARTIAL_FILES, no_room, read_json, write_text

# Enough for a run that is ending to let go, and for a job to see that its run is over.
RUN_WAIT_SECONDS = 3
JOB_WAIT_SECONDS = 120

# Longer than a download may stall. Runs with other results folders can share the downloads.
_ABANDONED_SECONDS = 3600


@contextmanager
def writing_in(results: Path) -> Iterator[None]:
    """Explains the errors of a folder that is full or read-only."""
    try:
        yield
    except OSError as error:
        problem = f"results cannot be written here ({error.strerror}). Set results_dir."
        raise no_room(results, error) or file_error(results, None, problem) from error


def lock_results(results: Path) -> AbstractContextManager[object]:
    """The lock, acquired. It is given back at the end of a `with` block."""
    with writing_in(results):
        try:
            return FileLock(results / CACHE / "run.lock").acquire(RUN_WAIT_SECONDS)
        except Timeout:
            problem = "another run is using this folder. Wait for it, or set another results_dir."
            raise PensionError(f"{results}: {problem}") from None


def clear_up(results: Path, downloads: Path) -> None:
    """With the lock held: stop the jobs that outlived their run, and delete partial files."""
    for permit in (results / CACHE).glob(run_file(results, "*").name):
        permit.unlink()
    for lock in (results / CACHE).rglob(LOCK):
        try:
            with FileLock(lock, JOB_WAIT_SECONDS):
                pass
        except Timeout:
            problem = "a job of an earlier run is still at work here. End it, and run again."
            raise PensionError(f"{lock.parent}: {problem}") from None
        lock.with_name(PROBLEM).unlink(missing_ok=True)
    for depth in ("", "*/", f"{CACHE}/*/", f"{CACHE}/*/*/"):
        for path in results.glob(depth + PARTIAL_FILES):
            path.unlink(missing_ok=True)
    for path in downloads.glob(PARTIAL_FILES):
        if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
            path.unlink(missing_ok=True)


class Run(ExitStack):
    """From `begin` until it is closed, it holds the results folder."""

    def __init__(self, graph: Graph, warn: Callable[[str], None] = logging.warning) -> None:
        super().__init__()
        self.graph, self.warn = graph, warn
        self.dask = graph.project.dask.plain() if graph.project.dask else None
        self._cache = Cache()

    def begin(self, jobs: Collection[Job], name: str | None = None) -> None:
        """Clear up after earlier runs, and give these jobs their descriptions and leave to work."""
        results = self.graph.results
        require_code_as_imported(*{module for job in jobs for module in job.modules})
        self.enter_context(lock_results(results))
        with writing_in(results):
            clear_up(results, self.graph.raw)
            for job in jobs:
                self._discard_damage(job)
                job.save()
            write_text(permit := run_file(results, name or uuid.uuid4().hex), json.dumps(self.dask))
        self.callback(permit.unlink, missing_ok=True)

    def here(self, goals: Collection[Job]) -> None:
        """Bring the goals up to date in this process, one job after another."""
        with self:
            self.begin(jobs := self.graph.leading_to(goals))
            require_room([job for job in jobs if not record_of(job)], self.graph.project)
            for job in jobs:
                if not record_of(job):
                    self.carry_out(job)

    def carry_out(self, job: Job) -> None:
        """From its description, as any other process would."""
        job.save()
        threads = Needs(job, self.graph.project).threads(usable_cores())
        carry_out(Job.load(job.folder), threads, self.dask, self._cache)

    def problems(self) -> list[str]:
        """The faults that jobs have found in their input, each once."""
        files = (job.folder / PROBLEM for job in self.graph.jobs.values())
        full = str(no_room(self.graph.results, OSError(ENOSPC, strerror(ENOSPC))))
        return list(dict.fromkeys(f.read_text("utf-8") or full for f in files if f.exists()))

    def _discard_damage(self, job: Job) -> None:
        """Afterwards, a cached file that exists is right, and so is any job that has its record."""
        if record := record_of(job):
            if not (files := damaged(job, record)):
                if job.is_cached and in_doubt(job):
                    record.save(job.folder)  # they were copied or touched: read them only once
                return
            self.warn(f"{files[0]} is damaged or was edited. It will be rebuilt.")
            (job.folder / RECORD).unlink()
        for path in (*job.outputs.values(), job.folder / RECORD) if job.is_cached else ():
            path.unlink(missing_ok=True)


def outdated(graph: Graph, jobs: Iterable[Job]) -> set[Job]:
    """Those whose files are not what their key stands for, or whose inputs are not."""
    finished = cache(is_finished)
    return {job for job in jobs if not all(map(finished, (job, *graph.before(job))))}


def prune(graph: Graph, say: Callable[[str], None], *, dry_run: bool = False) -> None:
    """Keeps what the studies need as they are set now, and all that is behind existing results."""
    results, cache = graph.results, graph.results / CACHE
    if not cache.is_dir():
        raise file_error(results, None, "no run has written here. Give --config results_dir=DIR.")
    with lock_results(results):
        if not dry_run:
            clear_up(results, graph.raw)
        folders = {path for path in cache.glob("*/*") if path.is_dir() and not path.is_symlink()}
        # These may be of another checkout, of other data, or of `run_study`.
        of_results = [f for f in folders if (results / f.name).is_dir() and read_record(f)]
        of_results += _in_manifests(results)
        planned = {job.folder for job in graph.jobs.values()}
        planned |= {*cache.glob("index/*"), *cache.glob("download/*")}  # records only
        unused, total = sorted(folders - planned - _with_makers(of_results, cache)), 0
        for folder in unused:
            total += (size := bytes_in(p for p in folder.rglob("*") if p.stat().st_nlink == 1))
            say(f"{folder}: {amount(size)}")
            if not dry_run:
                shutil.rmtree(folder)
    say(f"{'Would free' if dry_run else 'Freed'} {amount(total)} in {len(unused)} folders.")


def _in_manifests(results: Path) -> Iterator[Path]:
    """Results of earlier releases have no records of today's kind."""
    for manifest in results.glob("*/manifest.json"):
        for folder in re.findall(rf"{CACHE}/([^/]+/[^/]+)/", json.dumps(read_json(manifest))):
            yield results / CACHE / folder


def _with_makers(waiting: list[Path], cache: Path) -> set[Path]:
    found: set[Path] = set()
    while waiting:
        if (folder := waiting.pop()) not in found:
            found.add(folder)
            if record := read_record(folder):
                waiting += [cache / maker for maker in record.makers]
    return found
