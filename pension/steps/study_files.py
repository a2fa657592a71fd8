"""The result files that every kind of study has."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr
import yaml

from pension.pipeline.task import Task
from pension.store import netcdf, tables
from pension.store.files import FORMAT_VERSION, provenance, write_json, write_text


def by_case(figures: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(figures, names=["case"]).reset_index("case")


def read_by_case(task: Task, group: str) -> pd.DataFrame:
    return by_case({case: tables.read(path) for case, path in task.inputs_under(group).items()})


def in_order_of_cases(task: Task, *parts: pd.DataFrame) -> pd.DataFrame:
    order = {case: place for place, case in enumerate(task.settings["study"]["cases"])}
    return pd.concat(parts).sort_values("case", key=lambda case: case.map(order), kind="stable")


def write_by_case(task: Task, output: str, datasets: Mapping[str, xr.Dataset]) -> None:
    study = task.settings["study"]
    joined = xr.concat(list(datasets.values()), "case").assign_coords(case=list(datasets))
    attributes = provenance(study, task.checksums) | {"seed": study["scenarios"]["seed"]}
    netcdf.write(task.outputs[output], joined, attributes)


def write_study_files(task: Task, summary: pd.DataFrame, **entries: Any) -> None:
    """With the job's settings `study` and `manifest`, and more `entries` for the manifest."""
    study = task.settings["study"]
    tables.write(task.outputs["summary"], summary)
    settings = yaml.safe_dump(study, sort_keys=False, allow_unicode=True)
    write_text(task.outputs["config"], f"# Format version {FORMAT_VERSION}\n{settings}")
    head = {"model": study["model"], "files": [path.name for path in task.outputs.values()]}
    write_json(task.outputs["manifest"], head | task.settings.get("manifest", {}) | entries)
    # It compares the figures that these replace. Its own job writes it again if it is still due.
    task.outputs["summary"].with_name("replication.csv").unlink(missing_ok=True)
