"""Choosing from the database: a plan by its name, a year with enough reports, and its totals."""

import re
from collections.abc import Collection
from datetime import date
from difflib import get_close_matches
from typing import Literal

import xarray as xr

from pension.config.us_states import STATES
from pension.database.book import Book
from pension.database.record_figures import allocations
from pension.errors import PensionError
from pension.plan.exhibits import CARRIED

_MOST_LISTED = 15

MIN_PLANS = 5
ENOUGH = 0.9
BELIEVED_RETURNS = (-0.6, 0.8)
BELIEVED_RATES = (0.03, 0.1)

_TOTALS = ("members", "liability")
_MEDIANS = ("funding_ratio", "discount_rate", "salary_growth", "inflation")

# Totals over fewer plans than this would understate the sector.
_MIN_SHARE_IN_TOTALS = 0.9
_MIN_PLANS_IN_MEDIANS = 20


def find_plan(plans: xr.Dataset, wanted: str, book: Book) -> int:
    """The `ppd_id` of the plan that is `wanted`.

    That can be its number, one of its names, or the beginnings of words in its names and state.
    """
    rows = plans.plan.to_dataframe()
    place, typed = plans.attrs.get("file"), _words(wanted)
    if number := re.fullmatch(r"(?:plan )?(\d{1,9})", " ".join(typed)):
        if int(number[1]) not in rows.index:
            raise PensionError(f"{place} has no plan with the ppd_id {number[1]}. Give its name.")
        return int(number[1])

    def fits(text: str) -> bool:
        return all(any(word.startswith(start) for word in _words(text)) for start in typed)

    names, described = {}, {}
    for n, short, full, code in rows[["plan_name", "full_name", "state"]].itertuples():
        names[n] = [short, full, *(known.names if (known := book.of(n, code)) else [])]
        described[n] = " ".join([*names[n], code, STATES.get(code, "")])
        described[n] += " TRS" * ("teacher" in described[n].lower())
    named = [n for n in rows.index if typed in map(_words, names[n])]
    found = named or [n for n in rows.index if fits(described[n])]
    if not typed or not found:
        owners = {name.lower(): own[0] for own in names.values() for name in own}
        nearest = get_close_matches(wanted.lower(), owners, n=5, cutoff=0.5)
        near = list(dict.fromkeys(owners[name] for name in nearest))
        hint = f"The nearest: {'; '.join(near)}." if near else "Give its state, for a list."
        raise PensionError(f"{place} has no plan named '{wanted}'. {hint}")
    if len(found) > 1:
        listed = "".join(f"\n  {n}: {rows.plan_name[n]}" for n in found[:_MOST_LISTED])
        more = f"\n  and {len(found) - _MOST_LISTED} more" * (len(found) > _MOST_LISTED)
        raise PensionError(f"'{wanted}' fits {len(found)} plans. Give one's number:{listed}{more}")
    return int(found[0])


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("['\u2019.]", "", text.lower()))


def plans_of(database: xr.Dataset, *, local: bool) -> xr.Dataset:
    """The state-run plans, and with `local` all the others too."""
    return database if local else database.sel(plan=database.state_run)


def year_end(year: int) -> date:
    """The day on which most plans' fiscal year ends."""
    return date(year, 6, 30)


def reported(plans: xr.Dataset) -> xr.DataArray:
    """Whether there is a report, by item, plan and year. A placeholder's zero is none."""
    items = {name: plans[name] > 0 for name in ("liability", "market_assets", "pensions")}
    items["allocation"] = allocations(plans).notnull().all("holding")
    return xr.Dataset(items).to_dataarray("item")


