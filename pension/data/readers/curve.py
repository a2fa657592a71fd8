"""Yield curves: the Federal Reserve's zero curve, or `date` with `zero_10` or `par_10` etc."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from pension.arrays import Array, variable
from pension.config.sources import Source
from pension.data.dates import DATE_COLUMNS
from pension.data.par_yields import zero_from_par
from pension.data.series import by_period, rates, vintage
from pension.data.table import has_any, read_table
from pension.errors import file_error

MATURITIES = np.arange(1, 31)
_COLUMN = re.compile(r"(sveny|zero_|par_)(\d{1,2}(?:[.,]\d+)?)")


def read(path: Path, source: Source) -> xr.Dataset:
    def is_header(header: list[str]) -> bool:
        return any(map(_COLUMN.fullmatch, header)) and has_any(header, DATE_COLUMNS)

    table = read_table(path, is_header, "'date' and yields such as 'zero_10' or 'SVENY10'", source)
    matches = list(filter(None, map(_COLUMN.fullmatch, table.header)))
    columns = {float(match[2].replace(",", ".")): table.column(match[0]) for match in matches}
    kinds = {match[1] for match in matches}
    if len(kinds) > 1 or len(columns) < len(matches) or max(columns) < 1:
        problem = "give one kind of yield, each maturity once, and one of a year or more."
        raise file_error(table.place, table.header_line, problem)
    years = np.array(sorted(columns))
    values = rates(table, [columns[year] for year in years], from_publisher=kinds == {"sveny"})
    frame, frequency = by_period(table, values, "last", table.column(*DATE_COLUMNS))
    yields = [_zero_curve(years, row, par=kinds == {"par_"}) for row in frame.to_numpy()]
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


def _zero_curve(years: Array, yields: Array, par: bool) -> Array:
    """The curve as far as the date has every maturity: a blank cell is a gap, not a guess."""
    known = np.logical_and.accumulate(~np.isnan(yields))
    if not known.any() or years[known][-1] < 1:
        return np.full(len(MATURITIES), np.nan)
    if par:
        return zero_from_par(years[known], yields[known], MATURITIES)
    return np.interp(MATURITIES, years[known], yields[known], left=np.nan, right=np.nan)
