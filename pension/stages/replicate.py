"""A study's figures beside the published ones."""

from pension.data.published import read_published
from pension.errors import file_error, suggest
from pension.stages.task import Task
from pension.store import tables


def run(task: Task) -> None:
    published = read_published(task.inputs["published"])
    summary = tables.read(task.inputs["summary"]).rename(columns={"value": "ours"})
    # Only a depletion year can be absent from a whole study; anything else is a misspelling.
    if unknown := sorted(set(published.metric) - {*summary.metric, "depletion_year"}):
        problem = f"there is no metric '{unknown[0]}'. {suggest(unknown[0], set(summary.metric))}"
        raise file_error(task.inputs["published"], None, problem)
    keys = ["case", "metric", "year", "statistic"]
    tables.write(task.outputs["table"], published.merge(summary[[*keys, "ours"]], "left", keys))
