"""What differs between two editions of a cleaned table, in words."""

import numpy as np
import xarray as xr

from pension.arrays import Array

_AXES = ("date", "birth_year", "year")


def last_period(table: xr.Dataset) -> str:
    """As text that sorts by time."""
    axis = next((name for name in _AXES if name in table.dims), None)
    return _span(np.sort(table[axis].values)[-1:]) if axis else ""


def describe_changes(old: xr.Dataset, new: xr.Dataset) -> str:
    axis = next(name for name in _AXES if name in new.dims)
    along = [name for name in new.data_vars if axis in new[name].dims]
    aligned = xr.align(old[along], new[along], join="outer")
    before, after = (table.to_dataarray() for table in aligned)
    others = [dim for dim in after.dims if dim != axis]
    changes = {
        "added": before.isnull() & after.notnull(),
        "revised": abs(after - before) > 0,
        "removed": before.notnull() & after.isnull(),
    }
    parts = [
        f"{int(cells.sum()):,} {verb} ({_span(cells[axis].values[cells.any(others).values])})"
        for verb, cells in changes.items()
        if cells.any()
    ]
    return "values " + ", ".join(parts) if parts else "the file differs, but no value that is read"


def _span(labels: Array) -> str:
    if np.issubdtype(labels.dtype, np.datetime64):
        labels = labels.astype("datetime64[M]")
    return str(labels[0]) if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"
