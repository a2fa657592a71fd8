"""The jobs of a `state-debt` study."""

from pathlib import Path

from pension.config.study import StudyFile
from pension.models.state_debt.settings import StateDebtStudy
from pension.pipeline.graph import Graph
from pension.pipeline.job import Step
from pension.steps.data_jobs import cleaned, grouped, own_file
from pension.steps.site_jobs import report_step, summarise_step

STUDY = StateDebtStudy

_STEPS = f"{__package__}.steps"
CLEAN_YIELDS = Step(f"{_STEPS}.clean_yields", {"yields": "yields.nc"})
SUMMARISE = summarise_step(
    f"{_STEPS}.summarise", {"panel": "panel.nc", "panel_table": "panel.csv", "gaps": "gaps.csv"}
)
REPORT = report_step(f"{_STEPS}.report")


def add_jobs(graph: Graph, file: StudyFile[StateDebtStudy]) -> dict[str, Path]:
    name, study, yields = file.name, file.study, {}
    if own := study.municipal_yields:
        label, given = f"Reading the yields of {name}", own_file(file, "municipal_yields", own)
        yields = graph.add(CLEAN_YIELDS, label, own.plain(), given=given)
    inputs = grouped("source", cleaned(graph, study.sources)) | yields
    label = f"Measuring the debts of {name}"
    return graph.add(SUMMARISE, label, {"study": study.plain()}, inputs, key=name) | yields
