"""From settings to the checked graph of a run's jobs. Faults are found before any job starts."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from pension.config.claims import read_claims
from pension.config.project import Project, config_file, config_folder, read_papers, read_project
from pension.config.study import StudyFile
from pension.data.files.containers import MAX_FILE_BYTES
from pension.errors import PensionError, file_error, suggest
from pension.models.registry import folder_of, jobs_of
from pension.pipeline.graph import Graph
from pension.pipeline.job import Step
from pension.steps.data_jobs import cleaned, grouped, locate
from pension.studies import SHIPPED_STUDIES, read_study, study_paths
from pension.text import check_size

REPLICATE = Step("pension.steps.replicate")
INDEX = Step("pension.steps.index", despite_failures=True)

Files = Mapping[str, StudyFile[Any]]


def plan_targets(config: Mapping[str, Any], targets: Collection[str]) -> tuple[Graph, list[Path]]:
    """The jobs behind Snakemake's targets, and those targets as the rules spell them.

    If all of them are files of studies, no other study is read.
    """
    project, known = read_project(config), study_paths(config_folder() / "studies")
    results, whole = Path(project.results_dir), ("all", "index")
    asked = {one: results / "index.html" if one in whole else Path(one) for one in targets}
    for target, path in asked.items():
        for name, file in known.items():
            if target not in whole and (target == name or path.resolve() == file.resolve()):
                report = results / name / "report.html"
                raise PensionError(f"To run one study, name its report: pension run {report}")
    places = [path.resolve() for path in asked.values()]
    names = [path.parent.name for path in places if path.parent.parent == results.resolve()]
    if len(names) == len(places):
        graph = studies_graph(project, read_named(sorted(set(names)), known), names)
    else:
        graph = whole_graph(config, names)
    made = {path.resolve(): path for path in graph.makers}
    for target, path in asked.items():
        # A download that is there already has no job.
        if path.resolve() not in made and (not path.exists() or path.parent.name in names):
            near = [
                str(one) for place, one in made.items() if place.parent == path.resolve().parent
            ]
            hint = suggest(target, near) if near else "Name a file such as a study's report.html."
            raise PensionError(f"No rule makes {target}. {hint}")
    return graph, [made[path] for path in places if path in made]


def whole_graph(config: Mapping[str, Any], named: Collection[str] = ()) -> Graph:
    """The jobs of the default studies that have their data, and last their index.

    The `named` studies are added, and must have their data.
    """
    project, known = read_project(config), study_paths(config_folder() / "studies")
    listed = project.studies or list(known)
    files = read_named([*listed, *named], known)
    required = [*(project.studies or []), *named]
    # A study that lacks only what it could state is incomplete, and is not passed over.
    required = required or [name for name, file in files.items() if file.study.in_place_of_data]
    graph = studies_graph(project, files, required)
    reports = {name: graph.results / name / "report.html" for name in listed}
    reports = {name: path for name, path in reports.items() if path in graph.makers}
    if not reports:
        raise PensionError("No study can run. Add one to config/studies, or choose other data.")
    skipped = [files[name].study.title for name in listed if name not in reports]
    settings = _headings(list(reports)) | {"skipped": skipped}
    graph.add(INDEX, "Writing the index", settings, reports, key="index")
    return graph


def read_named(
    names: Iterable[str], known: Mapping[str, Path], given: Files | None = None
) -> Files:
    """The `given` studies, those of these names, and all that any of them is compared with."""
    files, waiting = dict(given or {}), list(names)
    if unknown := [name for name in waiting if name not in known]:
        raise PensionError(f"There is no study '{unknown[0]}'. {suggest(unknown[0], known)}")
    for name in (waiting := [*files, *waiting]):
        file = files[name] = files.get(name) or read_study(known[name])
        for other in file.study.compared_studies:
            if other not in known and other not in files:
                problem = f"compare_with: there is no study '{other}'. {suggest(other, known)}"
                raise file_error(file.origin, None, problem)
            if other not in waiting:
                waiting.append(other)
    return files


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


def studies_graph(project: Project, files: Files, required: Collection[str] = ()) -> Graph:
    """The jobs of those studies that have their data, as the `required` ones must."""
    _check_files(check_folders(project))
    missing = {
        name: [source for source in file.study.sources if locate(source, project) is None]
        for name, file in files.items()
    }
    for name in required:
        if missing[name]:
            problem = (
                f"Study {name} needs {', '.join(missing[name])}, which the snapshot lacks. Run "
                "with --config data=publishers, or give files of your own under 'sources'."
            )
            raise PensionError(f"{problem} {files[name].study.in_place_of_data}".rstrip())
    runnable = {
        name: file
        for name, file in files.items()
        if not missing[name] and (name in required or not _awaits_download(file, project))
    }
    graph = Graph(project)
    for file in runnable.values():
        _check_comparisons(file, runnable)
    shown = {name: _add_results(graph, file) for name, file in runnable.items()}
    for name, file in runnable.items():
        others = {f"compared/{s}": shown[s]["summary"] for s in file.study.compared_studies}
        step = Step(f"pension.models.{folder_of(file.study.model)}.steps.report")
        claims = [claim.plain() for claim in read_claims(file.study.published)]
        settings = {"notices": list(file.notices), "claims": claims}
        graph.add(step, f"Writing the report of {name}", settings, shown[name] | others, key=name)
    return graph


def _awaits_download(file: StudyFile[Any], project: Project) -> bool:
    """On the snapshot, a shipped study goes to the network only if it is asked for by name."""
    own = file.study.own_download
    is_absent = bool(own) and not Path(project.raw_dir, own).exists()
    return is_absent and project.data == "snapshot" and file.name in study_paths(SHIPPED_STUDIES)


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


def check_folders(project: Project) -> Project:
    """Gives the project, if its folders can stand in the rules' patterns."""
    for key in ("results_dir", "raw_dir"):
        folder = Path(getattr(project, key))
        if {"{", "}"} & set(str(folder)) or any(p.is_file() for p in (folder, *folder.parents)):
            raise PensionError(f"{key}: '{folder}' must be a folder, with no braces in its path.")
    return project


def _check_files(project: Project) -> None:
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
