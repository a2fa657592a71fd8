"""Reading a study's files once, into a plan that lives in memory."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from pension.actuarial.actuary import Actuary
from pension.actuarial.basis import MemberData
from pension.arrays import as_stored
from pension.blocks import BLOCK_PATHS, Work
from pension.cache import Cache
from pension.config.economy import MEASURES, Measure, Scenarios
from pension.config.merging import value_at
from pension.config.project import Project
from pension.config.study import StudyFile
from pension.data.census.read import read_census
from pension.data.plan_tables.read import read_plan_tables
from pension.data.printed_projection import read_printed_projection
from pension.data.scenario_file import scenario_blocks
from pension.data.sources.cleaning import clean, clean_parts
from pension.database.selection import left_to_database
from pension.economy import models
from pension.economy.paths import from_exchange
from pension.errors import PensionError, file_error, suggest
from pension.exhibits.assets import carried_over
from pension.library.plan import (
    ExhibitInputs,
    LoadedEconomy,
    LoadedStudy,
    NoteSettings,
    Plan,
    parts_of,
)
from pension.library.projector import Projector
from pension.measures.fiscal_note import known_revenue
from pension.plan.exhibits import PastYear
from pension.plan.fund_study import FundsOnScenarios
from pension.plan.written import WrittenFund
from pension.steps.data_jobs import locate
from pension.steps.fund_jobs import carry_over_file, census_files, printed_file, table_files
from pension.steps.funds import member_data, read_closing
from pension.steps.sample import sample_of

# Questions on up to this many blocks of paths share their work. Each takes about 100 MB.
_KEPT_BLOCKS = 5


def load(file: StudyFile[Any], case: str | None, project: Project) -> Plan:
    study = file.study
    if study.model != "db-fund":
        problem = f"its model is {study.model}, and only a db-fund has a plan. Use run_study."
        raise file_error(file.origin, None, problem)
    if (case := study.baseline if case is None else str(case)) not in study.cases:
        raise PensionError(f"{file.name} has no case '{case}'. {suggest(case, study.cases)}")

    data = _read_sources(study.sources, project, file.name)
    data |= _read_plan(study, project, file.name)
    past, last_members = _last_year(file, project)
    written = {}
    for name in (study.baseline, case):
        own, keys = file.written[name], file.from_database[name]
        from_database = left_to_database(keys, data.get("plans"), study.database_year)
        written[name] = WrittenFund(own, from_database | carried_over(past, own, keys))
    funds = {name: one.validated(file.origin) for name, one in written.items()}
    baseline, members = funds[study.baseline], member_data(data, study.first_year, study.valued_on)
    actuary = Actuary(members, study.scenarios.years, baseline)
    from_files = {
        m: _read_scenarios(study.scenarios, m)
        for m in MEASURES
        if getattr(study.scenarios.files, m)
    }
    loaded = LoadedStudy(
        name=file.name,
        settings=study,
        stress_tests=study.all_stress_tests,
        note=NoteSettings(
            study.fiscal_note,
            study.bad_case,
            known_revenue(study.fiscal_note.revenue, study.first_year, data.get("state_finances")),
        ),
        hire_ages=study.hire_ages,
        keep_paths=study.keep_paths,
        baseline=baseline,
        actuary=actuary,
        exhibits=ExhibitInputs(study.exhibits, past, last_members),
        calibrate=partial(_calibrate, study, data, from_files, actuary.cache),
        data=data,
    )
    return Plan(case, funds[case], written[case], loaded)


def data_files(study: FundsOnScenarios, project: Project) -> list[Path]:
    """The files and folders that `load` reads for a study."""
    fund = study.cases[study.baseline].fund
    named = [*study.scenarios.files.plain().values(), fund.projection and fund.projection.file]
    files = [Path(name).expanduser() for name in named if name]
    for found in filter(None, (locate(name, project) for name in study.sources)):
        files += [found.path, *found.parts]
    for tables in study.tables_of(study.cases).values():
        files += table_files(tables, Path(project.raw_dir))[0].values()
    if results := value_at(study.plain(), "last_year.results"):
        files.append(carry_over_file(results))
    return files + (census_files(fund.census) if fund.census else [])


def stand_ins(study: FundsOnScenarios, project: Project) -> list[str]:
    """The titles of its sources for which the snapshot has only an approximation."""
    shipped = (n for n in study.sources if (f := locate(n, project)) and f.origin == "snapshot")
    sources = (project.sources[name] for name in shipped)
    return [source.title for source in sources if source.snapshot and source.snapshot.stand_in]


def _last_year(file: StudyFile[Any], project: Project) -> tuple[PastYear | None, MemberData | None]:
    """What the study says of it and, if it names last year's study, that one's members."""
    stated, year = file.study.last_year, file.study.first_year
    if stated is None:
        return None, None
    if file.year_before:
        fund, before = parts_of(load(file.year_before, None, project))
        return PastYear.of(stated, before.exhibits_of(fund).closing(), year), before.actuary.data
    kept = read_closing(carry_over_file(stated.results), year - 1) if stated.results else None
    return PastYear.of(stated, kept, year), None


def _read_plan(study: FundsOnScenarios, project: Project, name: str) -> dict[str, xr.Dataset]:
    """Its tables and its census, under the names that `member_data` takes."""
    fund, data = study.cases[study.baseline].fund, {}
    for key, tables in study.tables_of(study.cases).items():
        if tables.is_download and not Path(project.raw_dir, tables.filename).exists():
            report = Path(project.results_dir, name, "report.html")
            raise PensionError(f"{tables.name} is not downloaded yet. Run: pension run {report}")
        files, others = table_files(tables, Path(project.raw_dir))
        data[f"tables/{key}"] = read_plan_tables(files, tables, others)
    if fund.tables:
        data["tables"] = data[f"tables/{fund.tables.key}"]
    if printed := fund.projection:
        data["tables"] = read_printed_projection(printed_file(printed), printed)
    if census := fund.census:
        data["census"] = read_census(census_files(census), census, study.valued_on).as_dataset()
    return data


def _read_sources(names: Iterable[str], project: Project, study: str) -> dict[str, xr.Dataset]:
    data = {}
    for name in names:
        source, found = project.sources[name], locate(name, project)
        if found is None:
            problem = "Set data to publishers, or give a file of your own under 'sources'."
            raise PensionError(f"Study {study} needs {name}, which the snapshot lacks. {problem}")
        if found.origin == "publishers" and not all(map(Path.exists, found.files.values())):
            raise PensionError(f"{name} is not downloaded yet. Run: pension refresh {name}")
        table = clean_parts(found.parts, source) if found.parts else clean(found.path, source)
        data[name] = table.assign_attrs(file=found.path.name)
    return data


def _read_scenarios(settings: Scenarios, measure: Measure) -> Work[xr.Dataset]:
    if not (path := Path(getattr(settings.files, measure)).expanduser()).is_file():
        raise file_error(path, None, "there is no such file. Check scenarios.files.")
    read = scenario_blocks(path, settings, measure)
    blocks = [as_stored(from_exchange(block, measure)) for block in read]
    return lambda paths: blocks[paths.start // BLOCK_PATHS].isel(
        scenario=slice(paths.stop - paths.start)
    )


def _calibrate(
    study: FundsOnScenarios,
    data: dict[str, xr.Dataset],
    from_files: dict[Measure, Work[xr.Dataset]],
    cache: Cache,
) -> LoadedEconomy:
    sample = sample_of(data, study.economy, study.priced_on)
    calibration = models.calibrate(sample, study.economy)

    def drawing(measure: Measure) -> Work[xr.Dataset]:
        generator = models.generator(models.from_dataset(calibration), study.scenarios, measure)
        return lambda paths: as_stored(generator.block(paths))

    scenarios = {measure: from_files.get(measure) or drawing(measure) for measure in MEASURES}
    projector = Projector(scenarios, study.valuation, _KEPT_BLOCKS, cache=cache)
    return LoadedEconomy(calibration, sample.market_yield.to_series(), projector)
