"""A publisher's file into the raw folder."""

from pension.config.project import Project
from pension.data.sources.download import download, download_tables
from pension.pipeline.task import Task
from pension.plan.plan_tables import Tables


def run(task: Task) -> None:
    project = Project.model_validate(task.settings["project"])
    if tables := task.settings.get("tables"):
        download_tables(Tables.model_validate(tables), project)
    else:
        download(task.settings["source"], project)
