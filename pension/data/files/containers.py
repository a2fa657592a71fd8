"""From a file to text or to the cells of a workbook, whatever it is packed in."""

import gzip
import io
import re
import zipfile
import zlib
from fnmatch import fnmatchcase
from pathlib import Path

from pension.data.files import xtbml
from pension.data.files.workbooks import MAX_ROWS, Workbook, read_xls, read_xlsx, too_long
from pension.errors import file_error
from pension.text import MEGABYTE, decode, read_bytes

MAX_FILE_BYTES = 100 * MEGABYTE
MAX_EXPANDED_BYTES = 200 * MEGABYTE


def unpack(path: Path, member: str | None = None) -> str | Workbook:
    """A file's text, or its workbook. The kind of file is told by its content, since a download may
    have any name.

    `member` is a pattern for the name of the file to read in an archive that holds several.
    """
    content = read_bytes(path, MAX_FILE_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(path, content)
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_EXPANDED_BYTES + 1)
            _check_expansion(path, len(content))
        elif content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if "xl/workbook.xml" in archive.namelist():
                _check_expansion(path, sum(entry.file_size for entry in archive.infolist()))
                return read_xlsx(path, content, archive)
            entry = archive.getinfo(_only_table(path, archive, member))
            _check_expansion(path, entry.file_size)
            content = archive.read(entry)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise file_error(path, None, "the archive is damaged or cut off. Get it again.") from error
    if content.startswith(b"%PDF"):
        problem = "it is a PDF, from which only a plan's tables are read."
        raise file_error(path, None, f"{problem} Copy its table into a workbook or a CSV file.")
    text = decode(content, path)
    if not text.strip():
        raise file_error(path, None, "it is empty. Check that it was saved.")
    if xtbml.is_xtbml(text):
        return xtbml.as_csv(path, text)
    if re.match(r"\s*<[!?a-zA-Z]", text):
        problem = "it is a web page, not a table. Save the file that the page links to."
        raise file_error(path, None, problem)
    if text.count("\n") > MAX_ROWS:
        raise too_long(path)
    return text


def _check_expansion(path: Path, size: int) -> None:
    if size > MAX_EXPANDED_BYTES:
        limit = MAX_EXPANDED_BYTES // MEGABYTE
        problem = f"it unpacks to more than {limit} MB, the limit. Remove what is not needed."
        raise file_error(path, None, problem)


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
