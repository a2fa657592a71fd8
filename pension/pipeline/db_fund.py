"""The jobs of a `db-fund` study."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from pension.config.economy import MEASURES
from pension.config.load_study import StudyFile
from pension.errors import PensionError
from pension.models.db_fund.settings import DbFundStudy, Sweep
from pension.pipeline.fund_inputs import add_economy, add_people, case_settings
from pension.pipeline.graph import Graph
from pension.pipeline.inputs import locate
from pension.pipeline.stage import REPORT_FILES, STUDY_FILES, Stage

PLAN_FACTS = Stage("plan_facts", {"facts": "facts.json"})
SIMULATE = Stage("simulate", {"outcomes": "outcomes.nc", "present_values": "present_values.nc"})
VALUE = Stage("value", {"figures": "figures.csv", "cohorts": "cohorts.nc"})
APPRAISE = Stage("appraise", {"appraisal": "figures.csv"})
BOOTSTRAP = Stage("bootstrap", {"shifts": "shifts.csv"})
SWEEP = Stage("sweep", {"shifts": "shifts.csv"})
_RESULTS = {"cohorts": "cohorts.nc", "draws": "draws.csv", "sensitivity": "sensitivity.csv"}
SUMMARISE_FUND = Stage("summarise_fund", STUDY_FILES | _RESULTS, "study")
REPORT = Stage("report_fund", REPORT_FILES, "study")

_DRAWS_PER_JOB = 20


def add_study(graph: Graph, file: StudyFile, study: DbFundStudy) -> dict[str, Path]:
    """Add the jobs up to the study's result files, and give what its report reads."""
    name = file.name
    economy, people, facts = add_economy(graph, name, study), add_people(graph, study), {}
    if study.database_year:
        label = f"Summing up the plans of {study.database_year}"
        facts = graph.add(
            PLAN_FACTS, label, {"year": study.database_year}, graph.cleaned(["plans"])
        )
    # Each job gets only the settings that it reads, so that no others rerun it.
    people, shared, years = people | facts, _shared_settings(file, study), study.scenarios.years
    cases, sample = _cases(file, study), {"sample": economy["sample"]}

    scenarios: dict[str, Path] = {measure: economy[measure] for measure in MEASURES}
    cubes = {
        case: graph.add(
            SIMULATE,
            f"Simulating case {case} of {name}",
            shared | {"case": own, "years": years, "valuation": study.valuation.of_simulation},
            scenarios | people,
            after=(economy["martingale"],),
        )
        for case, own in cases.items()
    }
    # Results exist only for scenarios that have passed their check.
    parts = facts | {"martingale": economy["martingale"]}
    for case, files in cubes.items():
        inputs = files | {"baseline": cubes[study.baseline]["present_values"]}
        outputs = graph.add(
            VALUE, f"Valuing case {case} of {name}", study.valuation.plain(), inputs
        )
        parts |= {f"{kind}/{case}": path for kind, path in outputs.items()}
    tests = study.model_dump(mode="json", include={"stress_tests"})
    settings = shared | tests | {"cases": cases, "years": years}
    parts |= graph.add(APPRAISE, f"Appraising the cases of {name}", settings, people | sample)
    parts |= _add_draws(graph, file, study, people | sample)
    for key, sweep in study.uncertainty.sweeps.items():
        parts[f"sensitivity/{key}"] = _add_sweep(graph, file, study, sweep, people)

    relative = partial(graph.relative, name)
    settings = {
        "study": study.plain(),
        "from_database": {
            "study": file.study_from_database,
            "cases": [*file.from_database.values()],
        },
        "manifest": relative({"calibration": economy["calibration"]})
        | {"scenarios": relative(scenarios), "cases": {c: relative(f) for c, f in cubes.items()}},
    }
    results = graph.add(SUMMARISE_FUND, f"Collecting {name}", settings, parts, key=name)
    shown = {key: economy[key] for key in ("sample", "calibration", "martingale")}
    return results | shown | {key: people[key] for key in ("facts", "tables") if key in people}


def _shared_settings(file: StudyFile, study: DbFundStudy) -> dict[str, Any]:
    basis = study.cases[study.baseline].fund.basis
    left = [key for key in file.from_database[study.baseline] if key.split(".")[0] in basis]
    return {"baseline": {"fund": basis, "from_database": left}, "first_year": study.first_year}


def _cases(file: StudyFile, study: DbFundStudy, swept: str = "") -> dict[str, Any]:
    return {
        name: case_settings(
            case.fund, [k for k in file.from_database[name] if f"fund.{k}" != swept]
        )
        for name, case in study.cases.items()
    }


def _small_run(file: StudyFile, study: DbFundStudy, swept: str = "") -> dict[str, Any]:
    paths = min(study.uncertainty.paths, study.scenarios.paths)
    return {
        "economy": study.economy.plain(),
        "scenarios": study.scenarios.plain() | {"paths": paths},
        "valuation": study.valuation.model_dump(exclude={"risk_limits", "reporting_years"}),
        "cases": _cases(file, study, swept),
    }


def _add_draws(
    graph: Graph, file: StudyFile, study: DbFundStudy, inputs: dict[str, Path]
) -> dict[str, Path]:
    shifts = {}
    for first in range(0, study.uncertainty.draws, _DRAWS_PER_JOB):
        stop = min(first + _DRAWS_PER_JOB, study.uncertainty.draws)
        label = f"Revaluing {file.name} on parameter draws {first + 1} to {stop}"
        settings = (
            _shared_settings(file, study) | _small_run(file, study) | {"draws": [first, stop]}
        )
        shifts[f"draws/{first}"] = graph.add(BOOTSTRAP, label, settings, inputs)["shifts"]
    return shifts


def _add_sweep(
    graph: Graph, file: StudyFile, study: DbFundStudy, sweep: Sweep, people: dict[str, Path]
) -> Path:
    variants = {}
    for value in sweep.values:
        variant = study.variant(sweep, value)
        used = variant.setting(sweep.setting)
        variants[used if isinstance(used, str) else json.dumps(used)] = variant
    sources = list(dict.fromkeys(s for v in (study, *variants.values()) for s in v.economy.sources))
    if missing := [source for source in sources if locate(source, graph.project) is None]:
        raise PensionError(
            f"{file.origin}: the sweep of {sweep.setting} needs {missing[0]}, which the snapshot "
            "lacks. Run with --config data=publishers, or remove that value."
        )
    settings = _shared_settings(file, study) | _small_run(file, study)
    settings["setting"] = sweep.setting
    settings["variants"] = {v: _small_run(file, s, sweep.setting) for v, s in variants.items()}
    cleaned = {f"source/{source}": path for source, path in graph.cleaned(sources).items()}
    label = f"Sweeping {sweep.setting} in {file.name}"
    return graph.add(SWEEP, label, settings, people | cleaned)["shifts"]
