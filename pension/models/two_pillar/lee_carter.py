"""Lee and Carter's model: ln(death rate) = level[age] + sensitivity[age] * index[year]."""

from dataclasses import dataclass

import numpy as np

from pension.arrays import Array

HIGHEST_DEATH_RATE = float(np.exp(-1e-3))

_MAX_ROUNDS = 5000


@dataclass(frozen=True)
class LeeCarter:
    level: Array
    sensitivity: Array
    """It sums to 1, and the index to 0 over the sample."""
    drift: float
    volatility: float
    """Of the index, a random walk."""

    def death_rates(self, index: Array) -> Array:
        """By (..., age), before they are held to `HIGHEST_DEATH_RATE`."""
        return np.exp(self.level + self.sensitivity * index[..., None])


def fit_lee_carter(death_rates: Array) -> LeeCarter:
    """By singular value decomposition of rates by (year, age).

    Missing cells, as a cohort table has for the old in early years, are refilled from the fit until
    it settles.
    """
    logs = np.log(death_rates)
    missing = np.isnan(logs)
    filled = np.where(missing, np.nanmean(logs, axis=0), logs)
    for _ in range(_MAX_ROUNDS):
        level = filled.mean(axis=0)
        years, sizes, ages = np.linalg.svd(filled - level, full_matrices=False)
        fitted = level + sizes[0] * np.outer(years[:, 0], ages[0])
        if not (np.abs(fitted - filled)[missing] > 1e-6).any():
            break
        filled[missing] = fitted[missing]
    steps = np.diff(sizes[0] * ages[0].sum() * years[:, 0])
    return LeeCarter(level, ages[0] / ages[0].sum(), steps.mean(), steps.std(ddof=1))
