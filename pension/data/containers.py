"""From a file to text or to the cells of a workbook, whatever it is packed in."""

import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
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


def unpack(path: Path) -> str | Workbook:
    """The kind of file is told by its content, since a download may have any name."""
    content = read_bytes(path, MAX_FILE_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise file_error(path, None, "it is an old or encrypted workbook. Save it as xlsx or CSV.")
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_EXPANDED_BYTES + 1)
            _check_expansion(path, len(content))
        elif content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            _check_expansion(path, sum(member.file_size for member in archive.infolist()))
            if "xl/workbook.xml" in archive.namelist():
                return _workbook(path, content)
            content = archive.read(_only_table(path, archive))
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


def _only_table(path: Path, archive: zipfile.ZipFile) -> str:
    names = [
        name
        for name in archive.namelist()
        if name.lower().endswith((".csv", ".txt")) and not name.startswith("__MACOSX")
    ]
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
                yield line, [_cell_text(cell) for cell in cells]
        except (SyntaxError, ValueError, LookupError, zipfile.BadZipFile, zlib.error) as error:
            raise damaged from error

    # Its warnings are about styles and page headers, and come while rows are being read.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (SyntaxError, ValueError, LookupError, TypeError) as error:
        raise damaged from error
    return Workbook({sheet.title: partial(rows, sheet) for sheet in book.worksheets})


def _cell_text(cell: Any) -> str:
    """A cell as text that can be read in only one way."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in cell.number_format:
        return f"{value * 100:.15e}%"
    return str(int(value)) if float(value).is_integer() else f"{value:.16e}"
