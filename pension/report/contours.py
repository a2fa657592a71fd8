"""Lines of equal height on a grid, whose index is y and whose columns are x."""

import math

import numpy as np
import pandas as pd
from contourpy import contour_generator

from pension.arrays import Array

_MOST_LEVELS, _MOST_READINGS = 9, 11


def contour_lines(heights: pd.DataFrame, level: float) -> list[Array]:
    """Each has a row of x and y for each of its points."""
    grid = contour_generator(heights.columns, heights.index, heights.to_numpy(float))
    return [np.asarray(line) for line in grid.lines(level)]


def round_levels(heights: pd.DataFrame) -> list[float]:
    low, high = heights.min(axis=None), heights.max(axis=None)
    if not high > low:
        return []
    least = (high - low) / _MOST_LEVELS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [step * count for count in range(math.floor(low / step) + 1, math.ceil(high / step))]


def thinned(heights: pd.DataFrame) -> pd.DataFrame:
    """Few enough rows and columns for a table, with the first and the last."""
    rows, columns = (
        np.linspace(0, size - 1, min(size, _MOST_READINGS)).round().astype(int)
        for size in heights.shape
    )
    return heights.iloc[rows, columns]
