"""The tables that a setting can name in place of its values: relative pay by age, as `age,pay`,
and a board's asset classes, with a row for each and a column of correlations for each.
"""

import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from pension.arrays import Array
from pension.config.market import MAX_CLASSES
from pension.config.sources import Spelling
from pension.data.tables.numbers import choices, complete, numbers, whole
from pension.data.tables.table import FileTable, has_any, read_table
from pension.errors import file_error

# Wider than any career's pay range, and narrower than a slip between percent and fraction.
_MAX_RANGE = 20

_NAMES = ("class", "asset_class")
_FRACTIONS = "Write fractions (0.05), or add a % sign."
# For each column: its range, and what a cell outside it is not.
_FIGURES = {
    "compound_return": (-0.05, 0.25, f"a return from -5% to 25%. {_FRACTIONS}"),
    "volatility": (0.005, 0.6, f"a volatility from 0.5% to 60%. {_FRACTIONS}"),
    "duration": (1, 30, "a duration from 1 to 30 years. Correct it, or leave it blank."),
}
_CORRELATION = (-1, 1, "a correlation from -1 to 1. Correct it.")
_INDEXED = {"yes": 1, "true": 1, "no": 0, "false": 0, "": 0}


def read_pay_scale(path: Path, unread: list[str] | None = None) -> dict[int, float]:
    """Pay by age, in any one unit. `unread` gains a sentence on the columns that are left out."""
    table = read_table(path, {"age", "pay"}.issubset, "'age' and 'pay'", Spelling())
    ages = whole(table, table.column("age"), 15, 85, "an age")
    table.refuse_repeats(list(ages), table.column("age"), "age")
    pay = complete(table, table.column("pay"), 1e-9, 1e12, "a positive level of pay")
    if pay.max() > _MAX_RANGE * pay.min():
        lines = [table.rows[row][0] for row in (pay.argmax(), pay.argmin())]
        problem = f"pay is over {_MAX_RANGE} times that of line {lines[1]}. Use one unit for all."
        raise file_error(table.place, lines[0], problem)
    if unread is not None:
        unread += table.unread().values()
    return dict(sorted(zip(ages.tolist(), pay.tolist(), strict=True)))


def read_asset_classes(path: Path, unread: list[str] | None = None) -> dict[str, dict[str, Any]]:
    """A table's asset classes, in the form of the setting `economy.asset_classes`. One triangle of
    the correlations will do. `unread` gains a sentence on the columns that are left out."""
    expected = "'class', 'compound_return' and 'volatility'"
    table = read_table(path, lambda header: has_any(header, _NAMES), expected, Spelling())
    names = _names(table)
    ranges = {
        table.column(key): limits
        for key, limits in _FIGURES.items()
        if key != "duration" or key in table.header
    }
    keys, others = {column: table.header[column] for column in ranges}, _others(table, names)
    ranges |= dict.fromkeys(others, _CORRELATION)
    cells = dict(zip(ranges, numbers(table, list(ranges)).T, strict=True))
    for column, (low, high, what) in ranges.items():
        blank = np.isnan(cells[column]) & (column in others or keys[column] == "duration")
        inside = (cells[column] >= low) & (cells[column] <= high)
        table.refuse(column, ~(inside | blank), f"is not {what}")

    indexed = _indexed(table)
    if unread is not None:
        unread += table.unread().values()

    def row(number: int, columns: dict[int, str]) -> dict[str, Any]:
        given = {key: float(cells[column][number]) for column, key in columns.items()}
        return {key: round(value, 12) for key, value in given.items() if not np.isnan(value)}

    return {
        name: row(number, keys)
        | {"indexed": bool(indexed[number]), "correlations": row(number, others)}
        for number, name in enumerate(names)
    }


def _plain(name: str) -> str:
    """`US Equity (large cap)` is the class `us_equity_large_cap`."""
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")


def _names(table: FileTable) -> list[str]:
    if len(table.rows) > MAX_CLASSES:
        problem = f"it has more than {MAX_CLASSES} classes, the limit. Combine some."
        raise file_error(table.place, table.rows[MAX_CLASSES][0], problem)
    column = table.column(*_NAMES)
    names = [_plain(cell) for cell in table.cells(column)]
    table.refuse(column, np.array(names) == "", "is not a name. Fill it in.")
    table.refuse_repeats(names, column, "class")
    return names


def _others(table: FileTable, names: list[str]) -> dict[int, str]:
    """The class of each column of correlations. Another is refused if it looks misspelt."""
    columns: dict[int, str] = {}
    absent = [key for key in (*_FIGURES, "indexed") if key not in table.header]
    for heading in table.header:
        if (name := _plain(heading)) not in names:
            if meant := [k for k in absent if k in name] or get_close_matches(name, absent, 1, 0.8):
                problem = f"column '{heading}' looks like '{meant[0]}'. Rename it."
                raise table.header_error(problem)
            continue
        if name in columns.values():
            raise table.header_error(f"two columns are '{name}'. Keep one.")
        columns[table.column(heading)] = name
    if not columns:
        problem = "it has no correlations. Add a column for each class, under its name."
        raise table.header_error(problem)
    return columns


def _indexed(table: FileTable) -> Array:
    if (column := table.find("indexed")) is None:
        return np.zeros(len(table.rows))
    return choices(table, column, _INDEXED, "yes or no")
