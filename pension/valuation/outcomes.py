"""What happens on each path: the input of classic ALM."""

import numpy as np
import xarray as xr

from pension.arrays import Array, Variable, ratio, variable
from pension.config.valuation import Valuation
from pension.plans.fund import Projection

# The second look at a pension, by when inflation has had its say.
LATER_YEARS = 15


def outcomes(projection: Projection, valuation: Valuation) -> xr.Dataset:
    """Rates at `year` k are those of the k-th year; stocks are at its end.

    Rates are over all payroll, and add up both parts of a closed plan.
    """
    setup, paths, db = projection.setup, projection.paths, projection.db
    payroll = paths.wage_index[:, :-1] * setup.pay.payroll[: setup.years].sum(axis=1)
    normal_cost, amortization, support = (
        sum(getattr(ledger, name) for ledger in projection.ledgers.values()) / payroll
        for name in ("normal_cost", "amortization", "sponsor_support")
    )
    pension_result = projection.pension_index / paths.price_index
    reported = valuation.years_reported(setup.years)
    economic = [_economic_funding_ratio(projection, year, valuation) for year in reported]
    by_year = {
        "amortization_rate": (amortization, "amortization over payroll"),
        "sponsor_support_rate": (support, "sponsor support over payroll"),
        "funding_ratio": (db.funding_ratio[:, 1:], "actuarial assets over actuarial liability"),
        "pension_result": (pension_result[:, 1:], "indexation of DB pensions over inflation"),
    }
    if projection.ndc:
        index, balancing = projection.ndc.index, projection.ndc.balancing
        by_year["ndc_indexation"] = (index[:, 1:] / index[:, :-1] - 1, "growth of NDC pensions")
        by_year["balancing_index"] = (balancing[:, 1:], "balancing index over income index")
    variables = {
        name: variable("scenario year", values, "1", description)
        for name, (values, description) in by_year.items()
    }
    variables |= {
        "mean_normal_cost_rate": variable(
            "year", normal_cost.mean(axis=0), "1", "normal cost over payroll, alike on all paths"
        ),
        "economic_funding_ratio": variable(
            "scenario reporting_year", np.transpose(economic), "1", "assets over market liability"
        ),
    }
    return xr.Dataset(
        variables | _replacement_rates(projection) | _initial_figures(projection),
        coords={
            "year": variable("year", np.arange(1, setup.years + 1), "year", "year of projection"),
            "reporting_year": reported,
        },
    )


def _economic_funding_ratio(projection: Projection, year: int, valuation: Valuation) -> Array:
    converted = projection.setup.conversion_year
    if converted is not None and year >= converted:
        return np.full(projection.paths.count, np.nan)
    owed = projection.db.economic_liabilities(year, valuation)
    return ratio(projection.db.assets[:, year], owed.sum(axis=1))


def _replacement_rates(projection: Projection) -> dict[str, Variable]:
    """For the cohort whose first pension falls in each year."""
    setup, paths = projection.setup, projection.paths
    members, years = setup.pay.members, np.arange(setup.years)
    cohorts = np.searchsorted(members.initial_ages, members.settings.retirement_age - years)
    wage_index = setup.pay.with_history(paths.wage_index)[:, setup.pay.history + years - 1]
    last_pay = setup.pay.at_age(np.array(members.settings.retirement_age - 1)) * wage_index

    def replacement(delay: int) -> Array:
        then = np.minimum(years + delay, setup.years - 1)
        flows = [ledger.benefits for ledger in projection.ledgers.values()]
        pension = sum(flow.by_year[:, then] * flow.by_cohort[:, cohorts] for flow in flows)
        real = pension * paths.price_index[:, years] / paths.price_index[:, then]
        paid = (years + delay < setup.years) & (members.retirees[then, cohorts] > 0)
        return np.where(paid, real / last_pay, np.nan)

    return {
        "replacement_rate": variable(
            "scenario year", replacement(0), "1", "first pension over last pay"
        ),
        "later_replacement_rate": variable(
            "scenario year",
            replacement(LATER_YEARS),
            "1",
            f"pension {LATER_YEARS} years on, at the prices of retirement, over last pay",
        ),
    }


def _initial_figures(projection: Projection) -> dict[str, Variable]:
    setup = projection.setup
    payroll = setup.pay.payroll[0].sum()
    money = {
        "initial_assets": setup.initial_assets,
        "initial_payroll": payroll,
        "initial_average_pay": payroll / setup.pay.members.workers[0].sum(),
        "initial_accrued_liability": setup.initial_liability("entry_age"),
        "initial_abo": setup.initial_liability("abo"),
        "initial_pbo": setup.initial_liability("pbo"),
        "initial_pvb": setup.initial_liability("pvb"),
    }
    policy_liability = setup.initial_liability(setup.settings.assumptions.liability_measure)
    return {
        name: variable("", value, "1e9 USD", name.replace("_", " "))
        for name, value in money.items()
    } | {
        "starting_funding_ratio": variable(
            "", setup.initial_assets / policy_liability, "1", "funding ratio at the valuation date"
        ),
        "member_contribution_rate": variable(
            "", setup.settings.funding.member_contribution_rate, "1", "members' share of payroll"
        ),
    }
