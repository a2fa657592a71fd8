"""Downloading the publishers' files again, and saying what changed."""

from collections.abc import Callable
from pathlib import Path

from pension.config.project import Project
from pension.config.sources import Source
from pension.data.sources.changes import describe_changes
from pension.data.sources.cleaning import clean
from pension.data.sources.download import download, readable
from pension.errors import PensionError, suggest
from pension.studies import read_studies


def refresh(
    project: Project, names: list[str], say: Callable[[str], None], *, allow_older: bool = False
) -> None:
    """Download the named sources, or else each that a study reads or that was downloaded before.

    One failure does not stop the rest; all are raised at the end.
    """
    for name in names:
        if name not in project.sources:
            raise PensionError(f"There is no source '{name}'. {suggest(name, project.sources)}")
    failures = []
    wanted: dict[str, Source] = {}
    for name in names or _sources_in_use(project):
        if (source := project.sources[name]).file:
            say(f"{name}: left alone, since it is read from {source.file}")
        elif source.use_snapshot:
            say(f"{name}: left alone, since it is read from the snapshot")
        else:
            wanted |= source.downloads(name)
    for name, source in wanted.items():
        path = Path(project.raw_dir) / source.filename
        before = readable(path, source)
        try:
            changed = download(name, project, allow_older=allow_older)
        except PensionError as error:
            failures.append(str(error))
            continue
        if not changed:
            say(f"{name}: unchanged")
        elif before is None:
            say(f"{name}: downloaded to {path}")
        else:
            say(f"{name}: {describe_changes(before, clean(path, source))}")
    if failures:
        raise PensionError("\n\n".join(failures))


def _sources_in_use(project: Project) -> list[str]:
    files = read_studies()
    read = {name for file in files.values() for name in file.study.sources}
    return [
        name
        for name, source in project.sources.items()
        if name in read or (Path(project.raw_dir) / source.filename).exists()
    ]
