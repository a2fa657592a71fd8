"""Pension debt and bonded debt by state and year, after Lekniūtė (2020), section 2.2."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count, takewhile

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Variable, variable
from pension.config.us_states import STATES
from pension.economy.term_structure import coupon_dates, par_yield
from pension.errors import PensionError
from pension.models.state_debt.plan_records import LEFT_OUT, Gaps, by_state, complete_records
from pension.models.state_debt.settings import StateDebtStudy

COMMON_RATE = 0.08
# A year after the sample counts if it has this share of the reports of the fullest year.
_ENOUGH_REPORTS = 0.8

VARIABLES = {
    "gsp_growth": "Growth of GSP",
    "permit_growth": "Growth of building permits",
    "spending": "Spending over GSP",
    "revenue": "Revenue over GSP",
    "municipal_yield": "Municipal yield",
    "treasury_yield": "Treasury yield",
    "funding_ratio_8pct": "Funding ratio at 8%",
    "funding_ratio_treasury": "Funding ratio at the Treasury yield",
    "implicit_debt_8pct": "Implicit debt over GSP at 8%",
    "implicit_debt_treasury": "Implicit debt over GSP at the Treasury yield",
    "explicit_debt": "Explicit debt over GSP",
    "liabilities_8pct": "Liabilities over GSP at 8%",
    "liabilities_treasury": "Liabilities over GSP at the Treasury yield",
    "market_assets": "Market assets over GSP",
    "liabilities_reported": "Liabilities over GSP as reported",
    "implicit_debt_reported": "Implicit debt over GSP as reported",
    "discount_rate": "The plans' own discount rate",
    "estimated_share": "Share of liabilities that is estimated",
}
_RATES = ("municipal_yield", "treasury_yield", "discount_rate")
# Of these, a state's year can lack any and still count.
_OPTIONAL = ("gsp_growth", "permit_growth", "spending", "revenue", "explicit_debt")

_JUNE = 6
_OTHER_YEAR_ENDS = {"NY": 3, "TX": 8, "AL": 9, "MI": 9}


@dataclass(frozen=True)
class StateData:
    """All that the figures of a study are made from."""

    records: xr.Dataset
    """By plan and year."""
    economy: xr.Dataset
    """By state and year: GSP, the Treasury yield, and the ratios that need no plan."""
    treasury: xr.DataArray
    """By month."""
    municipal: xr.DataArray | None
    """By state and month."""

    @property
    def states(self) -> list[str]:
        return self.economy.state.values.tolist()

    def total(self, values: xr.DataArray) -> xr.DataArray:
        """The sum over each state's plans, by state and year. It is NaN where no plan has a
        value."""
        return by_state(values).reindex(state=self.states)

    def liabilities(self, discounting: str, duration: float | None = None) -> xr.DataArray:
        """Liabilities in billions by state and year, as reported or moved to a common rate r: L (1
        - (r - own r) D) for each plan, where D is their duration in years."""
        records = self.records
        if discounting == "reported":
            return self.total(records.liability)
        treasury = self.economy.treasury_yield.sel(state=records.state)
        rate = COMMON_RATE if discounting == "8pct" else treasury
        factor = 1 - (rate - records.discount_rate) * (duration or records.duration)
        if (factor <= 0).any():
            plan = records.plan[(factor <= 0).any("year")].values[0]
            raise PensionError(
                f"plans.duration: it turns the liabilities of plan {plan} negative. Shorten it."
            )
        return self.total(records.liability * factor)

    def health(
        self, discounting: str, assets: str = "market", duration: float | None = None
    ) -> dict[str, xr.DataArray]:
        """By state and year: assets over liabilities, and over GSP both the implicit debt
        (liabilities less assets) and the liabilities. `assets` is `market` or `actuarial`."""
        owed = self.liabilities(discounting, duration)
        held = self.total(self.records[f"{assets}_assets"])
        return {
            "funding_ratio": held / owed,
            "implicit_debt": (owed - held) / self.economy.gsp,
            "liabilities": owed / self.economy.gsp,
        }


def years_after(sources: Mapping[str, xr.Dataset], study: StateDebtStudy) -> list[int]:
    """The years after the sample that have GSP, yields and most plans' reports, up to the last with
    a figure for bonded debt."""
    plans, curve = sources["plans"], sources["zero_curve"]
    reports = (plans.liability.sel(plan=plans.state_run) > 0).sum("plan").to_series()
    months = state_year_ends(list(STATES))
    ends = at_year_end(treasury_yields(curve, study.treasury_maturity), months, list(reports.index))
    known = (
        set(reports.index[reports >= _ENOUGH_REPORTS * reports.max()])
        & set(ends.dropna("year").year.values)
        & set(sources["state_product"].gsp.dropna("year", how="all").year.values)
    )
    years = list(takewhile(known.__contains__, count(study.last_year + 1)))
    debts = sources["state_finances"].debt.dropna("year", how="all").year.values
    return [year for year in years if year <= max(set(years) & set(debts), default=0)]


def state_data(
    sources: Mapping[str, xr.Dataset],
    municipal: xr.DataArray | None,
    study: StateDebtStudy,
    gaps: Gaps,
    later_years: Sequence[int] = (),
) -> StateData:
    """The cleaned sources, cut to the study's years and any `later_years`. `gaps` gains each figure
    that is missing."""
    _require_years(sources, study.years)
    years = [*study.years, *later_years]
    gsp, permits = (
        sources[source][name].reindex(year=[years[0] - 1, *years])
        for source, name in (("state_product", "gsp"), ("building_permits", "permits"))
    )
    states = gsp.state.values.tolist()
    treasury = treasury_yields(sources["zero_curve"], study.treasury_maturity)
    at_ends = at_year_end(treasury, state_year_ends(states), years)
    if (lacking := at_ends.isnull().any("state")).any():
        raise PensionError(
            f"sources.zero_curve: it lacks a {study.treasury_maturity}-year yield at the end of "
            f"fiscal {lacking.idxmax().item()}. Give a fuller file, or change the study's years."
        )
    budget = sources["state_finances"].rename(debt="explicit_debt").reindex(year=years) / gsp
    economy = budget.assign(
        gsp=gsp,
        gsp_growth=gsp / gsp.shift(year=1) - 1,
        permit_growth=permits / permits.shift(year=1).where(lambda last: last > 0) - 1,
        treasury_yield=at_ends,
    )
    records = complete_records(sources["plans"], states, study.plans, gaps).sel(year=years)
    gaps.add(economy.gsp.isnull(), "No gross state product", LEFT_OUT)
    no_plan = ~economy.state.isin(records.state.values)
    gaps.add(no_plan.broadcast_like(economy.gsp), "No state-run plan in the database", LEFT_OUT)
    return StateData(records, economy, treasury, municipal)


def build_panel(data: StateData, gaps: Gaps) -> xr.Dataset:
    """Each of `VARIABLES` by state and year. A state's year is in the sample if it has plans and
    GSP. Any other is NaN throughout."""
    records, economy = data.records, data.economy
    reported = data.liabilities("reported")
    values = {str(name): economy[name] for name in economy.data_vars} | {
        "market_assets": data.total(records.market_assets) / economy.gsp,
        "liabilities_reported": reported / economy.gsp,
        "implicit_debt_reported": data.health("reported", "actuarial")["implicit_debt"],
        "discount_rate": data.total(records.liability * records.discount_rate) / reported,
        "estimated_share": data.total(records.liability * records.estimated) / reported,
    }
    for discounting in ("8pct", "treasury"):
        values |= {f"{name}_{discounting}": v for name, v in data.health(discounting).items()}
    if data.municipal is not None:
        months, years = state_year_ends(data.states), economy.year.values.tolist()
        values["municipal_yield"] = at_year_end(data.municipal, months, years)

    sample = values["liabilities_reported"].notnull()
    if (empty := ~sample.any("state")).any():
        raise PensionError(
            f"No state has both its plans' figures and GSP for {empty.idxmax().item()}. "
            "Give fuller files under 'sources', or change the study's years."
        )
    for name in (*_OPTIONAL, "municipal_yield"):
        if name in values:
            problem = f"Missing: {VARIABLES[name]}"
            gaps.add(sample & values[name].isnull(), problem, "Left out wherever it is needed")

    def stored(name: str, units: str, title: str) -> Variable:
        cells = values[name].where(sample).transpose("state", "year").values
        return variable("state year", cells, units, title)

    return xr.Dataset(
        {"gsp": stored("gsp", "1e9 USD", "Gross state product")}
        | {
            name: stored(name, "1/year" if name in _RATES else "1", title)
            for name, title in VARIABLES.items()
            if name in values
        },
        coords={"state": data.states, "year": economy.year.values},
    )


def _require_years(sources: Mapping[str, xr.Dataset], years: list[int]) -> None:
    # Growth rates need the year before the first too.
    back = {"plans": 0, "state_finances": 0, "state_product": 1, "building_permits": 1}
    for name, extra in back.items():
        needed = set(range(years[0] - extra, years[-1] + 1))
        if lacking := sorted(needed - set(sources[name].year.values)):
            raise PensionError(
                f"sources.{name}: it has no figures for {', '.join(map(str, lacking[:5]))}. Add "
                "them, or change the study's first_year or last_year."
            )


def treasury_yields(curve: xr.Dataset, maturity: int) -> xr.DataArray:
    """By month, the half-yearly coupon rate at which a Treasury bond sells at par."""
    if curve.attrs["frequency"] != "monthly":
        raise PensionError("sources.zero_curve: fiscal years end in several months. Give each one.")
    times = coupon_dates(maturity)
    zero = np.array([np.interp(times, curve.maturity.values, row) for row in curve.value.values])
    return xr.DataArray(par_yield(np.exp(-zero * times)), {"date": curve.date})


def state_year_ends(states: list[str]) -> pd.Series:
    """The month in which each state's fiscal year ends."""
    return pd.Series([_OTHER_YEAR_ENDS.get(state, _JUNE) for state in states], states)


def plan_year_ends(records: xr.Dataset, states: list[str]) -> pd.Series:
    """The month in which most of each state's liabilities are reported, else the state's own."""
    rows = records[["liability", "closing_month"]].to_dataframe().dropna()
    weights = rows.groupby(["state", "closing_month"], as_index=False).liability.sum()
    months = weights.sort_values("liability").groupby("state").closing_month.last()
    return months.reindex(states).fillna(state_year_ends(states)).astype(int)


def at_year_end(
    monthly: xr.DataArray, months: pd.Series, years: list[int], lag: int = 0
) -> xr.DataArray:
    """By state and year, the yield `lag` months after the state's month; NaN if there is none."""
    coords = {"state": list(months.index), "year": years}
    since_1970 = 12 * (np.array(years) - 1970) + months.to_numpy()[:, None] - 1 + lag
    dates = since_1970.astype("datetime64[M]").astype(monthly.date.dtype)
    wanted = xr.DataArray(dates, coords, ("state", "year"))
    picks = {"date": wanted} | ({"state": wanted.state} if "state" in monthly.dims else {})
    return monthly.reindex(date=np.unique(dates)).sel(picks).drop_vars("date")
