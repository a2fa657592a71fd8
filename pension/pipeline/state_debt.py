"""The jobs of a `state-debt` study."""

from pathlib import Path

from pension.config.load_study import StudyFile
from pension.data.containers import MAX_FILE_BYTES
from pension.errors import PensionError, file_error
from pension.models.state_debt.settings import StateDebtStudy
from pension.pipeline.graph import Graph
from pension.pipeline.stage import REPORT_FILES, STUDY_FILES, Stage
from pension.text import check_size

CLEAN_YIELDS = Stage("clean_yields", {"yields": "yields.nc"})
# One job runs all regressions, since each takes far less time than starting a job.
SUMMARISE_DEBT = Stage(
    "summarise_debt",
    STUDY_FILES | {"panel": "panel.nc", "panel_table": "panel.csv", "gaps": "gaps.csv"},
    "study",
)
REPORT = Stage("report_debt", REPORT_FILES, "study")


def add_study(graph: Graph, file: StudyFile, study: StateDebtStudy) -> dict[str, Path]:
    """Add the jobs up to the study's result files, and give what its report reads."""
    name = file.name
    yields: dict[str, Path] = {}
    if own := study.municipal_yields:
        try:
            check_size(path := Path(own.file).expanduser(), MAX_FILE_BYTES)
        except PensionError as error:
            raise file_error(file.origin, None, f"municipal_yields: {error}") from error
        label = f"Reading the municipal yields of {name}"
        yields = graph.add(CLEAN_YIELDS, label, own.plain(), {}, given={"file": path})
    inputs = {f"source/{source}": path for source, path in graph.cleaned(study.sources).items()}
    label, settings = f"Measuring the debts of {name}", {"study": study.plain()}
    return graph.add(SUMMARISE_DEBT, label, settings, inputs | yields, key=name) | yields
