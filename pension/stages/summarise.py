"""The cases of a `db-fund` study into its result files."""

from pension.stages.database_settings import with_facts
from pension.stages.study_files import write_study_files
from pension.stages.task import Task


def run(task: Task) -> None:
    study, left = task.settings["study"], task.settings["from_database"]
    facts = task.inputs.get("facts")
    study["fund"] = with_facts(study["fund"], left["study"], facts).plain()
    for name, case in study["cases"].items():
        case["fund"] = with_facts(case["fund"], left["cases"][name], facts).plain()
    write_study_files(task, study, "cohorts")
