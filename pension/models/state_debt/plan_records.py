"""The records of state-run plans, completed so that a state's sum always covers the same plans."""

import numpy as np
import pandas as pd
import xarray as xr

from pension.errors import PensionError
from pension.models.state_debt.settings import PlanRules

LEFT_OUT = "The state is left out of that year"

_AMOUNTS = ["liability", "market_assets", "actuarial_assets"]
_PLAUSIBLE_RATES = (0.01, 0.15)
# A state's sums stand without plans that make up less than this share of its liabilities.
_MINOR_SHARE = 0.05
# Smoothing does not put a factor of this size between market and actuarial assets.
_MAX_ASSET_GAP = 1.5
# New plans replace old ones if their liabilities carry on within this share.
_MAX_SUCCESSION_STEP = 0.25
_AS_REPORTED = "Used as reported"


class Gaps:
    """The figures that were missing or doubtful in these years, and what was done about each."""

    def __init__(self, years: list[int]) -> None:
        self._years = years
        self._rows: list[tuple[str, str, str, int | None, int]] = []

    def add(self, found: xr.DataArray, problem: str, treatment: str) -> None:
        """Note a problem wherever `found` is true. It is by year, and by state or by plan."""
        found = found.sel(year=self._years).transpose(..., "year")
        states, years = found.state.values, found.year.values
        for row, column in zip(*found.values.nonzero(), strict=True):
            plan = found.plan.values[row] if "plan" in found.dims else None
            self._rows.append((problem, treatment, states[row], plan, years[column]))

    def table(self) -> pd.DataFrame:
        """A row for each problem, state or plan, and year."""
        columns = ["problem", "treatment", "state", "plan", "year"]
        return pd.DataFrame(self._rows, columns=columns).astype({"plan": "Int64", "year": int})


def complete_records(
    database: xr.Dataset, states: list[str], rules: PlanRules, gaps: Gaps
) -> xr.Dataset:
    """Amounts, discount rate and duration by plan and year, NaN for a plan that is not counted.

    `estimated` marks a liability that was not reported.
    """
    plans = _state_run(database, states, rules)
    reported = plans[_AMOUNTS].where(plans[_AMOUNTS] > 0)  # the database has zeros for blanks
    records = reported.assign(discount_rate=_discount_rates(plans, reported.liability, gaps))

    smoothed_only = reported.market_assets.isnull() & reported.actuarial_assets.notnull()
    gaps.add(smoothed_only, "No market assets", "Actuarial assets are used")
    records["market_assets"] = reported.market_assets.fillna(reported.actuarial_assets)
    exists = _exists(reported.liability, gaps)
    if rules.unreported == "estimate":
        records = _estimate(records, exists, gaps)
    whole = records.to_dataarray().notnull().all("variable")
    size = _nearest(reported.liability).where(exists).fillna(0)
    counted = whole & ~_spread(_lacks_major_plan(size, exists & ~whole, gaps), plans)
    counted &= ~_repeats(records, rules.screen, gaps)
    counted &= ~_spread(_assets_disagree(records.where(counted), rules.screen, gaps), plans)

    durations = [rules.durations.get(plan, rules.duration) for plan in plans.plan.values]
    return records.where(counted).assign(
        estimated=counted & reported.liability.isnull(),
        duration=("plan", durations),
        closing_month=plans.closing_month,
    )


def by_state(values: xr.DataArray) -> xr.DataArray:
    """The sum over each state's plans, NaN if none has a value."""
    return values.groupby("state").sum(min_count=1)


def _spread(flags: xr.DataArray, plans: xr.Dataset | xr.DataArray) -> xr.DataArray:
    """Give each plan the flag of its state."""
    return flags.sel(state=plans.state)


def _state_run(database: xr.Dataset, states: list[str], rules: PlanRules) -> xr.Dataset:
    plans = database.sel(plan=database.state_run.values)
    if not plans.sizes["plan"]:
        raise PensionError("sources.plans: no plan has AdministeringGovt 0, a state. Add them.")
    for plan, state in zip(plans.plan.values, plans.state.values, strict=True):
        if state not in states:
            raise PensionError(
                f"sources.plans: state-run plan {plan} has StateAbbrev '{state}', which is none "
                "of the 50 states. Correct it, or remove the plan."
            )
    if unknown := sorted(set(rules.durations) - set(plans.plan.values)):
        raise PensionError(
            f"plans.durations: no state-run plan has ppd_id {unknown[0]}. Remove it."
        )
    years = plans.year.values
    return plans.reindex(year=np.arange(years[0], years[-1] + 1))  # so that a shift is a year


