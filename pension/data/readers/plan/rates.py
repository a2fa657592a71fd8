"""Tables of yearly rates, as grids by tier, sex, age and service."""

import numpy as np

from pension.arrays import Array, Variable, variable
from pension.data.readers.plan.layout import (
    AGES,
    BY_YEARS_TO_RETIREMENT,
    SERVICE,
    SEX_NAMES,
    TO_RETIREMENT,
)
from pension.data.readers.plan.printed_table import PrintedTable
from pension.data.readers.plan.rate_rows import ANY_AGE, SECOND_AXES, Row, read_rows
from pension.errors import file_error

# What holds before the first row. In other tables, that row does.
_BEFORE_FIRST_ROW = {
    "retirement": 0.0,
    "early_retirement": 0.0,
    "first_year_retirement": 0.0,
    "early_factors": np.nan,
}


def read_rates(
    parts: list[PrintedTable], name: str, tiers: list[str], *, sampled: bool
) -> Variable:
    """NaN for a tier that has no rows. The attribute `counts` says whether the last axis is
    service, or the years to unreduced retirement. With `sampled`, ages are interpolated."""
    rows = read_rows(parts, name, sampled=sampled)
    grid = np.full((len(tiers), 2, len(AGES), len(SERVICE)), np.nan)
    for place, tier in enumerate(tiers):
        for sex in range(2):
            own = _of_tier(rows, tier)
            if own and not (own := [row for row in own if row.sex == sex]):
                problem = f"it has no rates for the {SEX_NAMES[sex]} members. Add them."
                raise file_error(parts[0].place, None, problem)
            if own and name == "withdrawal":
                _note_lost_select_rates(parts[0], own)
            if own:
                grid[place, sex] = _grid(
                    _with_rows_of_any_age(own), _BEFORE_FIRST_ROW.get(name), sampled
                )
    if name == "early_factors":  # a tier's own may cover only some members
        grid = np.where(np.isnan(grid), grid[tiers.index("")], grid)
    dims, values, attrs = variable("tier sex age service", grid, "1/year", name.replace("_", " "))
    return dims, values, attrs | {"counts": _second_axis(parts, name)}


def select_years(parts: list[PrintedTable], tiers: list[str]) -> Variable:
    """The years of service that the withdrawal table covers before the ultimate one takes over."""
    rows = read_rows(parts, "withdrawal")
    years = [1 + max((row.service for row in _of_tier(rows, tier)), default=0) for tier in tiers]
    if _second_axis(parts, "withdrawal") != "service" or max(years) == 1:
        problem = "beside withdrawal_ultimate it holds the first years of service. Add 'service'."
        raise file_error(parts[0].place, parts[0].header_line, problem)
    return variable("tier", years, "year", "length of the select period")


def _of_tier(rows: list[Row], tier: str) -> list[Row]:
    return [row for row in rows if row.tier == tier] or [row for row in rows if not row.tier]


def _second_axis(parts: list[PrintedTable], name: str) -> str:
    if not (found := [table for table in parts if TO_RETIREMENT in table.header]):
        return "service"
    problem = ""
    if name not in BY_YEARS_TO_RETIREMENT:
        problem = f"only {', '.join(BY_YEARS_TO_RETIREMENT)} can go by {TO_RETIREMENT}."
    elif len(found) < len(parts) or any({*SECOND_AXES[:-1]} & {*t.header} for t in parts):
        problem = f"rates go by service or by {TO_RETIREMENT}. Move these to withdrawal_ultimate."
    if problem:
        raise file_error(found[0].place, found[0].header_line, problem)
    return TO_RETIREMENT


def _note_lost_select_rates(table: PrintedTable, rows: list[Row]) -> None:
    """Rates for the first years of service, given at one age only, do not reach the others."""
    starts: dict[int, int] = {}
    for row in sorted(rows):
        starts.setdefault(row.age, row.service)
    least = min(starts.values())
    if ANY_AGE not in starts and (late := [age for age, own in starts.items() if own > least]):
        table.doubt(
            f"age {late[0]} has no row under {starts[late[0]]} years of service, so its rate for "
            "that service holds from hire. For rates that hold at all ages, write the age as 'any'."
        )


def _with_rows_of_any_age(rows: list[Row]) -> list[Row]:
    """Those serve each age that has no rate of its own for their service."""
    own = {(row.age, row.service): row for row in rows if row.age != ANY_AGE}
    ages = {age for age, _ in own} or {0}
    shared = (row._replace(age=age) for row in rows if row.age == ANY_AGE for age in ages)
    return list(({(row.age, row.service): row for row in shared} | own).values())


def _grid(rows: list[Row], before: float | None, sampled: bool) -> Array:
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
