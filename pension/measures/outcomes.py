"""What happens on each path: the input of classic ALM."""

import numpy as np
import xarray as xr

from pension.actuarial.stylised import StylisedMembers
from pension.arrays import Array, Variable, add, ratio, variable
from pension.measures.present_values import MONEY
from pension.projection.fund import FundProjection
from pension.projection.funding import RateCap
from pension.projection.model_member import ModelMember

# The second look at a pension, by when inflation has had its say.
LATER_YEARS = 15

COST, SWING = "employer_cost_rate", "employer_rate_swing"
AT_LIMIT = "_at_limit"


def outcomes(
    projection: FundProjection, *, with_limit: bool = True, of_members: bool = True
) -> xr.Dataset:
    """Rates at `year` k are those of the k-th year; stocks are at its end.

    Rates are over all payroll, and add up both parts of a closed plan. `with_limit` adds what
    happens if employers limit their payments, for which the fund is projected once more.
    `of_members` adds replacement rates and the economic funded ratio.
    """
    db, policy, years = projection.db, projection.fund.funding, projection.paths.years
    normal_cost = projection.total("normal_cost") / projection.payroll
    reported = db.benefits.settings.years_reported(years)
    variables = {
        name: variable("scenario year", values, "1", description)
        for name, (values, description) in _by_year(projection).items()
    }
    variables |= {
        "mean_normal_cost_rate": variable(
            "year", normal_cost.mean(axis=0), "1", "normal cost over payroll, alike on all paths"
        ),
        "starting_funding_ratio": variable(
            "", db.funded_ratio[0, 0], "1", "funded ratio at the valuation date"
        ),
        "member_contribution_rate": variable(
            "", policy.member_contribution_rate, "1", "members' share of payroll, before any rise"
        ),
        "employer_payments": variable(
            "scenario year", projection.total("employer_payments"), MONEY, "employers' payments"
        ),
        "shortfall": _shortfall(projection),
    }
    if of_members and not projection.fund.projection:
        economic = [_economic_funded_ratio(projection, year) for year in reported]
        variables["economic_funding_ratio"] = variable(
            "scenario reporting_year", np.transpose(economic), "1", "assets over market liability"
        )
        variables |= _replacement_rates(projection)
    return xr.Dataset(
        variables | _employer_cost(projection) | (_at_limit(projection) if with_limit else {}),
        coords={
            "year": variable("year", np.arange(1, years + 1), "year", "year of projection"),
            "reporting_year": reported,
        },
    )


def _shortfall(projection: FundProjection) -> Variable:
    """On the paths that run out: the pay-as-you-go payments up to the horizon, discounted on the
    curve of the valuation date."""
    discount = projection.paths.curve("bond_price", 0, projection.paths.years)[0]
    lacking = np.where(projection.depleted, projection.total("pay_as_you_go") @ discount, np.nan)
    return variable("scenario", lacking, MONEY, "present value of the benefits that assets miss")


def _at_limit(projection: FundProjection) -> dict[str, Variable]:
    """A fund whose employers pay whatever is asked hardly runs out, however poor it is. So here
    they pay what the law asks only up to a share of pay, and any one-off payments."""
    stated = projection.db.benefits.settings.risk_limits.most_paid
    limit = max(projection.db.first_rate, 0) if stated is None else stated
    limited = projection.under([RateCap(limit)])
    out = limited.total("pay_as_you_go") > 0
    year = np.where(out.any(axis=1), out.argmax(axis=1) + 1.0, np.nan)
    funded = limited.db.funded_ratio[:, -1]
    return {
        "employer_rate_limit": variable("", limit, "1", "the most that employers pay at the limit"),
        f"depletion_year{AT_LIMIT}": variable("scenario", year, "year", "of running out, if any"),
        f"shortfall{AT_LIMIT}": _shortfall(limited),
        f"final_funding_ratio{AT_LIMIT}": variable("scenario", funded, "1", "at the horizon"),
    }


