"""An interest rate: FRED's CSV and text layouts, FRED-MD, or `date,value`."""

from pathlib import Path

import xarray as xr

from pension.config.sources import Source
from pension.data.dates import DATE_COLUMNS
from pension.data.series import by_period, rates, read_series, series_dataset


def read(path: Path, source: Source) -> xr.Dataset:
    table, column, from_publisher = read_series(path, source)
    values = rates(table, [column], from_publisher)
    frame, frequency = by_period(table, values, "mean", table.column(*DATE_COLUMNS))
    return series_dataset(table, column, frame, frequency, "1/year", source.title)
