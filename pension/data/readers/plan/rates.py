"""Tables of yearly rates, as grids by tier, sex, age and service."""

from typing import NamedTuple

import numpy as np

from pension.arrays import Array, Variable, variable
from pension.data.numbers import SEXES, choices, numbers, refuse, whole
from pension.data.readers.plan.layout import AGES, SERVICE, SEX_NAMES
from pension.data.table import Table, has_any
from pension.errors import file_error

# The highest rates that plans use. Above them, a table is in percent.
_HIGHEST = {"salary_scale": 0.25, "withdrawal": 0.7, "withdrawal_ultimate": 0.7, "disability": 0.05}
# What holds before the first row. In other tables, that row does.
_BEFORE_FIRST_ROW = {
    "retirement": 0.0,
    "early_retirement": 0.0,
    "first_year_retirement": 0.0,
    "early_factors": np.nan,
}
_TO_RETIREMENT = "years_to_retirement"
_BY_YEARS_TO_RETIREMENT = ("withdrawal", "withdrawal_ultimate", "early_factors")


class _Row(NamedTuple):
    tier: str
    sex: int
    age: int
    service: int
    rate: float


def tiers_in(table: Table) -> list[str]:
    """By row. Rows with no tier serve all that have none of their own."""
    column = table.find("tier")
    return [""] * len(table.rows) if column is None else [c.lower() for c in table.cells(column)]


def by_sex(table: Table, lowest: float, highest: float | Array) -> Array:
    """By (sex, row); NaN where a row is for the other sex."""
    single = [name for name in ("rate", "factor") if name in table.header][:1]
    if single and has_any(table.header, SEX_NAMES):
        raise file_error(table.place, table.header_line, "give 'rate', or 'male' and 'female'.")
    columns = [table.column(name) for name in single * 2 or SEX_NAMES]
    rates = numbers(table, columns).T
    for column, values in zip(columns, rates, strict=True):
        refuse(table, column, np.isnan(values), "is missing. Fill it in, with 0 for none.")
        problem = "is too high for a yearly rate. Write fractions (0.05 for 5%), or add a % sign."
        refuse(table, column, values > highest, problem)
        refuse(table, column, values < lowest, "is too low for a yearly rate. Correct it.")
    return np.where(sexes_in(table), rates, np.nan)


def sexes_in(table: Table) -> Array:
    """Whether each row holds for each sex, by (sex, row)."""
    if (column := table.find("sex")) is None:
        return np.ones((2, len(table.rows)), bool)
    return choices(table, column, SEXES, "male or female") == np.arange(2)[:, None]


def read_rates(parts: list[Table], name: str, tiers: list[str], *, sampled: bool) -> Variable:
    """NaN for a tier that has no rows. The attribute `counts` says whether the last axis is
    service, or the years to unreduced retirement. With `sampled`, ages are interpolated."""
    rows, grid = _rows(parts, name), np.full((len(tiers), 2, len(AGES), len(SERVICE)), np.nan)
    for place, tier in enumerate(tiers):
        for sex in range(2):
            own = _of_tier(rows, tier)
            if own and not (own := [row for row in own if row.sex == sex]):
                problem = f"it has no rates for the {SEX_NAMES[sex]} members. Add them."
                raise file_error(parts[0].place, None, problem)
            if own:
                grid[place, sex] = _grid(own, _BEFORE_FIRST_ROW.get(name), sampled)
    if name == "early_factors":  # a tier's own may cover only some members
        grid = np.where(np.isnan(grid), grid[tiers.index("")], grid)
    dims, values, attrs = variable("tier sex age service", grid, "1/year", name.replace("_", " "))
    return dims, values, attrs | {"counts": _second_axis(parts, name)}


def select_years(parts: list[Table], tiers: list[str]) -> Variable:
    """The years of service that the withdrawal table covers before the ultimate one takes over."""
    rows = _rows(parts, "withdrawal")
    years = [1 + max((row.service for row in _of_tier(rows, tier)), default=0) for tier in tiers]
    if _second_axis(parts, "withdrawal") != "service" or max(years) == 1:
        problem = "beside withdrawal_ultimate it holds the first years of service. Add 'service'."
        raise file_error(parts[0].place, parts[0].header_line, problem)
    return variable("tier", years, "year", "length of the select period")


def _of_tier(rows: list[_Row], tier: str) -> list[_Row]:
    return [row for row in rows if row.tier == tier] or [row for row in rows if not row.tier]


def _second_axis(parts: list[Table], name: str) -> str:
    if not (found := [table for table in parts if _TO_RETIREMENT in table.header]):
        return "service"
    problem = ""
    if name not in _BY_YEARS_TO_RETIREMENT:
        problem = f"only {', '.join(_BY_YEARS_TO_RETIREMENT)} can go by {_TO_RETIREMENT}."
    elif len(found) < len(parts) or any(_service_column(table) is not None for table in parts):
        problem = f"rates go by service or by {_TO_RETIREMENT}. Move these to withdrawal_ultimate."
    if problem:
        raise file_error(found[0].place, found[0].header_line, problem)
    return _TO_RETIREMENT


def _service_column(table: Table) -> int | None:
    return table.find("service", "service_from", "year_of_service")


def _rows(parts: list[Table], name: str) -> list[_Row]:
    rows: list[_Row] = []
    seen: dict[tuple[object, ...], str] = {}
    for table in parts:
        rates = by_sex(table, -0.1 * (name == "salary_scale"), _HIGHEST.get(name, 1))
        second = table.find(_TO_RETIREMENT) if (c := _service_column(table)) is None else c
        columns = [table.find("age", "age_from"), second]
        if (first := next((c for c in columns if c is not None), None)) is None:
            raise file_error(table.place, table.header_line, "add a column 'age' or 'service'.")
        age, service = (_years(table, column) for column in columns)
        for row, tier in enumerate(tiers_in(table)):
            for sex in np.flatnonzero(np.isfinite(rates[:, row])).tolist():
                rows.append(_Row(tier, sex, age[row], service[row], rates[sex, row]))
                if earlier := seen.get(rows[-1][:4]):
                    problem = f"repeats the age and service of {earlier}. Keep one of the two."
                    raise table.error(row, first, problem)
                line = f"line {table.rows[row][0]}"
                seen[rows[-1][:4]] = line if len(parts) == 1 else f"{table.place}, {line}"
    return rows


def _years(table: Table, column: int | None) -> Array:
    if column is None:
        return np.zeros(len(table.rows), int)
    first = int(table.header[column] == "year_of_service")  # one has served none in year 1
    return whole(table, column, first, AGES[-1], "a number of years") - first


def _grid(rows: list[_Row], before: float | None, sampled: bool) -> Array:
    """By (age, service). A row holds up to the next age, and within it up to the next service."""
    age, service, rates = map(np.array, zip(*sorted(row[2:] for row in rows), strict=True))
    ages, by_age = np.unique(age), []
    for own in (age == start for start in ages):
        place = np.searchsorted(service[own], SERVICE, "right") - 1
        held = rates[own][place.clip(0)]
        by_age.append(held if before is None else np.where(place < 0, before, held))
    grid = np.array(by_age)[(np.searchsorted(ages, AGES, "right") - 1).clip(0)]
    if sampled:
        grid = np.transpose([np.interp(AGES, ages, column) for column in np.transpose(by_age)])
    if before is not None:
        grid[: ages[0]] = before
    return grid
