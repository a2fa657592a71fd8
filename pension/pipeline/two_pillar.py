"""The jobs of a `two-pillar` study."""

from pathlib import Path

from pension.config.load_study import StudyFile
from pension.errors import PensionError
from pension.models.two_pillar.settings import EconomySettings, TwoPillarStudy
from pension.pipeline.graph import Graph
from pension.pipeline.inputs import config_file
from pension.pipeline.stage import REPORT_FILES, STUDY_FILES, Stage

CALIBRATE_OLG = Stage("calibrate_olg", {"calibration": "calibration.nc"})
SCENARIOS_OLG = Stage("scenarios_olg", {"real_world": "scenarios.nc"})
SIMULATE_OLG = Stage("simulate_olg", {"outcomes": "outcomes.nc"})
VALUE_OLG = Stage("value_olg", {"figures": "figures.csv", "cohorts": "cohorts.nc"})
SUMMARISE_OLG = Stage("summarise_olg", STUDY_FILES | {"cohorts": "cohorts.nc"}, "study")
REPORT = Stage("report_olg", REPORT_FILES, "study")


def add_study(graph: Graph, file: StudyFile, study: TwoPillarStudy) -> dict[str, Path]:
    """Add the jobs up to the study's result files, and give what its report reads."""
    name = file.name
    stored = {}
    if isinstance(curves := study.markets.curves, str):
        if not (path := config_file(f"coefficients/{curves}.json")):
            raise PensionError(f"Study {name}: add config/coefficients/{curves}.json, its curves.")
        stored["curves"] = path
    sources = {f"source/{source}": path for source, path in graph.cleaned(study.sources).items()}
    settings = study.model_dump(mode="json", include={"markets", "demography"})
    label = f"Calibrating the economy of {name}"
    model = graph.add(CALIBRATE_OLG, label, settings, sources, given=stored)
    settings = study.model_dump(mode="json", include={"scenarios", "demography"})
    cube = graph.add(SCENARIOS_OLG, f"Drawing scenarios for {name}", settings, model)

    economy = study.model_dump(mode="json", include=set(EconomySettings.model_fields))
    outcomes = {
        case: graph.add(
            SIMULATE_OLG,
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
            VALUE_OLG,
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
    return graph.add(SUMMARISE_OLG, f"Collecting {name}", settings, valued, key=name) | model
