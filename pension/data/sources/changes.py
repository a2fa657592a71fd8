"""What differs between two editions of a cleaned table, in words."""

import numpy as np
import xarray as xr

from pension.arrays import Array


def describe_changes(old: xr.Dataset, new: xr.Dataset) -> str:
    """A phrase that counts the values added, revised and removed, with the dates that they span."""
    before, after = _aligned(old, new)
    changes = {
        "added": before.isnull() & after.notnull(),
        "revised": abs(after - before) > 0,
        "removed": before.notnull() & after.isnull(),
    }
    parts = [
        f"{int(cells.sum()):,} {verb} ({_span(_labels(cells))})"
        for verb, cells in changes.items()
        if cells.any()
    ]
    return "values " + ", ".join(parts) if parts else "the file differs, but no value that is read"


def falls_short(old: xr.Dataset, new: xr.Dataset) -> str:
    """How the new edition shows itself to be the earlier one; nothing if it does not.

    A series that only one of them has says nothing of their order.
    """
    before, after = (table.notnull() for table in _aligned(old, new))
    others = [dim for dim in after.dims if dim != "variable"]
    shared = before.any(others) & after.any(others)
    before, after = before & shared, after & shared
    if not shared.any():
        return ""
    theirs, ours = _labels(after)[-1:], _labels(before)[-1:]
    if theirs[0] < ours[0]:
        return f"it ends in {_span(theirs)}, and that in {_span(ours)}"
    # Plans report over a year or two, so two editions can end in the same year.
    last = {after.dims[0]: ours[0]}
    if theirs[0] == ours[0] and (lost := int(before.loc[last].sum() - after.loc[last].sum())) > 0:
        return f"of {_span(ours)}, it has {lost:,} value{'s' * (lost > 1)} fewer"
    return ""


def _aligned(old: xr.Dataset, new: xr.Dataset) -> list[xr.DataArray]:
    """With time as the first dimension."""
    axis = next(name for name in ("date", "birth_year", "year") if name in new.dims)
    along = [name for name in new.data_vars if axis in new[name].dims]
    aligned = xr.align(old[along], new[along], join="outer")
    return [table.to_dataarray().transpose(axis, ...) for table in aligned]


def _labels(cells: xr.DataArray) -> Array:
    axis, *others = cells.dims
    return cells[axis].values[cells.any(others).values]


def _span(labels: Array) -> str:
    if np.issubdtype(labels.dtype, np.datetime64):
        labels = labels.astype("datetime64[M]")
    return str(labels[0]) if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"
