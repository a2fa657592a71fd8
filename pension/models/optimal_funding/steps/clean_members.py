"""A member file into totals by age, sex, marital status and service."""

from pension.config.sources import OwnFile
from pension.data.sources.demography import read_members
from pension.pipeline.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    members = read_members(task.inputs["file"], OwnFile.model_validate(task.settings))
    netcdf.write(task.outputs["members"], members, task.provenance)
