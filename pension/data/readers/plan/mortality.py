"""A plan's own death rates, and its scale of improvement."""

import re

import numpy as np
import xarray as xr

from pension.arrays import Array, Variable, variable
from pension.data.numbers import complete, whole
from pension.data.readers.plan.layout import AGES, SEX_NAMES
from pension.data.readers.plan.rates import by_sex, sexes_in
from pension.data.table import Table
from pension.errors import file_error

_MOST_IMPROVEMENT = 0.15
# Of a scale that is the same in all years.
_ANY_YEAR = 2000


def read_mortality(parts: list[Table], name: str) -> Variable:
    """By (sex, age); NaN at the ages that the table leaves out."""
    grid = np.full((2, len(AGES)), np.nan)
    for table in parts:
        age = _ages(table)
        # Several times any table's rate at each age, and far below that rate in percent.
        highest = (0.1 if name == "mortality_disabled" else 0.002) + 0.04 * np.exp((age - 60) / 11)
        _enter(grid, table, by_sex(table, 1e-7, np.minimum(highest, 1)), age)
    _require_both_sexes(grid, parts[0])
    return variable("sex age", grid, "1/year", "death rate")


def read_improvement(parts: list[Table]) -> xr.DataArray:
    """By (sex, age, year); NaN where the table has no rate. Years are a column, or headings."""
    entries = [(table, *entry) for table in parts for entry in _improvement_columns(table)]
    years = np.unique(np.concatenate([year for _, year, _ in entries]))
    grid = np.full((2, len(AGES), len(years)), np.nan)
    ages = {id(table): _ages(table) for table in parts}
    for table, year, rates in entries:
        _enter(grid, table, rates, ages[id(table)], np.searchsorted(years, year))
    _require_both_sexes(grid, parts[0])
    dims, _, attrs = variable("sex age year", grid, "1/year", "yearly fall in the death rate")
    return xr.DataArray(grid, {"year": years}, dims, attrs=attrs)


def _improvement_columns(table: Table) -> list[tuple[Array, Array]]:
    """Each one's years by row, and its rates by (sex, row)."""
    rows, most = np.ones(len(table.rows), int), _MOST_IMPROVEMENT
    headings = {c: re.fullmatch(r"(\d{4})\+?", name) for c, name in enumerate(table.header)}
    if years := {column: int(match[1]) for column, match in headings.items() if match}:
        sexes, what = sexes_in(table), f"a yearly fraction from {-most} to {most}"
        return [
            (year * rows, np.where(sexes, complete(table, column, -most, most, what), np.nan))
            for column, year in years.items()
        ]
    column = table.find("year")
    year = _ANY_YEAR * rows if column is None else whole(table, column, 1900, 2200, "a year")
    return [(year, by_sex(table, -most, most))]


def _ages(table: Table) -> Array:
    return whole(table, table.column("age", "age_from"), 0, AGES[-1], "an age")


def _enter(grid: Array, table: Table, rates: Array, *place: Array) -> None:
    for sex, row in zip(*np.nonzero(np.isfinite(rates)), strict=True):
        if np.isfinite(grid[cell := (sex, *(axis[row] for axis in place))]):
            problem = "repeats the age of an earlier row. Keep one of the two, or give their 'sex'."
            raise table.error(row, table.column("age", "age_from"), problem)
        grid[cell] = rates[sex, row]


def _require_both_sexes(grid: Array, table: Table) -> None:
    for name, rates in zip(SEX_NAMES, grid, strict=True):
        if np.isnan(rates).all():
            raise file_error(
                table.place, None, f"it has no rates for the {name} members. Add them."
            )
