"""The jobs of a `two-pillar` study."""

from pathlib import Path

from pension.config.olg_study import OlgEconomy, OlgStudy
from pension.errors import PensionError
from pension.pipeline.graph import Graph
from pension.pipeline.inputs import config_file


def add_study(graph: Graph, name: str, study: OlgStudy) -> dict[str, Path]:
    """Add the jobs up to the study's result files, and give what its report reads."""
    stored = {}
    if isinstance(curves := study.markets.curves, str):
        if not (path := config_file(f"coefficients/{curves}.json")):
            raise PensionError(f"Study {name}: add config/coefficients/{curves}.json, its curves.")
        stored["curves"] = path
    sources = {f"source/{source}": path for source, path in graph.cleaned(study.sources).items()}
    settings = study.model_dump(mode="json", include={"markets", "demography"})
    label = f"Calibrating the economy of {name}"
    model = graph.add("calibrate_olg", label, settings, sources, given=stored)
    settings = study.model_dump(mode="json", include={"scenarios", "demography"})
    cube = graph.add("scenarios_olg", f"Drawing scenarios for {name}", settings, model)

    economy = study.model_dump(mode="json", include=set(OlgEconomy.model_fields))
    outcomes = {
        case: graph.add(
            "simulate_olg",
            f"Simulating case {case} of {name}",
            {"economy": economy, "discounting": changes.discounting.plain()},
            model | cube,
        )
        for case, changes in study.cases.items()
    }
    valued: dict[str, Path] = {}
    for case, files in outcomes.items():
        ladder, risk_aversion = study.second_pillar.ladder.plain(), study.households.risk_aversion
        outputs = graph.add(
            "value_olg",
            f"Valuing case {case} of {name}",
            {"ladder": ladder, "risk_aversion": risk_aversion},
            files | {"baseline": outcomes[study.baseline]["outcomes"]},
        )
        valued |= {f"{kind}/{case}": path for kind, path in outputs.items()}

    manifest = graph.relative(name, model) | {
        "scenarios": graph.relative(name, cube),
        "cases": {case: graph.relative(name, files) for case, files in outcomes.items()},
    }
    settings = {"study": study.plain(), "manifest": manifest}
    return graph.add("summarise", f"Collecting {name}", settings, valued, key=name) | model
