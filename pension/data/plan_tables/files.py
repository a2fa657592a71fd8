"""Which files hold a plan's tables."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from pension.data.tables.sexes import SEX_NAMES, sex_in
from pension.data.tables.table import misspelling_of
from pension.errors import file_error
from pension.plan.plan_tables import BASIC_TABLES, RATES_OF_ACTIVES, TABLES, TablePart, Tables

WORKBOOK = "workbook"

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
# A file of these kinds beside one of those is taken for its original.
_OTHER_SUFFIXES = (".xls", ".xlsm", ".xml", ".xtbml", ".zip", ".gz")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


def plan_files(path: Path, settings: Tables | None = None) -> dict[str, Path]:
    """The files of a plan's tables, by table. One file that holds them all is under `WORKBOOK`.
    Files that the settings name, and those for one sex, are under their `part_key`."""
    if settings and settings.is_download:
        return {WORKBOOK: path} | _named_files(Path(), settings)
    if not path.exists():
        raise file_error(path, None, "there is no such folder or workbook. Check fund.tables.")
    settings = settings or Tables(path=str(path))
    named = _named_files(path if path.is_dir() else path.parent, settings)
    if path.is_file():
        return {WORKBOOK: path} | named
    files = [file for file in _contents(path) if file.is_file()]
    usual = [file for file in files if file.suffix.lower() in _SUFFIXES]
    stems = {_stem(file.name, "file") for file in usual}
    usual += [
        file
        for file in files
        if file.suffix.lower() in _OTHER_SUFFIXES and _stem(file.name, "file") not in stems
    ]
    free = [
        file.name
        for file in usual
        if file not in named.values() or _stem(file.name, "file") in settings.files
    ]
    return {
        key: path / name for key, name in by_table(path, free, "file", settings).items()
    } | named


def unread_files(path: Path, read: Collection[Path]) -> list[str]:
    """The names of what else is in a plan's folder, and in those within it that hold a table."""
    kept = {file.resolve() for file in read}
    entered = {folder for file in kept for folder in file.parents}
    names = []
    for entry in _contents(path):
        if entry.resolve() in entered and not entry.is_symlink():
            names += [f"{entry.name}/{name}" for name in unread_files(entry, read)]
        elif entry.resolve() not in kept | entered:
            names.append(entry.name + "/" * entry.is_dir())
    return names


def part_key(table: str, part: int | str) -> str:
    """The key of one of a table's several files, by its number or its sex."""
    return f"{table}/{part}"


def by_table(place: Path, names: Iterable[str], kind: str, settings: Tables) -> dict[str, str]:
    """The names of the files or sheets that are found by the name of their table."""
    wanted = [table for table in TABLES if _by_own_name(table, settings, kind)]
    found: dict[str, str] = {}
    others = []
    for name in names:
        if (key := _key(_stem(name, kind))).partition("/")[0] not in TABLES:
            others.append(key)
        elif found.setdefault(key, name) != name:
            raise file_error(place, None, f"{found[key]} and {name} are the same table. Keep one.")
    present = {key.partition("/")[0] for key in found}
    _check_names(place, others, [table for table in wanted if table not in present], kind, settings)
    return {
        key: found[key]
        for table in wanted
        for key in ([table] if table in found else [part_key(table, sex) for sex in SEX_NAMES])
        if key in found
    }


def _contents(folder: Path) -> list[Path]:
    return [
        file for file in sorted(folder.glob("[!.~]*")) if file.name.lower() not in _SYSTEM_FILES
    ]


def _stem(name: str, kind: str) -> str:
    stem = re.sub(r"(?i)(\.csv)?\.\w+$", "", name) if kind == "file" else name
    return re.sub(r"[\s_()-]+", "_", stem.lower()).strip("_")


def _key(stem: str) -> str:
    """`withdrawal_men` and `male_withdrawal` are both the men's part of that table."""
    words = stem.split("_")
    for word, rest in ((words[-1], words[:-1]), (words[0], words[1:])):
        if rest and (sex := sex_in({word})):
            return part_key("_".join(rest), sex)
    return stem


def _check_names(
    place: Path, others: list[str], absent: list[str], kind: str, settings: Tables
) -> None:
    """A misspelt name is refused. Any other is named in the report, since it may be anything."""
    for name in others:
        if meant := misspelling_of(name, [one for one in absent if one in BASIC_TABLES], 0.85):
            problem = (
                f"no table is named '{name}'. Rename the {kind} to '{meant}', name it under "
                "fund.tables.files, or remove it."
            )
            raise file_error(place, None, problem)
    # A plan may have no retirees, but anything that is left unread may be their table.
    has_actives, may_hide = "actives" not in absent, bool(others) or kind == "page"
    needed = [
        *RATES_OF_ACTIVES,
        *["retirees"] * (may_hide and settings.retirees != 0),
    ] * has_actives
    if missing := [table for table in absent if table in (*needed, *settings.files)]:
        problem = (
            f"it has no {kind} named '{missing[0]}'. Add that table, or name its {kind} under "
            "fund.tables.files."
        )
        if kind == "page":
            problem = (
                f"give the page of '{missing[0]}' under fund.tables.files. `pension tables` lists "
                "the file's tables."
            )
        if missing[0] == "retirees":
            problem += " If the plan has none, set fund.tables.retirees to 0."
        raise file_error(place, None, problem)


def _by_own_name(table: str, settings: Tables, kind: str) -> bool:
    """In a folder, a sheet or page with no file is one of the file that has the table's name."""
    parts = settings.files.get(table, [TablePart()])
    if kind == "file":
        return any(not part.file and not part.values for part in parts)
    return any(not part.is_placed for part in parts)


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
