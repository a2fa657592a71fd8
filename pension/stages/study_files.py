"""The result files that every kind of study has."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import xarray as xr
import yaml

from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.store.files import FORMAT_VERSION, write_json, write_text


def write_study_files(
    task: Task,
    study: dict[str, Any],
    cube: str,
    complete: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
) -> None:
    """Join the cases' `figures`, and their files named `cube`, and record the settings.

    `complete` adds figures that no one case has.
    """
    figures = {case: tables.read(path) for case, path in task.inputs_under("figures").items()}
    summary = pd.concat(figures, names=["case"]).reset_index("case")
    tables.write(task.outputs["summary"], complete(summary) if complete else summary)

    by_case = [netcdf.read(path) for path in task.inputs_under(cube).values()]
    joined = xr.concat(by_case, "case").assign_coords(case=list(figures))
    provenance = netcdf.provenance(study, task.inputs) | {"seed": study["scenarios"]["seed"]}
    netcdf.write(task.outputs[cube], joined, provenance)
    write_settings(task, study, task.settings["manifest"])


def write_settings(task: Task, study: dict[str, Any], manifest: dict[str, Any]) -> None:
    settings = yaml.safe_dump(study, sort_keys=False, allow_unicode=True)
    write_text(task.outputs["config"], f"# Format version {FORMAT_VERSION}\n{settings}")
    write_json(task.outputs["manifest"], {"model": study["model"]} | manifest)
    # It compares the figures that these replace. Its own job writes it again if it is still due.
    task.outputs["summary"].with_name("replication.csv").unlink(missing_ok=True)
