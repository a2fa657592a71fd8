"""From settings to the checked list of a run's jobs. Faults are found before any starts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pension.config.load_project import config_folder, read_project
from pension.config.load_study import StudyFile, read_study, study_paths
from pension.config.project import Project
from pension.data.containers import MAX_FILE_BYTES
from pension.errors import PensionError, file_error, suggest
from pension.models.db_fund.settings import DbFundStudy
from pension.models.optimal_funding.settings import OptimalFundingStudy
from pension.models.state_debt.settings import StateDebtStudy
from pension.models.state_plans.settings import StatePlansStudy
from pension.models.two_pillar.settings import TwoPillarStudy
from pension.pipeline import db_fund, optimal_funding, state_debt, state_plans, two_pillar
from pension.pipeline.graph import Graph
from pension.pipeline.inputs import config_file, locate, read_pay_scale
from pension.pipeline.job import CACHE, Size
from pension.pipeline.stage import INDEX, REPLICATE
from pension.text import check_size

# Each module has an `add_study` and a `REPORT` stage.
_KINDS = {
    DbFundStudy: db_fund,
    OptimalFundingStudy: optimal_funding,
    TwoPillarStudy: two_pillar,
    StatePlansStudy: state_plans,
    StateDebtStudy: state_debt,
}


@dataclass(frozen=True)
class Plan:
    graph: Graph
    reports: dict[str, Path]
    samples: dict[str, Path]
    """For the studies that estimate their economy from one."""
    without_data: dict[str, str]
    """The studies that cannot run on the chosen data, and why."""


def plan_workflow(config: Mapping[str, Any], arguments: Iterable[str]) -> Plan:
    """The jobs of all studies that have their data, and the index of the default ones.

    A study that a path among the command line's `arguments` asks for must have its data.
    """
    project = read_project(config)
    files = read_studies(study_paths(config_folder() / "studies"))
    results = Path(project.results_dir).resolve()
    folders = (Path(argument).parent for argument in arguments)
    asked_for = [
        f.name for f in folders if f.name not in ("", CACHE) and f.parent.resolve() == results
    ]
    plan = plan_studies(project, files, [*(project.studies or []), *asked_for])
    listed = project.studies or list(plan.reports)
    if not listed:
        raise PensionError("No study can run. Add one to config/studies, or choose other data.")
    entries = [
        {"name": name} | files[name].study.model_dump(include={"title", "description"})
        for name in listed
    ]
    skipped = [files[name].study.title for name in plan.without_data if not project.studies]
    reports = {name: plan.reports[name] for name in listed}
    settings = {"studies": entries, "skipped": skipped}
    plan.graph.add(INDEX, "Writing the index", settings, reports, key="index")
    return plan


def read_studies(paths: Mapping[str, Path]) -> dict[str, StudyFile]:
    return {name: read_study(path, read_pay_scale) for name, path in paths.items()}


def plan_studies(project: Project, files: Mapping[str, StudyFile], required: list[str]) -> Plan:
    _check_files(project)
    without_data = {
        name: f"needs {', '.join(missing)}, which the snapshot lacks. Run with "
        "--config data=publishers, or give files of your own under 'sources'."
        for name, file in files.items()
        if (missing := [s for s in file.study.sources if locate(s, project) is None])
    }
    for name in required:
        if name not in files:
            raise PensionError(f"There is no study '{name}'. {suggest(name, files)}")
        if name in without_data:
            raise PensionError(f"Study {name} {without_data[name]}")
    runnable = {name: file for name, file in files.items() if name not in without_data}
    graph = Graph(project)
    for file in runnable.values():
        _check_references(file, runnable)
    shown = {name: _add_study(graph, file) for name, file in runnable.items()}
    reports = {}
    for name, file in runnable.items():
        others = {f"compared/{s}": shown[s]["summary"] for s in file.study.compared_studies}
        stage = _KINDS[type(file.study)].REPORT
        label = f"Writing the report of {name}"
        reports[name] = graph.add(stage, label, {}, shown[name] | others, key=name)["report"]
    samples = {name: inputs["sample"] for name, inputs in shown.items() if "sample" in inputs}
    return Plan(graph, reports, samples, without_data)


def _add_study(graph: Graph, file: StudyFile) -> dict[str, Path]:
    """Add all of a study's jobs but its report, and give what that reads."""
    name, study = file.name, file.study
    graph.size = Size(*study.size)
    shown = _KINDS[type(study)].add_study(graph, file, study)
    if study.published and (published := config_file(f"published/{study.published}.csv")):
        shown["replication"] = graph.add(
            REPLICATE,
            f"Comparing {name} with published figures",
            {},
            {"summary": shown["summary"]},
            key=name,
            given={"published": published},
        )["table"]
    return shown | {f"source/{s}": path for s, path in graph.cleaned(study.sources).items()}


def _check_files(project: Project) -> None:
    for key in ("results_dir", "raw_dir"):
        folder = Path(getattr(project, key))
        if {"{", "}"} & set(str(folder)) or any(p.is_file() for p in (folder, *folder.parents)):
            raise PensionError(f"{key}: '{folder}' must be a folder, with no braces in its path.")
    for name in project.sources:
        located = locate(name, project)
        if located is None:
            continue
        for path in located.files.values():
            try:
                if located.origin != "publishers" or path.exists():
                    check_size(path, MAX_FILE_BYTES)
            except PensionError as error:
                raise PensionError(f"sources.{name}: {error}") from error


def _check_references(file: StudyFile, runnable: Mapping[str, StudyFile]) -> None:
    study = file.study
    if study.published and not config_file(f"published/{study.published}.csv"):
        problem = f"published: there is no config/published/{study.published}.csv. Add it."
        raise file_error(file.origin, None, problem)
    for other in study.compared_studies:
        if other not in runnable or type(runnable[other].study) is not type(study):
            problem = (
                f"compare_with: '{other}' is no such study that can run. {suggest(other, runnable)}"
            )
            raise file_error(file.origin, None, problem)
