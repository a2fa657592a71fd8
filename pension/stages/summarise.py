"""The cases of a study with results by cohort into its result files."""

from pension.stages.database_settings import with_facts
from pension.stages.study_files import write_study_files
from pension.stages.task import Task


def run(task: Task) -> None:
    study, facts = task.settings["study"], task.inputs.get("facts")
    if facts:
        left = task.settings["from_database"]
        study["fund"] = with_facts(study["fund"], left["study"], facts).plain()
        for name, case in study["cases"].items():
            case["fund"] = with_facts(case["fund"], left["cases"][name], facts).plain()
    write_study_files(task, study, "cohorts")
