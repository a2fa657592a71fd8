"""A user's file of municipal yields into a table by state and month."""

from pension.data.sources.states import read_municipal_yields
from pension.models.state_debt.settings import MunicipalYields
from pension.pipeline.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    table = read_municipal_yields(task.inputs["file"], MunicipalYields(**task.settings))
    netcdf.write(task.outputs["yields"], table, task.provenance)
