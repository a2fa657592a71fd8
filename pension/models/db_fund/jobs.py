"""The jobs of a `db-fund` study. Each gets only the settings that it reads."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from pension.config.economy import MEASURES
from pension.config.study import StudyFile
from pension.errors import PensionError
from pension.models.db_fund.report.main_figures import main_figures
from pension.models.db_fund.search.settings import Search
from pension.models.db_fund.settings import DbFundStudy, Sweep
from pension.pipeline.graph import Graph
from pension.pipeline.job import Cost, Step
from pension.steps.data_jobs import add_summary, cleaned, grouped, locate
from pension.steps.fund_jobs import (
    add_economy,
    add_people,
    add_sample,
    add_scenarios,
    carry_over_file,
    case_settings,
    dated_economy,
)

STUDY = DbFundStudy
MAIN_FIGURES = main_figures

_STEPS = f"{__package__}.steps"
SIMULATE = Step(
    f"{_STEPS}.simulate", Cost(mb=800, thread_mb=200, cell_microseconds=6, cell_disk_bytes=44)
)
VALUE = Step(f"{_STEPS}.value", Cost(mb=1000, seconds=60))
DRAWS = Step(f"{_STEPS}.parameter_draws", Cost(mb=800, seconds=600))
SWEEP = Step(f"{_STEPS}.sweep", Cost(mb=800, seconds=600))
_TRYING = Cost(mb=1500, thread_mb=200, seconds=600, cell_microseconds=20)
SEARCH = Step(f"{_STEPS}.search", _TRYING)
CONFIRM = Step(f"{_STEPS}.confirm", _TRYING)
FISCAL_NOTE = Step(f"{_STEPS}.fiscal_note")
LAST_YEAR = Step(f"{_STEPS}.last_year")
EXHIBITS = Step(f"{_STEPS}.exhibits")
VALUATION_REPORT = Step(f"{_STEPS}.valuation_report")
SUMMARISE = Step(f"{_STEPS}.summarise", Cost(thread_mb=50, cell_microseconds=10))

_DRAWS_PER_JOB = 20
_OF_THE_ECONOMY = ("sample", "martingale", *MEASURES)

File = StudyFile[DbFundStudy]


def add_jobs(graph: Graph, file: File) -> dict[str, Path]:
    name, study = file.name, file.study
    economy, people = add_economy(graph, name, study, study.kept_paths), add_people(graph, study)
    parts = cleaned(graph, ["plans"] if study.database_year else [])
    parts |= _add_last_year(graph, file)
    people |= parts
    fund_inputs = people | {"sample": economy["sample"]}
    scenarios: dict[str, Path] = {measure: economy[measure] for measure in MEASURES}

    shared, cubes, step = _simulation_context(file), {}, _simulating(study)
    common = scenarios | parts | {key: economy[key] for key in ("sample", "calibration")}
    for case, own in _cases(file, study).items():
        label = f"Simulating case {case} of {name}"
        read = common | add_people(graph, study, [case])  # and no other case's tables
        made = graph.add(step, label, shared | {"case": own}, read)
        cubes[case] = {"outcomes": made.pop("outcomes"), "present_values": made["present_values"]}
        if study.is_printed:
            del cubes[case]["present_values"]
        if (batches := made.pop("batches")) and study.kept_paths:
            made["present_values"] = batches
        parts |= {f"{kind}/{case}": path for kind, path in made.items()}
    parts["calibration"] = economy["calibration"]
    parts |= (revenue := cleaned(graph, study.revenue_sources))
    parts |= _add_draws(graph, file, fund_inputs)
    parts |= _add_sweeps(graph, file, people)
    found = _add_valuation(graph, file, people)
    parts |= {key: path for key, path in found.items() if key == "valuation"}  # so both are fresh
    if study.cases[study.baseline].fund.has_own_members:
        parts["exhibits"] = _add_exhibits(graph, file)["exhibits"]
        made = _add_valuation_report(graph, file, found["valuation"])
        found["valuation_page"] = made["valuation_page"]
    if study.search:
        own_cubes = scenarios | {"baseline": parts[f"present_values/{study.baseline}"]}
        found |= _add_search(graph, file, study.search, own_cubes, economy | people)
        parts |= {name: found.pop(name) for name in ("frontier", "confirmed")}

    results = add_summary(
        graph,
        SUMMARISE,
        f"Valuing the cases of {name}",
        file,
        parts,
        {"calibration": economy["calibration"], "scenarios": scenarios, "cases": cubes},
        database_year=study.database_year,
        from_database=[file.study_from_database, *file.from_database.values()],
    )
    shown = {key: economy[key] for key in ("sample", "calibration", "martingale")}
    tables = {"tables": people["tables"]} if "tables" in people else {}
    own = {name: path for name, path in people.items() if name.startswith(("tables", "census"))}
    read = {key: results[key] for key in ("config", "fiscal_note")} | grouped("data", own | revenue)
    label, notices = f"Writing the fiscal note of {name}", {"notices": list(file.notices)}
    shown |= graph.add(FISCAL_NOTE, label, notices, read, key=name)
    if study.is_printed:
        tables = {"projection": tables["tables"]}
    return results | shown | found | tables | {n: p for n, p in people.items() if "tables/" in n}


def _add_valuation(graph: Graph, file: File, people: dict[str, Path]) -> dict[str, Path]:
    """Of a plan with tables. It reads no scenario, and only the settings that it rests on."""
    study = file.study
    if not study.cases[study.baseline].fund.tables:
        return {}
    cases = {name: _basis(file, name) for name in study.cases}
    settings = _shared_settings(file) | {"cases": cases, "first_case": study.baseline}
    made = graph.add(VALUE, f"Valuing the members of {file.name}", settings, people, key=file.name)
    return {name: made[name] for name in ("valuation", "people")}


def _add_last_year(graph: Graph, file: File) -> dict[str, Path]:
    """The file from which each job fills in what carries over, if the study has a last year."""
    if (stated := file.study.last_year) is None:
        return {}
    made, given = {}, {}
    if file.year_before:
        made["carry_over"] = _add_exhibits(graph, file.year_before)["carry_over"]
    elif stated.results:
        given["carry_over"] = carry_over_file(stated.results)
        if (folder := given["carry_over"].resolve().parent).parent == graph.results.resolve():
            raise PensionError(
                f"{file.origin}: last_year.results is among the results that a run writes over. "
                f"Copy that folder elsewhere, or write in its place: study: {folder.name}"
            )
    settings = {"first_year": file.study.first_year, "last_year": stated.plain()}
    return graph.add(LAST_YEAR, f"Carrying over to {file.name}", settings, made, given=given)


def _add_exhibits(graph: Graph, file: File) -> dict[str, Path]:
    study = file.study
    inputs = add_people(graph, study, []) | cleaned(graph, ["plans"] if study.database_year else [])
    inputs |= _add_last_year(graph, file)
    if file.year_before:
        inputs |= grouped("earlier", add_people(graph, file.year_before.study, []))
    if study.exhibits.low_default_risk_rate is None:
        inputs |= add_sample(graph, study)
    own = {"case": _cases(file, study)[study.baseline], "exhibits": study.exhibits.plain()}
    label = f"Working out the exhibits of {file.name}"
    classes = len(study.cases[study.baseline].fund.all_classes)
    step = replace(EXHIBITS, cost=Cost(mb=1200 + 300 * classes, seconds=60))
    return graph.add(step, label, _shared_settings(file) | own, inputs)


def _add_valuation_report(graph: Graph, file: File, valuation: Path) -> dict[str, Path]:
    """The page cites `valuation` and the doubts that are written with it, so it waits for them."""
    people = add_people(graph, file.study, [])
    read = {name: path for name, path in people.items() if name.startswith(("tables/", "census"))}
    read |= _add_exhibits(graph, file) | _add_last_year(graph, file) | {"valuation": valuation}
    label = f"Writing the valuation of {file.name}"
    settings = {"study": file.study.plain(), "notices": list(file.notices)}
    return graph.add(VALUATION_REPORT, label, settings, read, key=file.name)


def _simulating(study: DbFundStudy) -> Step:
    """Batches take about the room of 20,000 paths at most."""
    stored = min(study.kept_paths + 20_000, study.scenarios.paths) if study.kept_paths else None
    size = SIMULATE.cost.cell_disk_bytes * (stored or study.scenarios.paths) / study.scenarios.paths
    return replace(SIMULATE, cost=replace(SIMULATE.cost, cell_disk_bytes=size))


def _basis(file: File, case: str) -> dict[str, Any]:
    basis = file.study.cases[case].fund.basis
    left = [key for key in file.from_database[case] if key.split(".")[0] in basis]
    return {"fund": basis, "from_database": left}


def _shared_settings(file: File) -> dict[str, Any]:
    study = file.study
    years = {"first_year": study.first_year, "database_year": study.database_year}
    return years | {
        "valued_on": study.valued_on.isoformat(),
        "baseline": _basis(file, study.baseline),
    }


def _case_context(file: File) -> dict[str, Any]:
    study = file.study
    tests = {name: test.plain() for name, test in study.all_stress_tests.items()}
    shared = _shared_settings(file) | {"stress_tests": tests}
    valuation = study.valuation.model_dump(mode="json", exclude={"residual"})
    return shared | {"years": study.scenarios.years, "valuation": valuation}


def _simulation_context(file: File) -> dict[str, Any]:
    study = file.study
    return _case_context(file) | {"bad_case": study.bad_case.plain(), "hire_ages": study.hire_ages}


def _cases(file: File, study: DbFundStudy, swept: str = "") -> dict[str, Any]:
    return {
        name: case_settings(
            case.fund, [k for k in file.from_database[name] if f"fund.{k}" != swept]
        )
        for name, case in study.cases.items()
    }


def _small_run(file: File, study: DbFundStudy, swept: str = "") -> dict[str, Any]:
    paths = min(study.uncertainty.paths, study.scenarios.paths)
    return dated_economy(study) | {
        "scenarios": study.scenarios.plain() | {"paths": paths},
        "valuation": study.valuation.model_dump(exclude={"risk_limits", "reporting_years"}),
        "cases": _cases(file, study, swept),
    }


def _add_draws(graph: Graph, file: File, inputs: dict[str, Path]) -> dict[str, Path]:
    draws, shifts = file.study.uncertainty.draws, {}
    for first in range(0, draws, _DRAWS_PER_JOB):
        stop = min(first + _DRAWS_PER_JOB, draws)
        label = f"Revaluing {file.name} on parameter draws {first + 1} to {stop}"
        settings = _shared_settings(file) | _small_run(file, file.study) | {"draws": [first, stop]}
        shifts[f"draws/{first}"] = graph.add(DRAWS, label, settings, inputs)["shifts"]
    return shifts


def _add_sweeps(graph: Graph, file: File, people: dict[str, Path]) -> dict[str, Path]:
    """A plan with tables is slow to value, so each case has a job, with the baseline beside it."""
    study, sources, runs = file.study, dict.fromkeys(file.study.economy.sources), []
    for sweep in study.sweeps.values():
        for value, variant in _variants(graph, file, sweep).items():
            sources |= dict.fromkeys(variant.economy.sources)
            swept = {"setting": sweep.setting, "value": value}
            runs.append(swept | _small_run(file, variant, sweep.setting))
    inputs, shifts = people | grouped("source", cleaned(graph, list(sources))), {}
    groups = [[case] for case in study.cases] if study.fund.tables else [list(study.cases)]
    for cases in groups if runs else ():
        reference, *variants = (
            run | {"cases": {name: run["cases"][name] for name in (study.baseline, *cases)}}
            for run in (_small_run(file, study), *runs)
        )
        settings = _shared_settings(file) | reference | {"variants": variants, "reported": cases}
        label = f"Sweeping the settings of {file.name}" + f" for case {cases[0]}" * (
            len(groups) > 1
        )
        shifts[f"sensitivity/{cases[0]}"] = graph.add(SWEEP, label, settings, inputs)["shifts"]
    return shifts


def _variants(graph: Graph, file: File, sweep: Sweep) -> dict[str, DbFundStudy]:
    """By the value that each has, as text."""
    variants = {}
    for value in sweep.values:
        variant = file.study.variant(sweep, value)
        if missing := [one for one in variant.economy.sources if not locate(one, graph.project)]:
            raise PensionError(
                f"{file.origin}: the sweep of {sweep.setting} needs {missing[0]}, which the "
                "snapshot lacks. Run with --config data=publishers, or remove that value."
            )
        used = variant.setting(sweep.setting)
        variants[used if isinstance(used, str) else json.dumps(used)] = variant
    return variants


def _add_search(
    graph: Graph, file: File, search: Search, cubes: dict[str, Path], inputs: dict[str, Path]
) -> dict[str, Path]:
    """The search has scenarios of its own, so that the study's are fresh for what it chooses."""
    name, study, whole = file.name, file.study, graph.size
    people = {key: path for key, path in inputs.items() if key not in _OF_THE_ECONOMY}
    paths, years = min(search.paths, study.scenarios.paths), study.scenarios.years
    own = cubes
    if not any(study.scenarios.files.plain().values()):
        graph.size, seed = (paths, years), (study.scenarios.seed + 1) % 2**32
        scenarios = study.scenarios.model_copy(update={"paths": paths, "seed": seed})
        drawn = add_scenarios(
            graph, f"the search of {name}", study, scenarios, inputs["calibration"]
        )
        own = {measure: drawn[measure] for measure in MEASURES}
        settings = _simulation_context(file) | {"case": _cases(file, study)[study.baseline]}
        label, read = f"Simulating today's policy of {name}", own | people
        made = graph.add(SIMULATE, label, settings, read | {"sample": inputs["sample"]})
        own["baseline"] = made["present_values"]

    settings = _case_context(file) | {
        "valuation": study.valuation.plain() | {"reporting_years": []},
        "today": {
            "fund": file.written[study.baseline],
            "from_database": file.from_database[study.baseline],
        },
        "search": search.plain(),
    }
    graph.size = (paths * search.candidates, years)
    trying = settings | {"paths": paths, "seed": study.scenarios.seed}
    found = graph.add(SEARCH, f"Searching {name}", trying, grouped("cube", own) | people)
    graph.size = whole
    label, read = f"Confirming the search of {name}", grouped("cube", cubes) | people | found
    return found | graph.add(CONFIRM, label, settings | {"paths": study.scenarios.paths}, read)
