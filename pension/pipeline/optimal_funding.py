"""The jobs of an `optimal-funding` study."""

from pathlib import Path

from pension.config.load_study import StudyFile
from pension.config.sources import OwnFile
from pension.data.containers import MAX_FILE_BYTES
from pension.models.optimal_funding.settings import OptimalFundingStudy
from pension.pipeline.graph import Graph
from pension.pipeline.stage import REPORT_FILES, STUDY_FILES, Stage
from pension.text import check_size

CLEAN_MEMBERS = Stage("clean_members", {"members": "members.nc"})
WORKFORCE = Stage("workforce", {"obligations": "obligations.nc"})
MARKETS = Stage("markets", {"calibration": "calibration.nc"})
RETURNS = Stage("returns", {"real_world": "scenarios.nc", "fresh": "fresh_scenarios.nc"})
OPTIMISE = Stage("optimise", {"figures": "figures.csv", "policies": "policies.nc"})
SUMMARISE_FUNDING = Stage("summarise_funding", STUDY_FILES | {"policies": "policies.nc"}, "study")
REPORT = Stage("report_funding", REPORT_FILES, "study")


def add_study(graph: Graph, file: StudyFile, study: OptimalFundingStudy) -> dict[str, Path]:
    """Add the jobs up to the study's result files, and give what its report reads."""
    name = file.name
    life_tables = graph.cleaned(study.sources)
    inputs = {f"sex/{source}": path for source, path in life_tables.items()}
    if own := study.workforce.members:
        label = f"Reading the members of {name}"
        inputs |= graph.add(CLEAN_MEMBERS, label, own.plain(), {}, given=_given(own))
    settings = {
        "workforce": study.workforce.plain(),
        "promise": study.promise.plain(),
        "first_year": study.valuation_year,
        "years": study.scenarios.years,
    }
    owed = graph.add(WORKFORCE, f"Projecting the workforce of {name}", settings, inputs)
    label, series = f"Setting up the markets of {name}", _given(study.markets.series)
    model = graph.add(MARKETS, label, study.markets.plain(), {}, given=series)
    cubes = graph.add(RETURNS, f"Drawing returns for {name}", study.scenarios.plain(), model)

    shared = study.model_dump(mode="json", include={"variations", "policies"})
    solved: dict[str, Path] = {}
    for case, changes in study.cases.items():
        settings = shared | {"funding": changes.funding.plain()}
        outputs = graph.add(OPTIMISE, f"Solving case {case} of {name}", settings, owed | cubes)
        solved |= {f"{kind}/{case}": path for kind, path in outputs.items()}

    manifest = graph.relative(name, model | owed) | {
        "scenarios": graph.relative(name, cubes),
        "cases": {case: {} for case in study.cases},
    }
    settings = {"study": study.plain(), "manifest": manifest}
    results = graph.add(SUMMARISE_FUNDING, f"Collecting {name}", settings, solved, key=name)
    return results | owed | model


def _given(own: OwnFile | None) -> dict[str, Path]:
    if own is None:
        return {}
    check_size(path := Path(own.file).expanduser(), MAX_FILE_BYTES)
    return {"file": path}
