"""A file's rows of cells, before anything is known of the table among them."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from pension.data.files.workbooks import MAX_ROWS, Merged, Row, Workbook
from pension.errors import file_error, suggest

WORKBOOK_NUMBER = re.compile(r"-?\d\.\d{15,16}e[+-]\d+")

_SEPARATORS = (",", ";", "\t", "|", " ")
_FIGURE = re.compile(r"[-+−($€£ ]*[.,]?\d[\d.,'\u2019\s]*(e[+-]?\d+)?[%)$€£ *]*", re.IGNORECASE)


def is_figure(cell: str) -> bool:
    """Whether a cell looks like a number, in any spelling. `tables.numbers` says which number."""
    return bool(_FIGURE.fullmatch(cell))


def as_shown(cell: str) -> str:
    """A workbook's number without the digits that only keep it exact."""
    return WORKBOOK_NUMBER.sub(lambda number: f"{float(number[0]):.12g}", cell)


def as_title(cells: Iterable[str]) -> str:
    """A row above a table as one line of text."""
    return " ".join(filter(None, cells))


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet, a PDF's table, or a text file as one separator splits it. Its rows can be
    read only once."""

    place: str
    rows: Iterator[Row]
    """Those that are not blank, without their trailing empty cells."""
    separator: str | None = None
    name: str = ""
    copies: set[tuple[int, int]] = field(default_factory=set)
    """The line and column of each cell so far that repeats the figure of a merged one."""
    prose: Sequence[str] = ()
    """The running text above a PDF's table."""

    def as_wide(self, rows: list[Row], header: list[str]) -> list[Row]:
        """Pad the rows to the header's width. In a workbook the header is first padded, in place,
        to that of the widest row."""
        if self.separator is None:  # remarks beside a table are a column without a name
            header += [""] * (max((len(cells) for _, cells in rows), default=0) - len(header))
        width = len(header)
        for line, cells in rows:
            if len(cells) > width:
                raise file_error(
                    self.place,
                    line,
                    f"the row has {len(cells)} cells and the header {width}. Put quotes around "
                    "numbers that hold the separator, and name every column.",
                )
            cells += [""] * (width - len(cells))
        return rows


def sheets_of(path: Path, content: str | Workbook, only: str | None) -> Iterator[Sheet]:
    """A workbook's sheets, or text as each separator would split it."""
    if isinstance(content, str):
        if only:
            raise file_error(path, None, "it is not a workbook. Remove the source's 'sheet'.")
        for mark in _SEPARATORS:
            yield Sheet(str(path), trimmed(_split(path, content, mark)), mark)
        return
    if only and only not in content.sheets:
        raise file_error(path, None, f"it has no sheet '{only}'. {suggest(only, content.sheets)}")
    for name in [only] if only else content.sheets:
        copies: set[tuple[int, int]] = set()
        rows = _unmerged(content.sheets[name](), content.merged(name), copies)
        yield Sheet(f"{path}, sheet {name}", trimmed(rows), None, name, copies)


class LaterLine(int):
    """A line of a sheet that is joined to another. It sorts after the earlier sheets' lines, and
    in a message reads as `12 of page 99`."""

    _text: str

    def __new__(cls, sheet: int, line: int, name: str) -> "LaterLine":
        own = super().__new__(cls, line and 2 * MAX_ROWS * sheet + line)
        own._text = f"{line} of {name}"
        return own

    def __str__(self) -> str:
        return self._text


def joined(sheets: Sequence[Sheet]) -> Sheet:
    """The rows of each after those of the one before. A workbook's sheets get their names for
    titles, since those may be all that says what they hold."""
    first = sheets[0]
    names = [_short_name(sheet, first) for sheet in sheets]
    rows: list[Row] = []
    copies: set[tuple[int, int]] = set()
    for number, (sheet, name) in enumerate(zip(sheets, names, strict=True)):
        rows += [(0, [sheet.name])] if name.startswith("sheet ") else []
        for line, cells in sheet.rows:
            rows.append((LaterLine(number, line, name) if number else line, cells))
        copies |= {(LaterLine(number, line, name), place) for line, place in sheet.copies}
    place = " and ".join([first.place, *names[1:]])
    return Sheet(place, iter(rows), first.separator, first.name, copies, first.prose)


def _short_name(sheet: Sheet, first: Sheet) -> str:
    file, within = split_place(sheet.place)
    return within if within and file == split_place(first.place)[0] else short_place(sheet.place)


def short_place(place: str) -> str:
    """A place without the file's folder, for the notes of a report."""
    file, within = split_place(place)
    return ", ".join(filter(None, (Path(file).name, within)))


def split_place(place: str) -> tuple[str, str]:
    """The file, and the sheet or page within it."""
    file, *within = re.split(r", (?=sheet |page \d)", place, maxsplit=1)
    return file, "".join(within)


def _split(path: Path, text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text)
    if separator == " ":
        yield from ((number, line.split()) for number, line in enumerate(lines, start=1))
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    as_saved = cache(lambda: text.split("\n"))
    last = width = 0
    try:
        for cells in reader:
            spans_lines = reader.line_num > last + 1
            if spans_lines and _are_rows(as_saved()[last : last + 2], separator, width):
                problem = "a quote is not closed, so later rows would be read as one cell."
                raise file_error(path, last + 1, f"{problem} Close it, or remove it.")
            last, width = reader.line_num, len(cells) or width
            yield last, cells
    except csv.Error as error:
        problem = "a cell is too long. Look for a quote that is not closed."
        raise file_error(path, reader.line_num, problem) from error


def _are_rows(lines: list[str], separator: str, width: int) -> bool:
    """Whether two lines that a quote has joined are each a row of figures as wide as the last."""
    first, second = (line.split(separator) for line in lines)
    return len(first) >= len(second) == width > 1 and any(is_figure(one.strip()) for one in second)


def trimmed(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that are not blank, without spaces around their cells or empty cells at their
    end."""
    for line, raw in rows:
        cells = [(cell if cell.isascii() else _composed(cell)).strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _composed(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.replace("\u200b", ""))


def _unmerged(
    rows: Iterable[Row], merged: list[Merged], copies: set[tuple[int, int]]
) -> Iterator[Row]:
    """Repeat a merged cell's value on each of its rows that is not blank. A figure is also repeated
    in each of its columns."""
    starting = defaultdict(list)
    for block in merged:
        starting[block.lines.start].append(block)
    open_blocks: list[tuple[Merged, str]] = []
    for line, cells in rows:
        if open_blocks or line in starting:
            open_blocks = [(block, value) for block, value in open_blocks if line in block.lines]
            for block in starting.get(line, ()):
                open_blocks.append((block, "".join(cells[block.columns.start :][:1])))
            cells = _filled(line, cells, open_blocks, copies) if any(cells) else cells
        yield line, cells


def _filled(
    line: int, cells: list[str], blocks: list[tuple[Merged, str]], copies: set[tuple[int, int]]
) -> list[str]:
    cells = list(cells)
    for block, value in blocks:
        figure = is_figure(value) and sum(map(bool, cells)) > 1
        for column in block.columns if figure else block.columns[:1]:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value
            if is_figure(value) and (line, column) != (block.lines.start, block.columns.start):
                copies.add((line, column))
    return cells
