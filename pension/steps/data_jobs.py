"""The jobs at both ends of every study: fetching and cleaning its data, and its summary."""

import os
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pension.config.project import Project
from pension.config.sources import OwnFile
from pension.config.study import StudyFile
from pension.data.files.containers import MAX_FILE_BYTES
from pension.data.sources.cleaning import reader_module, tables_in
from pension.errors import PensionError, file_error
from pension.pipeline.graph import Graph
from pension.pipeline.job import KEPT, Cost, Step
from pension.shipped_files import SHIPPED
from pension.text import check_size

DOWNLOAD = Step("pension.steps.download", repeatable=False)
CLEAN = Step("pension.steps.clean", Cost(mb=1000))


class SourceFile(NamedTuple):
    origin: Literal["own", "publishers", "snapshot"]
    path: Path
    """A file, or the folder of a source that has a file a year."""
    parts: tuple[Path, ...] = ()
    """The files to read in that folder."""

    @property
    def files(self) -> dict[str, Path]:
        """By the names that the `clean` step knows them by."""
        return {f"file/{part.name}": part for part in self.parts} or {"file": self.path}


def locate(name: str, project: Project) -> SourceFile | None:
    """None if the chosen data lack the source. One kind of data never stands in for another."""
    source = project.sources[name]
    if source.file:
        path = Path(source.file).expanduser()
        in_parts = (source.parts or source.kind == "plan_database") and path.is_dir()
        return SourceFile("own", path, tables_in(path, source.kind) if in_parts else ())
    if project.data == "publishers" and not source.use_snapshot:
        raw = Path(project.raw_dir)
        parts = tuple(raw / part.filename for part in source.downloads(name).values())
        return SourceFile("publishers", raw / source.filename, parts if source.parts else ())
    if source.snapshot is None:
        return None
    package, _, inside = source.snapshot.file.rpartition(":")
    if not package:
        return SourceFile("snapshot", SHIPPED / "data" / "snapshot" / inside)
    if not (spec := find_spec(package)) or not spec.origin:
        raise PensionError(f"The snapshot's {name} are in the package {package}. Install it.")
    return SourceFile("snapshot", Path(spec.origin).parent / inside)


def cleaned(graph: Graph, names: Iterable[str]) -> dict[str, Path]:
    """The sources' cleaned tables, by name."""
    return {name: _add_clean(graph, name) for name in names}


def _add_clean(graph: Graph, name: str) -> Path:
    source, located = graph.project.sources[name], locate(name, graph.project)
    assert located is not None
    if located.origin == "publishers":
        for part, one in source.downloads(name).items():
            # Only a missing file gets a job, so no change of code or settings can fetch it again.
            if not (graph.raw / one.filename).exists():
                settings = {"source": part, "project": graph.project.plain()}
                graph.add(DOWNLOAD, f"Downloading {part}", settings, key=one.filename)
    return graph.add(
        CLEAN,
        f"Reading {name} from {located.path.name}",
        {"source": source.plain(), "origin": located.origin},
        prefix=f"{name}-",
        given=located.files,
        more_code=(reader_module(source),),
    )["table"]


def own_file(study: StudyFile[Any], key: str, own: OwnFile | None) -> dict[str, Path]:
    """The file that a study names under this key, if any, as a job is given it."""
    if own is None:
        return {}
    try:
        check_size(path := Path(own.file).expanduser(), MAX_FILE_BYTES)
    except PensionError as error:
        raise file_error(study.origin, None, f"{key}: {error}") from error
    return {"file": path}


def add_summary(
    graph: Graph,
    step: Step,
    label: str,
    file: StudyFile[Any],
    inputs: dict[str, Path],
    cubes: Mapping[str, Any] | None = None,
    **settings: Any,
) -> dict[str, Path]:
    """The job that writes a study's summary, settings and manifest.

    `cubes` are the cached files, in groups of any depth, to which the manifest leads. They belong
    to the study's results, so they are inputs even where the job does not read them.
    """
    kept: dict[str, Path] = {}

    def relative(entry: Path | Mapping[str, Any]) -> Any:
        if isinstance(entry, Mapping):
            return {name: relative(one) for name, one in entry.items()}
        kept[f"{KEPT}{len(kept)}"] = entry
        return os.path.relpath(entry, graph.results / file.name)  # so the results can be moved

    settings |= {"study": file.study.plain(), "manifest": relative(cubes or {})}
    return graph.add(step, label, settings, inputs | kept, key=file.name)


def grouped(group: str, files: dict[str, Path]) -> dict[str, Path]:
    """By the names that `Task.inputs_under` takes apart."""
    return {f"{group}/{name}": path for name, path in files.items()}
