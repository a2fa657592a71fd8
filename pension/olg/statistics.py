"""The fund's figures: how often it is in trouble, and how much it and its policy swing."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.config.olg_study import Ladder
from pension.valuation.figures import Figure, distribution, mean

_INSTRUMENTS = ("contribution_rate", "price_indexation", "productivity_indexation")

# Above the rounding of single precision, and below any change that matters.
_UNCHANGED = 1e-5


def fund_figures(cube: xr.Dataset, ladder: Ladder) -> Iterator[Figure]:
    for name in map(str, cube.data_vars):
        if name.startswith("no_shock_"):
            yield Figure(name, None, "mean", float(cube[name]))
    ratio, years = cube.funding_ratio.values, cube.year.values
    changed = [np.abs(np.diff(cube[name].values)) > _UNCHANGED for name in _INSTRUMENTS]
    yield mean("prob_intervention", np.any(changed, axis=0).mean(axis=1))
    yield mean("prob_underfunded", (ratio < ladder.underfunded).mean(axis=1))
    yield mean("prob_overfunded", (ratio >= ladder.overfunded).mean(axis=1))
    yield mean("prob_rights_cut", (cube.rights_factor.values < 1 - _UNCHANGED).mean(axis=1))

    assets, owed = cube.assets_to_income.values, cube.liabilities_to_income.values
    correlations = [np.corrcoef(*pair)[0, 1] for pair in zip(assets.T, owed.T, strict=True)]
    yield Figure("asset_liability_correlation", None, "mean", np.median(correlations))
    yield Figure("assets_cv", None, "mean", np.median(_variation(assets)))
    yield Figure("liabilities_cv", None, "mean", np.median(_variation(owed)))
    for name in ("funding_ratio", "market_funding_ratio"):
        variation = _variation(cube[name].values)
        yield Figure(f"{name}_cv", None, "mean", np.median(variation))
        for year, values, spread in zip(years, cube[name].values.T, variation, strict=True):
            yield from distribution(name, values, year)
            yield Figure(f"yearly_{name}_cv", year, "mean", spread)
    for year, values in zip(years, ratio.T, strict=True):
        yield mean("yearly_prob_underfunded", values < ladder.underfunded, year)
    for name in (*_INSTRUMENTS, "first_pillar_rate"):
        values = cube[name].values.astype(float)
        yield mean(f"average_{name}", values.mean(axis=1))
        yield Figure(f"{name}_sd", None, "mean", values.std())
        yield from (mean(name, column, year) for year, column in zip(years, values.T, strict=True))


def _variation(values: Array) -> Array:
    """Half the interquartile range over the median, by year."""
    low, median, high = np.quantile(values.astype(float), [0.25, 0.5, 0.75], axis=0)
    return (high - low) / 2 / median
