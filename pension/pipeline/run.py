"""One run in a results folder: which jobs are out of date, and the orders that tell Snakemake so.

Its own checks miss a data file that was replaced by an older one, a damaged output, and all changes
once `.snakemake` is lost or another checkout has written the same results.
"""

import json
import logging
import os
import time
import uuid
from collections.abc import Callable, Collection
from contextlib import ExitStack, suppress
from dataclasses import replace

from pension.blocks import usable_cores
from pension.pipeline.execute import carry_out
from pension.pipeline.fingerprint import code_hash
from pension.pipeline.graph import Graph
from pension.pipeline.job import ORDER, PROBLEM, RECORD, Job, run_file
from pension.pipeline.lock import Busy, clear_up, lock_results, writing_in
from pension.pipeline.record import Record, checksum_of, read_record
from pension.pipeline.resources import Needs, require_room
from pension.store.files import sha256, write_text

_LONG_AGO = (1, 1)


class Run(ExitStack):
    """From `begin` until it is closed, it holds the results folder."""

    def __init__(self, graph: Graph, warn: Callable[[str], None] = logging.warning) -> None:
        super().__init__()
        self.graph, self.warn, self.id = graph, warn, uuid.uuid4().hex
        self.dask = graph.project.dask.plain() if graph.project.dask else None
        self.stale: set[Job] = set()
        """The jobs that are out of date in themselves."""
        self._record_times: dict[Job, int] = {}

    def begin(self, goals: Collection[Job]) -> list[Job]:
        """Write every job's order. Gives those that the goals may need to have run, if they fit."""
        results = self.graph.results
        self.callback(lock_results(results).release)
        with writing_in(results):
            clear_up(results, self.graph.raw)
            for job in self._judge_all():
                _blank_record(job)  # or `--touch` would vouch for the damage
            require_room(due := self.due(goals), self.graph.project)
            write_text(permit := run_file(results, self.id), json.dumps(self.dask))
        self.callback(permit.unlink, missing_ok=True)
        self._record_times = {job: (job.folder / RECORD).stat().st_mtime_ns for job in self.stale}
        return due

    def look(self) -> None:
        """For a dry run, which leaves alone all that a running one relies on."""
        with self, writing_in(self.graph.results):
            try:
                self.callback(lock_results(self.graph.results, wait=False).release)
            except Busy:
                self.warn("Another run is using the results. Later changes may not show here.")
                for job in self.graph.jobs.values():
                    if not (job.folder / ORDER).exists():
                        self._write_order(job, stale=True)
            else:
                self._judge_all()

    def here(self, goals: Collection[Job]) -> None:
        """Bring the goals up to date in this process, one job after another."""
        with self:
            for job in self.begin(goals):
                if not self.is_current(job):
                    threads = Needs(job, self.graph.project).threads(usable_cores())
                    carry_out(job.folder, self.id, threads, self.dask)

    def due(self, goals: Collection[Job]) -> list[Job]:
        """The stale jobs that lead to the goals, and those that follow them."""
        due: dict[Job, None] = {}
        for job in self.graph.leading_to(goals):
            if job in self.stale or any(earlier in due for earlier in self.graph.before(job)):
                due[job] = None
        return list(due)

    def is_current(self, job: Job) -> bool:
        """Whether it ran as it would now. An input that is yet to be made counts as the same."""
        record = read_record(job.folder)
        return bool(
            record
            and record.recipe == job.recipe
            and all(path.exists() for path in (*job.outputs.values(), *job.given.values()))
            and record.read == self._would_read(job, record)
        )

    def reconsider(self, job: Job) -> None:
        """Once the checkpoints before it are done."""
        if job not in self.stale and not self.is_current(job):
            self._write_order(job, stale=True)

    def accept_touched(self) -> int:
        """Count as up to date the stale jobs that `snakemake --touch` has marked so."""
        accepted = 0
        for job in filter(self._record_times.__contains__, self.graph.jobs.values()):
            record = read_record(job.folder)
            if (
                record
                and record.run != self.id
                and (job.folder / RECORD).stat().st_mtime_ns != self._record_times[job]
                and all(map(self.is_current, self.graph.leading_to(self.graph.before(job))))
            ):
                read = self._would_read(job, record)
                replace(record, recipe=job.recipe, read=read).save(job.folder)
                accepted += 1
        return accepted

    def problems(self) -> list[str]:
        """The faults that jobs have found in their input, each once."""
        files = (job.folder / PROBLEM for job in self.graph.jobs.values())
        return list(dict.fromkeys(file.read_text("utf-8") for file in files if file.exists()))

    def _would_read(self, job: Job, record: Record) -> dict[str, str]:
        made = {n: checksum_of(p, self.graph.makers[p].folder) for n, p in job.inputs.items()}
        given = {name: sha256(path) for name, path in job.given.items()}
        return {name: found or record.read.get(name, "") for name, found in made.items()} | given

    def _judge_all(self) -> list[Job]:
        """Gives the jobs that have a damaged output."""
        broken = []
        for job in self.graph.jobs.values():
            outputs = [path for path in job.outputs.values() if path.exists()]
            for path in (*outputs, job.folder / RECORD):
                with suppress(FileNotFoundError):
                    if path.stat().st_mtime > time.time():  # no order could be newer
                        os.utime(path)
            record = read_record(job.folder)
            if damaged := record and record.damaged(job.folder, outputs):
                broken.append(job)
                if self.is_current(job):  # if not, another job may well have written it since
                    self.warn(f"{damaged[0]} is damaged or was edited. It will be rebuilt.")
            self._write_order(job, stale=bool(damaged) or not self.is_current(job))
        return broken

    def _write_order(self, job: Job, *, stale: bool) -> None:
        """It is an input of the job's rule, and newer than the outputs only if they are stale."""
        order = {
            "label": job.label,
            "ordered_by": self.id if stale else None,  # Snakemake overlooks a file with old content
            "results": self.graph.results,
            "recipe": job.recipe,
            "modules": job.modules,
            "code": code_hash(*job.modules),
            "inputs": job.inputs | job.given,
            "makers": {name: self.graph.makers[path].folder for name, path in job.inputs.items()},
            "outputs": job.outputs,
            "settings": job.settings,
        }
        path, text = job.folder / ORDER, json.dumps(order, default=str)
        if not path.exists() or path.read_bytes() != text.encode():
            write_text(path, text)
        if not stale:
            os.utime(path, _LONG_AGO)
            return
        self.stale.add(job)
        if not (job.folder / RECORD).exists():
            _blank_record(job)


def _blank_record(job: Job) -> None:
    """Snakemake can overlook a job that has no output at all to compare its order with."""
    (job.folder / RECORD).write_bytes(b"")
    os.utime(job.folder / RECORD, _LONG_AGO)
