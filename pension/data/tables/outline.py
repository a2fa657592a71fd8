"""Where a table's titles, headings and figures lie, before anything is known of what it holds."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from math import isnan
from typing import NamedTuple

from pension.data.files.sheets import as_title, is_figure
from pension.data.files.workbooks import Row
from pension.data.tables.bands import band
from pension.data.tables.numbers import is_missing
from pension.data.tables.sexes import sex_in
from pension.data.tables.totals import is_total

MOST_HEADING_LINES = 3

_YEAR = re.compile(r"(19|20)\d\d ?\+?")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")
# Between the ages or years of service that head a grid's columns.
_USUAL_STEPS = {1, 4, 5, 10}


class Outline(NamedTuple):
    """The parts of a printed table, with one heading for each column."""

    titles: list[str]
    headings: list[str]
    rows: list[list[str]]
    """Those from the first figures on."""


def outline_of(rows: Sequence[Row]) -> Outline | None:
    """The outline of a sheet's first rows, or None if they hold no figures."""
    lines = [cells for _, cells in rows]
    if (first := next((n for n, cells in enumerate(lines) if _holds_figures(cells)), None)) is None:
        return None
    stop = first
    while stop and _filled(lines[stop - 1]) < 2:  # a section's name, or a row with no figures
        stop -= 1
    start = stop = stop or first
    while start > max(stop - MOST_HEADING_LINES, 0) and _filled(lines[start - 1]) > 1:
        start -= 1
    titles = [as_title(cells) for cells in lines[:start]]
    return Outline(titles, joined_headings(lines[start:stop] or [[]]), lines[stop:])


def joined_headings(lines: list[list[str]]) -> list[str]:
    """Join several lines of headings into one heading for each column. A sex in an upper line spans
    the blank cells after it."""
    width, spread = max(map(len, lines)), []
    for cells in lines[:-1]:
        spread.append(own := cells + [""] * (width - len(cells)))
        for place in range(1, len(lines[-1])):
            sex = sex_in({*re.findall(r"[a-z]+", own[place - 1].lower())})
            if not own[place] and sex and lines[-1][place]:
                own[place] = own[place - 1]
    stacks = zip_longest(*spread, lines[-1], fillvalue="")
    return [" ".join(dict.fromkeys(filter(None, stack))) for stack in stacks]


def heads_a_grid(cells: Sequence[str]) -> bool:
    """Whether the figures among these cells are a run of ages, bands or years, and so headings."""
    texts = list(filter(None, cells))
    if len(texts) < 2 or is_total(texts[0]):
        return False
    figures = [text for text in texts if is_figure(text) or is_missing(text)]
    if figures and all(map(_YEAR.fullmatch, figures)):
        return not band(texts[0])
    if not all(map(band, figures)):
        return False
    bands = list(filter(None, map(band, texts)))
    starts = [one.last if isnan(one.first) else one.first for one in bands]
    # The run can start again, as for women after men.
    steps = [b - a for a, b in pairwise(starts) if b != starts[0]]
    if not steps or not all(step > 0 or isnan(step) for step in steps):
        return False
    wide = [one.first != one.last for one in bands]
    if sum(wide) > 1 or (wide[-1] and not band(texts[0])):
        return True
    return len(steps) > 1 and {*steps} <= _USUAL_STEPS and not (band(texts[0]) and wide[0])


def upright(rows: list[Row]) -> list[Row]:
    """A table whose ages or years run across, over a row or a few of rates, turned to run down."""
    found = outline_of(rows)
    if not found or not heads_a_grid(found.headings) or len(found.rows) > 4:
        return rows
    headings, body = found.headings, found.rows
    corner = next(place for place, cell in enumerate([*headings, "0"]) if band(cell))
    if corner > 1 or corner == len(headings) or any(band(c) for own in body for c in own[:corner]):
        return rows
    start = len(found.titles)
    axis = (headings[0] if corner else "") or "".join(found.titles[-1:])
    names = [axis, *((own[0] if corner else "") or "rate" for own in body)]
    columns = zip_longest(headings[corner:], *(own[corner:] for own in body), fillvalue="")
    line = rows[-len(body)][0]
    return [*rows[:start], (rows[start][0], names), *((line, list(own)) for own in columns)]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _holds_figures(cells: list[str]) -> bool:
    figures = (is_figure(cell) or _DATE.fullmatch(cell) for cell in cells[1:])
    return _filled(cells) > 1 and any(figures) and not heads_a_grid(cells)
