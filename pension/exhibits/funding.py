"""The actuarially determined contribution (ADC) in its parts, and the amortization schedule.

The projection's funding law works both out. This module only lays them out.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from pension.plan.fund import Fund
from pension.plan.funding_policy import Layer
from pension.projection.amortization import Amortization, LevelPayments, level_payments
from pension.projection.fund import FundProjection, ValuedFund


@dataclass(frozen=True)
class Adc:
    """One year's, for employers: normal cost + expenses + amortization - members' contributions."""

    parts: dict[str, float]
    rates: dict[str, float]
    """Each part as a share of the payroll that bears it."""

    @classmethod
    def of(cls, projection: FundProjection, t: int = 0) -> Self:
        """In the year that starts t years on, on the projection's one path."""
        db, payroll = projection.db, projection.payroll[0, t]
        expenses = 0 if db.ledger.expenses is None else db.ledger.expenses[0, t]
        parts = {
            "normal_cost": projection.total("normal_cost")[0, t] - expenses,
            "expenses": expenses,
            "amortization": db.adc_amortization[0, t],
            "member_contributions": -db.member_rate[0, t] * payroll,
        }
        rates = {name: amount / payroll for name, amount in parts.items()}
        return cls(parts, rates | {"amortization": projection.rate_of(db.adc_amortization)[0, t]})

    @property
    def amount(self) -> float:
        return sum(self.parts.values())

    @property
    def rate(self) -> float:
        return sum(self.rates.values())


def changed(fund: Fund, group: str, **changes: Any) -> Fund:
    """The fund with these changes to one group of its settings."""
    return fund.model_copy(update={group: getattr(fund, group).model_copy(update=changes)})


def paid_in_full(fund: Fund) -> Fund:
    """The fund whose projection gives the ADC, which takes all of the required amortization."""
    return changed(fund, "funding", amortization_share=1)


def adc_at_once(valued: ValuedFund) -> Adc:
    """The coming year's ADC, if no lag held back what this valuation finds."""
    fund = changed(paid_in_full(valued.fund), "funding", contribution_lag=0, target=None)
    return Adc.of(ValuedFund(fund, valued.valuation).as_assumed())


def reasonable_adc(valued: ValuedFund) -> tuple[Adc, int]:
    """An ADC that pays off the UAAL and never lets it grow, as ASOP 4 allows, with its years.

    Its payments grow as the plan's own do. Its closed period is the longest, up to the plan's own,
    whose first payment covers the interest.
    """
    policy, interest = valued.fund.funding, valued.fund.assumptions.discount_rate
    payments = level_payments(policy, valued.fund.assumptions)
    years = max(
        years
        for years in range(1, policy.amortization_years + 1)
        if (1 + interest) ** 0.5 / payments.annuity(years) >= interest
    )
    fund = changed(
        valued.fund,
        "funding",
        amortization_method="level_percent",
        payroll_growth=payments.growth,
        amortization_period="closed",
        amortization_years=years,
        layers=[],
    )
    return adc_at_once(ValuedFund(fund, valued.valuation)), years


class ScheduleRow(NamedTuple):
    layer: Layer
    payment: float
    """The coming year's, as of mid-year."""


def schedule(fund: Fund, uaal: float) -> list[ScheduleRow]:
    """Each layer that the fund states, and last all that they leave of the UAAL.

    A surplus has none. The payments are those of the schedule, before `amortization_share`.
    """
    if uaal <= 0:
        return []
    in_full, assumed = paid_in_full(fund).funding, fund.assumptions
    payments, rows = level_payments(in_full, assumed), []
    for layer in in_full.layers:
        own = payments if layer.growth is None else LevelPayments(payments.interest, layer.growth)
        rows.append(ScheduleRow(layer, layer.balance / own.annuity(layer.years)))
    rest = Layer(
        balance=uaal - sum(row.layer.balance for row in rows), years=in_full.amortization_years
    )
    if rows and in_full.contribution_lag:  # its payments start after the lag
        return [*rows, ScheduleRow(rest, 0)]
    asked = Amortization(in_full, assumed, paths=1).payment(np.array([uaal])).item()
    return [*rows, ScheduleRow(rest, asked - sum(row.payment for row in rows))]


def a_year_on(rows: list[ScheduleRow], interest: float) -> list[Layer]:
    """The layers after a year's interest and payment. Those that are paid off are dropped."""
    rolled = (
        {
            "balance": layer.balance * (1 + interest) - payment * (1 + interest) ** 0.5,
            "years": layer.years - bool(payment),
            "growth": layer.growth,
        }
        for layer, payment in rows
    )
    return [Layer.model_validate(layer) for layer in rolled if layer["years"] and layer["balance"]]
