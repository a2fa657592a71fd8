"""Each plan's own figures in one year, and what was done about those that are missing or faulty."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pension.database.keys import METHOD_REPLACED, PAID, PERIOD, Practice
from pension.database.record_figures import (
    HABIT_YEARS,
    RecordFigure,
    allocations,
    basic_figures,
    detailed_figures,
    own_figures,
    payments,
)
from pension.database.schedule import fitted_schedule
from pension.errors import PensionError

# How far back a plan's own figure is better than other plans' of the same year.
YEARS_BACK = 3
# Smoothing explains no wider gap than this between market and actuarial assets.
_MAX_SMOOTHING_GAP = 0.25
# Nor does it explain a gap of this much more than the median plan's, in so many years running.
_LASTING_GAP, _LASTING_YEARS = 0.1, 5
# The flows that a plan's financial statements give beside its market assets.
_STATED_FLOWS = ("pensions", "refunds", "member_payments", "employer_payments", "other_payments")

_FIGURES = {"common": basic_figures, "own": own_figures, "detailed": detailed_figures}
_PERIODS = {1: "open", 2: "layered", 3: "layered"}  # the database's open, fixed and closed
_CODES: dict[str, dict[int, str]] = {
    "funding.amortization_method": {0: "level_dollar", 1: "level_percent"},
    "funding.amortization_period": _PERIODS,
    "assumptions.cost_method": dict.fromkeys(range(1, 6), "entry_age")
    | {2: "projected_unit_credit"},
    "record.job": {1: "general", 2: "teachers", 3: "safety"},
}
_REPLACED_METHODS = {3: "Frozen entry age", 4: "Aggregate", 5: "Another"}
# Figures that serve another setting, which says whether they are wanted.
_SERVES = {"pension_growth": "initial.pensions"}

Note = tuple[str, str, str]
"""The figure, what the database has, and what was done."""


@dataclass(frozen=True)
class Profile:
    """What the database says of one plan in one year."""

    number: int
    name: str
    state: str
    year: int | None = None
    """That of its figures, and None for a plan that cannot be run."""
    settings: dict[str, Any] = field(default_factory=dict)
    """By dotted key under `fund`. It lacks what the database has for no plan."""
    notes: list[Note] = field(default_factory=list)
    stated: dict[str, Any] = field(default_factory=dict)
    """What the database has for those settings that were fitted in its place."""
    payments: dict[int, "Paid"] = field(default_factory=dict)
    """By year, for its last few."""
    rolled: str = ""
    """How it was carried forward to its year, if it was."""


class Paid(NamedTuple):
    """What employers paid in a year, its payroll, and the ADC that was `required`, in billions."""

    amount: float
    payroll: float
    required: float


def plan_profiles(
    database: xr.Dataset,
    year: int,
    wanted: Collection[str],
    practice: Practice = "common",
    *,
    all_assets: bool = False,
) -> list[Profile]:
    """Each plan's profile in that fiscal year, made from nothing that was reported for a later one.

    Its notes concern only the `wanted` settings, since a study may set the others. With
    `all_assets`, it keeps those that seem to be held for other benefits.
    """
    own = practice != "common"
    plans = database.reindex(year=range(int(database.year[0]), year + 1))
    # Some plans' market assets are booked to a sister plan.
    gap = plans.market_assets / plans.actuarial_assets
    beyond_usual = gap / gap.to_pandas().median().to_numpy()
    doubted = abs(beyond_usual - 1) > _MAX_SMOOTHING_GAP
    for_others = _held_for_others(beyond_usual).where(~doubted, 0)
    for_others *= practice == "detailed" and not all_assets
    plans["market_assets"] = plans.market_assets * (1 - for_others)
    plans["market_assets"] = plans.market_assets.where(~doubted, plans.actuarial_assets)
    if practice == "detailed":
        misplaced = _of_another_plan(plans, doubted)
        plans.update({name: plans[name].where(~misplaced) for name in _STATED_FLOWS})
    figures = _FIGURES[practice](plans)
    records = {key: _Record(figure, year) for key, figure in figures.items()}
    _require_basics(records, basic_figures(plans).keys() & wanted, plans)
    mixes = allocations(plans).sel(year=slice(year - YEARS_BACK, year))
    liabilities = plans.liability.where(plans.liability > 0).to_pandas().loc[:, year - YEARS_BACK :]
    # The database marks a plan as closed in the years before it closed too.
    closed = ((plans.closed == 1) & ~(plans.closed_in > plans.year)).to_pandas()
    gaps, required = gap.where(doubted).to_pandas(), plans.required.to_pandas()
    others_shares = for_others.to_pandas()
    flows = [one.to_pandas() for one in (payments(plans), plans.payroll, plans.required)]

    profiles = []
    for number, name, state in zip(
        plans.plan.values.tolist(), plans.plan_name.values, plans.state.values, strict=True
    ):
        reported = liabilities.loc[number].dropna()
        latest = None if reported.empty else int(reported.index[-1])
        profiles.append(profile := Profile(number, str(name), str(state), latest))
        notes, settings = profile.notes, profile.settings
        if latest is None:
            notes.append(("Liability", f"None since {year - YEARS_BACK}", "Plan left out"))
            continue
        if latest != year:
            notes.append(("Liability", "Missing", f"All figures are those of {latest}"))
        if closed.loc[number, latest]:
            if own:
                settings["closure"] = {"to": "new_members", "pay_off": False}  # as it reports
            else:
                notes.append(("New members", "Closed to them", "Run as if open"))
        if pd.notna(times := gaps.loc[number, latest]):
            fault = f"{times:.2f} times its actuarial assets"
            notes.append(("Market assets", fault, "Used its actuarial assets"))
        if share := others_shares.loc[number, latest]:
            fault = f"Over {_LASTING_GAP:.0%} too high for its actuarial assets for years"
            notes.append(
                ("Market assets", fault, f"Left out {share:.0%}, as held for other benefits")
            )
        for key, record in records.items():
            if believed := record.believed(number, latest):
                settings[key], note = believed
                notes.extend([note] if note and _SERVES.get(key, key) in wanted else [])
        if own and (mix := _mix(mixes.sel(year=slice(latest)), number)):
            settings["weights"], note = mix
            notes[:] = [one for one in notes if one[0] != figures["equity_weight"].name]
            notes.extend([note] if note and "weights" in wanted else [])
        if practice == "detailed":
            if method := _REPLACED_METHODS.get(settings.get("assumptions.cost_method", 1)):
                notes.append(("Cost method", method, "Used entry age normal in its place"))
                settings[METHOD_REPLACED] = 1
            for then in range(max(latest - HABIT_YEARS + 1, int(plans.year[0])), latest + 1):
                if (paid := Paid(*(float(one.loc[number, then]) for one in flows))).amount > 0:
                    profile.payments[then] = paid
        _as_settings(settings, float(reported.iloc[-1]), own=own)
        stated = settings.get(PERIOD)
        settings |= fitted_schedule(settings, required.loc[number, latest])
        if settings.get(PERIOD) != stated:
            profile.stated[PERIOD] = stated
    return profiles


def _held_for_others(beyond_usual: xr.DataArray) -> xr.DataArray:
    """By plan and year, the share of market assets that its valuation does not seem to count.

    A plan's statements can include savings accounts or reserves, as CalSTRS's do. `beyond_usual` is
    its market over its actuarial assets, as a multiple of the median plan's. The excess that has
    lasted through the last years is taken to be such money, and not a gain that is yet to count.
    """
    lasting = pd.DataFrame(beyond_usual.to_pandas()).T.rolling(_LASTING_YEARS).min().T.to_numpy()
    return beyond_usual.copy(data=np.where(lasting > 1 + _LASTING_GAP, 1 - 1 / lasting, 0))


def _of_another_plan(plans: xr.Dataset, doubted: xr.DataArray) -> xr.DataArray:
    """By plan and year, whether its financial statements cover other members than its valuation.

    The sign of that is a jump in its pensions, in a year whose market assets are `doubted`.
    """
    paid_out = plans.pensions / plans.liability
    return doubted & (abs(paid_out / paid_out.shift(year=1) - 1) > _MAX_SMOOTHING_GAP)


class _Record:
    """One figure of all plans."""

    def __init__(self, figure: RecordFigure, year: int) -> None:
        self.figure, values = figure, pd.DataFrame(figure.values.to_pandas())
        sound = (values >= figure.low) & (values <= figure.high)
        sound = values.where(sound & (values % 1 == 0) if figure.is_code else sound)
        self.found, self.recent = (
            table.loc[:, year - YEARS_BACK :].to_dict("index") for table in (values, sound)
        )
        self.usual = (sound.mode().min() if figure.is_code else sound.median()).dropna()

    def believed(self, plan: int, year: int) -> tuple[float, Note | None] | None:
        """The plan's figure of the year; or else its latest sound one, or the usual one."""
        name, low, high, _, is_code, only_own = self.figure
        found = self.found[plan][year]
        own = {
            then: one for then, one in self.recent[plan].items() if then <= year and pd.notna(one)
        }
        if year in own:
            return float(own[year]), None
        if own:
            value, origin = own[max(own)], f"its figure of {max(own)}"
        elif not only_own and len(usual := self.usual[self.usual.index <= year]):
            value = usual.iloc[-1]
            origin = f"the {'commonest' if is_code else 'median'} of all plans"
            origin += "" if usual.index[-1] == year else f" in {usual.index[-1]}"
        else:
            return None
        fault = "Missing" if pd.isna(found) else f"{found:.4g}, outside {low:g} to {high:g}"
        return float(value), (name, fault, f"Used {'' if is_code else f'{value:.4g}, '}{origin}")


