"""Yield curves: the Federal Reserve's, the Treasury's, or `date` with `zero_10`, `par_10` etc."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from pension.arrays import Array, variable
from pension.config.sources import Source
from pension.data.dates import DATE_COLUMNS
from pension.data.par_yields import zero_from_par
from pension.data.series import by_period, rates, vintage
from pension.data.table import Table, has_any, read_table
from pension.errors import file_error

MATURITIES = np.arange(1, 31)
_COLUMN = re.compile(r"(sveny|zero_|par_)(\d{1,2}(?:[.,]\d+)?)")
_TREASURY_YEARS = re.compile(r"(\d{1,2})_yr")
# The Treasury's real curve has the same headings for years, but no bills.
_TREASURY_BILL = "6_mo"


def read(path: Path, source: Source) -> xr.Dataset:
    def is_header(header: list[str]) -> bool:
        named = any(_COLUMN.fullmatch(name) or _TREASURY_YEARS.fullmatch(name) for name in header)
        return named and has_any(header, DATE_COLUMNS)

    table = read_table(path, is_header, "'date' and yields such as 'zero_10' or 'SVENY10'", source)
    kind, columns = _yield_columns(table)
    years = np.array(sorted(columns))
    values = rates(table, [columns[year] for year in years], kind in ("sveny", "treasury"))
    frame, frequency = by_period(table, values, "last", table.column(*DATE_COLUMNS))
    yields = [_zero_curve(years, row, kind in ("par_", "treasury")) for row in frame.to_numpy()]
    return xr.Dataset(
        {
            "value": variable(
                "date maturity", yields, "1/year", "continuously compounded zero yield"
            )
        },
        coords={
            "date": frame.index,
            "maturity": variable("maturity", MATURITIES, "year", "maturity"),
        },
        attrs={"frequency": frequency, "vintage": vintage(table)},
    )


def _yield_columns(table: Table) -> tuple[str, dict[float, int]]:
    """The kind of yield, and its columns by years to maturity."""
    matches = list(filter(None, map(_COLUMN.fullmatch, table.header)))
    if not matches:
        return "treasury", _treasury_columns(table)
    columns = {float(match[2].replace(",", ".")): table.column(match[0]) for match in matches}
    kinds = {match[1] for match in matches}
    if len(kinds) > 1 or len(columns) < len(matches) or max(columns) < 1:
        problem = "give one kind of yield, each maturity once, and one of a year or more."
        raise file_error(table.place, table.header_line, problem)
    return kinds.pop(), columns


def _treasury_columns(table: Table) -> dict[float, int]:
    if (bill := table.find(_TREASURY_BILL)) is None:
        problem = (
            "it has no column '6 Mo', so it may be the Treasury's real curve. Give the nominal "
            "one with all its columns, or name them like 'par_10' or 'zero_10'."
        )
        raise file_error(table.place, table.header_line, problem)
    matches = filter(None, map(_TREASURY_YEARS.fullmatch, table.header))
    return {0.5: bill} | {float(match[1]): table.column(match[0]) for match in matches}


def _zero_curve(years: Array, yields: Array, par: bool) -> Array:
    """The curve as far as the date has every maturity: a blank cell is a gap, not a guess."""
    known = np.logical_and.accumulate(~np.isnan(yields))
    if not known.any() or years[known][-1] < 1:
        return np.full(len(MATURITIES), np.nan)
    if par:
        return zero_from_par(years[known], yields[known], MATURITIES)
    return np.interp(MATURITIES, years[known], yields[known], left=np.nan, right=np.nan)
