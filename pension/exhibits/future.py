"""The fund under its funding law if all assumptions come true, with a century of future hires."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pension.actuarial.tier import TierValuation
from pension.actuarial.valuation import Valuation
from pension.arrays import Array, add, ratio
from pension.config.merging import FORM_OF_COLA
from pension.exhibits.funding import Adc, paid_in_full
from pension.plan.benefits import Indexation
from pension.plan.fund import Fund
from pension.projection.fund import FundProjection, ValuedFund

YEARS_PROJECTED = 100


@dataclass(frozen=True)
class Future:
    """All that the exhibits take from that projection, which is too large to keep. Flows are by
    year from the first, and stocks from the valuation date."""

    aal: Array
    actuarial_assets: Array
    adc: dict[int, Adc]
    """Of the first year and, under a lag, of that whose payment this valuation sets."""
    employer_payments: Array
    employer_rate: Array
    member_contributions: Array
    amortization: Array
    """What is paid beyond the normal cost."""
    net_cash_flow: Array
    own_contributions: Array
    """Those that count for today's members in the crossover test, as of mid-year."""
    own_expenses: Array

    @classmethod
    def of(cls, fund: Fund, valuation: Valuation) -> Self:
        tiers = {name: _with_assumed_cola(tier) for name, tier in valuation.tiers.items()}
        valuation = replace(valuation, tiers=tiers)
        projection = ValuedFund(fund, valuation).as_assumed()
        in_full = projection
        if fund.funding.amortization_share != 1:
            in_full = ValuedFund(paid_in_full(fund), valuation).as_assumed()
        db, ledger = projection.db, projection.db.ledger
        expenses = np.zeros(YEARS_PROJECTED) if ledger.expenses is None else ledger.expenses[0]
        paid_in = ledger.normal_cost + ledger.amortization + ledger.pay_as_you_go
        return cls(
            db.aal[0],
            db.actuarial_assets[0],
            {t: Adc.of(in_full, t) for t in sorted({0, fund.funding.contribution_lag})},
            projection.total("employer_payments")[0],
            projection.employer_rate[0],
            ledger.member_contributions.total()[0],
            ledger.amortization[0],
            (paid_in - ledger.benefits.total())[0] - expenses,
            *_of_todays_members(projection, valuation, expenses),
        )


def _with_assumed_cola(tier: TierValuation) -> TierValuation:
    """Contributions must rest on the same COLAs as the benefits that they are set against."""
    form = {key: getattr(tier.design.cola, key) for key in FORM_OF_COLA}
    cola = Indexation.model_construct(fixed=tier.assumed_cola, floor=None, **form)
    return replace(tier, design=replace(tier.design, cola=cola))


def _of_todays_members(
    projection: FundProjection, everyone: Valuation, expenses: Array
) -> tuple[Array, Array]:
    """Their contributions and expenses.

    Contributions first meet everyone's service cost and expenses, in proportion if they fall short.
    Today's members get their own part of that, and all that is left.
    """
    ledger, rate = projection.db.ledger, everyone.assumptions.discount_rate
    if everyone.assumptions.cost_method != "entry_age":
        everyone = everyone.assuming(cost_method="entry_age")

    def by_year(by_cohort: Array) -> Array:
        return projection.paths.wage_index[0, :-1] * by_cohort[:YEARS_PROJECTED].sum(axis=1)

    tiers = everyone.tiers.values()  # today's members, without any wider payroll
    own_cost = add(t.by_cohort(t.normal_cost) for t in tiers)
    own_pay = add(t.by_cohort(t.payroll) for t in tiers)
    own_expenses = expenses * ratio(by_year(own_pay), projection.payroll[0], 0)
    own = by_year(own_cost) + own_expenses
    whole = by_year(everyone.expected.normal_cost) + expenses

    from_employers = (ledger.employer_payments - ledger.pay_as_you_go)[0]
    to_mid_year = from_employers * ((1 + rate) ** (0.5 - ledger.paid_after) - 1)
    paid_in = (ledger.normal_cost + ledger.amortization)[0] + to_mid_year
    return np.maximum(paid_in - (whole - own), paid_in * ratio(own, whole, 0)), own_expenses
