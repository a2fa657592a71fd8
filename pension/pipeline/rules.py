"""What the Snakefile and its rules ask of the graph of jobs."""

import atexit
import gc
import logging
import os
import re
import shlex
import sys
from collections.abc import Callable, Collection, Sequence
from contextlib import chdir
from pathlib import Path
from typing import Any

from pension.errors import PensionError
from pension.pipeline import command_line
from pension.pipeline.fork_server import ForkServer
from pension.pipeline.graph import Graph
from pension.pipeline.job import LOG, ORDER, RECORD, RUN_VARIABLE, Job, rule_name, run_file
from pension.pipeline.job_client import ADDRESS_VARIABLE
from pension.pipeline.record import read_record
from pension.pipeline.resources import Needs
from pension.pipeline.run import Run


class Session:
    """One start of Snakemake: a run, a look at one, or a job of one on a cluster's node."""

    def __init__(
        self, plan: Callable[[], Graph], arguments: Sequence[str], logger: logging.Logger
    ) -> None:
        self.on_node = bool(os.environ.setdefault(RUN_VARIABLE, ""))
        os.environ.pop(ADDRESS_VARIABLE, None)  # a job must run on the node that it was given
        if not (self.on_node or command_line.only_looks(arguments)):
            server = ForkServer()
        gc.freeze()  # Snakemake's modules live to the end, so the collector need not search them
        self.graph = graph = plan()
        gc.freeze()
        self.run = Run(graph, logger.warning)
        named = set(command_line.named_paths(arguments))
        self.targets = [path for path in graph.makers if path.resolve() in named]
        self.targets = self.targets or list(graph.makers)[-1:]
        self.goals = [graph.makers[path] for path in self.targets]
        self.checkpoints: list[Job] = []
        """Those that are due."""
        if self.on_node:
            if not run_file(graph.results, os.environ[RUN_VARIABLE]).exists():
                raise PensionError("The run that this job belongs to is over.")
            return
        if command_line.lists_changes(arguments):
            self._list_changes()
        if command_line.only_looks(arguments):
            self.run.look()
        else:
            rules, needed = command_line.until(arguments), graph.leading_to(self.goals)
            due = self.run.begin([job for job in needed if job.rule in rules] or self.goals)
            os.environ[RUN_VARIABLE] = self.run.id
            server.expect(job.step.module for job in due)
            self.run.callback(server.close)
            atexit.register(self._end, Path.cwd())
            logger.info(f"{len(due)} jobs may be due.", extra={"last_word": self._last_word})
        self.checkpoints = [job for job in self.run.due(graph.jobs.values()) if job.step.checkpoint]

    def _list_changes(self) -> None:
        """Snakemake sees neither a job's settings nor its code, and would list every file."""
        for job in self.graph.leading_to(self.goals):
            if (record := read_record(job.folder)) and record.recipe != job.recipe:
                print(*job.outputs.values(), sep="\n")
        sys.exit()

    def _last_word(self) -> str:
        """After a run without an error. It goes by the jobs' records, not by what Snakemake did."""
        files = ", ".join(map(str, self.targets))
        if all(map(self.run.is_current, self.graph.leading_to(self.goals))):
            return f"Up to date: {files}"
        return f"More jobs are due before this is up to date: {files}"

    def _finished_parts(self) -> list[Path]:
        """Those of the index's reports that are up to date, if the index was asked for."""
        graph = self.graph
        return [
            path
            for path in (self.goals[0].inputs.values() if self.goals[0].rule == "index" else ())
            if all(map(self.run.is_current, graph.leading_to([graph.makers[path]])))
        ]

    def _end(self, folder: Path) -> None:
        with chdir(folder), self.run:  # Snakemake has left its `--directory` by now
            if accepted := self.run.accept_touched():
                print(f"{accepted} jobs now count as up to date, but did not run.", file=sys.stderr)
            if (problems := self.run.problems()) and (done := self._finished_parts()):
                print(f"\nFinished all the same: {', '.join(map(str, done))}", file=sys.stderr)
            for problem in problems:
                print(f"\nError: {problem}", file=sys.stderr)


class StepJobs:
    """The jobs of one rule. The wildcard `key` picks one, unless the rule has just one job."""

    def __init__(
        self,
        module: str,
        only: str | None = None,
        *,
        session: Session,
        checkpoints: Any,
        cores: Callable[[], int],
        first: Collection[Job],
    ) -> None:
        self._session, self._graph, self._only = session, session.graph, only
        self._checkpoints, self._cores, self._first = checkpoints, cores, first
        rule = rule_name(module)
        self._jobs = {job.key: job for job in self._graph.jobs.values() if job.rule == rule}
        self.keys = "|".join(map(re.escape, self._jobs)) or "(?!)"
        self.folder = self._graph.folder(rule, only or "{key}")
        # Snakemake touches a finished job's outputs in order. The record must be the last, since a
        # file that is newer than its record has to be checked.
        self.record = self.folder / RECORD
        self.log = self.folder / LOG
        # Not `script:`, which would import Snakemake in each job. -P keeps the user's folder off
        # the path.
        python = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
        job = "pension.pipeline.job_client {threads} {input:q} {output:q}"
        self.command = f"{python} -P -m {job} 2> {{log:q}}"
        self.resources = {"mem_mb": self._memory, "runtime": self._minutes}

    def order(self, wildcards: Any) -> str:
        """The job's settings. After a checkpoint that is due, a job that seems current waits.

        So does any job after that one, or Snakemake would start it on the files of the last run.
        """
        job, run = self._job(wildcards), self._session.run
        if self._session.checkpoints and not run.stale.issuperset([job, *run.due([job])]):
            for earlier in self._graph.leading_to(self._graph.before(job)):
                if earlier in self._session.checkpoints:
                    getattr(self._checkpoints, earlier.rule).get(key=earlier.key)
            run.reconsider(job)
        return str(job.folder / ORDER)

    def reads(self, *patterns: str | Path) -> Callable[[Any], list[str]]:
        """An input function: those of a job's files that fit these patterns."""
        spelt = ("[^{}]+".join(map(re.escape, re.split(r"\{.*\}", str(one)))) for one in patterns)
        fits = re.compile("|".join(spelt)).fullmatch

        def files(wildcards: Any) -> list[str]:
            job = self._job(wildcards)
            return list(dict.fromkeys(filter(fits, map(str, (job.inputs | job.given).values()))))

        return files

    def threads(self, wildcards: Any) -> int:
        """Like jobs share the cores first, since processes scale better than threads."""
        size, needs = self._job(wildcards).size, self._needs(wildcards)
        peers = sum(job.size == size for job in self._jobs.values())
        return needs.threads() if self._session.on_node else needs.threads(self._cores() // peers)

    def priority(self, wildcards: Any) -> int:
        return int(self._job(wildcards) in self._first)

    def _job(self, wildcards: Any) -> Job:
        return self._jobs[self._only or wildcards.key]

    def _needs(self, wildcards: Any) -> Needs:
        return Needs(self._job(wildcards), self._graph.project)

    def _memory(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self._needs(wildcards).memory_mb(threads, attempt)

    def _minutes(self, wildcards: Any, attempt: int) -> int:
        return self._needs(wildcards).minutes(attempt)
