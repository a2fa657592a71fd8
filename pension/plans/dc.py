"""Individual DC accounts, turned into level annuities at retirement: (4.29), (4.40), (4.41).

Accounts are kept by cohort, so the balances of those who die stay with the survivors.
"""

import numpy as np

from pension.actuarial.annuities import present_value
from pension.actuarial.funding_rules import roll_forward
from pension.arrays import Array, ratio
from pension.economy.paths import Paths
from pension.plans.fund_setup import FundSetup
from pension.plans.ledger import CohortFlow, Ledger


def project_dc(setup: FundSetup, paths: Paths) -> Ledger:
    members = setup.stylised
    returns = paths.portfolio_return(setup.settings.mix)
    accounts, pensions = (np.zeros((paths.count, len(members.initial_ages))) for _ in range(2))
    for t in range(setup.years):
        paid_in = paths.wage_index[:, t, None] * setup.account_contributions[t]
        accounts = roll_forward(accounts, paid_in, returns[:, t, None])
        retiring = members.retirement_year == t + 1
        price = market_annuities(setup, paths, t + 1, retiring)
        pensions[:, retiring] = ratio(accounts[:, retiring], price, otherwise=0)
        accounts[:, retiring] = 0

    # Whoever sold the annuities holds assets to match them, so nothing is left over.
    owed = accounts + pensions * market_annuities(setup, paths, setup.years)
    nothing = np.zeros_like(returns)
    return Ledger(
        benefits=CohortFlow.of(np.ones_like(returns), pensions, members.retirees[: setup.years]),
        member_contributions=account_member_contributions(setup, paths),
        normal_cost=paths.wage_index[:, :-1] * setup.account_contributions.sum(axis=1),
        amortization=nothing,
        sponsor_support=nothing,
        final_assets=owed.sum(axis=1),
        final_liabilities=lambda: owed,
    )


def account_member_contributions(setup: FundSetup, paths: Paths) -> CohortFlow:
    pay = (setup.payroll - setup.db_payroll)[: setup.years]
    rate = np.full_like(pay[:1], setup.settings.funding.member_contribution_rate)
    return CohortFlow.of(paths.wage_index[:, :-1], rate, pay)


def market_annuities(
    setup: FundSetup, paths: Paths, year: int, cohorts: Array | slice = slice(None)
) -> Array:
    """The price on each path's curve of 1 a year to every member, by (path, cohort)."""
    prices = paths.curve("bond_price", year, setup.lives.lifespan)
    return present_value(setup.stylised.retirees[year:, cohorts], prices)
