"""The jobs of a `db-fund` study."""

from functools import partial
from pathlib import Path
from typing import Any

from pension.config.economy import MEASURES
from pension.config.fund_study import FundStudy
from pension.config.load_study import StudyFile
from pension.pipeline.graph import Graph
from pension.pipeline.stage import REPORT_FILES, SUMMARISE, Stage

SAMPLE = Stage("sample", {"sample": "sample.nc"})
PLAN_FACTS = Stage("plan_facts", {"facts": "facts.json"})
CALIBRATE = Stage("calibrate", {"calibration": "calibration.nc"})
SCENARIOS = Stage("scenarios", {"cube": "scenarios.nc"})
MARTINGALE = Stage("martingale", {"check": "martingale.nc"})
SIMULATE = Stage("simulate", {"outcomes": "outcomes.nc", "present_values": "present_values.nc"})
VALUE = Stage("value", {"figures": "figures.csv", "cohorts": "cohorts.nc"})
REPORT = Stage("report", REPORT_FILES, "study")


def add_study(graph: Graph, file: StudyFile, study: FundStudy) -> dict[str, Path]:
    """Add the jobs up to the study's result files, and give what its report reads."""
    name = file.name
    economy = _add_economy(graph, name, study)
    people = graph.cleaned(["population", "life_table_male", "life_table_female"])
    facts = {}
    if study.database_year:
        label = f"Summing up the plans of {study.database_year}"
        plans = graph.cleaned(["plans"])
        facts = graph.add(PLAN_FACTS, label, {"year": study.database_year}, plans)

    scenarios: dict[str, Path] = {measure: economy[measure] for measure in MEASURES}
    cubes = {
        case: graph.add(
            SIMULATE,
            f"Simulating case {case} of {name}",
            _simulation_settings(file, study, case),
            scenarios | people | facts,
            after=(economy["martingale"],),
        )
        for case in study.cases
    }
    valued: dict[str, Path] = {}
    for case, files in cubes.items():
        inputs = files | {"baseline": cubes[study.baseline]["present_values"]}
        label = f"Valuing case {case} of {name}"
        outputs = graph.add(VALUE, label, study.valuation.plain(), inputs)
        valued |= {f"{kind}/{case}": path for kind, path in outputs.items()}

    relative = partial(graph.relative, name)
    settings = {
        "study": study.plain(),
        "from_database": {"study": file.study_from_database, "cases": file.from_database},
        "manifest": relative({"calibration": economy["calibration"]})
        | {"scenarios": relative(scenarios), "cases": {c: relative(f) for c, f in cubes.items()}},
    }
    # Results exist only for scenarios that have passed their check.
    inputs = valued | facts | {"martingale": economy["martingale"]}
    results = graph.add(SUMMARISE, f"Collecting {name}", settings, inputs, key=name)
    shown = {key: economy[key] for key in ("sample", "calibration", "martingale")}
    return results | shown | facts


def _add_economy(graph: Graph, name: str, study: FundStudy) -> dict[str, Path]:
    settings = study.economy.plain()
    cleaned = graph.cleaned(study.economy.sources)
    sample = graph.add(SAMPLE, f"Building the sample of {name}", settings, cleaned)
    model = graph.add(CALIBRATE, f"Calibrating the economy of {name}", settings, sample)
    cubes = {
        measure: graph.add(
            SCENARIOS,
            f"Drawing {measure.replace('_', '-')} scenarios for {name}",
            {"scenarios": study.scenarios.plain(), "measure": measure},
            model,
        )["cube"]
        for measure in MEASURES
    }
    checked = model | {"risk_neutral": cubes["risk_neutral"]}
    check = graph.add(MARTINGALE, f"Checking the scenarios of {name}", {}, checked)
    return sample | model | cubes | {"martingale": check["check"]}


def _simulation_settings(file: StudyFile, study: FundStudy, case: str) -> dict[str, Any]:
    """Only what the simulation reads, so that nothing else reruns it."""
    basis = study.cases[study.baseline].fund.basis.plain()
    left = [key for key in file.from_database[study.baseline] if key[0] in basis]
    return {
        "case": {"fund": study.cases[case].fund.plain(), "from_database": file.from_database[case]},
        "baseline": {"fund": basis, "from_database": left},
        "first_year": study.first_year,
        "years": study.scenarios.years,
        "valuation": study.valuation.model_dump(mode="json", exclude={"residual"}),
    }