def _by_year(projection: FundProjection) -> dict[str, tuple[Array, str]]:
    """Values by (path, year), with their description."""
    db, payroll, policy = projection.db, projection.payroll, projection.fund.funding
    amortization, pay_as_you_go = (
        projection.rate_of(projection.total(flow)) for flow in ("amortization", "pay_as_you_go")
    )
    by_year = {
        "amortization_rate": (amortization, "amortization over payroll"),
        "sponsor_support_rate": (pay_as_you_go, "pay-as-you-go payments over payroll"),
        "funding_ratio": (db.funded_ratio[:, 1:], "actuarial assets over actuarial liability"),
    }
    if not projection.fund.projection:
        pension_result = projection.cola_index / projection.paths.price_index
        by_year["pension_result"] = (pension_result[:, 1:], "COLAs of DB pensions over inflation")
    has_other_rates = projection.fund.projection or projection.expected.has_own_member_rates
    if policy.member_cost_share or policy.schedule.member_rates or has_other_rates:
        by_year["member_rate"] = (db.member_rate, "members' contributions over payroll")
    if policy.departs_from_adc:
        normal_cost = projection.total("normal_cost") / payroll - db.member_rate
        required = normal_cost + projection.rate_of(db.adc_amortization)
        by_year["required_employer_rate"] = (required, "the employer's rate before its limits")
    if projection.ndc:
        index, balancing = projection.ndc.index, projection.ndc.balancing
        by_year["ndc_indexation"] = (index[:, 1:] / index[:, :-1] - 1, "growth of NDC pensions")
        by_year["balancing_index"] = (balancing[:, 1:], "balancing index over income index")
    return by_year


def _economic_funded_ratio(projection: FundProjection, year: int) -> Array:
    converted, db = projection.expected.conversion_year, projection.db
    if converted is not None and year >= converted:
        return np.full(projection.paths.count, np.nan)
    return ratio(db.assets[:, year], projection.members.liabilities.economic_total(year))


def _employer_cost(projection: FundProjection) -> dict[str, Variable]:
    """What a policy costs employers over the whole horizon, and how much their rate swings.

    After Maurer, Mitchell and Rogalla (2008), who also settle the deficit or surplus at the
    horizon: otherwise a policy would look cheap for putting its payments off. It is discounted on
    the curve of the valuation date, which no assumption of a case can move.
    """
    payments, payroll = projection.total("employer_payments"), projection.payroll
    mid_year = projection.paths.curve("bond_price", 0, projection.paths.years + 1)[0]
    discount, final = mid_year[:-1], np.sqrt(mid_year[-2] * mid_year[-1])
    cost = (payments @ discount - final * projection.total("final_surplus")) / (payroll @ discount)
    changes = np.diff(projection.employer_rate, axis=1)
    swing = np.square(changes).sum(axis=1) / max(changes.shape[1], 1)
    return {
        COST: variable("scenario", cost, "1", "employers' payments and last deficit over payroll"),
        SWING: variable("scenario", swing, "1", "mean squared yearly change of employers' rate"),
    }


def _replacement_rates(projection: FundProjection) -> dict[str, Variable]:
    """In a stylised fund, for the cohort whose first pension falls in each year."""
    expected, paths, members = projection.expected, projection.paths, projection.expected.members
    if not isinstance(members, StylisedMembers):
        return _of_a_new_hire(projection)
    years, last_age = np.arange(expected.years), np.array(members.pension_age - 1)
    cohorts = np.searchsorted(expected.survival.initial_ages, last_age + 1 - years)
    wage_index = expected.with_history(paths.wage_index)[:, expected.survival.lifespan + years - 1]
    last_pay = members.pay(last_age) * wage_index

    def replacement(delay: int) -> Array:
        then = np.minimum(years + delay, expected.years - 1)
        paid = add(ledger.benefits.paid_to(then, cohorts) for ledger in projection.ledgers.values())
        heads = members.retirees[then, cohorts] * (years + delay < expected.years)
        return (
            ratio(paid, heads * last_pay) * paths.price_index[:, years] / paths.price_index[:, then]
        )

    first = "first pension over last pay"
    later = f"pension {LATER_YEARS} years on, at the prices of retirement, over last pay"
    return {
        "replacement_rate": variable("scenario year", replacement(0), "1", first),
        "later_replacement_rate": variable("scenario year", replacement(LATER_YEARS), "1", later),
    }


def _of_a_new_hire(projection: FundProjection) -> dict[str, Variable]:
    if (member := ModelMember.of(projection.expected)) is None:
        return {}
    return {
        f"{prefix}replacement_rate_{career}_career": variable(
            "scenario",
            member.replacement_rate(projection, served, delay),
            "1",
            f"pension {delay} years after its start, over the last pay of {served} years' work",
        )
        for prefix, delay in (("", 0), ("later_", LATER_YEARS))
        for career, served in member.careers.items()
        if member.retires + delay <= projection.expected.years
    }
