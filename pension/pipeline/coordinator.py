"""The part of a run that is not a job: it holds the results folder, and hands out the orders."""

import logging
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path

from pension.blocks import usable_cores
from pension.pipeline.graph import Graph
from pension.pipeline.job import ORDER, RECORD, Job
from pension.pipeline.limits import require_room
from pension.pipeline.lock import Busy, clear_up, lock_results, writing_in
from pension.pipeline.record import read_record
from pension.pipeline.resources import Needs
from pension.pipeline.run import run_order
from pension.pipeline.staleness import is_current, set_flag
from pension.store.files import write_text


class Coordinator:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.jobs = graph, graph.jobs.values()
        self.makers = {path: job for job in self.jobs for path in job.outputs.values()}
        self._held = ExitStack()
        self.stale: set[Path] = set()
        """The folders of the jobs that are out of date in themselves."""

    def begin(self, say: Callable[[str], None]) -> None:
        """Take the results folder for as long as this object lives, and flag the stale jobs."""
        self._take_folder()
        with writing_in(self.graph.results):
            for job in self._flag_stale_jobs(say):
                (job.folder / RECORD).unlink()  # or `snakemake --touch` would vouch for the damage

    def preview(self, say: Callable[[str], None]) -> None:
        """For a dry run, which leaves alone all that a running one relies on."""
        with writing_in(self.graph.results):
            try:
                lock = lock_results(self.graph.results, wait=False)
            except Busy:
                say("Another run is using the results. Changes since it began may not show here.")
                for job in self.jobs:
                    if not job.stale_flag.exists():
                        set_flag(job, stale=True)
            else:
                self._flag_stale_jobs(say)
                lock.release()

    def may_change(self, output: Path) -> bool:
        """Whether the job that makes it is stale, or any job before that one."""
        return self._may_rerun(self.makers[output])

    def hand_out(self, due: Iterable[str]) -> None:
        """Write the orders, if the jobs that Snakemake finds due, by folder, will fit."""
        require_room(self._with_stale_makers(set(map(Path, due))), self.graph.project)
        for job in self.jobs:
            write_text(job.folder / ORDER, self._order(job))

    def run_all_here(self) -> None:
        """Each job that is out of date, in turn and in this process."""
        with self._held:
            self._take_folder()
            with writing_in(self.graph.results):
                self._flag_stale_jobs(logging.getLogger(__name__).warning)
            due = [job for job in self.jobs if self._may_rerun(job)]
            require_room(due, self.graph.project)
            for job in due:
                run_order(self._order(job), Needs(job, self.graph.project).threads(usable_cores()))

    def _may_rerun(self, job: Job) -> bool:
        return job.folder in self.stale or any(map(self.may_change, job.inputs.values()))

    def _take_folder(self) -> None:
        self._held.callback(lock_results(self.graph.results).release)
        with writing_in(self.graph.results):
            clear_up(self.graph.results, Path(self.graph.project.raw_dir))

    def _flag_stale_jobs(self, say: Callable[[str], None]) -> list[Job]:
        """Gives the jobs that are stale only because an output is damaged."""
        made: dict[Path, str] = {}
        broken = []
        for job in self.jobs:
            record, outputs = read_record(job.folder), job.outputs.values()
            if not record or not is_current(job, record, made):
                self.stale.add(job.folder)
            elif damaged := record.damaged(job.folder, outputs):
                for path in damaged:
                    say(f"{path} is damaged or was edited. It will be rebuilt.")
                self.stale.add(job.folder)
                broken.append(job)
            else:
                made |= {path: record.written[path.name] for path in outputs}
            set_flag(job, stale=job.folder in self.stale)
        return broken

    def _with_stale_makers(self, due: set[Path]) -> list[Job]:
        """While a checkpoint is due, Snakemake does not yet know of the jobs that follow it."""
        needed = set(due)
        for job in reversed(self.jobs):
            if job.folder in needed:
                needed |= {self.makers[path].folder for path in (*job.inputs.values(), *job.after)}
        chosen = due | (needed & self.stale)
        return [job for job in self.jobs if job.folder in chosen]

    def _order(self, job: Job) -> str:
        dask = self.graph.project.dask
        return job.order(
            label=job.label,
            problems=self.graph.problems,
            makers={name: self.makers[path].folder for name, path in job.inputs.items()},
            dask=dask and dask.plain(),
        )
