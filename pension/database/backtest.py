"""A plan as the model would have had it years ago, beside a rival and what it went on to report.

Of the years after the start, both get only the returns that the plan earned. In the model, pay and
prices grow as its actuary assumed. It does without the book, whose rules are today's. The rival
carries on the growth of the plan's flows and liability in the years before the start.

A third forecast has hindsight. It is the model's, but with what employers in fact paid and with the
plan's later discount rate. It tells a fault of the model from a decision that nobody could foresee.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pension.actuarial.basis import MemberData
from pension.arrays import Array
from pension.config.merging import merge, nested, value_at
from pension.database.funds import held_at_first_rate
from pension.database.record_figures import payments
from pension.database.rules import CommonRules
from pension.database.selection import BELIEVED_RATES, BELIEVED_RETURNS, believed, chosen_year
from pension.errors import PensionError
from pension.projection.assets import roll_forward
from pension.projection.fund import ValuedFund

AT_LATER_RATE = "funding_ratio_at_later_rate"
ITEMS = ("assets", "benefits", "funding_ratio", AT_LATER_RATE)
COLUMNS = ["case", "years", "item", "forecast", "no_change", "reported", "trend", "hindsight"]

# By item: its name, and the largest error that passes.
LIMITS = {
    "assets": ("assets", 0.25),
    "benefits": ("pensions", 0.25),
    "funding_ratio": ("funded ratio", 0.15),
}

# A life table's trend after the start is hindsight, so this takes its place.
_IMPROVEMENT = ("membership.mortality_improvement", 0.01)
_TREND_YEARS = 5


def backtest(
    plans: xr.Dataset,
    end: int,
    spans: Collection[int],
    rules: CommonRules,
    members: MemberData,
    only: int | None = None,
) -> pd.DataFrame:
    """A row for each plan, span and item, with the forecasts for the year `end` and its report.

    It tests all plans, or `only` one. Funded ratios are on market assets. A span that the data lack
    has no rows.
    """
    key, improvement = _IMPROVEMENT
    if value_at(fund := rules.template["fund"], key) is None:
        fund = merge(fund, nested(key, improvement))
    rules = replace(rules, book={}, template=rules.template | {"fund": fund})
    rows = [
        row for span in sorted(set(spans)) for row in _rows(plans, end, span, rules, members, only)
    ]
    return pd.DataFrame(rows, columns=COLUMNS).dropna(subset=["forecast", "no_change", "reported"])


def _rows(
    plans: xr.Dataset,
    end: int,
    span: int,
    rules: CommonRules,
    members: MemberData,
    only: int | None,
) -> Iterator[tuple[object, ...]]:
    try:  # with all its assets, since the later report that tests it has them all
        profiles = rules.profiles(plans, start := chosen_year(plans, end - span), all_assets=True)
    except PensionError:
        return
    years = plans.reindex(year=range(start, end + 1))
    returns = believed(years.earned, BELIEVED_RETURNS).to_pandas().iloc[:, 1:]
    paid = payments(years).to_pandas().iloc[:, 1:]
    later_rates = believed(years.discount_rate, BELIEVED_RATES).to_pandas()[end]
    before, after = (_reported(plans.sel(year=year)) for year in (start, end))
    trend = _trend(plans, start, returns.to_numpy())
    for case, profile in profiles.items():
        number = profile.number
        if profile.year != start or returns.loc[number].isna().any() or only not in (None, number):
            continue
        found = rules.fund(profile, rules.template, replace(members, first_year=start), span)
        earned, received = returns.loc[number].to_numpy(), paid.loc[number].to_numpy()
        forecasts = _forecasts(found.valued, earned, received, float(later_rates[number]))
        for item, (forecast, hindsight) in forecasts.items():
            others = (one.loc[number, item] for one in (before, after, trend))
            yield case, span, item, forecast, *others, hindsight


def _items(assets: xr.DataArray, benefits: xr.DataArray, liability: xr.DataArray) -> pd.DataFrame:
    figures = [assets, benefits, *[assets / liability] * 2]
    return pd.DataFrame({item: one.to_series() for item, one in zip(ITEMS, figures, strict=True)})


def _reported(plans: xr.Dataset) -> pd.DataFrame:
    names = ("market_assets", "pensions", "liability")
    return _items(*(plans[name].where(plans[name] > 0) for name in names))


def _trend(plans: xr.Dataset, start: int, returns: Array) -> pd.DataFrame:
    """Benefits, contributions and the liability each keep their median growth of five years."""
    past = plans.reindex(year=range(start - _TREND_YEARS, start + 1))

    def ahead(values: xr.DataArray, years: int) -> xr.DataArray:
        values = values.where(values > 0)
        growth = (values / values.shift(year=1)).to_pandas().T.median().fillna(1).to_numpy()
        return values.sel(year=start, drop=True) * growth**years

    income = payments(past) + past.member_payments.fillna(0)
    assets, span = past.market_assets.sel(year=start, drop=True), returns.shape[1]
    for t in range(span):
        inflow = ahead(income, t + 1) - ahead(past.pensions + past.refunds.fillna(0), t + 1)
        assets = assets.copy(data=roll_forward(assets.values, inflow.values, 1 + returns[:, t]))
    return _items(assets.clip(min=0), ahead(past.pensions, span), ahead(past.liability, span))


def _forecasts(
    valued: ValuedFund, returns: Array, paid: Array, later_rate: float
) -> dict[str, tuple[float, float]]:
    """By item, the model's forecast for the last year, and that with hindsight.

    Hindsight adds to the assets what employers `paid` beyond the forecast, with its returns, and
    values the last liability at the `later_rate`. Where the record lacks one, the forecast stands.
    """
    futures = [first := valued.as_assumed(returns)]
    if valued.fund.tables:  # with no known law we show two futures, and so forecast their mean
        futures.append(held_at_first_rate(first))
    assets = np.mean([one.db.assets[0, -1] for one in futures])
    expected = np.mean([one.db.ledger.employer_payments[0] for one in futures], axis=0)
    unforeseen = np.zeros(1)
    for extra, earned in zip(np.nan_to_num(paid - expected), returns, strict=True):
        unforeseen = roll_forward(unforeseen, extra, 1 + earned)
    held = max(assets + unforeseen.item(), 0)

    owed = owed_later = first.db.liability[0, -1]
    if np.isfinite(later_rate) and later_rate != valued.fund.assumptions.discount_rate:
        revalued = valued._replace(valuation=valued.of_members.discounted_at(later_rate))
        owed_later = revalued.as_assumed(returns).db.liability[0, -1]
    pensions = first.db.ledger.benefits.total()[0, -1] / (1 + refund_share(valued))
    found = {
        "assets": (assets, held),
        "benefits": (pensions, pensions),
        "funding_ratio": (assets / owed, held / owed_later),
    }
    if np.isfinite(later_rate):
        found[AT_LATER_RATE] = (assets / owed_later, held / owed_later)
    return found


def refund_share(valued: ValuedFund) -> float:
    """Refunds over pensions. The model's benefits hold both, and the database's only pensions."""
    tables = valued.fund.tables
    return tables.typical.refunds if tables and tables.typical else 0


def errors(rows: pd.DataFrame, column: str) -> pd.Series:
    """A column's errors: for amounts as a share of the report, and for ratios as a difference."""
    scale = rows.reported.mask(rows["item"].str.startswith("funding_ratio"), 1)
    return (rows[column] - rows.reported) / scale


