"""A grid of age by service, as a listing with a row for each cell.

In a grid of members, pay is on the line below its count, in the same cell, in a second grid, or in
a last column of means or totals by age.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from pension.data.files.sheets import Sheet, is_figure
from pension.data.files.workbooks import Row
from pension.data.plan_tables import vocabulary
from pension.data.plan_tables.header import Header
from pension.data.plan_tables.layout import VALUES
from pension.data.plan_tables.listing import is_remark, note_remarks
from pension.data.plan_tables.table import Column, PlanTable
from pension.data.plan_tables.vocabulary import section_sex, sex_of_titles
from pension.data.tables.bands import band, not_a_band
from pension.data.tables.numbers import is_missing, numbers
from pension.data.tables.sexes import SEX_NAMES, SEXES
from pension.data.tables.table import columns_in_words
from pension.data.tables.totals import is_total
from pension.data.tables.units import wording
from pension.errors import file_error
from pension.plan.membership import YOUNGEST_MEMBER

_PAY = {"pay", "total_pay"}
_COUNT, _SHARE, _RATE = (Column(name, name) for name in ("count", "share", "rate"))


class GridLine(NamedTuple):
    """One line of a grid: its band (the `label`), and what its cells measure."""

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


def _grid_lines(
    table: PlanTable, sheet: Sheet, rows: list[Row], header: Header, name: str
) -> list[GridLine]:
    lines: list[GridLine] = []
    for block in _blocks(table, rows, header, name):
        headings = [column.heading for column in block.columns]
        block.rows = sheet.as_wide(block.rows, headings)
        block.columns += (Column(""),) * (len(headings) - len(block.columns))
        lines += list(_lines(table, block, header.corner, name, lines))
    return lines


def _blocks(table: PlanTable, rows: list[Row], header: Header, name: str) -> list[_Block]:
    """Split a grid wherever a title or its headings come again."""
    *upper, last = (cells for _, cells in rows[header.start : header.stop])
    corner, remarks = header.corner, []
    blocks = [_Block(tuple(table.columns), sex_of_titles(table.titles), table.titles[-3:])]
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
    table: PlanTable, block: _Block, corner: int, name: str, earlier: list[GridLine]
) -> Iterator[GridLine]:
    """Give each line of a block its band and its measure, which it may take from the line above."""
    tier_column, sex = table.find("tier"), block.sex
    previous: GridLine | None = None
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
        if strange and not label and first and _is_footer(strange[0], block, number):
            # Under a grid of pay, mean pay is a total that the rows must give.
            is_mean_pay = measure or wording(strange[0]).words <= vocabulary.MEAN
            if first.name != "pay" or not is_mean_pay:
                others.append(number)
                continue
            label, measure, strange = "Total", None, []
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
        line = GridLine(number, label, sex, tier, _RATE, block.columns, cells)
        first = first or (
            _first_measure(block, line, corner, earlier) if name == "actives" else _RATE
        )
        yield (previous := line._replace(measure=measure or first))
    note_remarks(table, others)


def _is_footer(label: str, block: _Block, number: int) -> bool:
    """Whether it is a line such as `Average`, under a grid that has one line for each band."""
    labels = [cells[0] for line, cells in block.rows if line < number]
    return (
        len(labels) > 1 and all(map(band, labels)) and bool(wording(label).words & vocabulary.MEAN)
    )


def _is_statistic(cell: str) -> bool:
    return bool(wording(cell).words & vocabulary.STATISTICS)


def _one_figure_a_cell(rows: list[Row], corner: int) -> Iterator[Row]:
    """Make two lines of one whose cells each hold a count and its pay."""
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
    """The column of pay under these titles. It holds means, unless they speak only of totals."""
    words, size, periods = wording(" ".join(titles))
    sums = words & {"total", "payroll"} and _speaks_of_pay(titles)
    name = "total_pay" if sums and not words & vocabulary.MEAN else "pay"
    column = Column(name.replace("_", " "), name)
    return column._replace(size=max(size, 1), periods=periods) if with_units else column


def _first_measure(block: _Block, line: GridLine, corner: int, earlier: list[GridLine]) -> Column:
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


def _next_measure(table: PlanTable, previous: GridLine, number: int, block: _Block) -> Column:
    if previous.measure.name not in ("count", "share"):
        problem = "this line of the grid has no label. Start it with its band, or what it holds."
        raise file_error(table.place, number, problem)
    return _pay_in(block.titles if _speaks_of_pay(block.titles) else table.titles[-3:])


def read_grid(
    blank: PlanTable, sheet: Sheet, rows: list[Row], header: Header, name: str
) -> PlanTable:
    """A grid as a listing, with a row for each cell. `blank` is the table without its rows, and
    `rows` are all those of the sheet."""
    lines, corner = _grid_lines(blank, sheet, rows, header, name), header.corner
    if not lines:
        return blank
    measures = {line.measure.name: line.measure for line in lines}
    margin, pay = None, {}
    if not any(line.measure.name in _PAY and not is_total(line.label) for line in lines):
        margin = next((one for one in blank.columns[corner:] if one.name == "pay"), None)
        margin = margin or next((one for one in blank.columns[corner:] if one.name in _PAY), None)
    if margin:
        pay = _pay_by_line(blank, [line for line in lines if margin in line.columns], margin)
        measures["pay"] = margin._replace(name="pay")
    by_section = {line.sex for line in lines} >= {*SEX_NAMES}
    records: dict[tuple[str, ...], list[tuple[int, dict[str, str]]]] = defaultdict(list)
    merged, cell_lines = set(), {}
    for line in lines:
        for place, label, sex in _across(blank, line, corner, name, margin):
            own = records[line.label, label, sex or line.sex * by_section, line.tier]
            record = next((one for one in own if line.measure.name not in one[1]), None)
            if record is None:
                own.append(record := (line.number, {}))
            cell = record[1][line.measure.name] = line.cells[place]
            cell_lines[record[0], line.measure.name] = line.number
            if line.number in pay and not (is_total(line.label) or is_missing(cell) or cell == "0"):
                record[1]["pay"] = pay[line.number]
            if (line.number, place) in sheet.copies:
                merged.add((record[0], line.measure.name))
    labels = [*_axes(blank, corner, name, list(records)), "sex", "tier"]
    kept = [place for place in range(4) if place < 2 or any(key[place] for key in records)]
    body = [
        (number, [key[place] for place in kept] + [cells.get(one, "") for one in measures])
        for key, own in records.items()
        for number, cells in own
    ]
    blank.reading(f"a grid, with {labels[0]} down and {labels[1]} across.".replace("_", " "))
    table = replace(blank, rows=sorted(body, key=lambda row: row[0]), merged=frozenset(merged))
    columns = [*(Column(labels[place], labels[place]) for place in kept), *measures.values()]
    return replace(table, is_grid=True, cell_lines=cell_lines).with_columns(columns)


def _pay_by_line(table: PlanTable, lines: list[GridLine], margin: Column) -> dict[int, str]:
    """A line's mean pay, as a cell in the units of the column that has it or its total."""
    if margin.name == "pay":
        return {line.number: line.cells[line.columns.index(margin)] for line in lines}
    pay = {}
    for line in lines:
        own = replace(table, rows=[(line.number, line.cells)]).with_columns(list(line.columns))
        bands = [
            c for c, one in enumerate(line.columns) if band(vocabulary.without_sex(one.heading))
        ]
        total, *heads = numbers(own, [line.columns.index(margin), *bands], grouped=True)[0]
        if people := np.nansum(heads):
            pay[line.number] = f"{total / people:.16e}"
    return pay


