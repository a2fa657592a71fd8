"""The Treasury's daily par yield curves, nominal and real, by their headings."""

import re
from dataclasses import replace

from pension.data.tables.dates import DATE_COLUMNS
from pension.data.tables.table import FileTable

# Those of its CSV files, of its XML feed, and FRED's for the same nominal yields.
_HEADING = re.compile(
    r"(?:[bt]c_)?(\d{1,2}(?:\.\d)?)_?(?:(mo|month)|yr|year)s?|d?gs(\d{1,2})(mo?)?"
)
_SHORTEST_REAL = 5
_FIRST_YEAR = 1962


def maturity(heading: str) -> float | None:
    """The years to maturity that a heading such as `10_yr` or `dgs3mo` names, or None."""
    if not (match := _HEADING.fullmatch(heading)):
        return None
    return float(match[1] or match[3]) / (12 if match[2] or match[4] else 1)


def maturities(table: FileTable) -> dict[float, int]:
    """The column of each maturity, by years."""
    return {years: table.column(name) for name in table.header if (years := maturity(name))}


def may_be_real(table: FileTable) -> bool:
    """Whether the table could be the real curve. Both curves have the same headings, but the real
    one starts at five years."""
    nominal = any(name.startswith(("bc_", "gs", "dgs")) for name in table.header)
    return not nominal and min(maturities(table)) >= _SHORTEST_REAL


def with_its_dates(table: FileTable) -> FileTable:
    """The table with the Treasury's dates written as year-month-day. It puts the month first, and
    its archive has years of two digits."""
    column = table.column(*DATE_COLUMNS)
    days = [re.fullmatch(r"(\d\d?)/(\d\d?)/(\d\d|\d{4})", cell) for cell in table.cells(column)]
    if not all(day and int(day[1]) <= 12 for day in days) or table.spelling.day_first:
        return table
    rows = []
    for (line, cells), day in zip(table.rows, filter(None, days), strict=True):
        year = int(day[3]) if day[3][2:] else _FIRST_YEAR + (int(day[3]) - _FIRST_YEAR) % 100
        rows.append((line, [*cells[:column], f"{year}-{day[1]}-{day[2]}", *cells[column + 1 :]]))
    if len(rows) > 1 and {day[1].lstrip("0") for day in days if day} == {"1"}:
        return table  # these could be the first days of months, written day first
    return replace(table, rows=rows)
