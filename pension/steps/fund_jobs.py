"""The jobs and settings that all studies of funds on the economy's scenarios share."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from pension.config.economy import ScenarioFiles, Scenarios
from pension.config.yaml_file import read_yaml, validate
from pension.data.files.containers import MAX_FILE_BYTES
from pension.data.plan_tables.files import plan_files, unread_files
from pension.database.book import Book
from pension.errors import file_error
from pension.pipeline.graph import Graph
from pension.pipeline.job import Cost, Step
from pension.plan.census import CensusSettings
from pension.plan.fund import Fund
from pension.plan.fund_study import FundsOnScenarios
from pension.plan.plan_tables import Tables
from pension.plan.printed import PrintedTable
from pension.shipped_files import SHIPPED, or_shipped
from pension.steps.data_jobs import DOWNLOAD, cleaned
from pension.text import MEGABYTE, check_size

BOOK = Path("config", "known-plans.yaml")

CLEAN_TABLES = Step("pension.steps.clean_tables")
CLEAN_CENSUS = Step("pension.steps.clean_census")
SAMPLE = Step("pension.steps.sample")
CALIBRATE = Step("pension.steps.calibrate")
SCENARIOS = Step(
    "pension.steps.scenarios",
    Cost(mb=400, thread_mb=50, cell_microseconds=1, cell_disk_bytes=82),
)
_FROM_FILES = replace(SCENARIOS.cost, mb=2000, cell_microseconds=20, cell_disk_bytes=160)
_CLASS_BYTES = 9  # for a year of a path under both measures


def add_economy(
    graph: Graph, name: str, study: FundsOnScenarios, keep: int | None = None
) -> dict[str, Path]:
    """The sample, the calibration, a cube for each measure, and the martingale check."""
    # Studies share these two jobs, so their labels name none.
    sample = add_sample(graph, study)
    model = graph.add(CALIBRATE, "Calibrating the economy", study.economy.plain(), sample)
    cubes = add_scenarios(graph, name, study, study.scenarios, model["calibration"], keep)
    return sample | model | cubes


def add_sample(graph: Graph, study: FundsOnScenarios) -> dict[str, Path]:
    series = cleaned(graph, study.economy.sources)
    series |= cleaned(graph, ["plans"] if study.dated_by_database else [])
    return graph.add(SAMPLE, "Building the economy's sample", dated_economy(study), series)


def add_scenarios(
    graph: Graph,
    name: str,
    study: FundsOnScenarios,
    scenarios: Scenarios,
    calibration: Path,
    keep: int | None = None,
) -> dict[str, Path]:
    """With `keep`, the cubes have only so many of the first paths."""
    given = _scenario_files(scenarios.files, name)
    cost = _FROM_FILES if given else SCENARIOS.cost
    more = _CLASS_BYTES * len(study.economy.holdings)
    size = (cost.cell_disk_bytes + more) * (keep or scenarios.paths) / scenarios.paths
    step = replace(SCENARIOS, cost=replace(cost, cell_disk_bytes=size))
    settings = scenarios.plain() | ({"keep_paths": keep} if keep else {})
    label = f"{'Reading' if given else 'Drawing'} the scenarios of {name}"
    return graph.add(step, label, settings, {"calibration": calibration}, given=given)


def dated_economy(study: FundsOnScenarios) -> dict[str, Any]:
    if query := study.dated_by_database:
        return {"economy": study.economy.plain(), "database": query}
    return {"economy": study.economy.plain(), "priced_on": study.priced_on.isoformat()}


def _scenario_files(files: ScenarioFiles, study: str) -> dict[str, Path]:
    given = {}
    for measure, file in files.model_dump(exclude_none=True).items():
        if not (path := Path(file).expanduser()).is_file():
            problem = f"there is no such file. Check scenarios.files in {study}."
            raise file_error(path, None, problem)
        given[f"{measure}_file"] = path
        if (curves := path.with_name(f"{path.stem}.curves.csv")).is_file():
            given[f"{measure}_curves"] = curves
    return given


def add_people(
    graph: Graph, study: FundsOnScenarios, cases: Iterable[str] | None = None
) -> dict[str, Path]:
    """The life tables; and the population, or the plan's census and the tables of these cases."""
    if printed := (fund := study.cases[study.baseline].fund).projection:
        label, given = f"Reading {printed.file}", {"file": printed_file(printed)}
        return graph.add(CLEAN_TABLES, label, {"projection": printed.plain()}, given=given)
    found = cleaned(graph, study.people_sources)
    for key, tables in study.tables_of(study.cases if cases is None else cases).items():
        found[f"tables/{key}"] = _add_tables(graph, tables)["tables"]
    if fund.tables:
        found["tables"] = found[f"tables/{fund.tables.key}"]
    return found | (_add_census(graph, fund.census, study.valued_on) if fund.census else {})


