"""The page that links the reports."""

from pension.pipeline.task import Task
from pension.report.html import render
from pension.store.files import write_text


def run(task: Task) -> None:
    # It holds no results, because one study can be rebuilt without it.
    write_text(task.outputs["index"], render("index.html", **task.settings))
