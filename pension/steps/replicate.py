"""A study's figures beside the published ones."""

from pension.data.published import read_published
from pension.pipeline.task import Task
from pension.store import tables


def run(task: Task) -> None:
    published = read_published(task.inputs["published"])
    summary = tables.read(task.inputs["summary"]).rename(columns={"value": "ours"})
    keys = ["case", "metric", "year", "statistic"]
    tables.write(task.outputs["table"], published.merge(summary[[*keys, "ours"]], "left", keys))
