"""Which files hold a plan's tables."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from pension.errors import file_error

REQUIRED = ("actives", "retirees", "salary_scale", "withdrawal", "retirement")
OPTIONAL = ("deferred", "disability", "refunds", "mortality")
WORKBOOK = "workbook"

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def plan_files(path: Path) -> dict[str, Path]:
    """By table; or the one file that holds them all, under `WORKBOOK`."""
    if path.is_file():
        return {WORKBOOK: path}
    if not path.is_dir():
        raise file_error(path, None, "there is no such folder or workbook. Check fund.tables.")
    files: dict[str, Path] = {}
    for file in sorted(path.glob("[!.~]*")):
        name = re.sub(r"[\s-]+", "_", file.stem.strip().lower())
        if file.suffix.lower() in _SUFFIXES and files.setdefault(name, file) != file:
            raise file_error(file, None, f"{files[name].name} is the same table. Keep one.")
    check_names(path, files, "file")
    return {name: files[name] for name in (*REQUIRED, *OPTIONAL) if name in files}


def check_names(place: Path, names: Iterable[str], kind: str) -> None:
    """A table under a misspelt name would be left out in silence."""
    absent = [table for table in (*REQUIRED, *OPTIONAL) if table not in names]
    for name in sorted(set(names) - {*REQUIRED, *OPTIONAL}):
        if meant := get_close_matches(name, absent, n=1, cutoff=0.75):
            problem = (
                f"no table is named '{name}'. Rename the {kind} to '{meant[0]}', or remove it."
            )
            raise file_error(place, None, problem)
    if missing := [table for table in REQUIRED if table in absent]:
        raise file_error(place, None, f"it has no {kind} named '{missing[0]}'. Add that table.")