def _require_basics(records: dict[str, _Record], keys: set[str], plans: xr.Dataset) -> None:
    for key in sorted(keys):
        if records[key].usual.empty:
            raise PensionError(
                f"{plans.attrs.get('file')} has no '{records[key].figure.name}' for any plan up to "
                f"{plans.year.values[-1]}. Add it, or set fund.{key}."
            )


def _mix(mixes: xr.DataArray, plan: int) -> tuple[dict[str, float], Note | None] | None:
    """The plan's latest allocation, or else the mean of all plans'."""
    sound, note = np.isfinite(mixes.values[..., 0]), None
    row, years = mixes.indexes["plan"].get_loc(plan), mixes.year.values
    if sound[row].any():
        last = np.flatnonzero(sound[row])[-1]
        shares = mixes.values[row, last]
        if last < len(years) - 1:
            note = ("Allocation", "Missing", f"Used its figures of {years[last]}")
    elif sound.any():
        shares = np.nanmean(mixes.values[:, np.flatnonzero(sound.any(axis=0))[-1]], axis=0)
        note = ("Allocation", "Missing", "Used the mean of all plans")
    else:
        return None
    return dict(zip(mixes.holding.values.tolist(), shares.tolist(), strict=True)), note


def _as_settings(settings: dict[str, Any], liability: float, *, own: bool) -> None:
    """Turn ratios into amounts and codes into names. A plan's `own` flows are the coming year's."""
    settings["initial.liability"] = liability
    for key in ("funding.smoothing_years", PERIOD):
        if key in settings:
            settings[key] = round(settings[key])
    for key in _CODES.keys() & settings.keys():
        settings[key] = _CODES[key][int(settings[key])]
    smoothed = settings.get("funding.smoothing_years") != 1
    factors = {
        "initial.unrecognised_gains": settings.get("initial.funding_ratio", 1) * smoothed,
        "initial.payroll": 1 + own * settings.get("assumptions.salary_growth", 0),
        "initial.pensions": 1 + settings.pop("pension_growth", 0),
        PAID: 1,
    }
    for key in factors.keys() & settings.keys():
        settings[key] *= factors[key] * liability
    if PERIOD in settings:
        settings["funding.amortization_share"] = 1
