"""Array types, and the helpers that every layer uses."""

from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:  # planning a run has no use for it
    import xarray as xr

Array = NDArray[Any]

# A variable as xarray takes it: dimensions, values, attributes.
Variable = tuple[tuple[str, ...], Any, dict[str, str]]


def variable(dims: str, values: Any, units: str, long_name: str) -> Variable:
    """A labelled variable for an `xarray.Dataset`; `dims` are separated by spaces."""
    return tuple(dims.split()), values, {"units": units, "long_name": long_name}


def compound(growth: Array) -> Array:
    """The index that starts at 1 and grows by the gross rates on the last axis."""
    index = np.ones((growth.shape[-1] + 1, *growth.shape[:-1]))
    for step, rates in enumerate(np.moveaxis(growth, -1, 0)):  # faster than cumprod on many paths
        index[step + 1] = index[step] * rates
    return np.moveaxis(index, 0, -1)


def ratio(numerator: Array, denominator: Array, otherwise: float = np.nan) -> Array:
    """The quotient where the denominator is positive, and `otherwise` elsewhere."""
    if (positive := denominator > 0).all():
        return np.divide(numerator, denominator, dtype=float)
    result = np.full(np.broadcast_shapes(numerator.shape, denominator.shape), otherwise, float)
    return np.divide(numerator, denominator, out=result, where=positive)


def numbered(keys: Array) -> tuple[Array, Array]:
    """Each key's place among the distinct ones, and those. It is `np.unique` without the sort."""
    present = np.bincount(keys) > 0
    return (np.cumsum(present) - 1)[keys], np.flatnonzero(present)


def add(arrays: Iterable[Array]) -> Array:
    """The sum of one or more arrays. A single one is not copied."""
    return reduce(np.add, arrays)


def as_stored(cube: "xr.Dataset") -> "xr.Dataset":
    """With values by path in single precision, so that no figure depends on which were stored."""
    values = {
        name: one.values.astype("f4") if "scenario" in one.dims else one.values
        for name, one in cube.data_vars.variables.items()
    }
    return cube.copy(data=values)