def chosen_year(plans: xr.Dataset, year: int | Literal["latest"]) -> int:
    """The fiscal year that a study asks for, if enough plans have reported for it.

    The `latest` is the last in which each item has nine tenths of the reports of its best year.
    """
    counts = reported(plans).sum("plan")
    usable = counts.sel(item="liability") >= MIN_PLANS
    years = plans.year.values[usable].tolist()
    if year == "latest" and years:
        enough = (counts >= ENOUGH * counts.max("year")).where(usable, False)
        # An item that came or went with an edition can leave no year in which all have enough.
        found = enough.all("item") if enough.all("item").any() else enough.sel(item="liability")
        return int(plans.year.values[found][-1])
    if year not in years:
        when = "any year" if year == "latest" else year
        raise PensionError(
            f"database_year: fewer than {MIN_PLANS} of the study's plans in "
            f"{plans.attrs.get('file')} have reported for {when}. "
            f"Years with enough: {', '.join(map(str, years)) or 'none'}."
        )
    return int(year)


def believed(values: xr.DataArray, bounds: tuple[float, float]) -> xr.DataArray:
    """The values, with NaN for those outside the bounds."""
    return values.where((values >= bounds[0]) & (values <= bounds[1]))


def priced_year(plans: xr.Dataset, year: int | Literal["latest"], *, rolled: bool) -> int:
    """The year at whose end markets are priced.

    If records are `rolled` forward, the `latest` is the last in which half of them have a return.
    """
    chosen = chosen_year(plans, year)
    counts = believed(plans.earned, BELIEVED_RETURNS).count("plan")
    later = plans.year.values[(2 * counts >= plans.sizes["plan"]) & (plans.year > chosen)]
    return int(later[-1]) if rolled and year == "latest" and later.size else chosen


def new_liabilities(plans: xr.Dataset) -> xr.DataArray:
    """The liabilities, without those that only repeat the year before's beside new market assets.

    The database repeats a plan's last valuation until the next is out.
    """
    before = plans[["liability", "market_assets"]].shift(year=1)
    repeated = (plans.liability == before.liability) & (plans.market_assets != before.market_assets)
    return plans.liability.where(~repeated)


def last_full_reports(plans: xr.Dataset) -> dict[int, int]:
    """By plan: its last year with a liability, assets and pensions, or else with a liability."""
    known = reported(plans.assign(liability=new_liabilities(plans)))
    full = known.sel(item=["liability", "market_assets", "pensions"]).all("item")
    full = full.where(full.any("year"), known.sel(item="liability", drop=True))
    years = (full * plans.year).max("year").to_series()
    return {int(str(number)): int(year) for number, year in years.items() if year}


def left_to_database(
    keys: Collection[str], plans: xr.Dataset | None, year: int | None
) -> dict[str, float]:
    """The figures for the dotted keys under `fund` that a study leaves to the database."""
    totals = database_totals(plans, year) if plans is not None and year else {}
    return {key: totals[key.rpartition(".")[2]]["value"] for key in keys if key not in CARRIED}


def database_totals(plans: xr.Dataset, year: int) -> dict[str, dict[str, float]]:
    """For each fund setting, its `value` and the number of `plans` behind it.

    Members and liabilities are totals, the rest medians, which the database's few slips of unit
    do not move.
    """
    reporting = plans.notnull().sum("plan")
    listed = int(reporting["liability"].max())
    usable = xr.ones_like(plans.year, bool)
    for name in _TOTALS:
        usable &= reporting[name] >= _MIN_SHARE_IN_TOTALS * listed
    for name in _MEDIANS:
        usable &= reporting[name] >= _MIN_PLANS_IN_MEDIANS
    years = plans.year[usable].values.tolist()
    if year not in years:
        raise PensionError(
            f"database_year: too few of the {listed} plans in {plans.attrs.get('file')} "
            f"have reported for {year}. Years with enough: {', '.join(map(str, years)) or 'none'}."
        )
    chosen = plans.sel(year=year)
    values = {name: chosen[name].sum() for name in _TOTALS}
    values |= {name: chosen[name].median() for name in _MEDIANS}
    return {
        name: {"value": float(f"{float(value):.8g}"), "plans": int(chosen[name].count())}
        for name, value in values.items()
    }
