"""A step, which a rule runs, and a job: that step with one set of settings and files."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pension.pipeline.fingerprint import code_hash

# No study can have this name.
CACHE = "_cache"

# In a job's folder.
ORDER, RECORD, LOG = "order.json", "record.json", "job.log"
LOCK, PROBLEM = "job.lock", "problem.txt"

# The environment variable by which a job knows the run that started it.
RUN_VARIABLE = "PENSION_RUN"


@dataclass(frozen=True, kw_only=True)
class Cost:
    """Of one job. A cell is one year of one path."""

    mb: int = 600
    """Memory on one thread, whatever the number of paths."""
    thread_mb: int = 0
    """Memory for each further thread, in a step that works on blocks. Others take one thread."""
    cell_bytes: float = 0
    """Memory for each cell, in a step that keeps a few figures for each path."""
    seconds: float = 0
    """Time, whatever the number of paths."""
    cell_microseconds: float = 0
    """Time for each cell, on one thread."""
    cell_disk_bytes: float = 0


@dataclass(frozen=True)
class Step:
    module: str
    """Its `run(task)` does the work."""
    outputs: dict[str, str]
    """File names, in which `{key}` is the job's, by the names that `run` knows them by."""
    cost: Cost = Cost()
    place: Literal["cache", "results", "raw"] = "cache"
    """Whether they are in the job's own folder, in `results_dir` or in `raw_dir`."""
    checkpoint: bool = False
    """Whether the jobs after it are spared when its outputs come out the same."""


def rule_name(module: str) -> str:
    """`clean` for `pension.steps.clean`, and `a_report` for `pension.models.a.steps.report`."""
    return "_".join(part for part in module.split(".")[1:] if part not in ("models", "steps"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Job:
    step: Step
    key: str
    """A study's name, or a hash of the settings and inputs, so that equal jobs are one."""
    label: str
    folder: Path
    settings: dict[str, Any]
    inputs: dict[str, Path]
    outputs: dict[str, Path]
    given: dict[str, Path]
    """Inputs from outside the results. They are judged by content, whatever their time stamps."""
    modules: tuple[str, ...]
    """The step's own, and any that it imports by name."""
    size: tuple[int, int]
    """The paths and years that its time, memory and files grow with."""

    @property
    def rule(self) -> str:
        return rule_name(self.step.module)

    @cached_property
    def recipe(self) -> str:
        """A hash of all that decides its outputs, but for the content of its input files."""
        return hash_key(self.settings, places(self.inputs), code_hash(*self.modules))


def places(files: dict[str, Path]) -> dict[str, tuple[str, ...]]:
    """What tells a job's inputs apart, wherever the results folder is."""
    return {name: path.parts[-2:] for name, path in files.items()}


def hash_key(*parts: Any) -> str:
    """The order of keys counts, since the first case is the baseline."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:12]


def read_order(folder: Path) -> dict[str, Any]:
    return json.loads((folder / ORDER).read_bytes())


def run_file(results: Path, run: str) -> Path:
    """It exists while that run's jobs may work, and holds the run's `dask` setting."""
    return results / CACHE / f"{run}.run"
