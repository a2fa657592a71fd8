"""The defined-benefit plan's fund, year by year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pension.arrays import Array, ratio
from pension.plan.fund import Fund
from pension.projection.assets import Smoothing, fund_returns, pay_out, roll_forward
from pension.projection.funding import FundingRule
from pension.projection.law import FundingLaw
from pension.projection.ledger import Ledger
from pension.projection.obligations import PlanBenefits


@dataclass(frozen=True)
class DbProjection:
    """Stocks are by (path, t) for t up to the horizon, and flows for the years before it.

    After a conversion to NDC the plan has no assets, flows or funded ratio.
    """

    benefits: PlanBenefits
    ledger: Ledger
    assets: Array
    actuarial_assets: Array
    aal: Array
    liability: Array
    """That of the funded ratio: the AAL, unless the assumptions name another measure."""
    funded_ratio: Array
    """On actuarial assets."""
    adc_amortization: Array
    """The amortization in the ADC, before any funding rule changes what is paid."""
    member_rate: Array
    first_rate: float
    """The employer's share of pay in the first year, without any one-off payment."""
    wider: float
    """The payroll that bears amortization, over the members'."""


def project_db(
    fund: Fund, benefits: PlanBenefits, imposed: Sequence[FundingRule] = ()
) -> DbProjection:
    """Run the plan to the horizon, or to its conversion, with any rules `imposed` on its law.

    Each year starts with a valuation, which sets the contributions. Those and the benefits are
    paid at mid-year, unless the law has employers pay earlier or later. The employer pays as it
    goes for whatever the assets cannot.
    """
    paths, policy, converted = benefits.paths, fund.funding, benefits.conversion_year
    years, returns = paths.years, fund_returns(fund, paths)
    law, accruals = FundingLaw(fund, benefits, imposed), benefits.accruals
    normal_cost = law.before_amortization.normal_cost
    expenses = accruals.expenses + policy.expense_rate * accruals.payroll
    member_rate = law.before_amortization.member_rate.copy()
    assets, actuarial_assets, aal, liability = np.zeros((4, years + 1, paths.count))
    adc_amortization, amortized, pay_as_you_go = np.zeros((3, years, paths.count))

    smoothing = Smoothing(policy, paths.count, fund.initial.unrecognised_gains)
    assets[0], first_rate = fund.initial.market_assets(benefits.opening.liability), np.nan
    assumed_return, early = 1 + fund.assumptions.discount_rate, 0.5 - policy.paid_after
    for t in range(years + 1):
        actuarial_assets[t] = smoothing.actuarial_assets(assets[t])
        if t == converted:
            break
        liabilities, paid_out = benefits.owed_and_paid(t)
        aal[t], liability[t] = liabilities[0], liabilities[-1]
        benefits.set_colas(t, actuarial_assets[t], liability[t], returns)
        if t == years:
            break

        adc, paid, one_off = law.payments(t, liabilities, actuarial_assets[t])
        adc_amortization[t], member_rate[t] = adc.amortization, paid.member_rate
        amortized[t] = paid.amortization + one_off
        if t == 0:
            first_rate = float(paid.employer_rate[0])

        inflow = expected_inflow = normal_cost[t] + amortized[t] - expenses[t] - paid_out
        if early:  # the employer's part earns so much more of a year
            from_employer = paid.employer_db_cost + amortized[t]
            expected_inflow = inflow + from_employer * (assumed_return**early - 1)
            inflow = inflow + from_employer * (returns[t] ** early - 1)
        assets[t + 1], pay_as_you_go[t] = pay_out(assets[t], inflow, returns[t])
        expected = roll_forward(assets[t], expected_inflow, assumed_return)
        smoothing.add(assets[t + 1] - expected, assets[t + 1])

    funded_ratio = ratio(actuarial_assets, liability)
    funded_ratio[converted or years + 1 :] = np.nan
    return DbProjection(
        benefits=benefits,
        ledger=Ledger(
            obligation=benefits.obligation(),
            member_contributions=benefits.member_contributions(member_rate),
            normal_cost=normal_cost.T,
            amortization=amortized.T,
            pay_as_you_go=pay_as_you_go.T,
            final_assets=assets[-1],
            expenses=expenses.T if expenses[0].any() else None,
            paid_after=policy.paid_after,
        ),
        assets=assets.T,
        actuarial_assets=actuarial_assets.T,
        aal=aal.T,
        liability=liability.T,
        funded_ratio=funded_ratio.T,
        adc_amortization=adc_amortization.T,
        member_rate=member_rate.T,
        first_rate=first_rate,
        wider=law.before_amortization.wider,
    )
