"""Classic ALM: percentiles by year, and the odds and dates of depletion."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.valuation.figures import PERCENTILES, Figure, distribution, mean

_AS_STORED = (
    "funding_ratio",
    "pension_result",
    "economic_funding_ratio",
    "replacement_rate",
    "later_replacement_rate",
)


def risk_figures(outcomes: xr.Dataset) -> Iterator[Figure]:
    """From a cube of `outcomes` on real-world paths."""
    for name in map(str, outcomes.data_vars):
        if name.startswith("initial_"):
            yield Figure(name, None, "mean", float(outcomes[name]))
    yield from _certain("funding_ratio", 0, float(outcomes.starting_funding_ratio))
    yield from _certain("pension_result", 0, 1)
    for name in _AS_STORED:
        yield from _by_year(name, outcomes[name].values, outcomes[outcomes[name].dims[1]].values)

    years, normal_cost = outcomes.year.values, outcomes.mean_normal_cost_rate.values
    amortization, support = outcomes.amortization_rate.values, outcomes.sponsor_support_rate.values
    for year, rate in zip(years, normal_cost, strict=True):
        yield from _certain("normal_cost_rate", year, rate)
    yield from _by_year("amortization_rate", amortization, years)
    yield from _by_year("sponsor_support_rate", support, years)
    paid = normal_cost + amortization
    yield from _by_year("actuarial_contribution_rate", paid, years)
    paid += support
    yield from _by_year("contribution_rate", paid, years)
    paid -= float(outcomes.member_contribution_rate)
    yield from _by_year("employer_rate", paid, years)

    depleted = np.logical_or.accumulate(support > 0, axis=1)
    yield from _odds("depleted_by", depleted, years)
    yield mean("depletion_probability", depleted[:, -1])
    first_year = np.where(depleted[:, -1], years[depleted.argmax(axis=1)], np.nan)
    yield from distribution("depletion_year", first_year)

    if "balancing_index" in outcomes:
        balancing = outcomes.balancing_index.values
        held_back = np.diff(balancing, axis=1, prepend=1) < 0
        cut = held_back & (outcomes.ndc_indexation.values < 0)
        yield from _odds("balancing_probability", held_back, years)
        yield from _odds("pension_cut_probability", cut, years)
        yield mean("pension_cut_ever_probability", cut.any(axis=1))
        yield from distribution("years_with_pension_cut", cut.sum(axis=1).astype(float))


def _certain(metric: str, year: int, value: float) -> Iterator[Figure]:
    return (Figure(metric, year, statistic, value) for statistic in (*PERCENTILES, "mean"))


def _by_year(metric: str, samples: Array, years: Array) -> Iterator[Figure]:
    for year, column in zip(years, np.ascontiguousarray(samples.T), strict=True):
        yield from distribution(metric, column, year)


def _odds(metric: str, events: Array, years: Array) -> Iterator[Figure]:
    return (mean(metric, column, year) for year, column in zip(years, events.T, strict=True))
