"""The result files that every kind of study has."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from pension.config.plain_yaml import to_yaml
from pension.pipeline.task import Task
from pension.store import netcdf, tables
from pension.store.files import FORMAT_VERSION, provenance, sha256, write_json, write_text


def by_case(figures: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(figures, names=["case"]).reset_index("case")


def read_by_case(task: Task, group: str) -> pd.DataFrame:
    return by_case({case: tables.read(path) for case, path in task.inputs_under(group).items()})


def write_by_case(task: Task, output: str, datasets: Mapping[str, xr.Dataset]) -> None:
    study = task.settings["study"]
    joined = xr.concat(list(datasets.values()), "case").assign_coords(case=list(datasets))
    attributes = provenance(study, task.checksums) | {"seed": study["scenarios"]["seed"]}
    netcdf.write(task.outputs[output], joined, attributes)


def write_study_files(task: Task, *parts: pd.DataFrame, **entries: Any) -> None:
    """From parts of the summary, the job's settings `study` and `manifest`, and more `entries`.

    Call it last, since the manifest has the checksums of the step's other files.
    """
    study = task.settings["study"]
    rows = pd.concat(parts)
    case_by_case = rows.case.factorize()[0].argsort(kind="stable")
    tables.write(task.outputs["summary"], rows.iloc[case_by_case])
    settings = to_yaml(study)
    write_text(task.outputs["config"], f"# Format version {FORMAT_VERSION}\n{settings}")
    head = {"model": study["model"], "files": [path.name for path in task.outputs.values()]}
    others = [path for name, path in task.outputs.items() if name != "manifest"]
    entries |= {"data": task.data, "sha256": {path.name: sha256(path) for path in others}}
    write_json(task.outputs["manifest"], head | task.settings.get("manifest", {}) | entries)
    # It compares the figures that these replace. Its own job writes it again if it is still due.
    task.outputs["summary"].with_name("replication.csv").unlink(missing_ok=True)
