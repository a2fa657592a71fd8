"""From any source's file to its cleaned table, and the record of where a download came from."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from pension.config.sources import Source
from pension.errors import file_error
from pension.store.files import read_json, sha256

if TYPE_CHECKING:
    import xarray as xr

# The module whose function `read_<kind>` reads each kind of source.
_READERS = {
    **dict.fromkeys(["rate", "level", "returns", "curve", "survey"], "markets"),
    **dict.fromkeys(["life_table", "population"], "demography"),
    **dict.fromkeys(["state_product", "state_finances", "building_permits"], "states"),
    "plan_database": "plan_database",
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".zip", ".gz")
# The attribute that names a year which the publisher gives in another file too, where it belongs.
SPARE_YEAR = "spare_year"


def reader_module(source: Source) -> str:
    """The module that reads a source. It is imported by name, so that editing a reader reruns only
    the sources that it reads."""
    return f"pension.data.sources.{_READERS[source.kind]}"


def clean(path: Path, source: Source) -> "xr.Dataset":
    """A source's file as a checked table in standard units, by the reader for its kind."""
    return getattr(import_module(reader_module(source)), f"read_{source.kind}")(path, source)


def tables_in(folder: Path, kind: str = "") -> tuple[Path, ...]:
    """A folder's data files, without hidden ones and the lock files of spreadsheets."""
    suffixes = _TABLE_SUFFIXES + (".json",) * (kind == "plan_database")
    found = [path for path in sorted(folder.glob("[!.~]*")) if path.suffix.lower() in suffixes]
    files = tuple(path for path in found if path not in map(record_path, found))
    if not files:
        problem = f"the folder has no file that ends in {', '.join(_TABLE_SUFFIXES)}. Add them."
        raise file_error(folder, None, problem)
    return files


def clean_parts(paths: Sequence[Path], source: Source) -> "xr.Dataset":
    """One table from files that each hold other years."""
    import xarray as xr  # planning a run imports this module, and has no use for xarray

    if source.kind == "plan_database":
        return import_module(reader_module(source)).read_editions(paths, source)
    parts = {path: clean(path, source) for path in paths}
    own = {year for part in parts.values() for year in part.year.values if year != _spare(part)}
    for path, part in parts.items():
        if (spare := _spare(part)) in own:
            parts[path] = part.drop_sel(year=spare)
    holder: dict[int, Path] = {}
    for path, part in parts.items():
        if part.sizes.get("age") != parts[paths[0]].sizes.get("age"):
            problem = f"its ages end elsewhere than those of {paths[0].name}. Give both the same."
            raise file_error(path, None, problem)
        for year in part.year.values:
            if holder.setdefault(year, path) != path:
                problem = f"it holds {year}, and so does {holder[year].name}. Keep one of the two."
                raise file_error(path, None, problem)
    return xr.concat(list(parts.values()), "year").sortby("year")


def _spare(part: "xr.Dataset") -> int | None:
    return part.attrs.get(SPARE_YEAR)


def record_path(file: Path) -> Path:
    """Where the record of a downloaded file is kept."""
    return file.with_name(f"{file.name}.json")


def describe_download(file: Path) -> str:
    """Where a file came from, in words for the report. A record counts only for the bytes that it
    was made for."""
    if record_path(file).is_file():
        record = read_json(record_path(file))
        if record["sha256"] == sha256(file):
            return f"Downloaded on {record['date']} from {record['url']}."
    return "Placed by hand, with no record of a download."