def census_files(census: CensusSettings) -> list[Path]:
    paths = [or_shipped(Path(one.file).expanduser()) for one in census.files]
    for path in paths:
        if not path.is_file():
            raise file_error(path, None, "there is no such file. Check fund.census.")
        check_size(path, MAX_FILE_BYTES)
    return paths


def _add_census(graph: Graph, census: CensusSettings, valued_on: date) -> dict[str, Path]:
    files = {f"file/{number}": path for number, path in enumerate(census_files(census))}
    size = sum(file.stat().st_size for file in files.values()) / MEGABYTE
    step = replace(CLEAN_CENSUS, cost=Cost(mb=600 + min(int(30 * size), 1400), seconds=size / 2))
    settings: dict[str, Any] = {"census": census.model_dump(mode="json", exclude={"rounding"})}
    settings["valued_on"] = valued_on.isoformat()
    return graph.add(step, "Reading the census", settings, given=files)


def printed_file(printed: PrintedTable) -> Path:
    if not (path := Path(printed.file).expanduser()).is_file():
        raise file_error(path, None, "there is no such file. Check fund.projection.")
    check_size(path, MAX_FILE_BYTES)
    return path


def table_files(tables: Tables, raw: Path) -> tuple[dict[str, Path], list[str]]:
    """The files of a plan's tables by table, and the names of any other files beside them."""
    if tables.typical:
        return {}, []
    path = raw / tables.filename if tables.is_download else Path(tables.path).expanduser()
    path = or_shipped(path)
    files = plan_files(path, tables)
    for file in filter(Path.exists, files.values()):  # a download may be still to come
        check_size(file, MAX_FILE_BYTES)
    return files, unread_files(path, files.values())


def _add_tables(graph: Graph, tables: Tables) -> dict[str, Path]:
    files, others = table_files(tables, graph.raw)
    if tables.is_download and not (graph.raw / tables.filename).exists():
        fetch = {"tables": tables.plain(), "project": graph.project.plain()}
        graph.add(DOWNLOAD, f"Downloading {tables.filename}", fetch, key=tables.filename)
    settings = tables.plain() | ({"other_files": others} if others else {})
    size = sum(file.stat().st_size for file in set(files.values()) if file.exists()) / MEGABYTE
    step = replace(CLEAN_TABLES, cost=Cost(mb=600 + min(int(30 * size), 1400), seconds=size / 2))
    return graph.add(step, f"Reading {tables.name}", settings, given=files)


def read_book() -> Book:
    """The shipped book of known rules, with the entries of the user's own in their place."""
    paths = [path for path in (SHIPPED / BOOK, BOOK) if path.is_file()]
    books = (validate(Book, [read_yaml(path)]).plans for path in paths)
    return Book(plans={number: entry for book in books for number, entry in book.items()})


def carry_over_file(results: str) -> Path:
    """In the folder that `last_year.results` names. The file itself will do."""
    path = Path(results).expanduser()
    if not (file := path if path.is_file() else path / "carry_over.json").is_file():
        raise file_error(file, None, "there is no such file. Check last_year.results.")
    check_size(file, MAX_FILE_BYTES)
    return file


def case_settings(fund: Fund, from_database: list[str]) -> dict[str, Any]:
    return {"fund": fund.plain(), "from_database": from_database}
