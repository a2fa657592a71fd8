"""The cells of xlsx and xls workbooks, as text that can be read in only one way."""

import io
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from pension.errors import PensionError, file_error
from pension.text import MEGABYTE

MAX_ROWS = 1_200_000

Row = tuple[int, list[str]]  # line number and cells

_LONG_SHEET = 5 * MEGABYTE
_MAX_CELLS = 30_000_000
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})")


class Merged(NamedTuple):
    """A block of cells that shows one value, which the file holds in the first."""

    lines: range
    columns: range


@dataclass(frozen=True)
class Workbook:
    """For each sheet's name, a function that gives its rows, so that only those in use are read."""

    sheets: dict[str, Callable[[], Iterator[Row]]]
    merged: Callable[[str], list[Merged]] = lambda _: []
    """The merged cells of the sheet of that name."""


def too_long(path: Path) -> PensionError:
    problem = f"it has more than {MAX_ROWS:,} rows, the limit. Remove those that are not needed."
    return file_error(path, None, problem)


def read_xlsx(path: Path, content: bytes, archive: zipfile.ZipFile) -> Workbook:
    """The sheets of an xlsx file. `archive` is its `content`, opened as a zip file."""
    import openpyxl  # slow to import, and most files are text
    from openpyxl.reader.excel import ExcelReader

    damaged = file_error(path, None, "the workbook is damaged. Save it again, or as CSV.")
    faults = (SyntaxError, ValueError, LookupError, TypeError, zipfile.BadZipFile, zlib.error)
    # Its warnings are about styles and page headers, and come while rows are being read.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
        # They hold no figure, and some publishers' time stamps, as in `T 9:58:09`, would stop it.
        reader.read_properties = lambda: None
        reader.read()
        book = reader.wb
    except faults as error:
        raise damaged from error

    @cache
    def survey(name: str) -> tuple[list[Merged], bool]:
        """The merged cells, which openpyxl skips, and whether the sheet is long and plain."""
        try:
            xml = archive.read(book[name]._worksheet_path)
            blocks = [openpyxl.utils.range_boundaries(r.decode()) for r in _MERGED.findall(xml)]
        except faults as error:
            raise damaged from error
        if xml.count(b"<row ") > MAX_ROWS:
            raise too_long(path)
        merged = [Merged(range(b, d + 1), range(a - 1, c)) for a, b, c, d in blocks]
        return merged, len(xml) > _LONG_SHEET and _is_plain(book, book[name], xml)

    def rows(name: str) -> Iterator[Row]:
        if survey(name)[1]:
            yield from _plain_rows(content, name, damaged)
            return
        book[name].reset_dimensions()  # some programs record a wrong size
        try:
            for line, cells in enumerate(book[name].iter_rows(), start=1):
                if line > MAX_ROWS:
                    raise too_long(path)
                yield line, [_cell_text(cell.value, cell.number_format) for cell in cells]
        except faults as error:
            raise damaged from error

    names = [sheet.title for sheet in book.worksheets]
    return Workbook({name: partial(rows, name) for name in names}, lambda name: survey(name)[0])


def _is_plain(book: Any, sheet: Any, xml: bytes) -> bool:
    """Whether calamine will do. It is many times as fast, but holds the sheet's whole rectangle,
    and sees neither a percent format nor an error in a cell."""
    from openpyxl.cell.read_only import ReadOnlyCell

    styles = range(len(book._cell_styles))
    formats = (ReadOnlyCell(sheet, 1, 1, None, style_id=n).number_format for n in styles)
    marks = [b' t="e"', *(b' s="%d"' % n for n, one in enumerate(formats) if "%" in one)]
    size = (sheet.max_row or 0) * (sheet.max_column or 0)
    return size <= _MAX_CELLS and not any(mark in xml for mark in marks)


def _plain_rows(content: bytes, name: str, damaged: PensionError) -> Iterator[Row]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name)
    except CalamineError as error:
        raise damaged from error
    for line, cells in enumerate(sheet.to_python(skip_empty_area=False), start=1):
        yield line, [_cell_text(cell, "") for cell in cells]


def read_xls(path: Path, content: bytes) -> Workbook:
    """The sheets of a workbook in Excel's format from before 2007."""
    import xlrd

    def text(cell: Any) -> str:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        elif cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code, which would pass as a number
            value = xlrd.error_text_from_code[value]
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        return _cell_text(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    def merged(name: str) -> list[Merged]:
        blocks = book.sheet_by_name(name).merged_cells
        return [Merged(range(a + 1, b + 1), range(c, d)) for a, b, c, d in blocks]

    faults = (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, AssertionError)
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, logfile=io.StringIO()
        )
        sheets = {
            sheet.name: [(n, list(map(text, row))) for n, row in enumerate(sheet.get_rows(), 1)]
            for sheet in book.sheets()
        }
    except (*faults, LookupError, ValueError, ArithmeticError, TypeError) as error:
        problem = "the workbook is damaged or encrypted. Save it again, as xlsx or CSV."
        raise file_error(path, None, problem) from error
    return Workbook({name: rows.__iter__ for name, rows in sheets.items()}, merged)


def _cell_text(value: Any, number_format: str) -> str:
    """A fraction is written with an exponent, which no decimal mark of a user's can be taken
    for."""
    if type(value) in (int, float):
        if "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
            return f"{value * 100:.15e}%"
        # A quoted sign is shown without scaling the value.
        sign = "%" if "%" in number_format else ""
        return (str(int(value)) if value % 1 == 0 else f"{value:.16e}") + sign
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return "" if value is None else str(value)
