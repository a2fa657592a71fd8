"""The jobs of an `optimal-funding` study."""

from pathlib import Path

from pension.config.funding_study import FundingStudy
from pension.config.sources import OwnFile
from pension.data.containers import MAX_FILE_BYTES
from pension.pipeline.graph import Graph
from pension.text import check_size


def add_study(graph: Graph, name: str, study: FundingStudy) -> dict[str, Path]:
    """Add the jobs up to the study's result files, and give what its report reads."""
    life_tables = graph.cleaned(study.sources)
    inputs = {f"sex/{source}": path for source, path in life_tables.items()}
    if own := study.workforce.members:
        label = f"Reading the members of {name}"
        inputs |= graph.add("clean_members", label, own.plain(), {}, given=_given(own))
    settings = {
        "workforce": study.workforce.plain(),
        "promise": study.promise.plain(),
        "first_year": study.valuation_year,
        "years": study.scenarios.years,
    }
    owed = graph.add("workforce", f"Projecting the workforce of {name}", settings, inputs)
    label, series = f"Setting up the markets of {name}", _given(study.markets.series)
    model = graph.add("markets", label, study.markets.plain(), {}, given=series)
    cubes = graph.add("returns", f"Drawing returns for {name}", study.scenarios.plain(), model)

    shared = study.model_dump(mode="json", include={"variations", "policies"})
    solved: dict[str, Path] = {}
    for case, changes in study.cases.items():
        settings = shared | {"funding": changes.funding.plain()}
        outputs = graph.add("optimise", f"Solving case {case} of {name}", settings, owed | cubes)
        solved |= {f"{kind}/{case}": path for kind, path in outputs.items()}

    manifest = graph.relative(name, model | owed) | {
        "scenarios": graph.relative(name, cubes),
        "cases": {case: {} for case in study.cases},
    }
    settings = {"study": study.plain(), "manifest": manifest}
    results = graph.add("summarise_funding", f"Collecting {name}", settings, solved, key=name)
    return results | owed | model


def _given(own: OwnFile | None) -> dict[str, Path]:
    if own is None:
        return {}
    check_size(path := Path(own.file).expanduser(), MAX_FILE_BYTES)
    return {"file": path}
