"""Amounts for a month that are given for a year's, which shows when pensions are set beside pay."""

from collections.abc import Mapping

import xarray as xr

from pension.data.readers.plan.printed_table import Column, PrintedTable

# Mean pensions lie between about a fifth and four fifths of mean pay, and so a month's under 7%.
_LEAST, _LOW, _MOST = 0.08, 0.12, 2
_LOW_FOR_OTHERS = {"disabled": 0.08, "survivors": 0.04, "deferred": 0.03}
_LOW_PAY = 12_000


def check_periods(tables: xr.Dataset, parts: Mapping[str, list[PrintedTable]]) -> None:
    pay, actives = _mean(tables, "actives", "pay"), parts["actives"][0]
    for name, low in ({"retirees": _LOW} | _LOW_FOR_OTHERS).items():
        if not tables[name].any():
            continue
        pension, table = _mean(tables, name, f"{name}_benefit"), parts[name][0]
        both = f"the mean pension, {pension:,.0f}, is {pension / pay:.0%} of mean pay, {pay:,.0f}"
        if name == "retirees" and pension > _MOST * pay and not _states_period(actives, "pay"):
            raise actives.header_error(f"{both}, so pay seems to be monthly. {_fix('pay')}")
        if pension >= low * pay or _states_period(table, "benefit"):
            continue
        if name == "retirees" and pension < _LEAST * pay:
            raise table.header_error(f"{both}, so pensions seem to be monthly. {_fix('benefit')}")
        table.doubt(f"{both}. Are these pensions monthly? {_fix('benefit')}")
    if pay < _LOW_PAY and not _states_period(actives, "pay"):
        actives.doubt(f"mean pay is only {pay:,.0f}. Is it monthly? {_fix('pay')}")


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
