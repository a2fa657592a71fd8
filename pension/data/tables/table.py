"""A table as people really save it: any separator, title rows, blank rows, letter case."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Self, TypeVar

from pension.arrays import Array
from pension.config.sources import Spelling
from pension.data.files.containers import unpack
from pension.data.files.sheets import Sheet, as_shown, as_title, is_figure, sheets_of
from pension.data.files.workbooks import Row, Workbook
from pension.errors import PensionError, file_error

MAX_TITLE_ROWS = 60
NO_ROWS = "there are no rows below the header. Add them."

FOOTNOTE = re.compile(r"(?i)(foot)?notes?\b|(data )?sources?\b|[*†‡#©¹²³]|[(\[]\w[)\]] |\d/ ")

HeaderTest = Callable[[list[str]], bool]
Found = TypeVar("Found")


class NoHeader(PensionError):
    """The file does not hold the table that was looked for."""


def normal_name(cell: str) -> str:
    """`Birth Year` and `birth_year` are the same column."""
    return re.sub(r"[\s_-]+", "_", cell.strip().lower())


def has_any(header: list[str], names: Iterable[str]) -> bool:
    """Whether a header has a column of any of these names."""
    return any(normal_name(name) in header for name in names)


def misspelling_of(word: str, names: Iterable[str], likeness: float) -> str | None:
    """The name that the word probably misspells: one of about its length, and at least this
    alike on a scale from 0 to 1."""
    near = [name for name in names if abs(len(name) - len(word)) <= 1 and name != word]
    return next(iter(get_close_matches(word, near, 1, likeness)), None)


def says_invented(titles: Iterable[str]) -> bool:
    """Whether a table's titles mark its figures as invented, which reports then repeat."""
    return any("invented" in title.lower() for title in titles)


def columns_in_words(columns: Iterable[tuple[int, str]]) -> str:
    """From places and headings, a phrase such as `columns 'Notes', 7`. A column without a heading
    goes by its number."""
    names = dict.fromkeys(
        repr(" ".join(heading.split())[:60]) if heading else str(place + 1)
        for place, heading in columns
    )
    return f"column{'s' * (len(names) > 1)} {', '.join(names)}"


@dataclass(frozen=True)
class FileTable:
    """The cells of one table as text, with all that a message needs to point to one of them."""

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
                raise self.header_error(f"two columns are named '{name}'. Keep one.")
            if name in self.header:
                self.found.add(name)
                return self.header.index(name)
        return None

    def column(self, *names: str) -> int:
        """As `find`, but a table that has none of the names is refused."""
        if (found := self.find(*names)) is None:
            problem = f"no column is named {' or '.join(map(repr, names))}. Add or rename one."
            raise self.header_error(problem)
        return found

    def unread(self) -> dict[str, str]:
        """For a dataset's attributes: the columns with cells that no reader has asked for."""
        left = [
            (place, name)
            for place, name in enumerate(self.header)
            if name not in self.found and any(self.cells(place))
        ]
        return {"unread": f"Not read from {self.place}: {columns_in_words(left)}."} if left else {}

    def cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows]

    def keep(self, wanted: Iterable[bool]) -> Self:
        """The table with only the rows that are wanted."""
        return replace(
            self, rows=[row for row, keep in zip(self.rows, wanted, strict=True) if keep]
        )

    def error(self, row: int, column: int, problem: str) -> PensionError:
        """An error about one cell; `problem` continues the sentence that the cell starts."""
        line, heading = self.locate(row, column)
        shown = as_shown(self.rows[row][1][column])[:40]
        return file_error(
            self.place, line, f"'{shown}' in column {heading or column + 1} {problem}"
        )

    def locate(self, row: int, column: int) -> tuple[int, str]:
        """The line and the heading under which the user finds a cell."""
        return self.rows[row][0], self.header[column]

    def refuse(self, column: int, faulty: Array, problem: str) -> None:
        """Raise the `error` of the first row that is `faulty`, if any is."""
        if faulty.any():
            raise self.error(int(faulty.argmax()), column, problem)

    def header_error(self, problem: str) -> PensionError:
        return file_error(self.place, self.header_line, problem)

    def refuse_repeats(self, keys: Sequence[object], column: int, what: str) -> None:
        """Refuse the first row whose key an earlier row has. `what` names the key in the
        message."""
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
    """As `read_table`, for content that is unpacked already. Text is split by the first separator
    that gives such a header. In a workbook, only one sheet may have it."""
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
        raise table.header_error(NO_ROWS)
    return table


def skip_to_header(
    sheet: Sheet, understand: Callable[[Row], Found]
) -> tuple[list[str], Row, Found] | None:
    """Read a sheet up to the first row of which `understand` makes something. Give the titles
    above that row, the row, and what was made of it. The sheet's rows then go on below it."""
    titles: list[str] = []
    for row in islice(sheet.rows, MAX_TITLE_ROWS):
        if found := understand(row):
            return titles, row, found
        titles.append(as_title(row[1]))
    return None


def _under_header(sheet: Sheet, is_header: HeaderTest, spelling: Spelling) -> FileTable | None:
    if not (found := skip_to_header(sheet, lambda row: is_header([*map(normal_name, row[1])]))):
        return None
    titles, (line, cells), _ = found
    header = [normal_name(cell) for cell in cells]
    # Files that were joined, and pages that were pasted, repeat the header.
    rows = sheet.as_wide(_without_footnotes([row for row in sheet.rows if row[1] != cells]), header)
    return FileTable(sheet.place, titles, line, header, rows, sheet.separator, spelling)


def _without_footnotes(rows: list[Row]) -> list[Row]:
    """Drop the last rows if they start as notes do and no figure follows them."""
    end = len(rows)
    for place in reversed(range(end)):
        first, *others = filter(None, rows[place][1])
        if any(map(is_figure, (first, *others))):
            break
        if FOOTNOTE.match(first):
            end = place
    return rows[:end]
