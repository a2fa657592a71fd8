"""The solved cases into the result files."""

from pension.pipeline.task import Task
from pension.steps.study_files import read_by_case, write_by_case, write_study_files
from pension.store import netcdf


def run(task: Task) -> None:
    surfaces = {case: netcdf.read(path) for case, path in task.inputs_under("policies").items()}
    write_by_case(task, "policies", surfaces)
    write_study_files(task, read_by_case(task, "figures"))
