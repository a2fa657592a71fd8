"""What the Snakefile and its rules ask of the plan."""

import gc
import logging
import os
import shlex
import sys
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from pension.config.project import Project
from pension.errors import PensionError
from pension.pipeline import job_client
from pension.pipeline.fingerprint import require_code_as_imported
from pension.pipeline.fork_server import ForkServer
from pension.pipeline.graph import Graph
from pension.pipeline.job import CACHE, KEY_FILE, LOG, RECORD, RUN_VARIABLE, Job, Step, read_record
from pension.pipeline.resources import Needs, require_room
from pension.pipeline.run import Run, outdated, writing_in
from pension.store.files import write_text

# From the targets of a run to its graph, and the files that those targets stand for.
Planner = Callable[[Collection[str]], tuple[Graph, list[Path]]]

_DEFAULT_RATE_LIMIT = 100, 1  # Snakemake's: so many jobs in so many seconds


@contextmanager
def explained() -> Iterator[None]:
    """Ends Snakemake with the message of a fault in the input, and no traceback."""
    try:
        yield
    except PensionError as error:
        sys.exit(f"Error: {error}")


class Session:
    """One start of Snakemake: a run, a look at one, or one job of a run on a cluster's node."""

    def __init__(
        self, workflow: Any, project: Project, planner: Planner, logger: logging.Logger
    ) -> None:
        self.workflow, self.project, self._planner, self._log = workflow, project, planner, logger
        self.on_node = not workflow.is_main_process
        self._renewed: set[Job] | None = None
        """During a run, the jobs whose key files it has rewritten."""
        if self.on_node:
            os.environ.pop(job_client.ADDRESS_VARIABLE, None)  # a job must run on its own node
        else:
            os.environ[RUN_VARIABLE] = uuid.uuid4().hex

    @cached_property
    def plan(self) -> tuple[Graph, list[Path]]:
        """Made on first use: Snakemake learns its targets only after it has read the rules."""
        gc.freeze()  # Snakemake's modules live to the end, so the collector need not search them
        gc.enable()  # `pension run` starts without it
        with explained():
            graph, files = self._planner(self._targets())
        labels = {str(job.folder / LOG): job.label for job in graph.jobs.values()}
        self._log.info(f"Planned {len(labels)} jobs.", extra={"labels": labels})
        return graph, files

    def _targets(self) -> list[str]:
        """Files, and rules without wildcards, are targets under any of these options."""
        asked, workflow = self.workflow.dag_settings, self.workflow
        of_many = {rule.name for rule in workflow.rules if rule.has_wildcards()}
        return sorted({*(asked.targets or ["all"]), *asked.forcerun, *asked.until} - of_many)

    def around(self, execute: Callable[..., Any]) -> Callable[..., Any]:
        """Snakemake's `execute`, holding the results folder if jobs may run.

        Its hooks will not do: they start after it has looked at the files, and it can skip them.
        """

        def executing(**options: Any) -> Any:
            executor = options["executor_plugin"].common_settings
            if self.on_node:
                return execute(**options)
            if executor.dryrun_exec or executor.touch_exec:
                return self.plan and execute(**options)
            if executor.local_exec:
                _lift_default_rate_limit(self.workflow.scheduling_settings)
            has_server = job_client.ADDRESS_VARIABLE in os.environ  # `pension run` starts one early
            with explained(), nullcontext() if has_server else closing(ForkServer()):
                return self._run(lambda: execute(**options))

        return executing

    def _run(self, execute: Callable[[], Any]) -> None:
        graph, files = self.plan
        goals = [graph.makers[path] for path in files]
        with Run(graph, self._log.warning) as run:
            run.begin(jobs := graph.leading_to(goals), os.environ[RUN_VARIABLE])
            with writing_in(graph.results):
                self._renewed = _renew_key_files(graph, [job for job in jobs if not job.is_cached])
            try:
                execute()
            except Exception:
                made = [path for goal in goals for path in _salvage(run, goal)]
                if problems := run.problems():
                    said = [f"Finished all the same: {', '.join(map(str, made))}"] if made else []
                    sys.exit("\n\n".join([*said, *(f"Error: {one}" for one in problems)]))
                raise
            finally:
                self._renewed = None
            self._log.info(self._last_word(jobs), extra={"last_word": True})

    def prepare(self, first: Path) -> None:
        """Refuse the jobs that Snakemake has chosen if they cannot fit.

        Those that lead to the file `first` go before the others.
        """
        dag = self.workflow.dag
        dag.priorityfiles.add(str(first))
        dag.update_priority()
        chosen = {str(job.log[0]) for job in dag.needrun_jobs() if job.log}
        due = [job for job in self.plan[0].jobs.values() if str(job.folder / LOG) in chosen]
        require_room(due, self.project)

    def _last_word(self, jobs: list[Job]) -> str:
        """It goes by the jobs' records and by the settings, data and code as they are by now."""
        graph, files = self.plan
        named, goals = ", ".join(map(str, files)), {graph.makers[path] for path in files}
        if not all(_is_up_to_date(graph, goal) for goal in goals):
            return f"More jobs are due before this is up to date: {named}"
        with suppress(PensionError):
            require_code_as_imported(*{module for job in jobs for module in job.modules})
            worked = any(self.workflow.dag.finished_jobs)
            now, _ = self._planner(self._targets()) if worked else self.plan
            digests = {job.digest for job in now.jobs.values()}
            if all(goal.digest in digests for goal in goals):
                return f"Up to date: {named}"
        return f"Settings, data or code changed during the run. Run again for: {named}"

    def list_changes(self, change_type: object) -> None:
        """The files whose key has changed. Snakemake 9.27 would list one of every job."""
        graph, files = self.plan
        for job in graph.leading_to(graph.makers[path] for path in files):
            if (record := read_record(job.folder)) and record.digest != job.digest:
                print(*job.outputs.values(), sep="\n")

    def key_file(self, job: Job) -> Any:
        """An input that is newer than the job's files only if they are not those of its key."""
        path = job.folder / KEY_FILE
        if self.on_node:
            return ancient(str(path))
        if self._renewed is not None:
            return str(path) if job in self._renewed else ancient(str(path))
        if path.exists() and not outdated(self.plan[0], [job]):
            return ancient(str(path))
        # A dry run writes nothing in the results, which another run may be using.
        write_text(path := self.workflow.snakemake_tmp_dir / job.rule / job.key, job.digest)
        return str(path)