def _across(
    table: PlanTable, line: GridLine, corner: int, name: str, margin: Column | None
) -> Iterator[tuple[int, str, str]]:
    """The place, label and sex of each cell that is read."""
    for place, column in list(enumerate(line.columns))[corner:]:
        sex, label = section_sex([column.heading]), vocabulary.without_sex(column.heading)
        if band(label):
            yield place, label, sex
        elif name == "actives" and not column.name.endswith("pay") and is_total(label):
            yield place, "Total", sex
        elif re.search(r"\d", label) and is_figure(line.cells[place]) and not column.name:
            raise table.header_error(f"the heading '{label[:40]}' {not_a_band(label)}")
        elif column != margin and line.cells[place]:
            table.left_out(columns_in_words([(place, column.heading)]))


def _axes(table: PlanTable, corner: int, name: str, keys: list[tuple[str, ...]]) -> list[str]:
    """What runs down, and what runs across."""
    first = table.columns[:corner]
    words = frozenset().union(*(wording(column.heading).words for column in first))
    title = wording("".join(table.titles[-1:])).words
    at_entry = any(own & vocabulary.AT_ENTRY and own & vocabulary.AGE for own in (words, title))
    if at_entry and name == "actives":
        raise table.header_error("it goes by age at entry. Give it by attained age.")
    named = [*first, *(vocabulary.column_of(title, "withdrawal") for title in table.titles[-1:])]
    others = ("year_of_service", "years_to_retirement")
    second = next((column.name for column in named if column.name in others), "service")
    says_age, says_service = bool(words & vocabulary.AGE), bool(words & vocabulary.SERVICE)
    down, across = (_cannot_be_ages(key[side] for key in keys) for side in (0, 1))
    if at_entry and not (down or across or says_service):  # both sides are ages
        return ["entry_age", "age"] if words & vocabulary.AT_ENTRY else ["age", "entry_age"]
    if says_age == says_service and down == across:
        raise table.header_error(
            "it is a grid, but either side could hold the ages. Head its first column 'age' or "
            "'service', for what runs down."
        )
    ages_down = across if down != across else says_age
    age = "entry_age" if at_entry else "age"
    return [age, second] if ages_down else [second, age]


def _cannot_be_ages(labels: Iterable[str]) -> bool:
    ends = [[end for end in own[:2] if end >= 0] for own in filter(None, map(band, labels))]
    return any(own and max(own) < YOUNGEST_MEMBER for own in ends)
