"""A plan's own death rates, and its scale of improvement."""

import re

import numpy as np
import xarray as xr

from pension.arrays import Array, Variable, variable
from pension.data.plan_tables.layout import AGES
from pension.data.plan_tables.rate_cells import rate_columns, read_column, sexes_in
from pension.data.plan_tables.table import PlanTable
from pension.data.tables.bands import read_bands
from pension.data.tables.numbers import whole
from pension.data.tables.sexes import SEX_NAMES
from pension.errors import file_error

_MOST_IMPROVEMENT = 0.15
# Of a scale that is the same in all years.
_ANY_YEAR = 2000


def read_mortality(parts: list[PlanTable], name: str) -> Variable:
    """Yearly death rates by (sex, age), with NaN at the ages that the table leaves out."""
    grid = np.full((2, len(AGES)), np.nan)
    for table in parts:
        age = _ages(table)
        # Several times any table's rate at each age, and far below that rate in percent.
        highest = (0.1 if name == "mortality_disabled" else 0.002) + 0.04 * np.exp((age - 60) / 11)
        _enter(
            grid,
            table,
            _by_sex(table, 1e-7, np.minimum(highest, 1), least_death_rate(age.max())),
            age,
        )
    _require_both_sexes(grid, parts[0])
    return variable("sex age", grid, "1/year", "death rate")


def least_death_rate(age: int) -> float:
    """An eighth of a usual rate at that age, which is under that of any plan's members."""
    return float(0.002 * np.exp((min(age, 100) - 60) / 11) / 8)


def read_improvement(parts: list[PlanTable]) -> xr.DataArray:
    """Yearly falls in the death rate by (sex, age, year), with NaN where the table has none. Its
    years can be a column, or its headings."""
    entries = [(table, *entry) for table in parts for entry in _improvement_columns(table)]
    years = np.unique(np.concatenate([year for _, year, _ in entries]))
    grid = np.full((2, len(AGES), len(years)), np.nan)
    ages = {id(table): _ages(table) for table in parts}
    for table, year, rates in entries:
        _enter(grid, table, rates, ages[id(table)], np.searchsorted(years, year))
    _require_both_sexes(grid, parts[0])
    dims, _, attrs = variable("sex age year", grid, "1/year", "yearly fall in the death rate")
    return xr.DataArray(grid, {"year": years}, dims, attrs=attrs)


def _improvement_columns(table: PlanTable) -> list[tuple[Array, Array]]:
    """For each column of rates, its years by row and its rates by (sex, row)."""
    rows = np.ones(len(table.rows), int)
    headings = (re.fullmatch(r"(\d{4}) ?\+?", column.heading) for column in table.columns)
    if years := {column: int(match[1]) for column, match in enumerate(headings) if match}:
        sexes = sexes_in(table)
        return [
            (year * rows, np.where(sexes, _improvement(table, column), np.nan))
            for column, year in years.items()
        ]
    column = table.find("year")
    year = _ANY_YEAR * rows if column is None else whole(table, column, 1900, 2200, "a year")
    rates = [_improvement(table, column) for column in rate_columns(table)]
    return [(year, np.where(sexes_in(table), rates, np.nan))]


def _improvement(table: PlanTable, column: int) -> Array:
    rates = read_column(table, column, -_MOST_IMPROVEMENT, _MOST_IMPROVEMENT, 0.0005)
    table.refuse(column, np.isnan(rates), "is missing. Fill it in, with 0 for none.")
    return rates


def _by_sex(table: PlanTable, lowest: float, highest: Array, least_peak: float) -> Array:
    """By (sex, row); NaN where a row is empty, or for the other sex."""
    rates = [read_column(table, c, lowest, highest, least_peak) for c in rate_columns(table)]
    if (empty := np.isnan(rates).any(axis=0)).any():
        table.reading(
            f"empty cells on {table.lines(np.flatnonzero(empty))} are left to the ages around."
        )
    return np.where(sexes_in(table), rates, np.nan)


def _ages(table: PlanTable) -> Array:
    """The age of each row. That of a band is its middle, or its one end if it is open."""
    first, last = read_bands(table, "age")
    column, wide = table.column("age", "age_from"), (last > first) & (last <= AGES[-1])
    ages = np.where(wide, (first + last) // 2, np.fmin(first, last))
    faulty = ~((ages >= 0) & (ages <= AGES[-1]) & (ages % 1 == 0))
    table.refuse(column, faulty, f"is not a whole age from 0 to {AGES[-1]}. Correct it.")
    if wide.any():
        table.reading("the rate of a band is taken for that of its middle age.")
    return ages.astype(int)


def _enter(grid: Array, table: PlanTable, rates: Array, *place: Array) -> None:
    for sex, row in zip(*np.nonzero(np.isfinite(rates)), strict=True):
        if np.isfinite(grid[cell := (sex, *(axis[row] for axis in place))]):
            problem = "repeats the age of an earlier row. Give their 'sex', or else keep one."
            raise table.error(row, table.column("age", "age_from"), problem)
        grid[cell] = rates[sex, row]


def _require_both_sexes(grid: Array, table: PlanTable) -> None:
    for name, rates in zip(SEX_NAMES, grid, strict=True):
        if np.isnan(rates).all():
            raise file_error(
                table.place,
                None,
                f"it has no rates for the {name} members. Add them; or give a file for each "
                "sex, with _male and _female after the table's name.",
            )
