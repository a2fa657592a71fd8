"""Classic ALM: percentiles by year, and the odds of depletion and of other trouble."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.blocks import Blocks
from pension.measures.figures import PERCENTILES, Figure, single
from pension.measures.outcomes import AT_LIMIT, COST, SWING
from pension.measures.tally import tally
from pension.montecarlo import root_of
from pension.plan.valuation import RiskLimits

VOLATILITY = "employer_rate_volatility"

_AS_STORED = (
    "funding_ratio",
    "pension_result",
    "economic_funding_ratio",
    "replacement_rate",
    "later_replacement_rate",
    "replacement_rate_full_career",
    "replacement_rate_short_career",
    "later_replacement_rate_full_career",
    "later_replacement_rate_short_career",
    "amortization_rate",
    "sponsor_support_rate",
    "member_rate",
    "required_employer_rate",
    "employer_payments",
    "shortfall",
    f"shortfall{AT_LIMIT}",
    f"depletion_year{AT_LIMIT}",
    f"final_funding_ratio{AT_LIMIT}",
)
_COUNTS = ("depletion_year", f"depletion_year{AT_LIMIT}", "years_with_pension_cut")
_SUMS = ("actuarial_contribution_rate", "contribution_rate", "employer_rate")

# A rate that is held exactly at a limit is not above it, though it is stored in single precision.
_ROUNDING = 1e-6


def risk_figures(cube: Blocks, limits: RiskLimits) -> Iterator[Figure]:
    """From the `outcomes` on all real-world paths."""
    shared = cube.shared
    yield from _certain("funding_ratio", 0, float(shared.starting_funding_ratio))
    if "employer_rate_limit" in shared:
        yield single("employer_rate_limit", float(shared.employer_rate_limit))
    for year, rate in zip(shared.year.values, shared.mean_normal_cost_rate.values, strict=True):
        yield from _certain("normal_cost_rate", year, rate)

    counts = dict.fromkeys(_COUNTS, np.arange(shared.sizes["year"] + 1))
    # Blocks differ in its last digit.
    alike = {"mean_normal_cost_rate": shared.mean_normal_cost_rate}
    found = tally(
        lambda chunk: samples(cube.block(chunk).assign(alike), limits),
        cube.paths,
        ranked=dict.fromkeys([*_AS_STORED, *_SUMS]) | counts,
        tails={COST: limits.tail},
        on_workers=True,
    )
    if "pension_result" in found:
        yield from _certain("pension_result", 0, 1)
    swing = found.pop(SWING).mean
    for name, figure in found.items():
        axis = shared.reporting_year if name == "economic_funding_ratio" else shared.year
        yield from figure.figures(name, axis.values if np.ndim(figure.mean.value) else [None])
    yield single(VOLATILITY, *root_of(swing))


def samples(chunk: xr.Dataset, limits: RiskLimits) -> Iterator[tuple[str, Array]]:
    """Each metric by (path, year) or by path."""
    yield from ((name, chunk[name].values) for name in (*_AS_STORED, COST, SWING) if name in chunk)
    pay_as_you_go = chunk.sponsor_support_rate.values
    paid = chunk.mean_normal_cost_rate.values + chunk.amortization_rate.values
    yield "actuarial_contribution_rate", paid
    paid = paid + pay_as_you_go
    yield "contribution_rate", paid
    members = chunk["member_rate" if "member_rate" in chunk else "member_contribution_rate"]
    employer = paid - members.values
    yield "employer_rate", employer

    depleted = np.logical_or.accumulate(pay_as_you_go > 0, axis=1)
    yield "depleted_by", depleted
    yield "depletion_probability", depleted[:, -1]
    yield "depletion_year", np.where(depleted[:, -1], depleted.argmax(axis=1) + 1.0, np.nan)
    if (name := f"depletion_year{AT_LIMIT}") in chunk:
        yield f"depletion_probability{AT_LIMIT}", ~np.isnan(chunk[name].values)

    fast_rise = np.zeros_like(depleted)
    for years in range(1, limits.rise_years + 1):
        fast_rise[:, years:] |= (
            employer[:, years:] > employer[:, :-years] + limits.rate_rise + _ROUNDING
        )
    low_at_start = float(chunk.starting_funding_ratio) < limits.funding_ratio
    low = (chunk.funding_ratio.values < limits.funding_ratio) | low_at_start
    yield "low_funding_probability", low.any(axis=1)
    for name, event in (
        ("low_funding_by", low),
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
