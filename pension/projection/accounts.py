"""Individual accounts on a block of paths, whatever they are credited with.

Funded accounts buy level annuities at market prices: (4.29), (4.40) and (4.41) of Lekniūtė (2020).
Whoever sells the annuities holds assets to match them.
"""

from dataclasses import replace

import numpy as np

from pension.actuarial.annuities import present_value
from pension.actuarial.designs import CashBalance
from pension.actuarial.expected import ExpectedFlows
from pension.actuarial.streams import Flow
from pension.arrays import Array, ratio
from pension.economy.paths import Paths
from pension.plan.fund import Fund
from pension.projection.amortization import Amortization
from pension.projection.assets import fund_returns, pay_out
from pension.projection.ledger import CohortFlow, Ledger, Obligation


class Accounts:
    """Arrays have paths last. For each year in turn, `buy` its pensions and `credit` its growth."""

    def __init__(self, fund: Fund, expected: ExpectedFlows, paths: Paths) -> None:
        self.fund, self.expected, self.paths, self.savers = fund, expected, paths, expected.savers
        self.returns = fund_returns(fund, paths)
        """The fund's gross returns, by (t, path)."""
        self._wages = paths.wage_index.T[:-1]
        self.paid_in = self._wages * self.savers.contributions.sum(axis=1)[:, None]
        self.index = np.ones((expected.years + 1, paths.count))
        """All growth that has been credited, by (t, path)."""
        self.units = np.zeros_like(self.paid_in)
        """By (t, path): what a contribution on a wage index of 1 is worth, over the index."""
        self.pensions = np.zeros((len(self.savers.purchase_year), paths.count))
        """By (purchase, path): one member's first pension."""
        self.total = np.zeros(paths.count)
        """All balances now."""

    def buy(self, t: int, discount: Array) -> Array:
        """Gives the balances that this takes. `discount` is by (path, years ahead)."""
        due = np.flatnonzero(self.savers.purchase_year == t)
        balances = self.savers.deposits[due, :t] @ self.units[:t] * self.index[t]
        prices = present_value(self.savers.pensions.weights[t:, due], discount)
        self.pensions[due] = ratio(balances, prices.T, otherwise=0)
        taken = balances.sum(axis=0)
        self.total = self.total - taken
        return taken

    def buy_at_market_prices(self, t: int) -> Array:
        terms = self.savers.pension_years * (t in self.savers.purchase_year)
        return self.buy(t, self.paths.curve("bond_price", t, terms))

    def credit(self, t: int, growth: Array) -> None:
        """Contributions come at mid-year, and get the root of the year's `growth`."""
        half = np.sqrt(growth)
        self.index[t + 1] = self.index[t] * growth
        self.units[t] = self._wages[t] / (self.index[t] * half)
        self.total = self.total * growth + self.paid_in[t] * half

    def ledger(self, pensions: Array, colas: Array, buffer: Array | None = None) -> Ledger:
        """Members get `pensions` by (purchase, path), times `colas` by (t, path) that end at the
        horizon. Without a `buffer`, the assets at the horizon match what is owed."""
        expected, paths, savers = self.expected, self.paths, self.savers

        def owed() -> Array:
            prices = paths.curve("bond_price", expected.years, savers.pension_years)
            later = savers.paid_later.value((pensions * colas[-1]).T, prices)
            return later + (savers.still_saved @ self.units * self.index[-1]).T

        benefits = CohortFlow([Flow(colas[:-1].T, pensions.T, savers.paid_by_horizon)])
        obligation, nothing = Obligation(paths, benefits, owed), np.zeros_like(self.paid_in.T)
        _, from_members = expected.member_contributions(self.fund.funding.member_contribution_rate)
        return Ledger(
            obligation=obligation,
            member_contributions=CohortFlow.of(paths.wage_index[:, :-1], from_members),
            normal_cost=self.paid_in.T,
            amortization=nothing,
            pay_as_you_go=nothing,
            final_assets=obligation.final_total() if buffer is None else buffer,
        )


def project_dc(accounts: Accounts) -> Ledger:
    """The accounts earn what the fund does, so nothing is left over."""
    for t, gross in enumerate(accounts.returns):
        accounts.credit(t, gross)
        accounts.buy_at_market_prices(t + 1)
    return accounts.ledger(accounts.pensions, np.ones_like(accounts.index))


def project_cash_balance(accounts: Accounts, design: CashBalance) -> Ledger:
    """The accounts earn a floor, and a share of any return above it. They have a fund of their own,
    whose UAAL the employer amortizes as it does the DB plan's."""
    fund, returns, floor = accounts.fund, accounts.returns, 1 + design.floor
    policy = fund.funding.model_copy(update={"layers": []})
    amortization = Amortization(policy, fund.assumptions, accounts.paths.count)
    amortized, pay_as_you_go = np.zeros((2, *returns.shape))
    assets, spent = np.zeros((2, accounts.paths.count))
    for t, gross in enumerate(returns[design.from_year :], design.from_year):
        amortized[t] = amortization.payment(accounts.total + spent - assets)
        inflow = accounts.paid_in[t] + amortized[t] - spent * np.sqrt(gross)  # as of mid-year
        assets, pay_as_you_go[t] = pay_out(assets, inflow, gross)
        accounts.credit(t, floor + design.upside_share * np.maximum(gross - floor, 0))
        spent = accounts.buy_at_market_prices(t + 1)
    ledger = accounts.ledger(accounts.pensions, np.ones_like(accounts.index))
    return replace(
        ledger,
        amortization=amortized.T,
        pay_as_you_go=pay_as_you_go.T,
        final_assets=ledger.final_assets + assets - spent - accounts.total,
    )
