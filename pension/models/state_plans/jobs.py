"""The jobs of a `state-plans` study. The data say which plans there are, so one job runs all."""

from pathlib import Path

from pension.config.economy import MEASURES
from pension.config.study import StudyFile
from pension.models.state_plans.settings import StatePlansStudy
from pension.pipeline.graph import Graph
from pension.pipeline.job import Cost, Step
from pension.steps.data_jobs import cleaned
from pension.steps.fund_jobs import add_economy, add_people, case_settings
from pension.steps.site_jobs import report_step, summarise_step

STUDY = StatePlansStudy

_STEPS = f"{__package__}.steps"
PROFILE = Step(f"{_STEPS}.profile", {"profiles": "profiles.json"})
SIMULATE = Step(
    f"{_STEPS}.simulate",
    {"outcomes": "outcomes.nc"},
    Cost(mb=1000, thread_mb=100, cell_microseconds=100, cell_disk_bytes=45),
)
SUMMARISE = summarise_step(
    f"{_STEPS}.summarise", {"plans": "plans.json"}, Cost(cell_microseconds=1)
)
REPORT = report_step(f"{_STEPS}.report")


def add_jobs(graph: Graph, file: StudyFile[StatePlansStudy]) -> dict[str, Path]:
    name, study, year = file.name, file.study, {"first_year": file.study.first_year}
    economy, people = add_economy(graph, name, study), add_people(graph, study)
    settings = year | {
        "year": study.database_year,
        "template": case_settings(study.fund, file.study_from_database),
        "cases": {n: case_settings(c.fund, file.from_database[n]) for n, c in study.cases.items()},
    }
    inputs = people | cleaned(graph, ["plans"])
    profiles = graph.add(PROFILE, f"Describing the plans of {name}", settings, inputs)

    scenarios: dict[str, Path] = {measure: economy[measure] for measure in MEASURES}
    settings = year | {"years": study.scenarios.years, "valuation": study.valuation.plain()}
    inputs = profiles | people | scenarios
    outcomes = graph.add(SIMULATE, f"Simulating the plans of {name}", settings, inputs)

    manifest = graph.relative(name, outcomes | {"calibration": economy["calibration"]})
    manifest["scenarios"] = graph.relative(name, scenarios)
    settings = {"study": study.plain(), "manifest": manifest}
    return graph.add(SUMMARISE, f"Collecting {name}", settings, profiles | outcomes, key=name)
