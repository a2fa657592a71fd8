"""A table with a column for each thing, among notes, sections and repeated headings."""

from collections.abc import Iterator
from dataclasses import replace

from pension.data.files.sheets import Sheet, is_figure
from pension.data.files.workbooks import Row
from pension.data.plan_tables.header import Header
from pension.data.plan_tables.layout import AXES, VALUES
from pension.data.plan_tables.table import Column, PlanTable, lines_in_words
from pension.data.plan_tables.vocabulary import STATISTICS, column_of, section_sex, sex_of_titles
from pension.data.tables.bands import band
from pension.data.tables.numbers import is_missing
from pension.data.tables.sexes import SEX_NAMES
from pension.data.tables.table import FOOTNOTE
from pension.data.tables.totals import is_total
from pension.data.tables.units import wording
from pension.errors import file_error


def read_listing(
    blank: PlanTable, sheet: Sheet, rows: list[Row], header: Header, name: str
) -> PlanTable:
    """The rows of figures under a header, without remarks. `blank` is the table without its rows,
    and `rows` are all those of the sheet."""
    headings = [cells for _, cells in rows[header.start : header.stop]]
    axis = next((place for place, name in enumerate(blank.header) if name in AXES), 0)
    values = [place for place, name in enumerate(blank.header) if name in VALUES]
    body: list[Row] = []
    remarks, sections = [], {0: sex_of_titles(blank.titles)}
    for row in rows[header.stop :]:
        line, cells = row
        if len(cells) > max(axis, 1) and (is_figure(cells[axis]) or band(cells[axis])):
            body.append(row)
        elif cells in headings or all(map(is_missing, cells)):
            continue
        elif not is_remark(cells, axis, values):
            body.append(row)
        elif len(meanings := _meanings(cells, name)) > 1:
            if meanings != {p: c[1:5] for p, c in enumerate(blank.columns) if c.name}:
                problem = (
                    "another table starts here, with other headings. Give it a file of its own, "
                    f"and list both under fund.tables.files.{name}."
                )
                raise file_error(blank.place, line, problem)
        elif sex := section_sex(cells):
            sections[len(body)] = sex
        else:
            remarks.append(line)
    note_remarks(blank, remarks)
    names = list(blank.header)
    table = replace(blank, rows=sheet.as_wide(body, names))
    table = table.with_columns(blank.columns + [Column("")] * (len(names) - len(blank.columns)))
    merged = frozenset((line, names[place]) for line, place in sheet.copies if place < len(names))
    table = _stacked(replace(table, merged=merged))
    if {*sections.values()} >= {*SEX_NAMES} and len(table.rows) == len(body):
        return table.with_cells(Column("sex", "sex"), _by_row(sections, len(body)))
    return table


def _meanings(cells: list[str], name: str) -> dict[int, tuple[object, ...]]:
    columns = (column_of(cell, name) for cell in cells)
    return {place: column[1:5] for place, column in enumerate(columns) if column.name}


def is_remark(cells: list[str], axis: int, values: list[int]) -> bool:
    """Whether a row that starts with no band holds words, or a statistic, in place of figures."""
    first = next(filter(None, cells))
    if band(first) or is_figure(first):
        return False
    figures = [
        cells[place] for place in values or range(axis + 1, len(cells)) if place < len(cells)
    ]
    if (FOOTNOTE.match(first) and len(first.split()) > 2) or not any(map(is_figure, figures)):
        return not (figures and any(figures) and all(map(is_missing, figures)))
    return not is_total(first) and bool(wording("".join(cells[axis:][:1])).words & STATISTICS)


def note_remarks(table: PlanTable, lines: list[int]) -> None:
    if lines := list(filter(None, lines)):  # a PDF's titles have no line
        table.left_out(lines_in_words(lines), "taken for remarks")


def _by_row(sections: dict[int, str], rows: int) -> Iterator[str]:
    sex = ""
    for row in range(rows):
        yield (sex := sections.get(row, sex))


def _stacked(table: PlanTable) -> PlanTable:
    """Where a long table is printed in blocks side by side, put those one under another."""
    named = [place for place, column in enumerate(table.columns) if column.name]
    meanings = [table.columns[place][1:5] for place in named]
    count = meanings.count(meanings[0]) if meanings else 1
    size = len(named) // count
    if count == 1 or meanings != meanings[:size] * count or not {*table.header} & AXES:
        return table
    rest = [place for place in range(len(table.columns)) if place not in named]
    blocks = [named[start : start + size] for start in range(0, len(named), size)]
    rows = [
        (line, [cells[place] for place in block + rest])
        for block in blocks
        for line, cells in table.rows
        if any(cells[place] for place in block)
    ]
    return replace(table, rows=rows).with_columns([table.columns[p] for p in blocks[0] + rest])
