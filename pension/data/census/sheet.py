"""One file or sheet of a census, as columns of cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pension.arrays import Array
from pension.data.census.words import AMOUNTS, column_named
from pension.data.files.containers import unpack
from pension.data.files.sheets import Sheet, sheets_of
from pension.data.files.workbooks import Row, Workbook
from pension.data.tables.table import NO_ROWS, normal_name, skip_to_header
from pension.errors import file_error
from pension.plan.census import CensusFile

# So many rows are held as text at a time.
_CHUNK = 20_000


class Cells(NamedTuple):
    """A column. Long files repeat most of their cells, so each distinct one is read only once."""

    heading: str
    distinct: list[str]
    places: Array
    """Each row's among the distinct ones."""


@dataclass(frozen=True)
class CensusSheet:
    place: str
    name: str
    """Of the sheet, or else of the file without its ending."""
    separator: str | None
    header_line: int
    titles: list[str]
    lines: Array
    columns: dict[str, Cells]
    """By our names."""
    unread: list[tuple[int, str]]
    """The places and headings of the others."""
    settings: CensusFile


def sheets_in(path: Path, settings: CensusFile) -> tuple[list[CensusSheet], list[str]]:
    """The sheets of a file that hold members, and the names of a workbook's others."""
    content, found, others = unpack(path), [], []
    for sheet in sheets_of(path, content, settings.sheet):
        if read := _read(sheet, path, settings):
            found.append(read)
            if not isinstance(content, Workbook):  # the next would be another separator's
                break
        elif isinstance(content, Workbook):
            others.append(f"sheet '{sheet.name}' of {path.name}")
    if not found:
        needed = " and ".join(map(repr, settings.columns.values())) or (
            "a birth date or an age, and pay, a benefit or a balance"
        )
        problem = (
            f"it has no header row with {needed}. Add one, or give its headings as 'columns' under "
            "fund.census.files."
        )
        raise file_error(path, None, problem)
    return found, others


def _read(sheet: Sheet, path: Path, settings: CensusFile) -> CensusSheet | None:
    if not (found := skip_to_header(sheet, lambda row: _named(row, settings, sheet.place))):
        return None
    titles, (line, header), named = found

    seen: dict[str, dict[str, int]] = {name: {} for name in named}
    places: dict[str, list[Array]] = {name: [] for name in named}
    lines: list[int] = []
    for rows in _chunks(sheet, header):
        lines += [number for number, _ in rows]
        for name, column in named.items():
            known = seen[name]
            own = [known.setdefault(cells[column], len(known)) for _, cells in rows]
            places[name].append(np.array(own, np.int32))
    if not lines:
        raise file_error(sheet.place, line, NO_ROWS)
    columns = {
        n: Cells(header[c], list(seen[n]), np.concatenate(places[n])) for n, c in named.items()
    }
    for name, value in settings.fill.items():
        if name in columns:
            problem = f"it has a column for {name}. Remove that from 'fill' in fund.census.files."
            raise file_error(sheet.place, line, problem)
        columns[name] = Cells(name, [value], np.zeros(len(lines), np.int32))
    unread = [(n, one) for n, one in enumerate(header) if one and n not in named.values()]
    title = sheet.name or path.stem
    return CensusSheet(
        sheet.place,
        title,
        sheet.separator,
        line,
        titles,
        np.array(lines),
        columns,
        unread,
        settings,
    )


def _chunks(sheet: Sheet, header: list[str]) -> Iterator[list[Row]]:
    """Rows as wide as the header. Files that were joined repeat that, and it is left out."""
    while rows := list(islice(sheet.rows, _CHUNK)):
        yield sheet.as_wide([row for row in rows if row[1] != header], list(header))


def _named(row: Row, settings: CensusFile, place: str) -> dict[str, int]:
    """The place of each of our columns; none if this is not the header."""
    line, header = row
    headings = list(map(normal_name, header))
    if not all(normal_name(theirs) in headings for theirs in settings.columns.values()):
        return {}
    stated = {str(ours): headings.index(normal_name(one)) for ours, one in settings.columns.items()}
    found: dict[str, list[int]] = {}
    for column, heading in enumerate(header):
        name = column_named(heading) if len(heading) < 80 else None
        if name and name not in stated and column not in stated.values():
            found.setdefault(name, []).append(column)
    known = {*stated, *found, *settings.fill}
    if not (known & {"birth_date", "age"} and known & {*AMOUNTS}):
        return {}
    for name, columns in found.items():
        if columns[1:]:
            first, second = (header[column] for column in columns[:2])
            problem = (
                f"both '{first}' and '{second}' could be the {name.replace('_', ' ')}. Say which "
                f"under fund.census.files, as in columns: {{{name}: {first}}}."
            )
            raise file_error(place, line, problem)
    return stated | {name: columns[0] for name, columns in found.items()}
