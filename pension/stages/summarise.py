"""A study's cases into its result files."""

import pandas as pd
import xarray as xr
import yaml

from pension.config.study import Study
from pension.stages.database_settings import with_facts
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.store.files import FORMAT_VERSION, write_json, write_text


def run(task: Task) -> None:
    study = _resolved(task)
    figures = {case: tables.read(path) for case, path in task.inputs_under("figures").items()}
    summary = pd.concat(figures, names=["case"]).reset_index("case")
    tables.write(task.outputs["summary"], summary)

    by_case = [netcdf.read(path) for path in task.inputs_under("cohorts").values()]
    cohorts = xr.concat(by_case, "case").assign_coords(case=list(study.cases))
    provenance = netcdf.provenance(study.plain(), task.inputs) | {"seed": study.scenarios.seed}
    netcdf.write(task.outputs["cohorts"], cohorts, provenance)

    settings = yaml.safe_dump(study.plain(), sort_keys=False, allow_unicode=True)
    write_text(task.outputs["config"], f"# Format version {FORMAT_VERSION}\n{settings}")
    write_json(task.outputs["manifest"], task.settings["manifest"])
    # It compares the figures that these replace. Its own job writes it again if it is still due.
    task.outputs["summary"].with_name("replication.csv").unlink(missing_ok=True)


def _resolved(task: Task) -> Study:
    values, left = task.settings["study"], task.settings["from_database"]
    facts = task.inputs.get("facts")
    values["fund"] = with_facts(values["fund"], left["study"], facts)
    for name, case in values["cases"].items():
        case["fund"] = with_facts(case["fund"], left["cases"][name], facts)
    return Study.model_validate(values)
