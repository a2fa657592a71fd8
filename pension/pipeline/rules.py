"""What the Snakemake rules ask of a plan: patterns for their files, and each job's particulars."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from pension.pipeline.job import LOG, RECORD, Job, hash_key
from pension.pipeline.plan import Plan
from pension.pipeline.resources import Needs


class StageJobs:
    """The jobs of one stage. The wildcard `key` picks one, unless the rule has just one job."""

    def __init__(self, plan: Plan, stage: str, only: str | None = None) -> None:
        self.graph, self.stage, self.only = plan.graph, stage, only
        keys = [re.escape(key) for job_stage, key in self.graph.jobs if job_stage == stage]
        self.keys = "|".join(keys) or "(?!)"
        self._sizes = Counter(job.size for job in self.graph.jobs.values() if job.stage == stage)
        folder = self.graph.folder(stage, only or "{key}")
        self.log, self.benchmark = str(folder / LOG), str(folder / "benchmark.tsv")
        self.record = folder / RECORD

    def job(self, wildcards: Any = None) -> Job:
        return self.graph.jobs[self.stage, self.only or wildcards.key]

    @property
    def outputs(self) -> dict[str, str]:
        if self.only:
            files = self.job().outputs
        else:
            files = self.graph.outputs(self.graph.stages[self.stage], "{key}")
        # Snakemake touches a finished job's outputs in order. The record goes last, since a file
        # that is newer than its record has to be checked.
        return {f"{name}_file": str(path) for name, path in files.items()} | {
            "record": str(self.record)
        }

    def needs(self, wildcards: Any) -> Needs:
        return Needs(self.job(wildcards), self.graph.project)

    def peers(self, wildcards: Any) -> int:
        """How many jobs of this stage and size there are. Processes scale better than threads."""
        return self._sizes[self.job(wildcards).size]

    def inputs(self, wildcards: Any) -> list[str]:
        job = self.job(wildcards)
        return [str(path) for path in (*job.inputs.values(), job.stale_flag)]

    def checks(self, wildcards: Any) -> list[str]:
        return [str(path) for path in self.job(wildcards).after]

    def downloaded(self, wildcards: Any) -> list[str]:
        """The given files that come from publishers, so that missing ones are fetched first."""
        job = self.job(wildcards)
        fetched = job.settings.get("origin") == "publishers"
        return [str(path) for path in job.given.values()] if fetched else []

    @property
    def params(self) -> dict[str, Callable[..., str]]:
        """Snakemake tracks a function of `wildcards` alone, and not one that takes `input` too."""
        return {
            "recipe": lambda wildcards: hash_key(self.job(wildcards).recipe),
            "folder": lambda wildcards, input: str(self.job(wildcards).folder),
            "label": lambda wildcards, input: self.job(wildcards).label,
        }
