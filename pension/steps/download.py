"""A publisher's file into the raw folder."""

from pension.config.project import Project
from pension.data.download import download
from pension.pipeline.task import Task


def run(task: Task) -> None:
    download(task.settings["source"], Project.model_validate(task.settings["project"]))
