"""The solved cases into the result files."""

from pension.pipeline.task import Task
from pension.steps.study_files import write_by_case, write_study_files
from pension.store import netcdf, tables


def run(task: Task) -> None:
    batches = map(netcdf.read, task.inputs_under("policies").values())
    surfaces = {str(case): one.sel(case=case) for one in batches for case in one.case.values}
    write_by_case(task, "policies", surfaces)
    write_study_files(task, *map(tables.read, task.inputs_under("figures").values()))
