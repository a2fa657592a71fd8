"""The Public Plans Database, plan by plan and year by year."""

from pathlib import Path

import pandas as pd
import xarray as xr

from pension.arrays import variable
from pension.config.sources import Source
from pension.data.numbers import numbers, whole
from pension.data.table import read_table

# Earlier rows are mostly placeholders.
_FIRST_YEAR = 2001

# Our name: the database's column, the factor to our units, those units.
_FIELDS = {
    "members": ("TotMembership", 1, "1"),
    "liability": ("ActLiabilities_GASB", 1e-6, "1e9 USD"),
    "funding_ratio": ("ActFundedRatio_GASB", 1, "1"),
    "discount_rate": ("InvestmentReturnAssumption_GASB", 1, "1/year"),
    "salary_growth": ("WageInflation", 1, "1/year"),
    "inflation": ("InflationAssumption_GASB", 1, "1/year"),
}


def read(path: Path, source: Source) -> xr.Dataset:
    table = read_table(path, {"ppd_id", "fy"}.issubset, "'ppd_id' and 'fy'", source)
    table = table.keep(map(bool, table.cells(table.column("fy"))))  # a placeholder has no year
    plan = whole(table, table.column("ppd_id"), 0, 100_000, "a plan's number")
    year = whole(table, table.column("fy"), 1800, 2200, "a year")
    table.refuse_repeats(list(zip(plan, year, strict=True)), table.column("fy"), "plan and year")
    values = numbers(table, [table.column(column) for column, _, _ in _FIELDS.values()])
    index = pd.MultiIndex.from_arrays([plan, year], names=["plan", "year"])
    panel = pd.DataFrame(values, index, list(_FIELDS))[year >= _FIRST_YEAR].sort_index().to_xarray()
    return xr.Dataset(
        {
            name: variable("plan year", panel[name].values * factor, units, column)
            for name, (column, factor, units) in _FIELDS.items()
        },
        coords=panel.coords,
    )
