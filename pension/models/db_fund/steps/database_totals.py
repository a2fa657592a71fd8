"""The Public Plans Database into the settings of a fund."""

from pension.models.db_fund.database_totals import database_totals
from pension.pipeline.task import Task
from pension.store import netcdf
from pension.store.files import write_json


def run(task: Task) -> None:
    totals = database_totals(netcdf.read(task.inputs["plans"]), task.settings["year"])
    write_json(task.outputs["totals"], {"totals": totals})
