"""Figures that pass every bound, but are in another unit than the one they are given for."""

from collections.abc import Mapping

import xarray as xr

from pension.data.readers.plan.printed_table import Column, PrintedTable
from pension.data.readers.plan.vocabulary import MEAN

Parts = Mapping[str, list[PrintedTable]]

# Mean pensions lie between about a fifth and four fifths of mean pay, and so a month's under 7%.
_LEAST, _MOST = 0.08, 2
_LOW = {"retirees": 0.12, "disabled": 0.08, "survivors": 0.04, "deferred": 0.03}
_LOW_PAY, _HIGH_MEAN = 12_000, 250_000
# Where these tables' rates are small, and what they then stay under unless they are in percent.
_SMALL_RATES = {
    "disability": ({"age": 30, "service": 5}, 0.01),
    "salary_scale": ({"age": 55, "service": 25}, 0.1),
}


def check_amounts(tables: xr.Dataset, parts: Parts) -> None:
    """A month's amounts, and totals, show when pensions are set beside pay."""
    pay, actives = _mean(tables, "actives", "pay"), parts["actives"][0]
    for name, low in _LOW.items():
        if not tables[name].any():
            continue
        pension, table = _mean(tables, name, f"{name}_benefit"), parts[name][0]
        both = f"the mean pension, {pension:,.0f}, is {pension / pay:.0%} of mean pay, {pay:,.0f}"
        apart = name == "retirees" and not _LEAST <= pension / pay <= _MOST
        _check_totals(actives, "pay", pay, refuse=apart)
        _check_totals(table, "benefit", pension, refuse=apart)
        if apart and pension > pay and not _states_period(actives, "pay"):
            raise actives.header_error(f"{both}, so pay seems to be monthly. {_fix('pay')}")
        if pension >= low * pay or _states_period(table, "benefit"):
            continue
        if apart:
            raise table.header_error(f"{both}, so pensions seem to be monthly. {_fix('benefit')}")
        table.doubt(f"{both}. Are these pensions monthly? {_fix('benefit')}")
    if pay < _LOW_PAY and not _states_period(actives, "pay"):
        actives.doubt(f"mean pay is only {pay:,.0f}. Is it monthly? {_fix('pay')}")


def check_rates(tables: xr.Dataset, parts: Parts) -> None:
    for name, (place, most) in _SMALL_RATES.items():
        if (rate := float(tables[name].sel(place).max())) > most:
            parts[name][0].doubt(
                f"at age {place['age']} its rate is {rate:.1%} a year. If its figures are in "
                "percent, put (%) in their heading."
            )


def _check_totals(table: PrintedTable, amount: str, mean: float, *, refuse: bool) -> None:
    said = any(c.words & (MEAN | {"total"}) for c in table.columns if c.name.endswith(amount))
    if mean > _HIGH_MEAN and not said:
        problem = (
            f"one member's {amount} is {mean:,.0f}, so its figures may be totals. Put 'total' or "
            "'mean' in their heading, to say which they are."
        )
        if refuse:
            raise table.header_error(problem)
        table.doubt(problem)


def _mean(tables: xr.Dataset, people: str, amount: str) -> float:
    return float(
        (tables[people].values * tables[amount].values).sum() / tables[people].values.sum()
    )


def _states_period(table: PrintedTable, amount: str) -> bool:
    own: list[Column] = [column for column in table.columns if column.name.endswith(amount)]
    return any(column.periods for column in own) or (
        table.is_grid and bool(table.title_units.periods)
    )


def _fix(amount: str) -> str:
    return f"Put 'monthly' or 'annual' in the heading of the {amount}, to say which it is."
