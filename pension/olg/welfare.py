"""Welfare against the baseline: (24) to (29). Shared shocks keep its errors small."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from pension import montecarlo
from pension.arrays import Array, variable
from pension.montecarlo import Estimate
from pension.valuation.figures import Figure

_RESAMPLES = 200


def certain_consumption(utility: Array, risk_aversion: float) -> Array:
    """The inverse of the period utility function."""
    if risk_aversion == 1:
        return np.exp(utility)
    return (1 + (1 - risk_aversion) * utility) ** (1 / (1 - risk_aversion))


def gain(case: Array, baseline: Array, risk_aversion: float) -> Estimate:
    """The relative change in certain consumption, from utilities a year by (path, ...)."""
    ours, theirs = (certain_consumption(u.mean(axis=0), risk_aversion) for u in (case, baseline))
    # The delta method: d ln c = du * c^(risk aversion - 1).
    linear = case * ours ** (risk_aversion - 1) - baseline * theirs ** (risk_aversion - 1)
    return Estimate(ours / theirs - 1, ours / theirs * montecarlo.mean(linear).std_error)


def welfare_figures(
    case: xr.Dataset, baseline: xr.Dataset, risk_aversion: float
) -> Iterator[Figure]:
    for name, ours, theirs in zip(("alive", "all"), _social(case), _social(baseline), strict=True):
        level = certain_consumption(ours.mean(), risk_aversion)
        error = montecarlo.mean(ours).std_error * level**risk_aversion
        yield Figure(f"consumption_equivalent_{name}", None, "mean", float(level), float(error))
        value, error = gain(ours, theirs, risk_aversion)
        yield Figure(f"welfare_gain_{name}", None, "mean", float(value), float(error))

    pairs = montecarlo.pair_means(_yearly(case) - _yearly(baseline))
    shares = case.share.values.mean(axis=0, dtype=float)
    # A count of signs has no useful derivative, so its error is bootstrapped over pairs.
    draws = np.random.default_rng(0).multinomial(
        len(pairs), np.full(len(pairs), 1 / len(pairs)), _RESAMPLES
    )
    support = (np.tensordot(draws, pairs, 1) > 0).mean(axis=-1) @ shares
    majority = (pairs.mean(axis=0) > 0).mean(axis=-1) @ shares
    yield Figure("majority_support", None, "mean", majority, support.std(ddof=1))


def cohort_welfare(case: xr.Dataset, baseline: xr.Dataset, risk_aversion: float) -> xr.Dataset:
    ours = _yearly(case)
    value, error = gain(ours, _yearly(baseline), risk_aversion)
    level = certain_consumption(ours.mean(axis=0), risk_aversion)
    return xr.Dataset(
        {
            "consumption": variable("age skill", level, "1", "certainty-equivalent consumption"),
            "change": variable("age skill", value, "1", "its relative change from the baseline"),
            "change_std_error": variable(
                "age skill", error, "1", "Monte Carlo error of the change"
            ),
        },
        coords={"age": case.age.values, "skill": case.skill.values},
    )


def _yearly(cube: xr.Dataset) -> Array:
    """Lifetime utility over expected discounted years, by (path, age, skill)."""
    return (
        cube.utility.values.astype(float) / cube.lifespan.values.mean(axis=0, dtype=float)[:, None]
    )


def _social(cube: xr.Dataset) -> tuple[Array, Array]:
    """Social welfare of the living, and of all, over the years left to one of mean age; by path."""
    share = cube.share.values.astype(float)
    living = np.vecdot(share, cube.utility.values.mean(axis=2, dtype=float))
    mean_age = int(share.mean(axis=0) @ np.arange(share.shape[1]))
    years = cube.lifespan.values[:, mean_age].mean(dtype=float)
    return living / years, (living + cube.unborn_utility.values) / years
