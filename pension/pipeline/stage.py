"""What a workflow rule is made from."""

from dataclasses import dataclass
from typing import Literal

STUDY_FILES = {"summary": "summary.csv", "config": "config.yaml", "manifest": "manifest.json"}
REPORT_FILES = {"report": "report.html", "workbook": "tables.xlsx"}


@dataclass(frozen=True)
class Stage:
    name: str
    """Of the rule, and of the module in `pension.stages` whose `run` it calls."""
    outputs: dict[str, str]
    """File names, by the names that the module knows them by."""
    place: Literal["cache", "study", "results"] = "cache"
    """Whether they go in the job's own folder, in the study's, or at the top of the results."""


# The stages that all kinds of study share. Each kind's module declares the rest.
DOWNLOAD = Stage("download", {})
CLEAN = Stage("clean", {"table": "table.nc"})
REPLICATE = Stage("replicate", {"table": "replication.csv"}, "study")
INDEX = Stage("index", {"index": "index.html"}, "results")
