"""The model against what the plans went on to report, and which plans it fits badly.

The first year's cash flows are set beside the reports of that year, which no fit has seen.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pension.database.backtest import AT_LATER_RATE, ITEMS, Miss, errors, misses, refund_share
from pension.database.funds import first_year
from pension.database.profiles import Profile
from pension.database.record_figures import ONE_OFF
from pension.measures.figures import Figure, single
from pension.projection.fund import ValuedFund

RATE_EFFECT = "backtest_discount_rate_effect"
FLOWS = ("benefits", "employer_payments")
ALL_PAYMENTS = "employer_and_other_payments"
NEXT_PENSIONS, NEXT_PAYMENTS = 0.1, 0.5
# By the ending of its metrics, each forecast's column in the backtest.
_FORECASTS = {
    "error": "forecast",
    "no_change_error": "no_change",
    "trend_error": "trend",
    "hindsight_error": "hindsight",
}


def backtest_figures(rows: pd.DataFrame, whole: str) -> Iterator[tuple[str, Figure]]:
    """Each plan's errors, and under the case `whole` their medians."""
    if rows.empty:
        return
    rows = rows.assign(**{kind: errors(rows, column) for kind, column in _FORECASTS.items()})
    for (span, item), own in rows.groupby(["years", "item"], sort=False):
        name, years = f"backtest_{item}", int(str(span))
        yield whole, Figure(f"{name}_plans", years, "mean", len(own))
        for kind in _FORECASTS:
            yield whole, Figure(f"{name}_{kind}", years, "p50", own[kind].median())
            yield whole, Figure(f"{name}_absolute_{kind}", years, "p50", own[kind].abs().median())
            for case, error in zip(own.case, own[kind], strict=True):
                yield case, Figure(f"{name}_{kind}", years, "mean", error)
    forecasts = rows.pivot(index=["years", "case"], columns="item", values="forecast")
    forecasts = forecasts.reindex(columns=list(ITEMS))
    effects = (forecasts[AT_LATER_RATE] - forecasts.funding_ratio).groupby("years").median()
    for span, effect in effects.items():
        yield whole, Figure(RATE_EFFECT, int(str(span)), "p50", effect)


def next_reports(plans: xr.Dataset, profile: Profile) -> dict[str, float]:
    """The flows that the plan reported for the year after its profile's, as far as it did.

    `required` is the ADC of that year, or else of the year before.
    """
    if profile.year is None or profile.year + 1 not in plans.year:
        return {}
    required = plans.required.sel(plan=profile.number, year=[profile.year, profile.year + 1])
    record = plans[["pensions", "employer_payments", "other_payments"]]
    record = record.sel(plan=profile.number, year=profile.year + 1)
    if not record.pensions > 0:
        return {}
    flows = {
        "benefits": record.pensions.item(),
        "employer_payments": record.employer_payments.item(),
        "other_payments": record.other_payments.fillna(0).item(),
        "required": required.to_series().ffill().iloc[-1],
    }
    return {name: value for name, value in flows.items() if not np.isnan(value)}


def next_forecasts(plans: xr.Dataset, profile: Profile, valued: ValuedFund) -> dict[str, float]:
    """The model's first year, in the totals that the database reports.

    A fund that starts from all that was paid has the part booked as the employers' own at last
    year's share of that.
    """
    flows, share = first_year(valued), 1.0
    if paid := profile.payments.get(profile.year or 0):
        booked = plans.employer_payments.sel(plan=profile.number, year=profile.year).item()
        share = booked / paid.amount
    return {
        "benefits": flows["benefits"] / (1 + refund_share(valued)),
        "employer_payments": share * flows["employer_payments"],
        ALL_PAYMENTS: flows["employer_payments"],
    }


def first_year_figures(plans: Sequence[Mapping[str, Any]]) -> Iterator[Figure]:
    """The first year's flows of one plan or a group, and their errors where plans have reported."""
    for flow in (*FLOWS, "payroll"):
        yield single(f"first_year_{flow}", sum(plan["first_year"][flow] for plan in plans))
    for flow in (*FLOWS, ALL_PAYMENTS):
        known = [plan for plan in plans if flow in _reported(plan)]
        ours = np.array([plan["next_forecasts"][flow] for plan in known])
        amounts = np.array([_reported(plan)[flow] for plan in known])
        if (paid := amounts > 0).any():
            yield single(f"reported_{flow}", amounts.sum())
            yield single(f"reported_{flow}_plans", len(amounts))
            yield single(f"first_year_{flow}_error", ours.sum() / amounts.sum() - 1)
            miss = np.median(abs(ours[paid] / amounts[paid] - 1))
            yield Figure(f"first_year_{flow}_absolute_error", None, "p50", float(miss))


def _reported(plan: Mapping[str, Any]) -> dict[str, float]:
    flows = dict(plan["next_reports"])
    if "employer_payments" in flows:
        flows[ALL_PAYMENTS] = flows["employer_payments"] + flows["other_payments"]
    return flows


class Marks(NamedTuple):
    """The plans with an error past its limit, each with its reasons. No plan is in both."""

    fitted_badly: dict[str, list[str]]
    overtaken: dict[str, list[str]]
    """Those whose errors are all explained by later payments or discount rates."""


def marks(plans: Mapping[str, Mapping[str, Any]], backtest: pd.DataFrame) -> Marks:
    """Mark the plans, by case, on their first year and on their backtests."""
    found = [miss for case, plan in plans.items() for miss in _at_the_start(case, plan)]
    found += misses(backtest[backtest.case.isin(plans)])
    unexplained = {miss.case for miss in found if not miss.explained}
    reasons = defaultdict(list)
    for miss in found:
        reasons[miss.case].append(miss.words)
    return Marks(
        fitted_badly={case: own for case, own in reasons.items() if case in unexplained},
        overtaken={case: own for case, own in reasons.items() if case not in unexplained},
    )


def _at_the_start(case: str, plan: Mapping[str, Any]) -> Iterator[Miss]:
    if not plan["matches_reports"]:
        yield Miss(case, "its reported figures cannot all be matched", explained=False)
    ours, theirs = plan["next_forecasts"], _reported(plan)
    for name, flow, limit in (
        ("pensions", "benefits", NEXT_PENSIONS),
        ("payments from employers and others", ALL_PAYMENTS, NEXT_PAYMENTS),
    ):
        if theirs.get(flow, 0) > 0 and abs(error := ours[flow] / theirs[flow] - 1) > limit:
            words = f"next year's {name} {abs(error):.0%} too {'high' if error > 0 else 'low'}"
            required = theirs.get("required", 0) if flow == ALL_PAYMENTS else 0
            has_one_off = theirs[flow] > ONE_OFF * required > 0
            if explained := has_one_off and abs(ours[flow] / required - 1) <= limit:
                words += f", in a year in which they paid {theirs[flow] / required:.0%} of the ADC"
            yield Miss(case, words, explained)
