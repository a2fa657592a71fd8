"""A price index or a sum of money: FRED's CSV and text layouts, FRED-MD, or `date,value`."""

from pathlib import Path

import numpy as np
import xarray as xr

from pension.config.sources import Source
from pension.data.dates import DATE_COLUMNS
from pension.data.numbers import numbers, refuse
from pension.data.series import by_period, read_series, series_dataset
from pension.errors import file_error

# No month or quarter on record comes near; a change of base or unit does.
_MAX_LOG_STEP = 0.2


def read(path: Path, source: Source) -> xr.Dataset:
    table, column, _ = read_series(path, source)
    values = numbers(table, [column])
    refuse(table, column, values[:, 0] <= 0, "is not positive. Give levels, not growth rates.")
    frame, frequency = by_period(table, values, None, table.column(*DATE_COLUMNS))
    steps = np.log(frame[0].dropna()).diff()
    periods_apart = frame[0].reset_index(drop=True).dropna().index.diff().to_numpy()
    if (jumps := steps.abs() > _MAX_LOG_STEP * np.sqrt(periods_apart)).any():
        change = np.expm1(steps[jumps].iloc[0])
        raise file_error(
            table.place,
            None,
            f"the value for {jumps.idxmax():%Y-%m} differs by {change:+.0%} "
            "from the one before. Give levels, in one unit and on one base throughout.",
        )
    return series_dataset(table, column, frame, frequency, "1", source.title)
