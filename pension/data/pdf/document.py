"""A PDF's pages of words, or a message that says why they cannot be had."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pension.data.files.containers import MAX_FILE_BYTES
from pension.data.pdf import extract
from pension.errors import file_error
from pension.text import check_size

# The format allows this many bytes before its first mark, and readers allow some after its last.
_SLACK = 1024
_FAULTS = {
    "encrypted": "it is encrypted. Open it with its password, and save a copy without one.",
    "damaged": "the PDF is damaged. Get it again.",
    "dense": (
        f"it has more than {extract.MAX_PAGE_CHARACTERS:,} characters, the limit. Copy its table "
        "into a workbook."
    ),
    "stopped": (
        f"it is damaged, or takes more than {extract.MAX_PAGE_SECONDS} s or "
        f"{extract.MAX_MEMORY_MB:,} MB to read, the limits. Print the pages that you need to a "
        "new PDF."
    ),
}


class Word(NamedTuple):
    """Places are in points, from the left and from the top."""

    text: str
    left: float
    right: float
    top: float
    bottom: float


class Page(NamedTuple):
    number: int
    pages: int
    """Of the whole file."""
    words: list[Word]
    height: float
    has_picture: bool
    """Whether it has few words, and a large picture."""
    is_recognised: bool
    """Whether its words are a program's reading of a scan."""


def is_pdf(path: Path) -> bool:
    """Whether a file is a PDF, by its content, since a download may have any name."""
    check_size(path, MAX_FILE_BYTES)
    with path.open("rb") as file:
        start = file.read(_SLACK)
    return b"%PDF-" in start and not start.startswith(b"PK")


def read_pages(path: Path, numbers: Sequence[int] = ()) -> Iterator[Page]:
    """The pages of these numbers, or else all. They count from 1 as a viewer's do, whatever is
    printed on them."""
    _check_whole(path)
    command = [sys.executable, "-P", extract.__file__, str(path), *map(str, numbers)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as program:

        def answer(place: str) -> dict[str, Any]:
            assert program.stdout is not None
            line = program.stdout.readline()
            found: dict[str, Any] = (
                json.loads(line) if line.endswith(b"\n") else {"fault": "stopped"}
            )
            if "fault" in found:
                raise file_error(place, None, _FAULTS[found["fault"]])
            return found

        try:
            pages = answer(str(path))["pages"]
            _check_numbers(path, pages, numbers)
            for number in numbers or range(1, pages + 1):
                found = answer(f"{path}, page {number}")
                words = list(map(Word._make, found.pop("words")))
                yield Page(number, pages, words, **found)
        finally:
            program.kill()


def _check_whole(path: Path) -> None:
    """PDFium would mend a file that is cut off, and give what is left of it."""
    check_size(path, MAX_FILE_BYTES)
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 8 * _SLACK, 0))
        if b"%%EOF" not in file.read():
            raise file_error(path, None, "the PDF is cut off before its end. Get it again.")


def _check_numbers(path: Path, pages: int, numbers: Sequence[int]) -> None:
    if pages > extract.MAX_PAGES:
        problem = f"it has {pages:,} pages, and the limit is {extract.MAX_PAGES:,}. Split it."
        raise file_error(path, None, problem)
    if absent := [number for number in numbers if number > pages]:
        problem = f"it ends at page {pages}, so there is no page {absent[0]}. Choose another."
        raise file_error(path, None, problem)
