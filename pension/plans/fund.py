"""A whole fund: its DB plan and, after a closure, the accounts that follow it."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pension.arrays import Array, add
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.plans.db import DbProjection, project_db
from pension.plans.dc import market_annuities, project_dc
from pension.plans.fund_setup import FundSetup
from pension.plans.ledger import CohortFlow, Ledger
from pension.plans.ndc import NdcProjection, project_ndc


@dataclass(frozen=True)
class Projection:
    setup: FundSetup
    paths: Paths
    db: DbProjection
    ndc: NdcProjection | None
    pension_index: Array
    """Indexation of the first tier's pensions by (path, t), whichever plan grants it."""
    ledgers: dict[str, Ledger]
    """Under `db`, and under `account` if there are accounts."""

    def total(self, flow: str) -> Array:
        """One of a ledger's flows by (path, t), over both parts of the fund."""
        return add(getattr(ledger, flow) for ledger in self.ledgers.values())

    @property
    def payroll(self) -> Array:
        """By (path, t)."""
        return self.paths.wage_index[:, :-1] * self.setup.payroll[: self.setup.years].sum(axis=1)

    @property
    def depleted(self) -> Array:
        """By path, whether sponsor support is ever needed."""
        return self.total("sponsor_support").sum(axis=1) > 0


def project_fund(setup: FundSetup, paths: Paths, valuation: Valuation) -> Projection:
    """`valuation` concerns only the DB liabilities at the horizon."""
    closure, years = setup.settings.closure, setup.years
    db = project_db(setup, paths)
    index, ndc, accounts = db.tiers[0].index.T, None, {}
    tiers = zip(db.tiers, setup.streams, strict=True)
    benefits = CohortFlow(
        [f for tier, paid in tiers for f in paid.flows(tier.first.T, tier.index.T)]
    )

    if closure and closure.successor == "dc":
        accounts["account"] = project_dc(setup, paths)
    elif closure:
        converts, year = closure.to == "all_rights", closure.year
        inherited = _accrued_pensions(db, year) * converts
        ndc = project_ndc(setup, paths, buffer=db.assets[:, year] * converts, inherited=inherited)
        accounts["account"] = ndc.ledger
        if converts:
            # Inherited rights still count as DB benefits, but now follow the NDC index.
            at_closure = index[:, year, None]
            index = np.hstack([index[:, :year], at_closure * ndc.index[:, year:]])
            base = inherited / at_closure
            benefits = CohortFlow.of(index[:, :-1], base, setup.stylised.retirees[:years])

    @cache
    def final_liabilities() -> Array:
        if setup.conversion_year is not None:
            return base * index[:, -1:] * market_annuities(setup, paths, years)
        if valuation.final_liabilities == "economic":
            return db.economic_liabilities(years, valuation)
        return db.actuarial_liabilities(years)

    pay = setup.db_payroll[:years]
    paid_in = paths.wage_index[:, :-1] * db.member_rate
    ledger = Ledger(
        benefits=benefits,
        member_contributions=CohortFlow.of(paid_in, np.ones_like(pay[:1]), pay),
        normal_cost=db.normal_cost,
        amortization=db.amortization,
        sponsor_support=db.sponsor_support,
        final_assets=db.assets[:, -1],
        final_liabilities=final_liabilities,
        expenses=db.expenses,
    )
    ledgers = {"db": ledger} | accounts
    return Projection(setup, paths, db=db, ndc=ndc, pension_index=index, ledgers=ledgers)


def _accrued_pensions(db: DbProjection, year: int) -> Array:
    """One member's pension in payment, or earned so far on pay so far, by (path, cohort)."""
    streams = db.setup.earned_at_closure
    wages = db.setup.with_history(db.paths.wage_index)
    pensions = wages @ streams.on_wages[: wages.shape[1]]
    in_payment = db.tiers[0].in_payment(year)
    pensions[:, : in_payment.shape[1]] = in_payment
    return pensions[:, streams.schedule.stream]  # a stylised cohort is one stream
