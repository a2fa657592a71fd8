"""Which files hold a plan's tables."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from pension.config.plan_tables import REQUIRED_TABLES, TABLES, Tables
from pension.errors import file_error

WORKBOOK = "workbook"

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def plan_files(path: Path, settings: Tables | None = None) -> dict[str, Path]:
    """By table, or the one file that holds them all under `WORKBOOK`. Those that the settings
    name are under their `part_key`."""
    if not path.exists():
        raise file_error(path, None, "there is no such folder or workbook. Check fund.tables.")
    settings = settings or Tables(path=str(path))
    named = _named_files(path if path.is_dir() else path.parent, settings)
    if path.is_file():
        return {WORKBOOK: path} | named
    files: dict[str, Path] = {}
    for file in sorted(path.glob("[!.~]*")):
        name = re.sub(r"[\s-]+", "_", file.stem.strip().lower())
        if file.suffix.lower() in _SUFFIXES and files.setdefault(name, file) != file:
            raise file_error(file, None, f"{files[name].name} is the same table. Keep one.")
    wanted = [name for name in TABLES if _by_own_name(name, settings)]
    files = {
        name: file
        for name, file in files.items()
        if file not in named.values() or (name in settings.files and name in wanted)
    }
    check_names(path, files, "file", settings)
    return {name: files[name] for name in wanted if name in files} | named


def part_key(table: str, number: int) -> str:
    return f"{table}/{number}"


def check_names(place: Path, names: Iterable[str], kind: str, settings: Tables) -> None:
    """A table under a misspelt name would be left out in silence."""
    absent = [table for table in TABLES if table not in names and _by_own_name(table, settings)]
    for name in sorted(set(names) - set(TABLES)):
        if meant := get_close_matches(name, absent, n=1, cutoff=0.75):
            problem = (
                f"no table is named '{name}'. Rename the {kind} to '{meant[0]}', name it under "
                "fund.tables.files, or remove it."
            )
            raise file_error(place, None, problem)
    if missing := [table for table in absent if table in (*REQUIRED_TABLES, *settings.files)]:
        problem = (
            f"it has no {kind} named '{missing[0]}'. Add that table, or name its {kind} under "
            "fund.tables.files."
        )
        raise file_error(place, None, problem)


def _by_own_name(table: str, settings: Tables) -> bool:
    parts = settings.files.get(table)
    return parts is None or any(part.file is None and part.sheet is None for part in parts)


def _named_files(folder: Path, settings: Tables) -> dict[str, Path]:
    files = {}
    for table, parts in settings.files.items():
        for number, part in enumerate(parts):
            if part.file is None:
                continue
            if not (file := folder / Path(part.file).expanduser()).is_file():
                problem = f"there is no such file. Check fund.tables.files.{table}."
                raise file_error(file, None, problem)
            files[part_key(table, number)] = file
    return files
