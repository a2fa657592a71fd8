"""The jobs of a run. Those with equal settings and inputs are one job, whichever study asks."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pension.config.project import Project
from pension.pipeline.job import CACHE, Job, Step, hash_key, places, rule_name


class Graph:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.results, self.raw = Path(project.results_dir), Path(project.raw_dir)
        self.jobs: dict[tuple[str, str], Job] = {}
        """By rule and key, each after those that it depends on."""
        self.makers: dict[Path, Job] = {}
        self.size = (0, 0)
        """The paths and years of the study whose jobs are being added."""

    def folder(self, rule: str, key: str) -> Path:
        return self.results / CACHE / rule / key

    def add(
        self,
        step: Step,
        label: str,
        settings: dict[str, Any],
        inputs: dict[str, Path] | None = None,
        *,
        key: str | None = None,
        given: dict[str, Path] | None = None,
        more_code: tuple[str, ...] = (),
    ) -> dict[str, Path]:
        """Add a job if it is new, and give its outputs."""
        rule, key = rule_name(step.module), key or hash_key(settings, places(inputs or {}))
        if (rule, key) not in self.jobs:
            folder = self.folder(rule, key)
            place = {"cache": folder, "results": self.results, "raw": self.raw}[step.place]
            self.jobs[rule, key] = job = Job(
                step=step,
                key=key,
                label=label,
                folder=folder,
                settings=settings,
                inputs=inputs or {},
                outputs={name: place / file.format(key=key) for name, file in step.outputs.items()},
                given=given or {},
                modules=(step.module, *more_code),
                size=self.size,
            )
            self.makers |= dict.fromkeys(job.outputs.values(), job)
        return dict(self.jobs[rule, key].outputs)

    def before(self, job: Job) -> list[Job]:
        """The jobs whose outputs it reads."""
        files = (*job.inputs.values(), *job.given.values())
        return [self.makers[path] for path in files if path in self.makers]

    def leading_to(self, goals: Iterable[Job]) -> list[Job]:
        """The goals and all that they need, in order."""
        needed = set(goals)
        for job in reversed(self.jobs.values()):
            if job in needed:
                needed.update(self.before(job))
        return [job for job in self.jobs.values() if job in needed]

    def relative(self, study: str, files: dict[str, Path]) -> dict[str, Any]:
        """Paths as a study's manifest gives them, so that the results folder can be moved."""
        return {key: os.path.relpath(path, self.results / study) for key, path in files.items()}
