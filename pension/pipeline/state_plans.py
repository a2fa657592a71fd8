"""The jobs of a `state-plans` study. The data say which plans there are, so one job runs all."""

from pathlib import Path

from pension.config.economy import MEASURES
from pension.config.load_study import StudyFile
from pension.models.state_plans.settings import StatePlansStudy
from pension.pipeline.fund_inputs import add_economy, add_people, case_settings
from pension.pipeline.graph import Graph
from pension.pipeline.stage import REPORT_FILES, STUDY_FILES, Stage

PROFILE_PLANS = Stage("profile_plans", {"profiles": "profiles.json"})
SIMULATE_PLANS = Stage("simulate_plans", {"outcomes": "outcomes.nc"})
SUMMARISE_PLANS = Stage("summarise_plans", STUDY_FILES | {"plans": "plans.json"}, "study")
REPORT = Stage("report_plans", REPORT_FILES, "study")


def add_study(graph: Graph, file: StudyFile, study: StatePlansStudy) -> dict[str, Path]:
    """Add the jobs up to the study's result files, and give what its report reads."""
    name, year = file.name, {"first_year": study.first_year}
    economy, people = add_economy(graph, name, study), add_people(graph, study)
    settings = year | {
        "year": study.database_year,
        "template": case_settings(study.fund, file.study_from_database),
        "cases": {n: case_settings(c.fund, file.from_database[n]) for n, c in study.cases.items()},
    }
    inputs = people | graph.cleaned(["plans"])
    profiles = graph.add(PROFILE_PLANS, f"Describing the plans of {name}", settings, inputs)

    scenarios: dict[str, Path] = {measure: economy[measure] for measure in MEASURES}
    outcomes = graph.add(
        SIMULATE_PLANS,
        f"Simulating the plans of {name}",
        year | {"years": study.scenarios.years, "valuation": study.valuation.plain()},
        profiles | people | scenarios,
        after=(economy["martingale"],),
    )
    manifest = graph.relative(name, outcomes | {"calibration": economy["calibration"]})
    manifest["scenarios"] = graph.relative(name, scenarios)
    inputs = profiles | outcomes | {"martingale": economy["martingale"]}
    summary = {"study": study.plain(), "manifest": manifest}
    results = graph.add(SUMMARISE_PLANS, f"Collecting {name}", summary, inputs, key=name)
    return results | {"sample": economy["sample"]}
