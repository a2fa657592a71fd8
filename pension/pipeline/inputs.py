"""Which file stands behind each source, and the other files that users supply."""

from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

from pension.config.load_project import SHIPPED_CONFIG
from pension.config.project import Project
from pension.data.cleaning import tables_in
from pension.errors import PensionError
from pension.shipped_files import SHIPPED


class SourceFile(NamedTuple):
    origin: Literal["own", "publishers", "snapshot"]
    path: Path
    """A file, or the folder of a source that has a file a year."""
    parts: tuple[Path, ...] = ()
    """The files to read in that folder."""

    @property
    def files(self) -> dict[str, Path]:
        """By the names that the `clean` stage knows them by."""
        return {f"file/{part.name}": part for part in self.parts} or {"file": self.path}


def locate(name: str, project: Project) -> SourceFile | None:
    """None if the chosen data lack the source. One kind of data never stands in for another."""
    source = project.sources[name]
    if source.file:
        path = Path(source.file).expanduser()
        return SourceFile("own", path, tables_in(path) if source.parts and path.is_dir() else ())
    if project.data == "publishers":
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


def config_file(name: str) -> Path | None:
    """The user's file of this name under `config/`, or else the shipped one."""
    places = (Path("config") / name, SHIPPED_CONFIG / name)
    return next((path for path in places if path.is_file()), None)


def read_pay_scale(path: Path) -> dict[int, float]:
    # Imported here, since few studies need it and every run's start-up would pay for it.
    from pension.data.readers import pay_scale

    return pay_scale.read_pay_scale(path)
