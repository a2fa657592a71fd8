"""What the Snakemake rules ask of a plan: patterns for their files, and each job's particulars."""

import re
from collections.abc import Callable
from typing import Any

from pension.pipeline.job import Job, hash_key
from pension.pipeline.plan import Plan


class StageJobs:
    """The jobs of one stage. The wildcard `key` picks one, unless the rule has just one job."""

    def __init__(self, plan: Plan, stage: str, only: str | None = None) -> None:
        self.graph, self.stage, self.only = plan.graph, stage, only
        keys = [re.escape(key) for job_stage, key in self.graph.jobs if job_stage == stage]
        self.keys = "|".join(keys) or "(?!)"
        folder = self.graph.folder(stage, only or "{key}")
        self.log, self.benchmark = str(folder / "job.log"), str(folder / "benchmark.tsv")

    def job(self, wildcards: Any = None) -> Job:
        return self.graph.jobs[self.stage, self.only or wildcards.key]

    @property
    def outputs(self) -> dict[str, str]:
        if self.only:
            files = self.job().outputs
        else:
            files = self.graph.outputs(self.graph.stages[self.stage], "{key}")
        return {f"{name}_file": str(path) for name, path in files.items()}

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
            "order": lambda wildcards, input: self.job(wildcards).order(),
            "label": lambda wildcards, input: self.job(wildcards).label,
            "problems": lambda wildcards, input: str(self.graph.problems),
        }
