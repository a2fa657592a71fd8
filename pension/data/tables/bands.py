"""Bands of whole years, as in `50-59`, `Under 25` and `30 & up`, or as two columns."""

import re
from functools import lru_cache
from math import nan
from typing import NamedTuple

import numpy as np

from pension.arrays import Array
from pension.data.files.sheets import is_figure
from pension.data.tables.numbers import FOOTNOTE_MARK, is_missing, numbers
from pension.data.tables.table import FileTable

_IDLE = re.compile(
    r"\b(years?|yrs?\.?|of|ages?|aged|service|from|at least(?=.*(than|under)))(?!\w)"
)
_TO = r"(?:[-\u2010-\u2014\u2212]+|to|thru|through)"
_BELOW = r"(?:under|below|less than|fewer than|younger than|before|<)"
# Each form, and what it adds to its numbers for the first and the last year.
_FORMS = [
    (re.compile(pattern.format(a=r"(?P<a>\d{1,3})", b=r"(?P<b>\d{1,3})(?:[.,]9+)?")), ends)
    for pattern, ends in {
        f"{{a}} ?{_TO} ?{{b}}": (0, 0),
        f"{{a}} ?(?:{_TO}|but|and|&)? ?{_BELOW} ?{{b}}": (0, -1),
        f"{_BELOW} ?{{b}}": (nan, -1),
        "(?:<=|≤|up to|to|through) ?{b}": (nan, 0),
        "{b} ?(?:and|or|&) ?(?:under|below|less|fewer|younger)": (nan, 0),
        r"{a} ?(?:\+|plus|(?:and|or|&|-) ?(?:up|over|above|more|older|greater|later))": (0, nan),
        "(?:>=|≥|at least) ?{a}": (0, nan),
        "(?:>|over|above|more than|greater than|older than) ?{a}": (1, nan),
    }.items()
]
_DATE = re.compile(r"(?i)\d+[-/.]\d+[-/.]\d+|\d+[- ][a-z]{3}(-\d+)?|[a-z]{3}[- ]\d+")
_PART_YEAR = re.compile(r"\d+\.(?!0$)\d+(e[+-]\d+)?")
_ULTIMATE = ("ultimate", "ult", "ult.", "thereafter")
# The words by which a heading says that its figures are the middles of bands.
MIDPOINT = frozenset(["midpoint", "midpoints", "mid", "point", "central"])
ANY = ("all", "any", "all ages", "any age")


class Band(NamedTuple):
    """Both ends are included, and an open one is NaN."""

    first: float
    last: float
    over: bool = False
    """Whether it is written as above a year, by which reports often mean from that year."""


@lru_cache(maxsize=4096)
def band(cell: str) -> Band | None:
    """The band that a cell holds, or None. A whole number is a band of one year, and `Ultimate` is
    open at both ends."""
    if _PART_YEAR.fullmatch(cell):  # a census has too many of these for the cache
        return None
    text = FOOTNOTE_MARK.sub("", cell.lower()).replace("_", " ")
    text = " ".join(_IDLE.sub(" ", text).strip("() :").split())
    if text in _ULTIMATE:
        return Band(nan, nan, over=True)
    if whole := re.fullmatch(r"(\d{1,3})([.,]0)?", text, re.ASCII):
        return Band(int(whole[1]), int(whole[1]))
    for form, (to_first, to_last) in _FORMS:
        if match := form.fullmatch(text):
            first, last = (int(match.groupdict().get(end, 0)) for end in "ab")
            return Band(first + to_first, last + to_last, over=to_first == 1)
    return None


def not_a_band(cell: str) -> str:
    """Why a cell is no band, as the rest of a sentence that starts with the cell."""
    if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.](19|20)\d\d|(19\d|20[01])\d-\d\d-\d\d", cell):
        return (
            "is a date, and dates of birth and hire are not read. Give years at the valuation "
            "date. If a spreadsheet made it of a band such as 5-9, write that as '5 to 9'."
        )
    if _DATE.fullmatch(cell):
        return "is a date, as a spreadsheet makes of 5-9. Write the band as '5 to 9'."
    return "is neither a number of years nor a band such as 50-59 or 30+. Correct it."


def read_bands(table: FileTable, axis: str) -> tuple[Array, Array]:
    """Each row's first and last year, NaN where open or blank. A single figure is both, and need
    not be whole. The table has the column `axis` or `axis_from`, and perhaps `axis_to`."""
    start, end = table.column(axis, f"{axis}_from"), table.find(f"{axis}_to")
    if {axis, f"{axis}_from"} <= {*table.header}:
        raise table.header_error(
            f"it has both '{axis}' and '{axis}_from'. For bands, name their ends '{axis}_from' "
            f"and '{axis}_to'. For single years, keep only '{axis}'."
        )
    first, last, over = _column(table, start)
    if end is not None:
        ends = _column(table, end)
        last = np.where(np.isnan(ends[0]) | ~np.isnan(ends[1]), ends[1], nan)
        last = np.where((last % 1 > 0.89) & (first % 1 == 0), np.floor(last), last)  # as in 4.99
        problem = "is not a whole number of years. Correct it."
        for column, years in ((start, first), (end, last)):
            table.refuse(column, (years % 1 > 0) & (first != last), problem)
    problem = "lies below the start of its band. Correct it."
    table.refuse(start if end is None else end, last < first, problem)
    last = _without_shared_ends(np.where(over, nan, first), last)
    if over.any() and not np.isnan(last).all():
        top = np.nanmax(last)
        first = np.where((over > 0) & (np.isnan(first) | (first == top + 2)), top + 1, first)
    return first, last


def around_midpoints(middles: Array, *, stated: bool) -> tuple[Array, Array] | None:
    """The bands of evenly spaced midpoints. Unless `stated`, only halves are taken for such."""
    known = np.unique(middles[~np.isnan(middles)])
    if len(known) < 2 or not (stated or (known % 1 == 0.5).all()):
        return None
    width = np.diff(known).min()
    if width < 2 or width % 1 or (np.diff(known) % width).any():
        return None
    first = np.ceil(middles - width / 2)
    return first.clip(0), first + width - 1


def _column(table: FileTable, column: int) -> Array:
    """The fields of each cell's band, by (field, row)."""
    cells = table.cells(column)
    places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    rows = np.array([places[cell] for cell in cells])
    bands, figures = np.zeros((len(places), 3)), []
    for cell, place in places.items():
        if found := band(cell):
            bands[place] = found
        elif is_missing(cell) or cell.lower() in ANY:
            bands[place, :2] = nan
        elif is_figure(cell) and "%" not in cell and not _DATE.fullmatch(cell):
            figures.append(place)
        else:
            raise table.error(cells.index(cell), column, not_a_band(cell))
    read = bands[rows].T
    if figures:
        wanted = np.isin(rows, figures)
        read[:2, wanted] = numbers(table.keep(wanted), [column])[:, 0]
    return read


def _without_shared_ends(first: Array, last: Array) -> Array:
    """Where bands share their ends, as in 0-5, 5-10, such a year is the later one's."""
    wide = last > first
    starts, ends = set(first[~np.isnan(first) & (first != last)]), set(last[wide])
    shared, apart = ends & starts, {end + 1 for end in ends} & starts
    return last - wide if shared and not apart else last
