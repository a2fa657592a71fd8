"""Finding a table's headings among a sheet's first rows, where they may take several lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pension.data.files.sheets import is_figure
from pension.data.files.workbooks import Row
from pension.data.plan_tables import vocabulary
from pension.data.plan_tables.layout import AXES, RATE_COLUMNS, VALUES
from pension.data.plan_tables.table import Column
from pension.data.tables.bands import Band, band
from pension.data.tables.outline import MOST_HEADING_LINES, joined_headings
from pension.data.tables.sexes import SEX_NAMES, sex_in
from pension.data.tables.table import MAX_TITLE_ROWS, normal_name
from pension.data.tables.totals import is_total
from pension.data.tables.units import wording
from pension.plan.plan_tables import MEMBER_TABLES, RATE_TABLES, TablePart

_ROWS_TO_DATA = 6
LOOK_AHEAD = MAX_TITLE_ROWS + MOST_HEADING_LINES + _ROWS_TO_DATA


@dataclass(frozen=True)
class Header:
    start: int
    stop: int
    """Its rows among those of the sheet."""
    columns: list[Column]
    bands: dict[int, Band]
    """The columns of a grid. A listing has none."""

    @property
    def corner(self) -> int:
        """How many columns of a grid hold labels. Its totals can come before the bands."""
        first = min(self.bands)
        return first - (first > 1 and is_total(self.columns[first - 1].heading))

    @property
    def understood(self) -> int:
        return len(self.bands) + len({(c.name, c.sex) for c in self.columns if c.name})


def find_header(rows: Sequence[Row], name: str, part: TablePart) -> Header | None:
    """Of the runs of lines that head the first figures, the one that is best understood."""
    for first in range(min(len(rows), MAX_TITLE_ROWS)):
        if not _header(rows, first, first + 1, name, part) and not any(
            _header(rows, first - above, first + 1, name, part) for above in (1, 2)
        ):
            continue
        spans = [
            (start, stop)
            for stop in range(first + 1, first + MOST_HEADING_LINES + 1)
            for start in range(stop - MOST_HEADING_LINES, first + 1)
        ]
        found = filter(None, (_header(rows, *span, name, part) for span in spans))
        return max(found, key=lambda header: (header.understood, header.stop - header.start))
    return None


def _header(
    rows: Sequence[Row], start: int, stop: int, name: str, part: TablePart
) -> Header | None:
    if (
        start < 0
        or stop > len(rows)
        or not _can_be_joined([cells for _, cells in rows[start:stop]])
    ):
        return None
    headings = joined_headings([cells for _, cells in rows[start:stop]])
    theirs = [*part.columns.values(), *part.rows]
    if not all(any(vocabulary.names(one, own) for own in headings) for one in theirs):
        return None
    columns = _columns(headings, name, part)
    names = {column.name for column in columns} | {*part.fill}
    below = [cells for _, cells in rows[stop : stop + _ROWS_TO_DATA]]
    has_years = name == "improvement" and any(h[:4].isdecimal() for h in headings)
    if (names & VALUES or has_years) and (names & AXES or name == "balances"):
        axes = [place for place, column in enumerate(columns) if column.name in AXES]
        cells = [cell for own in below for place in axes for cell in own[place : place + 1]]
        exact = any(
            column.name and column.name == normal_name(column.heading) for column in columns
        )
        is_listing = exact or not cells or any(band(cell) or is_figure(cell) for cell in cells)
        if is_listing and (part.columns or not _grid_bands(columns, name)):
            return Header(start, stop, columns, {})
    bands = {} if part.columns else _grid_bands(columns, name)
    return Header(start, stop, columns, bands) if bands else None


def _can_be_joined(lines: list[list[str]]) -> bool:
    """Whether these lines can be one header: none is a title, a row of data or a section's name."""
    if len(lines) == 1:
        return True
    *upper, last = lines
    if any(band(cell) or is_figure(cell) for cells in upper for cell in cells):
        return False
    starts_with_years = next((band(cell) or is_figure(cell) for cell in last if cell), False)
    if starts_with_years and last[0]:
        return False
    figures = [cell for cell in last if is_figure(cell) and not band(cell)]
    return min(map(len, lines)) > 1 and not figures


def _columns(headings: list[str], name: str, part: TablePart) -> list[Column]:
    """What each heading means. One that the study names loses its usual meaning, and so do others
    that would mean the same."""
    given = {
        place: column
        for ours, theirs in part.columns.items()
        for place, column in _given(headings, name, ours, theirs)
    }
    taken = {*part.columns} | (
        {*RATE_COLUMNS, *SEX_NAMES} if part.columns.keys() & RATE_COLUMNS else set()
    )
    columns: list[Column] = []
    for place, heading in enumerate(headings):
        column = vocabulary.column_of(heading, name)
        if place in given:
            column = given[place]
        elif column.name in taken or normal_name(heading) in map(normal_name, part.rows):
            column = column if column.name in ("sex", "tier") else Column(heading)
        elif (
            column.words
            and column.words <= vocabulary.TO
            and columns
            and columns[-1].name.endswith("_from")
        ):
            column = Column(heading, columns[-1].name.replace("_from", "_to"))
        columns.append(column)
    if name == "improvement" and sum(h[:4].isdecimal() for h in headings) > 1 and not headings[0]:
        # The Society of Actuaries leaves the corner of its scales blank.
        corner = next(place for place, heading in enumerate(headings) if heading) - 1
        columns[corner] = (
            Column("", "age") if "age" not in {c.name for c in columns} else columns[corner]
        )
    return columns


def _given(headings: list[str], name: str, ours: str, theirs: str) -> Iterator[tuple[int, Column]]:
    """The column under that heading, or else those that have it with a sex added."""
    exact = [n for n, own in enumerate(headings) if normal_name(own) == normal_name(theirs)]
    for place in exact or [n for n, own in enumerate(headings) if vocabulary.names(theirs, own)]:
        words, size, periods = wording(heading := headings[place])
        sex = sex_in(words - wording(theirs).words)
        if name in MEMBER_TABLES:
            is_amount = ours.endswith(("pay", "benefit"))
            yield place, Column(heading, ours, sex, size, periods if is_amount else None, words)
        elif ours not in SEX_NAMES or sex in ("", ours):
            yield (
                place,
                Column(
                    heading, sex if sex and ours in RATE_COLUMNS else ours, "", size, None, words
                ),
            )


def _grid_bands(columns: list[Column], name: str) -> dict[int, Band]:
    """By column, the bands that head a grid. There are none if the table is a listing."""
    if name not in ("actives", *RATE_TABLES):
        return {}
    bands = {
        place: found
        for place, column in enumerate(columns)
        if (found := band(vocabulary.without_sex(column.heading)))
    }
    if len(bands) < 2 or 0 in bands:
        return {}
    corner = " ".join(column.heading for column in columns[: min(bands)])
    if wording(corner).words & (vocabulary.AGE | vocabulary.SERVICE):
        return bands
    starts = [one.first for one in bands.values() if one.first >= 0]
    return bands if not corner.strip() and starts == sorted(set(starts)) else {}
