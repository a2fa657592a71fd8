"""A whole fund: its DB plan and, after a closure, the accounts that follow it."""

from dataclasses import dataclass

import numpy as np

from pension.arrays import Array
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.plans.db import DbPlan, project_db
from pension.plans.dc import market_annuities, project_dc
from pension.plans.fund_setup import FundSetup
from pension.plans.ledger import CohortFlow, Ledger
from pension.plans.ndc import NdcPlan, project_ndc


@dataclass(frozen=True)
class Projection:
    setup: FundSetup
    paths: Paths
    db: DbPlan
    ndc: NdcPlan | None
    pension_index: Array
    """Indexation of DB pensions by (path, t) up to the horizon, whichever plan grants it."""
    ledgers: dict[str, Ledger]
    """Under `db`, and under `account` if there are accounts."""


def project_fund(setup: FundSetup, paths: Paths, valuation: Valuation) -> Projection:
    """`valuation` concerns only the DB liabilities at the horizon."""
    closure, years = setup.settings.closure, setup.years
    db = project_db(setup, paths)
    index, base, ndc, accounts = db.pension_index, db.pension_base, None, {}

    if closure and closure.successor == "dc":
        accounts["account"] = project_dc(setup, paths)
    elif closure:
        converts, year = closure.to == "all_rights", closure.year
        buffer = db.assets[:, year] * converts
        inherited = _accrued_pensions(db, year) * converts
        ndc = project_ndc(setup, paths, closure, buffer, inherited)
        accounts["account"] = ndc.ledger
        if converts:
            # Inherited rights still count as DB benefits, but now follow the NDC index.
            at_closure = index[:, year, None]
            index = np.hstack([index[:, :year], at_closure * ndc.index[:, year:]])
            base = inherited / at_closure

    if setup.conversion_year is not None:
        final_liabilities = base * index[:, -1:] * market_annuities(setup, paths, years)
    elif valuation.final_liabilities == "economic":
        final_liabilities = db.economic_liabilities(years, valuation)
    else:
        final_liabilities = db.actuarial_liabilities(years)
    ledger = Ledger(
        benefits=CohortFlow(index[:, :-1], base, setup.pay.members.retirees[:years]),
        member_contributions=setup.member_contributions(paths, in_db_plan=True),
        normal_cost=db.normal_cost,
        amortization=db.amortization,
        sponsor_support=db.sponsor_support,
        final_assets=db.assets[:, -1],
        final_liabilities=final_liabilities,
    )
    return Projection(setup, paths, db, ndc, index, {"db": ledger} | accounts)


def _accrued_pensions(db: DbPlan, year: int) -> Array:
    """One member's pension in payment, or earned so far on pay so far (4.23), by (path, cohort)."""
    pay, rights = db.setup.pay, db.setup.rights
    retirement_year = pay.members.retirement_year
    average_pay = pay.average(db.paths.wage_index, pay.averaging(np.minimum(retirement_year, year)))
    return np.where(
        retirement_year <= year,
        db.pension_base * db.pension_index[:, year, None],
        rights.accrual_rate * rights.served(year) * average_pay,
    )
