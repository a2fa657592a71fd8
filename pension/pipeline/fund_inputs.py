"""The jobs and settings that `db-fund` and `state-plans` studies share."""

from pathlib import Path
from typing import Any

from pension.config.economy import MEASURES, Measure
from pension.config.fund import Fund, Tables
from pension.config.fund_study import FundsOnScenarios
from pension.data.containers import MAX_FILE_BYTES
from pension.data.plan_files import plan_files
from pension.errors import file_error
from pension.pipeline.graph import Graph
from pension.pipeline.stage import Stage
from pension.shipped_files import EXAMPLE_TABLES, SHIPPED
from pension.text import check_size

SAMPLE = Stage("sample", {"sample": "sample.nc"})
CLEAN_TABLES = Stage("clean_tables", {"tables": "tables.nc"})
CALIBRATE = Stage("calibrate", {"calibration": "calibration.nc"})
SCENARIOS = Stage("scenarios", {"cube": "scenarios.nc"})
IMPORT_SCENARIOS = Stage("import_scenarios", {"cube": "scenarios.nc"})
MARTINGALE = Stage("martingale", {"check": "martingale.nc"})


def add_economy(graph: Graph, name: str, study: FundsOnScenarios) -> dict[str, Path]:
    """The sample, the calibration, a cube for each measure, and the martingale check."""
    settings = study.economy.plain()
    cleaned = graph.cleaned(study.economy.sources)
    sample = graph.add(SAMPLE, f"Building the sample of {name}", settings, cleaned)
    model = graph.add(CALIBRATE, f"Calibrating the economy of {name}", settings, sample)
    cubes = {measure: _add_scenarios(graph, name, study, measure, model) for measure in MEASURES}
    checked = {"risk_neutral": cubes["risk_neutral"]}
    check = graph.add(MARTINGALE, f"Checking the scenarios of {name}", {}, checked)
    return sample | model | {**cubes} | {"martingale": check["check"]}


def _add_scenarios(
    graph: Graph, name: str, study: FundsOnScenarios, measure: Measure, model: dict[str, Path]
) -> Path:
    kind = f"{measure.replace('_', '-')} scenarios"
    if (file := getattr(study.scenarios.files, measure)) is None:
        drawn = study.scenarios.model_dump(mode="json", exclude={"files"})
        settings = {"scenarios": drawn, "measure": measure}
        return graph.add(SCENARIOS, f"Drawing {kind} for {name}", settings, model)["cube"]
    if not (path := Path(file).expanduser()).is_file():
        raise file_error(path, None, f"there is no such file. Check scenarios.files in {name}.")
    curves = path.with_name(f"{path.stem}.curves.csv")
    given = {"file": path} | ({"curves": curves} if curves.is_file() else {})
    size = study.scenarios.model_dump(include={"paths", "years"})
    settings = {"scenarios": size, "measure": measure, "file": file}
    return graph.add(IMPORT_SCENARIOS, f"Reading {kind} from {file}", settings, {}, given=given)[
        "cube"
    ]


def add_people(graph: Graph, study: FundsOnScenarios) -> dict[str, Path]:
    """The life tables, and the plan's own tables or else the population."""
    tables = study.cases[study.baseline].fund.tables
    return graph.cleaned(study.people_sources) | (_add_tables(graph, tables) if tables else {})


def _add_tables(graph: Graph, tables: Tables) -> dict[str, Path]:
    path = Path(tables.path).expanduser()
    if not path.exists() and tables.path == EXAMPLE_TABLES:
        path = SHIPPED / EXAMPLE_TABLES
    files = plan_files(path)
    for file in files.values():
        check_size(file, MAX_FILE_BYTES)
    return graph.add(CLEAN_TABLES, f"Reading {tables.path}", tables.plain(), {}, given=files)


def case_settings(fund: Fund, from_database: list[str]) -> dict[str, Any]:
    return {"fund": fund.plain(), "from_database": from_database}