class Miss(NamedTuple):
    """An error of a plan's forecast that is past its limit."""

    case: str
    words: str
    explained: bool
    """Whether a later event in the record explains it, so that it says nothing of the fit."""


def misses(rows: pd.DataFrame) -> Iterator[Miss]:
    """A backtest's misses are explained only if all its items pass with hindsight."""
    rows = rows[rows["item"].isin(LIMITS)]
    if rows.empty:
        return
    limits = rows["item"].map(lambda item: LIMITS[item][1])
    rows = rows.assign(error=errors(rows, "forecast"), left=errors(rows, "hindsight"))
    tracks = (rows.left.abs() <= limits).groupby([rows.case, rows.years]).transform("all")
    missed = rows.assign(tracks=tracks)[rows.error.abs() > limits]
    for row in missed.to_dict("records"):
        item, explained = row["item"], bool(row["tracks"])
        words = f"{LIMITS[item][0]} {_off_by(item, row['error'])} after {row['years']} years"
        if explained:
            words += f", but {_off_by(item, row['left'])} given later payments and discount rates"
        yield Miss(row["case"], words, explained)


def _off_by(item: str, error: float) -> str:
    size = round(100 * abs(error))
    unit = f" point{'s' * (size != 1)}" if item == "funding_ratio" else "%"
    return f"{size}{unit} too {'high' if error > 0 else 'low'}"
