"""The cases of a `two-pillar` study into its result files."""

from pension.stages.study_files import write_study_files
from pension.stages.task import Task


def run(task: Task) -> None:
    write_study_files(task, task.settings["study"], "cohorts")
