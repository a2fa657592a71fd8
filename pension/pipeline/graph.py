"""The jobs of a run. Those with equal settings and inputs are one job, whichever study asks."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pension.config.project import Project
from pension.data.cleaning import reader_module
from pension.errors import file_error
from pension.pipeline.inputs import locate
from pension.pipeline.job import CACHE, Job, hash_key

_STUDY_FILES = {"summary": "summary.csv", "config": "config.yaml", "manifest": "manifest.json"}

# Each stage's outputs. Those of STUDY_STAGES go in the study's folder, the rest in the job's.
OUTPUTS = {
    "clean": {"table": "table.nc"},
    "sample": {"sample": "sample.nc"},
    "plan_facts": {"facts": "facts.json"},
    "calibrate": {"calibration": "calibration.nc"},
    "scenarios": {"cube": "scenarios.nc"},
    "martingale": {"check": "martingale.nc"},
    "simulate": {"outcomes": "outcomes.nc", "present_values": "present_values.nc"},
    "value": {"figures": "figures.csv", "cohorts": "cohorts.nc"},
    "summarise": _STUDY_FILES | {"cohorts": "cohorts.nc"},
    "clean_members": {"members": "members.nc"},
    "workforce": {"obligations": "obligations.nc"},
    "markets": {"calibration": "calibration.nc"},
    "returns": {"real_world": "scenarios.nc", "fresh": "fresh_scenarios.nc"},
    "optimise": {"figures": "figures.csv", "policies": "policies.nc"},
    "summarise_funding": _STUDY_FILES | {"policies": "policies.nc"},
    "report_funding": {"report": "report.html"},
    "calibrate_olg": {"calibration": "calibration.nc"},
    "scenarios_olg": {"real_world": "scenarios.nc"},
    "simulate_olg": {"outcomes": "outcomes.nc"},
    "value_olg": {"figures": "figures.csv", "cohorts": "cohorts.nc"},
    "report_olg": {"report": "report.html"},
    "replicate": {"table": "replication.csv"},
    "report": {"report": "report.html"},
    "index": {"index": "index.html"},
}
STUDY_STAGES = (
    "summarise",
    "summarise_funding",
    "replicate",
    "report",
    "report_funding",
    "report_olg",
)


class Graph:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.results = Path(project.results_dir)
        self.problems = self.results / CACHE / "problems"
        self.jobs: dict[tuple[str, str], Job] = {}
        """By stage and key, each after those that it depends on."""

    def folder(self, stage: str, key: str) -> Path:
        return self.results / CACHE / stage / key

    def outputs(self, stage: str, key: str) -> dict[str, Path]:
        folder = self.results / key if stage in STUDY_STAGES else self.folder(stage, key)
        folder = self.results if stage == "index" else folder
        return {name: folder / file for name, file in OUTPUTS[stage].items()}

    def add(
        self,
        stage: str,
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
        folder, outputs = self.folder(stage, key), self.outputs(stage, key)
        job = Job(
            stage, key, label, folder, settings, inputs, outputs, given or {}, after, more_code
        )
        return self.jobs.setdefault((stage, key), job).outputs

    def relative(self, study: str, files: dict[str, Path]) -> dict[str, Any]:
        """Paths as a study's manifest gives them, so that the results folder can be moved."""
        return {key: os.path.relpath(path, self.results / study) for key, path in files.items()}

    def flag_stale_jobs(self) -> None:
        try:
            for job in self.jobs.values():
                job.flag_if_stale()
        except OSError as error:
            problem = f"results cannot be written here ({error.strerror}). Set results_dir."
            raise file_error(self.results, None, problem) from error

    def cleaned(self, names: Iterable[str]) -> dict[str, Path]:
        return {name: self._clean(name) for name in names}

    def _clean(self, name: str) -> Path:
        source, located = self.project.sources[name], locate(name, self.project)
        assert located is not None
        origin, path = located
        if origin == "publishers" and not path.exists():
            self._download(name, path)
        return self.add(
            "clean",
            f"Reading {name} from {path.name}",
            {"source": source.plain(), "origin": origin},
            {},
            key=f"{name}-{hash_key(origin, source.file)}",
            given={"file": path},
            more_code=(reader_module(source),),
        )["table"]

    def _download(self, name: str, path: Path) -> None:
        """Only a missing file gets a job, so no change of code or settings can fetch it again."""
        settings = {"source": name, "project": self.project.plain()}
        folder = self.folder("download", name)
        job = Job("download", name, f"Downloading {name}", folder, settings, {}, {"file": path})
        self.jobs["download", name] = job