def _lift_default_rate_limit(scheduling: Any) -> None:
    """Under a limit, each job that ends leaves a timer that wakes the scheduler every second. In a
    long run those take a whole core, and the last one delays its end. No option turns it off."""
    limit = scheduling.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE_LIMIT:
        scheduling.max_jobs_per_timespan = None


def _renew_key_files(graph: Graph, jobs: list[Job]) -> set[Job]:
    """Gives the jobs whose files are out of date, as Snakemake will now see."""
    renewed = outdated(graph, jobs)
    for job in jobs:
        if job in renewed or not (job.folder / KEY_FILE).exists():
            # With the run's name, since Snakemake overlooks a newer file that it has seen before.
            write_text(path := job.folder / KEY_FILE, f"{job.digest} {os.environ[RUN_VARIABLE]}\n")
            for file in job.outputs.values() if job in renewed else ():
                if file.exists() and file.stat().st_mtime >= path.stat().st_mtime:
                    file.unlink()  # it is dated in the future, so that no input could be newer
    return renewed


def _is_up_to_date(graph: Graph, goal: Job) -> bool:
    jobs = [job for job in graph.leading_to([goal]) if job is goal or not job.is_cached]
    return not outdated(graph, jobs)


def _salvage(run: Run, goal: Job) -> list[Path]:
    """After a failure, write the index of the reports that are finished, and give those."""
    graph = run.graph
    if not goal.step.despite_failures or _is_up_to_date(graph, goal):
        return []
    made = {n: path for n, path in goal.inputs.items() if _is_up_to_date(graph, graph.makers[path])}
    with suppress(PensionError, OSError):  # the first failure is the one to tell
        run.carry_out(replace(goal, inputs=made, digest="partial"))
    return list(made.values())


class StepJobs:
    """The jobs of one rule. `wildcard` picks one, or is the key of the rule's only job."""

    def __init__(self, session: Session, module: str, wildcard: str = "{key}") -> None:
        self._session, self._rule, self._wildcard = session, Step(module).rule, wildcard
        self._folder = Path(session.project.results_dir, CACHE, self._rule)
        # Snakemake touches a finished job's outputs in order. The record must be the last, since a
        # file that is newer than its record has to be checked.
        self.record, self.log = self._folder / wildcard / RECORD, self._folder / wildcard / LOG
        # Not `script:`, which would import Snakemake in each job. -P keeps the script's folder off
        # the path, and -S the installed packages.
        client = shlex.join([sys.executable, "-P", "-S", job_client.__file__])
        client = client.replace("{", "{{").replace("}", "}}")
        self.command = client + " {threads} {input:q} {output.record:q} 2> {log:q}"
        self.resources = {"mem_mb": self._memory, "runtime": self._minutes}

    def settings(self, wildcards: Any) -> dict[str, Any]:
        return self._job(wildcards).settings

    def key_file(self, wildcards: Any) -> Any:
        """For a rule whose files have fixed names. If it has no such job, a missing file turns
        Snakemake to another model's rule, or to the download that is already there."""
        try:
            return self._session.key_file(self._job(wildcards))
        except KeyError:
            return str(self._folder / "no such job" / KEY_FILE)

    def made_by(self, *rules: str) -> Callable[[Any], list[Any]]:
        """An input function: those of a job's files that these rules make, or else any rule."""

        def files(wildcards: Any) -> list[Any]:
            try:
                job = self._job(wildcards)
            except KeyError:
                return []
            # The time of a cached file means nothing, but what follows a forced job must rerun.
            timeless = not self._session.workflow.dag_settings.forcerun
            found = {
                path: timeless and path.parent == job.makers[name].folder
                for name, path in job.inputs.items()
                if not rules or job.makers[name].folder.parent.name in rules
            }
            return [ancient(str(path)) if cached else str(path) for path, cached in found.items()]

        return files

    def downloads(self, wildcards: Any) -> list[Any]:
        raw = Path(self._session.project.raw_dir)
        given = self._job(wildcards).given.values()
        return [ancient(str(path)) for path in given if path.is_relative_to(raw)]

    def threads(self, wildcards: Any) -> int:
        """Like jobs share the cores first, since processes scale better than threads."""
        job, session = self._job(wildcards), self._session
        if session.on_node:
            return Needs(job, session.project).threads()
        jobs = session.plan[0].jobs.values()
        peers = sum((other.rule, other.size) == (job.rule, job.size) for other in jobs)
        return Needs(job, session.project).threads(session.workflow.cores // peers)

    def _job(self, wildcards: Any) -> Job:
        """A node reads its own job's description, and plans nothing."""
        key = self._wildcard.format(**wildcards)
        if self._session.on_node:
            return Job.load(self._folder / key)
        return self._session.plan[0].jobs[self._rule, key]

    def _memory(self, wildcards: Any, threads: int, attempt: int) -> int:
        return Needs(self._job(wildcards), self._session.project).memory_mb(threads, attempt)

    def _minutes(self, wildcards: Any, attempt: int) -> int:
        return Needs(self._job(wildcards), self._session.project).minutes(attempt)
