"""The defined-benefit plan, year by year."""

from dataclasses import dataclass

import numpy as np

from pension.actuarial.funding import Smoothing, amortization, indexation, pay_out, roll_forward
from pension.actuarial.liabilities import Outlook, Rights, cohort_liabilities
from pension.arrays import Array, ratio
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.plans.fund_setup import FundSetup


@dataclass(frozen=True)
class DbPlan:
    """Stocks are by (path, t) for t up to the horizon, and flows for the years before it.

    After a conversion to NDC the plan has no assets, flows or funding ratio.
    """

    setup: FundSetup
    paths: Paths
    assets: Array
    actuarial_assets: Array
    funding_ratio: Array
    pension_index: Array
    """All indexation granted since the valuation date."""
    pension_base: Array
    """By (path, cohort): one member's pension over that index, and 0 until retirement."""
    normal_cost: Array
    amortization: Array
    sponsor_support: Array

    def economic_liabilities(self, year: int, valuation: Valuation) -> Array:
        """By (path, cohort), on each path's own yield curve and expected growth."""
        paths, setup = self.paths, self.setup
        state, terms = paths.states[:, year], slice(setup.pay.members.lifespan)
        outlook = Outlook(
            paths.bond_price[terms](state),
            paths.price_outlook[terms](state),
            paths.wage_outlook[terms](state),
        )
        reprice = valuation.future_normal_cost == "market"
        return self._liabilities(year, outlook, setup.open_rights if reprice else None)

    def actuarial_liabilities(self, year: int) -> Array:
        """The accrued liability by (path, cohort)."""
        return self._liabilities(year, self.setup.outlook, None)

    def _liabilities(self, year: int, outlook: Outlook, repriced_from: Rights | None) -> Array:
        return cohort_liabilities(
            self.setup.rights_in(year),
            self.paths.wage_index[:, : year + 1],
            self.pension_base * self.pension_index[:, year, None],
            outlook,
            repriced_from,
        )


def project_db(setup: FundSetup, paths: Paths) -> DbPlan:
    """Run the plan to the horizon, or to its conversion."""
    fund, members, years = setup.settings, setup.pay.members, setup.years
    returns = paths.portfolio_return(fund.equity_weight)
    expected_return = 1 + fund.assumptions.discount_rate
    wages = setup.pay.with_history(paths.wage_index)
    first_pensions = setup.first_pensions(paths.wage_index)
    normal_cost = paths.wage_index[:, :-1] * setup.rights.normal_cost[:years].sum(axis=1)

    # Column-major, since the loop works on one year or one cohort at a time.
    assets, actuarial_assets = (np.zeros((paths.count, years + 1), order="F") for _ in range(2))
    amortized, support = (np.zeros((paths.count, years), order="F") for _ in range(2))
    funding_ratio, index = (np.full_like(assets, np.nan) for _ in range(2))
    base = np.asfortranarray(first_pensions * (members.retirement_year <= 0))
    assets[:, 0] = actuarial_assets[:, 0] = setup.initial_assets
    index[:, 0] = 1
    smoothing = Smoothing(fund.funding.smoothing_years)

    for t in range(years + 1):
        retiring = members.retirement_year == t
        base[:, retiring] = first_pensions[:, retiring] / index[:, t, None]
        if t == setup.conversion_year:
            break
        pensions = base * index[:, t, None]
        liability = setup.policy_liabilities[t].value(wages, pensions)
        funding_ratio[:, t] = ratio(actuarial_assets[:, t], liability)
        if t == years:
            break
        unfunded = setup.accrued_liabilities[t].value(wages, pensions) - actuarial_assets[:, t]
        amortized[:, t] = amortization(unfunded, fund.funding)
        inflow = normal_cost[:, t] + amortized[:, t] - pensions @ members.retirees[t]
        assets[:, t + 1], support[:, t] = pay_out(assets[:, t], inflow, returns[:, t])
        gain = assets[:, t + 1] - roll_forward(assets[:, t], inflow, expected_return)
        actuarial_assets[:, t + 1] = smoothing.actuarial_assets(assets[:, t + 1], gain)
        # A closed plan that owes nothing has no ratio, and no one to index.
        known_ratio = np.nan_to_num(funding_ratio[:, t])
        granted = indexation(paths.inflation[:, t] - 1, known_ratio, fund.indexation)
        index[:, t + 1] = index[:, t] * (1 + granted)

    return DbPlan(
        setup,
        paths,
        assets,
        actuarial_assets,
        funding_ratio,
        index,
        base,
        normal_cost,
        amortized,
        support,
    )
