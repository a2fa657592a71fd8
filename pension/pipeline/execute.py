"""Carrying out one job, under Snakemake or without it. In a process of its own it also has a lock,
a log, and something to say when it fails.
"""

import ctypes
import json
import logging
import os
import platform
import shutil
import sys
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock
from threadpoolctl import threadpool_limits

from pension import blocks
from pension.cache import Cache
from pension.errors import PensionError, file_error
from pension.pipeline.fingerprint import code_hash, require_code_as_imported
from pension.pipeline.job import (
    KEPT,
    LOCK,
    PROBLEM,
    RECORD,
    RUN_VARIABLE,
    Job,
    Record,
    read_record,
    run_file,
)
from pension.pipeline.task import Task
from pension.store.files import no_room, remove_partials, replacing, sha256

_CHANGED = "it changed during the run. Run again."

_log = logging.getLogger("pension")


def carry_out(
    job: Job, threads: int = 1, dask: dict[str, Any] | None = None, cache: Cache | None = None
) -> None:
    """Write the job's files, and last the record without which they count for nothing. The jobs of
    one process can share a `cache`."""
    (job.folder / RECORD).unlink(missing_ok=True)
    for path in job.outputs.values():
        remove_partials(path)
    if code_hash(*job.modules) != job.code:
        raise PensionError(
            "pension's code or libraries are not those that the run was planned with. If you "
            "changed them, run again. On a cluster, give all nodes the same installation."
        )
    task = replace(_task(job), cache=cache, is_last=False) if cache else _task(job)
    if not (written := _link_to_twin(job, task.checksums)):
        _compute(job, task, threads, dask)
        written = {path.name: sha256(path) for path in job.outputs.values()}
    Record(
        digest=job.digest,
        recipe=job.recipe,
        makers=sorted({"/".join(maker.folder.parts[-2:]) for maker in job.makers.values()}),
        data=task.data,
        read=task.checksums,
        written=written,
        sizes={path.name: path.stat().st_size for path in job.outputs.values()},
    ).save(job.folder)


def _task(job: Job) -> Task:
    """With the checksums that its inputs must have, by the plan and by their makers' records."""
    files = {n: path for n, path in (job.inputs | job.given).items() if not n.startswith(KEPT)}
    checksums, data = {}, set()
    for name, path in files.items():
        if maker := job.makers.get(name):
            if not (record := read_record(maker.folder)) or record.digest != maker.digest:
                raise file_error(path, None, "it is not up to date. Run again.")
            checksums[name] = record.written[path.name]
            data |= {tuple(file.values()) for file in record.data}
        else:
            checksums[name] = job.checksums[name]
        if name in job.given:
            data.add((_role(job, name), path.name, checksums[name]))
    listed = [dict(zip(("role", "file", "sha256"), one, strict=True)) for one in sorted(data)]
    return Task(job.settings, files, job.outputs, checksums, listed)


def _role(job: Job, name: str) -> str:
    """Such as `cpi` or `clean_tables/actives`, which stay the same when a file is renamed."""
    owner = job.key.rpartition("-")[0] or job.rule
    return owner if name == "file" else f"{owner}/{name.removeprefix('file/')}"


def _link_to_twin(job: Job, read: dict[str, str]) -> dict[str, str] | None:
    """Take the files of a finished job with the same recipe and the same bytes for inputs.

    New months of data give every job after them a new key. Where they leave a study's sample as it
    was, this spares those jobs their work. Gives the files' checksums, or None if there is no twin.
    """
    for folder in job.folder.parent.iterdir() if job.is_cached else ():
        if (twin := read_record(folder)) and (twin.recipe, twin.read) == (job.recipe, read):
            with suppress(OSError):  # its files may be gone
                if all(sha256(folder / name) == kept for name, kept in twin.written.items()):
                    for path in job.outputs.values():
                        _link(folder / path.name, path)
                    _log.info("Its files are those of %s.", folder)
                    return twin.written
    return None


def _link(original: Path, path: Path) -> None:
    path.unlink(missing_ok=True)
    try:
        path.hardlink_to(original)
    except OSError:  # not every file system has links
        with replacing(path) as copy:
            shutil.copyfile(original, copy)


