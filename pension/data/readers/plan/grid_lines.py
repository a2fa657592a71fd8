"""The lines of a grid, each with the label, headings and measure that it has or inherits."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

from pension.data.numbers import SEXES, is_missing
from pension.data.printed.bands import band, not_a_band
from pension.data.printed.totals import is_total
from pension.data.printed.units import wording
from pension.data.readers.plan import vocabulary
from pension.data.readers.plan.header import Header
from pension.data.readers.plan.layout import VALUES
from pension.data.readers.plan.listing import is_remark, note_remarks, section_sex
from pension.data.readers.plan.printed_table import Column, PrintedTable
from pension.data.sheets import Sheet, is_figure
from pension.data.workbooks import Row
from pension.errors import file_error

_COUNT, _SHARE, _RATE = (Column(name, name) for name in ("count", "share", "rate"))


class Line(NamedTuple):
    number: int
    label: str
    sex: str
    tier: str
    measure: Column
    columns: tuple[Column, ...]
    cells: list[str]


@dataclass
class _Block:
    """Lines under one title and one row of headings."""

    columns: tuple[Column, ...]
    sex: str
    titles: list[str]
    rows: list[Row] = field(default_factory=list)


def grid_lines(
    table: PrintedTable, sheet: Sheet, rows: list[Row], header: Header, name: str
) -> list[Line]:
    lines: list[Line] = []
    for block in _blocks(table, rows, header, name):
        headings = [column.heading for column in block.columns]
        block.rows = sheet.as_wide(block.rows, headings)
        block.columns += (Column(""),) * (len(headings) - len(block.columns))
        lines += list(_lines(table, block, header.corner, name, lines))
    return lines


def _blocks(table: PrintedTable, rows: list[Row], header: Header, name: str) -> list[_Block]:
    *upper, last = (cells for _, cells in rows[header.start : header.stop])
    corner, remarks = header.corner, []
    blocks = [_Block(tuple(table.columns), section_sex(table.titles[-1:]), table.titles[-3:])]
    for number, cells in _one_figure_a_cell(rows[header.stop :], corner):
        if all(map(is_missing, cells)):
            continue
        labelled = any(band(cell) or is_total(cell) for cell in cells[:corner]) and cells[corner:]
        bands = [cell for cell in cells[corner:] if band(cell) and not is_figure(cell)]
        repeats = cells[corner:] == last[corner:] or (cells[0] and cells[:corner] == last[:corner])
        is_heading = not labelled and (bands or repeats)
        is_text = not labelled and cells[0] and not band(cells[0]) and len(cells) == 1
        if not (is_heading or is_text or cells in upper or (not labelled and _is_words(cells))):
            blocks[-1].rows.append((number, cells))
            continue
        if blocks[-1].rows:
            blocks.append(_Block(blocks[-1].columns, blocks[-1].sex, []))
        block = blocks[-1]
        block.titles = [*block.titles, " ".join(cells[:corner] if is_heading else cells)]
        if is_heading and cells[corner:] != last[corner:]:
            block.columns = tuple(vocabulary.column_of(cell, name) for cell in cells)
        elif is_heading:
            block.columns = tuple(table.columns)
        if cells not in upper and (sex := section_sex(block.titles[-1:])):
            block.sex = sex
        elif not (is_heading or cells in upper):
            remarks.append((number, block))
    # The title of a grid of pay has been used.
    used = [b for b in blocks if b.rows and name == "actives" and _speaks_of_pay(b.titles)]
    note_remarks(table, [number for number, block in remarks if block not in used])
    return [block for block in blocks if block.rows]


def _is_words(cells: list[str]) -> bool:
    return is_remark(cells, 0, []) and not any(map(is_figure, cells[1:]))


def _lines(
    table: PrintedTable, block: _Block, corner: int, name: str, earlier: list[Line]
) -> Iterator[Line]:
    tier_column, sex = table.find("tier"), block.sex
    previous: Line | None = None
    first, others = None, []
    for number, cells in block.rows:
        labels = [c for place, c in enumerate(cells[:corner]) if c and place != tier_column]
        named = (vocabulary.column_of(cell, name) for cell in labels if cell.lower() not in SEXES)
        measure = next((column for column in named if column.name in VALUES), None)
        label = next((cell for cell in labels if band(cell) or is_total(cell)), "")
        if measure and measure.heading == label and measure.name != "count":
            label = ""  # `Total pay` is a measure, and `Total count` a total
        sex, tier = section_sex(labels) or sex, "" if tier_column is None else cells[tier_column]
        strange = [cell for cell in labels if cell != label and not section_sex([cell])]
        if strange and not measure and (name == "actives" if label else _is_statistic(strange[0])):
            others.append(number)  # such as mean service
            continue
        same_tier = previous and tier in ("", previous.tier)
        if previous and same_tier and label in ("", previous.label) and (measure or not strange):
            label, tier = previous.label, previous.tier
            if not measure and sex == previous.sex:
                measure = _next_measure(table, previous, number, block)
        elif not label:
            shown = "".join(labels[:1])
            raise file_error(table.place, number, f"'{shown[:40]}' {not_a_band(shown)}")
        line = Line(number, label, sex, tier, _RATE, block.columns, cells)
        first = first or (
            _first_measure(block, line, corner, earlier) if name == "actives" else _RATE
        )
        yield (previous := line._replace(measure=measure or first))
    note_remarks(table, others)


def _is_statistic(cell: str) -> bool:
    return bool(wording(cell).words & vocabulary.STATISTICS)


def _one_figure_a_cell(rows: list[Row], corner: int) -> Iterator[Row]:
    for number, cells in rows:
        parts = [re.split(r"\s*\n\s*|(?<=\d) ?/ ?(?=[$\d])", cell) for cell in cells[corner:]]
        if not any(len(own) == 2 and all(map(is_figure, own)) for own in parts):
            yield number, cells
            continue
        for part in range(max(map(len, parts))):
            start = [""] * corner if part else cells[:corner]
            yield number, start + ["".join(own[part : part + 1]) for own in parts]


def _speaks_of_pay(titles: list[str]) -> bool:
    return bool(wording(" ".join(titles)).words & vocabulary.AMOUNTS["pay"])


def _pay_in(titles: list[str], *, with_units: bool = False) -> Column:
    """Means, unless the titles speak only of totals."""
    words, size, periods = wording(" ".join(titles))
    sums = words & {"total", "payroll"} and _speaks_of_pay(titles)
    name = "total_pay" if sums and not words & vocabulary.MEAN else "pay"
    column = Column(name.replace("_", " "), name)
    return column._replace(size=max(size, 1), periods=periods) if with_units else column


def _first_measure(block: _Block, line: Line, corner: int, earlier: list[Line]) -> Column:
    """What a grid of members holds on the lines that have a label."""
    in_bands = [band(vocabulary.without_sex(column.heading)) for column in line.columns]
    figures = [cell for cell in compress(line.cells, in_bands) if not is_missing(cell)]
    if any("%" in cell for cell in figures):
        return _SHARE
    alike = (line.label, line.sex, line.columns[corner:])
    seen = {
        old.measure.name for old in earlier if (old.label, old.sex, old.columns[corner:]) == alike
    }
    says_count = wording(" ".join(block.titles)).words & {"number", "count", "counts"}
    says_pay = _speaks_of_pay(block.titles) and not says_count
    large = figures and all(len(re.sub(r"\D", "", cell)) > 4 for cell in figures if cell != "0")
    lacks_pay = seen in ({"count"}, {"share"}) and not says_count
    if any("$" in cell for cell in figures) or lacks_pay or (says_pay and large):
        return _pay_in(block.titles, with_units=bool(earlier))
    return _COUNT


def _next_measure(table: PrintedTable, previous: Line, number: int, block: _Block) -> Column:
    if previous.measure.name not in ("count", "share"):
        problem = "this line of the grid has no label. Start it with its band, or what it holds."
        raise file_error(table.place, number, problem)
    return _pay_in(block.titles if _speaks_of_pay(block.titles) else table.titles[-3:])
