"""The jobs of a run. Those with equal settings and inputs are one job, whichever study asks."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pension.config.project import Project
from pension.data.cleaning import reader_module
from pension.pipeline.inputs import locate
from pension.pipeline.job import CACHE, Job, Size, hash_key
from pension.pipeline.stage import CLEAN, DOWNLOAD, Stage


class Graph:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.results = Path(project.results_dir)
        self.problems = self.results / CACHE / "problems"
        self.jobs: dict[tuple[str, str], Job] = {}
        """By stage and key, each after those that it depends on."""
        self.stages: dict[str, Stage] = {}
        self.size = Size()
        """Of the study whose jobs are being added."""

    def folder(self, stage: str, key: str) -> Path:
        return self.results / CACHE / stage / key

    def outputs(self, stage: Stage, key: str) -> dict[str, Path]:
        folder = {
            "cache": self.folder(stage.name, key),
            "study": self.results / key,
            "results": self.results,
        }[stage.place]
        return {name: folder / file for name, file in stage.outputs.items()}

    def add(
        self,
        stage: Stage,
        label: str,
        settings: dict[str, Any],
        inputs: dict[str, Path],
        *,
        key: str | None = None,
        given: dict[str, Path] | None = None,
        after: tuple[Path, ...] = (),
        more_code: tuple[str, ...] = (),
    ) -> dict[str, Path]:
        """Add a job if it is new, and give its outputs."""
        key = key or hash_key(settings, {name: path.parts[-2:] for name, path in inputs.items()})
        job = Job(
            stage.name,
            key,
            label,
            self.folder(stage.name, key),
            settings,
            inputs,
            self.outputs(stage, key),
            given or {},
            after,
            more_code,
            self.size,
        )
        self.stages[stage.name] = stage
        return self.jobs.setdefault((stage.name, key), job).outputs

    def waiting_jobs(self) -> dict[Path, int]:
        """By a job's folder, how many others cannot start before it has ended."""
        makers = {path: job.folder for job in self.jobs.values() for path in job.outputs.values()}
        waiting: dict[Path, set[Path]] = {job.folder: set() for job in self.jobs.values()}
        for job in reversed(self.jobs.values()):
            for path in (*job.inputs.values(), *job.given.values(), *job.after):
                if path in makers:
                    waiting[makers[path]] |= {job.folder, *waiting[job.folder]}
        return {folder: len(jobs) for folder, jobs in waiting.items()}

    def relative(self, study: str, files: dict[str, Path]) -> dict[str, Any]:
        """Paths as a study's manifest gives them, so that the results folder can be moved."""
        return {key: os.path.relpath(path, self.results / study) for key, path in files.items()}

    def cleaned(self, names: Iterable[str]) -> dict[str, Path]:
        return {name: self._clean(name) for name in names}

    def _clean(self, name: str) -> Path:
        source, located = self.project.sources[name], locate(name, self.project)
        assert located is not None
        origin, path = located.origin, located.path
        if origin == "publishers":
            for part, file in zip(source.downloads(name), located.files.values(), strict=True):
                if not file.exists():
                    self._download(part, file)
        return self.add(
            CLEAN,
            f"Reading {name} from {path.name}",
            {"source": source.plain(), "origin": origin},
            {},
            key=f"{name}-{hash_key(origin, source.file)}",
            given=located.files,
            more_code=(reader_module(source),),
        )["table"]

    def _download(self, name: str, path: Path) -> None:
        """Only a missing file gets a job, so no change of code or settings can fetch it again."""
        settings = {"source": name, "project": self.project.plain()}
        folder = self.folder(DOWNLOAD.name, name)
        job = Job(DOWNLOAD.name, name, f"Downloading {name}", folder, settings, {}, {"file": path})
        self.jobs[DOWNLOAD.name, name] = job
