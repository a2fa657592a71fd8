"""A plan's census into one table of members, and a list of the rows in doubt."""

from datetime import date

from pension.data.census.read import read_census
from pension.pipeline.task import Task
from pension.plan.census import CensusSettings
from pension.store import netcdf, tables


def run(task: Task) -> None:
    settings = CensusSettings.model_validate(task.settings["census"])
    paths = [task.inputs[f"file/{number}"] for number in range(len(settings.files))]
    census = read_census(paths, settings, date.fromisoformat(task.settings["valued_on"]))
    netcdf.write(task.outputs["census"], census.as_dataset(), task.provenance)
    tables.write(task.outputs["doubts"], tables.as_text(census.doubts, "file", "id"))