def _nearest(values: xr.DataArray) -> xr.DataArray:
    """Each gap takes the last value before it, or else the first after it."""
    return values.copy(data=pd.DataFrame(values.values).ffill(axis=1).bfill(axis=1).to_numpy())


def _discount_rates(plans: xr.Dataset, liability: xr.DataArray, gaps: Gaps) -> xr.DataArray:
    low, high = _PLAUSIBLE_RATES
    given = plans.discount_rate.where((plans.discount_rate >= low) & (plans.discount_rate <= high))
    own, needed = _nearest(given), given.isnull() & liability.notnull()
    problem = f"No discount rate from {low:.0%} to {high:.0%}"
    gaps.add(needed & own.notnull(), problem, "The plan's last rate is used, or else its next")
    gaps.add(needed & own.isnull(), problem, "The median of the other plans is used")
    if own.isnull().all():
        raise PensionError(f"sources.plans: {problem.lower()}. Write fractions (0.08 for 8%).")
    return own.fillna(own.median("plan")).where(liability.notnull())


def _exists(liability: xr.DataArray, gaps: Gaps) -> xr.DataArray:
    """By plan and year, whether the plan exists. Where new plans take the place of old ones, the
    old do not exist afterwards, nor the new before."""
    known = liability.notnull()
    so_far = known.cumsum("year")
    before, after = so_far == 0, ~known & (so_far == known.sum("year"))
    first, last = known & (so_far == 1), known & (so_far == known.sum("year"))
    ended = by_state(liability.where(last)).shift(year=1)
    replaced = abs(by_state(liability.where(first)) / ended - 1) < _MAX_SUCCESSION_STEP
    gaps.add(replaced, "New plans take the place of old ones", "Each counts in its own years only")
    replaced = _spread(replaced, liability)
    is_new = (first & replaced).any("year")
    is_old = (last & replaced.shift(year=-1, fill_value=False)).any("year")
    return ~(before & is_new | after & is_old)


def _estimate(records: xr.Dataset, exists: xr.DataArray, gaps: Gaps) -> xr.Dataset:
    """Fill a year from the one before, or else the one after, at the growth of the median plan."""
    filled = records.copy()
    for name in _AMOUNTS:
        values = records[name]
        for step in (1, -1):
            neighbour = values.shift(year=step)
            growth = (values / neighbour).to_pandas().median().to_numpy()
            filled[name] = filled[name].fillna((neighbour * growth).where(exists))
        gaps.add(
            values.isnull() & filled[name].notnull(),
            f"Not reported: {name.replace('_', ' ')}",
            "Estimated from the year next to it, at the median plan's growth",
        )
    # An estimated liability is still at the rate of the year that it came from.
    rate = records.discount_rate
    filled["discount_rate"] = rate.fillna(rate.shift(year=1)).fillna(rate.shift(year=-1))
    return filled


def _lacks_major_plan(size: xr.DataArray, missing: xr.DataArray, gaps: Gaps) -> xr.DataArray:
    """By state and year, whether the plans that are `missing` are too large to do without."""
    lacking = by_state(size.where(missing, 0)) >= _MINOR_SHARE * by_state(size)
    major = _spread(lacking, size)
    gaps.add(missing & major, "Not reported, and not estimated", LEFT_OUT)
    minor = f"The plan is left out: it is under {_MINOR_SHARE:.0%} of its state, or never reports"
    gaps.add(missing & ~major, "Not reported, and not estimated", minor)
    return lacking


def _repeats(records: xr.Dataset, screen: bool, gaps: Gaps) -> xr.DataArray:
    """Two plans that were once one fund can each show the whole of it."""
    rows = records[_AMOUNTS].to_dataframe(["plan", "year"]).reset_index()
    repeated = rows.duplicated(["state", "year", *_AMOUNTS]) & rows.liability.notna()
    found = records.liability.copy(data=repeated.to_numpy().reshape(records.liability.shape))
    treatment = "Counted once" if screen else _AS_REPORTED
    gaps.add(found, "The same amounts as another plan of the state", treatment)
    return found & screen


def _assets_disagree(records: xr.Dataset, screen: bool, gaps: Gaps) -> xr.DataArray:
    ratio = by_state(records.market_assets) / by_state(records.actuarial_assets)
    found = (ratio > _MAX_ASSET_GAP) | (ratio < 1 / _MAX_ASSET_GAP)
    problem = f"Market and actuarial assets differ by a factor above {_MAX_ASSET_GAP}"
    gaps.add(found, problem, LEFT_OUT if screen else _AS_REPORTED)
    return found & screen
