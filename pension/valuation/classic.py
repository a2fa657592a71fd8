"""Classic ALM: percentiles by year, and the odds of depletion and of other trouble."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import xarray as xr

from pension import montecarlo
from pension.arrays import Array
from pension.blocks import BLOCK_PATHS
from pension.config.valuation import RiskLimits
from pension.valuation.figures import PERCENTILES, Figure, chunks

# The most paths that are in memory at once. Up to this many, percentiles are exact.
CHUNK_PATHS = 20_000

_AS_STORED = (
    "funding_ratio",
    "pension_result",
    "economic_funding_ratio",
    "replacement_rate",
    "later_replacement_rate",
    "amortization_rate",
    "sponsor_support_rate",
    "member_rate",
    "required_employer_rate",
)
_COUNTS = ("depletion_year", "years_with_pension_cut")
_LEVELS = np.array(list(PERCENTILES.values()))

# A rate that is held exactly at a limit is not above it, though it is stored in single precision.
_ROUNDING = 1e-6


def risk_figures(outcomes: xr.Dataset, limits: RiskLimits) -> Iterator[Figure]:
    """From a cube of `outcomes` on real-world paths, of which it holds one chunk at a time."""
    yield from _certain("funding_ratio", 0, float(outcomes.starting_funding_ratio))
    yield from _certain("pension_result", 0, 1)
    for year, rate in zip(outcomes.year.values, outcomes.mean_normal_cost_rate.values, strict=True):
        yield from _certain("normal_cost_rate", year, rate)

    means: dict[str, montecarlo.RunningMean] = defaultdict(montecarlo.RunningMean)
    quantiles: dict[str, list[montecarlo.Estimate]] = {}
    running = _from_pilot(outcomes, limits) if outcomes.sizes["scenario"] > CHUNK_PATHS else {}
    for chunk in chunks(outcomes, CHUNK_PATHS):
        for name, values in _samples(chunk, limits):
            means[name].add(values)
            if name in running:
                for tally, column in zip(running[name], _columns(values), strict=True):
                    tally.add(column)
            elif values.dtype != bool:
                quantiles[name] = [montecarlo.quantiles(c, _LEVELS) for c in _columns(values)]
    quantiles |= {name: [t.estimate for t in tallies] for name, tallies in running.items()}

    for name, tally_of_mean in means.items():
        mean = tally_of_mean.estimate
        axis = outcomes.reporting_year if name == "economic_funding_ratio" else outcomes.year
        for place, year in enumerate(axis.values if np.ndim(mean.value) else [None]):
            if name in quantiles:
                for statistic, *estimate in zip(PERCENTILES, *quantiles[name][place], strict=True):
                    yield Figure(name, year, statistic, *estimate)
            yield Figure(name, year, "mean", *(np.ravel(part)[place] for part in mean))


def _from_pilot(
    outcomes: xr.Dataset, limits: RiskLimits
) -> dict[str, list[montecarlo.RunningQuantiles]]:
    """The pilot's blocks are spread over the cube, in case its paths are sorted."""
    blocks = outcomes.sizes["scenario"] // BLOCK_PATHS
    starts = BLOCK_PATHS * np.linspace(0, blocks - 1, CHUNK_PATHS // BLOCK_PATHS).astype(int)
    parts = [outcomes.isel(scenario=slice(at, at + BLOCK_PATHS)).load() for at in starts]
    pilot = xr.concat(parts, "scenario", data_vars="minimal", coords="minimal", compat="override")
    del parts
    whole_years = np.arange(outcomes.sizes["year"] + 1)
    return {
        name: [
            montecarlo.RunningQuantiles(column, _LEVELS, whole_years if name in _COUNTS else None)
            for column in _columns(values)
        ]
        for name, values in _samples(pilot, limits)
        if values.dtype != bool
    }


def _columns(values: Array) -> Array:
    return np.ascontiguousarray(np.atleast_2d(values.T))


def _samples(chunk: xr.Dataset, limits: RiskLimits) -> Iterator[tuple[str, Array]]:
    """Each metric by (path, year) or by path. Events are true or false, and get only odds."""
    yield from ((name, chunk[name].values) for name in _AS_STORED if name in chunk)
    support = chunk.sponsor_support_rate.values
    paid = chunk.mean_normal_cost_rate.values + chunk.amortization_rate.values
    yield "actuarial_contribution_rate", paid
    paid = paid + support
    yield "contribution_rate", paid
    employer = paid - chunk.get("member_rate", chunk.member_contribution_rate).values
    yield "employer_rate", employer

    depleted = np.logical_or.accumulate(support > 0, axis=1)
    yield "depleted_by", depleted
    yield "depletion_probability", depleted[:, -1]
    yield "depletion_year", np.where(depleted[:, -1], depleted.argmax(axis=1) + 1.0, np.nan)

    fast_rise = np.zeros_like(depleted)
    for years in range(1, limits.rise_years + 1):
        fast_rise[:, years:] |= (
            employer[:, years:] > employer[:, :-years] + limits.rate_rise + _ROUNDING
        )
    low_at_start = float(chunk.starting_funding_ratio) < limits.funding_ratio
    for name, event in (
        ("low_funding_by", (chunk.funding_ratio.values < limits.funding_ratio) | low_at_start),
        ("high_employer_rate_by", employer > limits.employer_rate + _ROUNDING),
        ("fast_employer_rise_by", fast_rise),
    ):
        yield name, np.logical_or.accumulate(event, axis=1)

    if "balancing_index" in chunk:
        held_back = np.diff(chunk.balancing_index.values, axis=1, prepend=1) < 0
        cut = held_back & (chunk.ndc_indexation.values < 0)
        yield "balancing_probability", held_back
        yield "pension_cut_probability", cut
        yield "pension_cut_ever_probability", cut.any(axis=1)
        yield "years_with_pension_cut", cut.sum(axis=1).astype(float)


def _certain(metric: str, year: int, value: float) -> Iterator[Figure]:
    return (Figure(metric, year, statistic, value) for statistic in (*PERCENTILES, "mean"))
