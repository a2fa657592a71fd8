"""A table as people really save it: any separator, title rows, blank rows, letter case."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Self

from pension.config.sources import Spelling
from pension.data.files.containers import unpack
from pension.data.files.sheets import Sheet, as_shown, is_figure, sheets_of
from pension.data.files.workbooks import Row, Workbook
from pension.errors import PensionError, file_error

MAX_TITLE_ROWS = 60

FOOTNOTE = re.compile(r"(?i)(foot)?notes?\b|(data )?sources?\b|[*†‡#©¹²³]|[(\[]\w[)\]] |\d/ ")

HeaderTest = Callable[[list[str]], bool]


class NoHeader(PensionError):
    """The file does not hold the table that was looked for."""


def normal_name(cell: str) -> str:
    """`Birth Year` and `birth_year` are the same column."""
    return re.sub(r"[\s_-]+", "_", cell.strip().lower())


def has_any(header: list[str], names: Iterable[str]) -> bool:
    return any(normal_name(name) in header for name in names)


@dataclass(frozen=True)
class FileTable:
    place: str
    """The file, and the sheet if it has one."""
    titles: list[str]
    """The lines above the header."""
    header_line: int
    header: list[str]
    """Column names in the form of `normal_name`."""
    rows: list[Row]
    """The rows that are not blank, each as wide as the header."""
    separator: str | None
    spelling: Spelling
    settings: str = ""
    """The key under which the user sets `spelling`, if that is not beside the file's path."""
    found: set[str] = field(default_factory=set, compare=False)
    """The columns that a reader has asked for."""

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        for name in map(normal_name, names):
            if self.header.count(name) > 1:
                problem = f"two columns are named '{name}'. Keep one."
                raise file_error(self.place, self.header_line, problem)
            if name in self.header:
                self.found.add(name)
                return self.header.index(name)
        return None

    def column(self, *names: str) -> int:
        if (found := self.find(*names)) is None:
            problem = f"no column is named {' or '.join(map(repr, names))}. Add or rename one."
            raise file_error(self.place, self.header_line, problem)
        return found

    def unread(self) -> dict[str, str]:
        """For a dataset's attributes: the columns with cells that no reader has asked for."""
        names = [
            repr(name[:60]) if name else str(place + 1)
            for place, name in enumerate(self.header)
            if name not in self.found and any(cells[place] for _, cells in self.rows)
        ]
        text = f"Not read from {self.place}: column{'s' * (len(names) > 1)} {', '.join(names)}."
        return {"unread": text} if names else {}

    def cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows]

    def keep(self, wanted: Iterable[bool]) -> Self:
        return replace(
            self, rows=[row for row, keep in zip(self.rows, wanted, strict=True) if keep]
        )

    def error(self, row: int, column: int, problem: str) -> PensionError:
        """An error about one cell; `problem` continues the sentence that the cell starts."""
        line, cells = self.rows[row]
        name = self.header[column] or f"{column + 1}"
        shown = as_shown(cells[column])[:40]
        return file_error(self.place, line, f"'{shown}' in column {name} {problem}")

    def header_error(self, problem: str) -> PensionError:
        return file_error(self.place, self.header_line, problem)

    def refuse_repeats(self, keys: Sequence[object], column: int, what: str) -> None:
        seen: dict[object, int] = {}
        for row, key in enumerate(keys):
            if (first := seen.setdefault(key, row)) != row:
                problem = f"repeats the {what} of line {self.rows[first][0]}. Keep one of the two."
                raise self.error(row, column, problem)


def read_table(path: Path, is_header: HeaderTest, expected: str, spelling: Spelling) -> FileTable:
    """The table under the first row that passes `is_header`, which `expected` puts in words."""
    return find_table(path, unpack(path), is_header, expected, spelling)


def find_table(
    path: Path, content: str | Workbook, is_header: HeaderTest, expected: str, spelling: Spelling
) -> FileTable:
    """With the first separator that fits, or in just one sheet."""
    sheets = sheets_of(path, content, spelling.sheet)
    found = (
        (one.name, table) for one in sheets if (table := _under_header(one, is_header, spelling))
    )
    tables = dict(found if isinstance(content, Workbook) else islice(found, 1))
    if not tables:
        raise NoHeader(f"{path}: it has no header row with {expected}. Add one.")
    if len(tables) > 1:
        fix = "Keep one" if type(spelling) is Spelling else "Set the source's 'sheet'"
        raise file_error(path, None, f"sheets {', '.join(tables)} each hold such a table. {fix}.")
    (table,) = tables.values()
    if not table.rows:
        raise file_error(table.place, table.header_line, "there are no rows below the header.")
    return table


def _under_header(sheet: Sheet, is_header: HeaderTest, spelling: Spelling) -> FileTable | None:
    titles: list[str] = []
    for line, cells in islice(sheet.rows, MAX_TITLE_ROWS):
        header = [normal_name(cell) for cell in cells]
        if is_header(header):
            # Files that were joined, and pages that were pasted, repeat the header.
            rows = _without_footnotes([row for row in sheet.rows if row[1] != cells])
            body = sheet.as_wide(rows, header)
            return FileTable(sheet.place, titles, line, header, body, sheet.separator, spelling)
        titles.append(" ".join(filter(None, cells)))
    return None


def _without_footnotes(rows: list[Row]) -> list[Row]:
    """They start as notes do, and no figure follows them."""
    end = len(rows)
    for place in reversed(range(end)):
        first, *others = filter(None, rows[place][1])
        if any(map(is_figure, (first, *others))):
            break
        if FOOTNOTE.match(first):
            end = place
    return rows[:end]
