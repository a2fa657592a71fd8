"""A table as people really save it: any separator, title rows, blank rows, letter case."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from pension.config.sources import Spelling
from pension.data.containers import Row, Workbook, unpack
from pension.errors import PensionError, file_error, suggest

_SEPARATORS = (",", ";", "\t", "|", " ")
_MAX_TITLE_ROWS = 60

HeaderTest = Callable[[list[str]], bool]


def normal_name(cell: str) -> str:
    """`Birth Year` and `birth_year` are the same column."""
    return re.sub(r"[\s_-]+", "_", cell.strip().lower())


def has_any(header: list[str], names: Iterable[str]) -> bool:
    return any(normal_name(name) in header for name in names)


@dataclass(frozen=True)
class Table:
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

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        for name in map(normal_name, names):
            if self.header.count(name) > 1:
                problem = f"two columns are named '{name}'. Keep one."
                raise file_error(self.place, self.header_line, problem)
            if name in self.header:
                return self.header.index(name)
        return None

    def column(self, *names: str) -> int:
        if (found := self.find(*names)) is None:
            problem = f"no column is named {' or '.join(map(repr, names))}. Add or rename one."
            raise file_error(self.place, self.header_line, problem)
        return found

    def cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows]

    def keep(self, wanted: Iterable[bool]) -> "Table":
        return replace(
            self, rows=[row for row, keep in zip(self.rows, wanted, strict=True) if keep]
        )

    def error(self, row: int, column: int, problem: str) -> PensionError:
        """An error about one cell; `problem` continues the sentence that the cell starts."""
        line, cells = self.rows[row]
        name = self.header[column] or f"{column + 1}"
        return file_error(self.place, line, f"'{cells[column][:40]}' in column {name} {problem}")

    def refuse_repeats(self, keys: Sequence[object], column: int, what: str) -> None:
        seen: dict[object, int] = {}
        for row, key in enumerate(keys):
            if (first := seen.setdefault(key, row)) != row:
                problem = f"repeats the {what} of line {self.rows[first][0]}. Keep one of the two."
                raise self.error(row, column, problem)


def read_table(path: Path, is_header: HeaderTest, expected: str, spelling: Spelling) -> Table:
    """The table under the first row that passes `is_header`, which `expected` puts in words."""
    return find_table(path, unpack(path), is_header, expected, spelling)


def find_table(
    path: Path, content: str | Workbook, is_header: HeaderTest, expected: str, spelling: Spelling
) -> Table:
    if isinstance(content, Workbook):
        table = _from_workbook(path, content, is_header, spelling)
    elif spelling.sheet:
        raise file_error(path, None, "it is not a workbook. Remove the source's 'sheet'.")
    else:
        tables = (
            _under_header(str(path), _split(path, content, mark), is_header, mark, spelling)
            for mark in _SEPARATORS
        )
        table = next(filter(None, tables), None)
    if table is None:
        raise file_error(path, None, f"it has no header row with {expected}. Add one.")
    if not table.rows:
        raise file_error(table.place, table.header_line, "there are no rows below the header.")
    return table


def _from_workbook(
    path: Path, book: Workbook, is_header: HeaderTest, spelling: Spelling
) -> Table | None:
    if spelling.sheet and spelling.sheet not in book.sheets:
        problem = f"it has no sheet '{spelling.sheet}'. {suggest(spelling.sheet, book.sheets)}"
        raise file_error(path, None, problem)
    tables = {
        name: table
        for name in ([spelling.sheet] if spelling.sheet else book.sheets)
        if (
            table := _under_header(
                f"{path}, sheet {name}", book.sheets[name](), is_header, None, spelling
            )
        )
    }
    if len(tables) > 1:
        problem = f"sheets {', '.join(tables)} each hold such a table. Set the source's 'sheet'."
        raise file_error(path, None, problem)
    return next(iter(tables.values()), None)


def _split(path: Path, text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text)
    if separator == " ":
        yield from ((number, line.split()) for number, line in enumerate(lines, start=1))
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        yield from ((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        problem = "a cell is too long. Look for a quote that is not closed."
        raise file_error(path, reader.line_num, problem) from error


def _under_header(
    place: str, raw: Iterator[Row], is_header: HeaderTest, separator: str | None, spelling: Spelling
) -> Table | None:
    rows = ((line, trimmed) for line, cells in raw if (trimmed := _trim(cells)))
    titles: list[str] = []
    for line, cells in islice(rows, _MAX_TITLE_ROWS):
        header = [normal_name(cell) for cell in cells]
        if is_header(header):
            body = [_fit(place, row, len(header)) for row in rows]
            return Table(place, titles, line, header, body, separator, spelling)
        titles.append(" ".join(filter(None, cells)))
    return None


def _trim(cells: list[str]) -> list[str]:
    cells = [cell.replace("\u200b", "").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _fit(place: str, row: Row, width: int) -> Row:
    line, cells = row
    if len(cells) > width:
        raise file_error(
            place,
            line,
            f"the row has {len(cells)} cells and the header {width}. Put quotes around numbers "
            "that hold the separator, and name every column.",
        )
    return row if len(cells) == width else (line, cells + [""] * (width - len(cells)))
