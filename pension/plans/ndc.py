"""Notional accounts with a buffer and Sweden's balancing mechanism: (4.32) to (4.52)."""

from dataclasses import dataclass

import numpy as np

from pension.actuarial.annuities import present_value
from pension.actuarial.funding_rules import pay_out, roll_forward
from pension.arrays import Array, ratio
from pension.economy.paths import Paths
from pension.plans.dc import account_member_contributions, market_annuities
from pension.plans.fund_setup import FundSetup
from pension.plans.ledger import CohortFlow, Ledger


@dataclass(frozen=True)
class NdcProjection:
    ledger: Ledger
    """Without the inherited pensions, though the buffer pays them."""
    index: Array
    """All indexation since the plan began, by (path, t) up to the horizon."""
    balancing: Array
    """The balancing index over the income index, on the same axes."""


def rebalance(balancing: Array, balance_ratio: Array, damping: float) -> Array:
    """The balancing index over the income index, a year on: (4.46) to (4.48).

    It leaves 1 when the balance ratio falls below 1, and balancing stops when it is back there.
    """
    return np.minimum(balancing * (1 + (balance_ratio - 1) / damping), 1)


def turnover_duration(setup: FundSetup, year: int) -> float:
    """Years that a contribution stays in the system: retirees' mean age less contributors'."""
    members = setup.stylised
    weights = (members.retirees[year], setup.account_contributions[year])
    retired, contributing = (np.average(setup.lives.ages[year], weights=w) for w in weights)
    return float(retired - contributing)


def project_ndc(
    setup: FundSetup, paths: Paths, *, buffer: Array, inherited: Array
) -> NdcProjection:
    """`buffer` is by path and `inherited` DB pensions by (path, cohort), both at the closure."""
    members, years, closure = setup.stylised, setup.years, setup.settings.closure
    assert closure is not None
    assert closure.damping is not None
    returns = paths.portfolio_return(setup.settings.mix)
    income_growth = paths.wage_growth
    if closure.income_index == "payroll":
        payroll = setup.payroll[: years + 1].sum(axis=1)
        income_growth = income_growth * payroll[1:] / payroll[:-1]

    index, balancing = (np.ones((paths.count, years + 1)) for _ in range(2))
    support = np.zeros_like(returns)
    accounts, base = np.zeros_like(inherited), np.zeros_like(inherited)  # base: pension over index
    for t in range(closure.year, years + 1):
        # Level payments, discounted at expected wage growth: (4.42) and (4.52).
        discount = 1 / paths.curve("wage_outlook", t, setup.lives.lifespan)
        annuities = present_value(members.retirees[t:], discount)
        retiring = members.retirement_year == t
        cost = annuities[:, retiring] * index[:, t, None]
        base[:, retiring] = ratio(accounts[:, retiring], cost, otherwise=0)
        accounts[:, retiring] = 0
        if t == years:
            break
        counted = base + inherited if closure.balance_inherited_rights else base
        owed = accounts.sum(axis=1) + index[:, t] * (counted * annuities).sum(axis=1)
        paid_in = paths.wage_index[:, t, None] * setup.account_contributions[t]
        assets = buffer
        if closure.contribution_asset:
            assets = buffer + paid_in.sum(axis=1) * turnover_duration(setup, t)
        balance_ratio = ratio(assets, owed, otherwise=1)
        balancing[:, t + 1] = rebalance(balancing[:, t], balance_ratio, closure.damping)
        growth = income_growth[:, t] * balancing[:, t + 1] / balancing[:, t]
        index[:, t + 1] = index[:, t] * growth

        paid_out = index[:, t] * ((base + inherited) @ members.retirees[t])
        buffer, support[:, t] = pay_out(buffer, paid_in.sum(axis=1) - paid_out, returns[:, t])
        accounts = roll_forward(accounts, paid_in, growth[:, None])

    final_pensions = base * index[:, -1:]
    ledger = Ledger(
        benefits=CohortFlow.of(index[:, :-1], base, members.retirees[:years]),
        member_contributions=account_member_contributions(setup, paths),
        normal_cost=paths.wage_index[:, :-1] * setup.account_contributions.sum(axis=1),
        amortization=np.zeros_like(returns),
        sponsor_support=support,
        final_assets=buffer,
        final_liabilities=lambda: accounts + final_pensions * market_annuities(setup, paths, years),
    )
    return NdcProjection(ledger, index, balancing)