def _compute(job: Job, task: Task, threads: int, dask: dict[str, Any] | None) -> None:
    """Run the step, and keep its files only if its code and inputs were right throughout."""
    require_code_as_imported(*job.modules)
    before = {name: _change_time(path) for name, path in task.inputs.items()}
    for name in task.inputs:
        _verify(job, task, name)
    with ExitStack() as stack:
        scheduler: blocks.Scheduler = partial(blocks.on_threads, threads)
        if dask:
            from pension.pipeline.dask_cluster import DaskCluster  # slow to import

            scheduler = stack.enter_context(DaskCluster(dask, job.modules, job.folder)).run
        stack.callback(blocks.scheduler.reset, blocks.scheduler.set(scheduler))
        step = import_module(job.step.module)
        # Blocks are the unit of parallel work, and threaded linear algebra could round differently.
        stack.enter_context(threadpool_limits(1))
        step.run(task)
    try:
        require_code_as_imported(*job.modules)
        for name, path in task.inputs.items():
            if _change_time(path) != before[name]:
                if name in job.given:  # even if it has been restored: the step may have read it
                    raise file_error(path, None, _CHANGED)
                _verify(job, task, name)  # a link to it changes that time too
    except PensionError:
        for path in job.outputs.values():
            path.unlink(missing_ok=True)
        raise


def _change_time(path: Path) -> tuple[int, int] | None:
    """Windows gives the creation time for the first of these."""
    return (path.stat().st_ctime_ns, path.stat().st_mtime_ns) if path.exists() else None


def _verify(job: Job, task: Task, name: str) -> None:
    path = task.inputs[name]
    if path.exists() and sha256(path) == task.checksums[name]:
        return
    if name in job.given:
        raise file_error(path, None, _CHANGED)
    (job.makers[name].folder / RECORD).unlink(missing_ok=True)
    raise file_error(path, None, "it is damaged. Run again, and it will be rebuilt.")


def main(arguments: list[str], cache: Cache | None = None) -> int:
    """Its threads, then the rule's inputs, then its outputs, the last of which is the record."""
    threads, files, started = int(arguments[0]), [*map(Path, arguments[1:])], _start_measuring()
    folder, finished = files[-1].parent, threading.Event()
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%H:%M:%S")
    logging.raiseExceptions = False  # a log on a full disk is no cause for a traceback
    _log.setLevel(logging.INFO)
    job = Job.load(folder)
    permit = run_file(job.results, os.environ.get(RUN_VARIABLE, ""))
    with FileLock(folder / LOCK):
        if not permit.exists():
            _log.error("The run that this job belongs to is over.")
            return 1
        if (folder / PROBLEM).exists():  # this is a retry, and more memory will not mend it
            _log.error("%s", (folder / PROBLEM).read_text("utf-8"))
            return 1
        threading.Thread(target=_end_with, args=[permit, finished], daemon=True).start()
        try:
            _log.info("%s", job.label)
            _require_named(job, files)
            keep_freed_memory()
            carry_out(job, threads, json.loads(permit.read_bytes()), cache)
        except Exception as error:
            if problem := error if isinstance(error, PensionError) else no_room(folder, error):
                _report(str(problem), folder)
            elif isinstance(error, MemoryError):
                _log.error("It ran out of memory. Lower scenarios.paths, or --cores.")
            else:
                _log.exception("This is a fault in pension, not in your input.")
            return 1
        finally:
            finished.set()
    _log.info("Done in %s.", _usage(*started))
    return 0


def _require_named(job: Job, files: list[Path]) -> None:
    """Snakemake neither makes nor waits for a file that the rule leaves out."""
    if unnamed := set(job.inputs.values()) - set(files):
        raise PensionError(f"The rule {job.rule} must name {min(unnamed)} under its input.")


def _end_with(permit: Path, finished: threading.Event) -> None:
    """A new run withdraws the permit of jobs that have outlived theirs, and waits for their end."""
    while permit.exists():
        if finished.wait(1):
            return
    os._exit(1)


def keep_freed_memory() -> None:
    """glibc would hand each block's arrays back to the system, and fault them in for the next."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold, most_arenas, megabyte = -1, -3, -8, 2**20  # as in malloc.h
        libc = ctypes.CDLL(None)
        libc.mallopt(mmap_threshold, 32 * megabyte)
        libc.mallopt(trim_threshold, 256 * megabyte)
        libc.mallopt(most_arenas, 1)


def _start_measuring() -> tuple[float, float]:
    """Gives the time on the clock and on the processor, and has Linux forget the memory's peak."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    return time.monotonic(), time.process_time()


def _usage(clock: float, processor: float) -> str:
    seconds, used = time.monotonic() - clock, time.process_time() - processor
    if sys.platform != "linux":
        return f"{seconds:.1f} s"
    peak = memory_mb("VmHWM")
    return f"{seconds:.1f} s, with {used:.1f} s of processor time and at most {peak:.0f} MB"


def memory_mb(figure: Literal["VmRSS", "VmHWM"]) -> float:
    """What this process holds now, or its peak, as Linux names them."""
    return int(Path("/proc/self/status").read_text().partition(f"{figure}:")[2].split()[0]) / 1e3


def _report(message: str, folder: Path) -> None:
    _log.error("%s", message)
    with suppress(OSError):  # a full disk still leaves it there, empty
        (folder / PROBLEM).write_text(message, "utf-8")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
