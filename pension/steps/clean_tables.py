"""A plan's own tables into one file, by single years of age and service; or its projection."""

from pension.data.plan_tables.read import read_plan_tables
from pension.data.printed_projection import read_printed_projection
from pension.pipeline.task import Task
from pension.plan.plan_tables import Tables
from pension.plan.printed import PrintedTable
from pension.store import netcdf


def run(task: Task) -> None:
    if printed := task.settings.get("projection"):
        table = read_printed_projection(task.inputs["file"], PrintedTable(**printed))
        netcdf.write(task.outputs["tables"], table, task.provenance)
        return
    settings = dict(task.settings)
    other_files = settings.pop("other_files", [])
    tables = read_plan_tables(task.inputs, Tables.model_validate(settings), other_files)
    netcdf.write(task.outputs["tables"], tables, task.provenance)
