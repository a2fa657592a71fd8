"""The steps that end every study: its result files, its report, and the index."""

from pension.pipeline.job import Cost, Step

REPLICATE = Step("pension.steps.replicate", {"table": "{key}/replication.csv"}, place="results")
INDEX = Step("pension.steps.index", {"index": "index.html"}, place="results")

_STUDY_FILES = {"summary": "summary.csv", "config": "config.yaml", "manifest": "manifest.json"}


def summarise_step(module: str, more_files: dict[str, str], cost: Cost | None = None) -> Step:
    files = {name: f"{{key}}/{file}" for name, file in (_STUDY_FILES | more_files).items()}
    return Step(module, files, cost or Cost(), place="results")


def report_step(module: str) -> Step:
    files = {"report": "{key}/report.html", "workbook": "{key}/tables.xlsx"}
    return Step(module, files, place="results")
