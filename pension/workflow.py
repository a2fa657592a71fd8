"""From settings to the checked graph of a run's jobs. Faults are found before any job starts."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pension.config.load_project import config_file, read_project
from pension.config.papers import read_papers
from pension.config.project import Project
from pension.config.study import StudyFile
from pension.data.containers import MAX_FILE_BYTES
from pension.errors import PensionError, file_error, suggest
from pension.models.registry import jobs_of
from pension.pipeline.graph import Graph
from pension.pipeline.job import CACHE
from pension.steps.data_jobs import cleaned, grouped, locate
from pension.steps.site_jobs import INDEX, REPLICATE
from pension.studies import SHIPPED_STUDIES, read_studies, study_paths
from pension.text import check_size

Files = Mapping[str, StudyFile[Any]]


def whole_graph(config: Mapping[str, Any], named_paths: Iterable[Path] = ()) -> Graph:
    """The jobs of all studies that have their data, and last the index of the default ones.

    A study whose files are among the `named_paths` must have its data.
    """
    project, files = read_project(config), read_studies()
    results = Path(project.results_dir).resolve()
    asked_for = [path.parent.name for path in named_paths if path.parent.parent == results]
    required = [name for name in (*(project.studies or []), *asked_for) if name != CACHE]
    # A study that lacks only what it could state is incomplete, and is not passed over.
    required = required or [name for name, file in files.items() if file.study.in_place_of_data]
    graph = studies_graph(project, files, required)
    reports = {name: graph.results / name / "report.html" for name in project.studies or files}
    reports = {name: path for name, path in reports.items() if path in graph.makers}
    if not reports:
        raise PensionError("No study can run. Add one to config/studies, or choose other data.")
    skipped = [files[name].study.title for name in project.studies or files if name not in reports]
    settings = _headings(list(reports)) | {"skipped": skipped}
    graph.add(INDEX, "Writing the index", settings, reports, key="index")
    return graph


def _headings(names: list[str]) -> dict[str, Any]:
    """The studies under each heading of the front page: the user's, today's, and each paper's."""
    papers = {paper: [n for n in own if n in names] for paper, own in read_papers().items()}
    others = [name for name in names if not any(name in own for own in papers.values())]
    shipped = study_paths(SHIPPED_STUDIES)
    studies = {
        "Your studies": [name for name in others if name not in shipped],
        "Today's studies": [name for name in others if name in shipped],
    }
    return {"studies": studies, "papers": papers}


def studies_graph(project: Project, files: Files, required: Iterable[str] = ()) -> Graph:
    """The jobs of those studies that have their data, as the `required` ones must."""
    _check_files(project)
    missing = {
        name: [source for source in file.study.sources if locate(source, project) is None]
        for name, file in files.items()
    }
    for name in required:
        if name not in files:
            raise PensionError(f"There is no study '{name}'. {suggest(name, files)}")
        if missing[name]:
            problem = (
                f"Study {name} needs {', '.join(missing[name])}, which the snapshot lacks. Run "
                "with --config data=publishers, or give files of your own under 'sources'."
            )
            raise PensionError(f"{problem} {files[name].study.in_place_of_data}".rstrip())
    runnable, graph = (
        {name: file for name, file in files.items() if not missing[name]},
        Graph(project),
    )
    for file in runnable.values():
        _check_comparisons(file, runnable)
    shown = {name: _add_results(graph, file) for name, file in runnable.items()}
    for name, file in runnable.items():
        others = {f"compared/{s}": shown[s]["summary"] for s in file.study.compared_studies}
        step, label = jobs_of(file.study.model).REPORT, f"Writing the report of {name}"
        graph.add(step, label, {"unread": list(file.unread)}, shown[name] | others, key=name)
    return graph


def _add_results(graph: Graph, file: StudyFile[Any]) -> dict[str, Path]:
    """Add all of a study's jobs but its report, and give what that reads."""
    name, study = file.name, file.study
    graph.size = study.size
    shown = jobs_of(study.model).add_jobs(graph, file)
    if study.published:
        if not (published := config_file(f"published/{study.published}.csv")):
            problem = f"published: there is no config/published/{study.published}.csv. Add it."
            raise file_error(file.origin, None, problem)
        label, inputs = f"Comparing {name} with published figures", {"summary": shown["summary"]}
        made = graph.add(REPLICATE, label, {}, inputs, key=name, given={"published": published})
        shown["replication"] = made["table"]
    return shown | grouped("source", cleaned(graph, study.sources))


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


def _check_comparisons(file: StudyFile[Any], runnable: Files) -> None:
    for other in file.study.compared_studies:
        if other not in runnable or type(runnable[other].study) is not type(file.study):
            problem = (
                f"compare_with: '{other}' is no such study that can run. {suggest(other, runnable)}"
            )
            raise file_error(file.origin, None, problem)
