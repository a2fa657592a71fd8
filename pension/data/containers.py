"""From a file to text or to the cells of a workbook, whatever it is packed in."""

import gzip
import io
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from pension.errors import PensionError, file_error
from pension.text import MEGABYTE, decode, read_bytes

MAX_FILE_BYTES = 100 * MEGABYTE
MAX_EXPANDED_BYTES = 200 * MEGABYTE
MAX_ROWS = 1_200_000

Row = tuple[int, list[str]]  # line number and cells


@dataclass(frozen=True)
class Workbook:
    sheets: dict[str, Callable[[], Iterator[Row]]]


def unpack(path: Path, member: str | None = None) -> str | Workbook:
    """The kind of file is told by its content, since a download may have any name.

    `member` is a pattern for the name of the file to read in an archive that holds several.
    """
    content = read_bytes(path, MAX_FILE_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return _old_workbook(path, content)
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_EXPANDED_BYTES + 1)
            _check_expansion(path, len(content))
        elif content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if "xl/workbook.xml" in archive.namelist():
                _check_expansion(path, sum(entry.file_size for entry in archive.infolist()))
                return _workbook(path, content)
            entry = archive.getinfo(_only_table(path, archive, member))
            _check_expansion(path, entry.file_size)
            content = archive.read(entry)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise file_error(path, None, "the archive is damaged or cut off. Get it again.") from error
    text = decode(content, path)
    if not text.strip():
        raise file_error(path, None, "it is empty.")
    if text.lstrip().startswith("<"):
        raise file_error(path, None, "it is a web page, not a table.")
    if text.count("\n") > MAX_ROWS:
        raise _too_long(path)
    return text


def _check_expansion(path: Path, size: int) -> None:
    if size > MAX_EXPANDED_BYTES:
        limit = MAX_EXPANDED_BYTES // MEGABYTE
        raise file_error(path, None, f"it unpacks to more than {limit} MB, the limit.")


def _too_long(path: Path) -> PensionError:
    return file_error(path, None, f"it has more than {MAX_ROWS:,} rows, the limit.")


def _only_table(path: Path, archive: zipfile.ZipFile, member: str | None) -> str:
    names = [
        name
        for name in archive.namelist()
        if name.lower().endswith((".csv", ".txt")) and not name.startswith("__MACOSX")
    ]
    if member:
        names = [name for name in names if fnmatchcase(Path(name).name, member)] or names
    if len(names) != 1:
        problem = f"the archive holds {len(names)} CSV or text files. Unpack the one to use."
        raise file_error(path, None, problem)
    return names[0]


def _workbook(path: Path, content: bytes) -> Workbook:
    import openpyxl  # slow to import, and most files are text

    damaged = file_error(path, None, "the workbook is damaged. Save it again, or as CSV.")

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs record a wrong size
        try:
            for line, cells in enumerate(sheet.iter_rows(), start=1):
                if line > MAX_ROWS:
                    raise _too_long(path)
                yield line, [_cell_text(cell.value, cell.number_format) for cell in cells]
        except (SyntaxError, ValueError, LookupError, zipfile.BadZipFile, zlib.error) as error:
            raise damaged from error

    # Its warnings are about styles and page headers, and come while rows are being read.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (SyntaxError, ValueError, LookupError, TypeError) as error:
        raise damaged from error
    return Workbook({sheet.title: partial(rows, sheet) for sheet in book.worksheets})


def _old_workbook(path: Path, content: bytes) -> Workbook:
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
    return Workbook({name: rows.__iter__ for name, rows in sheets.items()})


def _cell_text(value: Any, number_format: str) -> str:
    """A cell as text that can be read in only one way."""
    if value is None:
        return ""
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in number_format:
        return f"{value * 100:.15e}%"
    return str(int(value)) if float(value).is_integer() else f"{value:.16e}"
