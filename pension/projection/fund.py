"""A whole fund on a block of paths: its DB plan, and any individual accounts beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pension.actuarial.designs import CashBalance, NotionalAccount
from pension.actuarial.expected import ExpectedFlows
from pension.actuarial.printed import PrintedValuation
from pension.actuarial.valuation import Valuation
from pension.arrays import Array, add
from pension.economy.paths import Paths
from pension.errors import PensionError
from pension.plan.fund import Fund
from pension.plan.printed import NO_MEMBERS
from pension.plan.valuation import StressTest, ValuationSettings
from pension.projection.accounts import Accounts, project_cash_balance, project_dc
from pension.projection.benefits import DbBenefits
from pension.projection.db import DbProjection, project_db
from pension.projection.funding import FundingRule, borne_by_members_payroll
from pension.projection.futures import assumed_paths
from pension.projection.ledger import CohortFlow, Ledger, Obligation
from pension.projection.ndc import NdcProjection, project_ndc
from pension.projection.obligations import PlanBenefits
from pension.projection.printed import PrintedBenefits

_NEEDS_MEMBERS = f"This needs a plan's members, and {NO_MEMBERS}."


@dataclass(frozen=True)
class FundProjection:
    fund: Fund
    db: DbProjection
    ledgers: dict[str, Ledger]
    """Under `db`, and under `account` if there are accounts."""
    accounts: Accounts | None = None
    ndc: NdcProjection | None = None

    @property
    def members(self) -> DbBenefits:
        """The benefits by tier and cohort. Raises `PensionError` for a printed projection."""
        if not isinstance(self.db.benefits, DbBenefits):
            raise PensionError(_NEEDS_MEMBERS)
        return self.db.benefits

    @property
    def expected(self) -> ExpectedFlows:
        return self.members.expected

    @property
    def paths(self) -> Paths:
        return self.db.benefits.paths

    @property
    def cola_index(self) -> Array:
        """The COLAs since the valuation date by (path, t), whichever plan grants them.

        Each tier's count by its share of that year's pensions.
        """
        tiers, converted = self.members.tiers, self.expected.conversion_year
        indexes = [tier.index.T for tier in tiers]
        if converted is not None and self.ndc is not None:
            years = self.expected.years + 1
            indexes = [tier.frozen_at(converted)[:, :years] * self.ndc.index for tier in tiers]
        if all(tier.rule == tiers[0].rule for tier in tiers):
            return indexes[0]
        return add(map(np.multiply, indexes, self.expected.pension_shares))

    @property
    def market_abo(self) -> Array:
        """See `LaterLiabilities.market_abo`."""
        if (converted := self.expected.conversion_year) is None or self.ndc is None:
            return self.members.liabilities.market_abo()
        return self.members.liabilities.converted_abo(converted, self.ndc.index)

    def total(self, flow: str) -> Array:
        """One of a ledger's flows by (path, t), over both parts of the fund."""
        return add(getattr(ledger, flow) for ledger in self.ledgers.values())

    @property
    def payroll(self) -> Array:
        """By (path, t)."""
        return self.db.benefits.accruals.payroll.T

    def rate_of(self, amortization: Array) -> Array:
        """An amount beyond the normal cost by (path, t), over the payroll that bears it."""
        return borne_by_members_payroll(amortization, self.db.wider) / self.payroll

    @property
    def employer_rate(self) -> Array:
        """By (path, t): what employers pay on a member's pay, as a share of it."""
        normal_cost = self.total("normal_cost") / self.payroll - self.db.member_rate
        beyond = self.rate_of(self.total("amortization")) + self.rate_of(
            self.total("pay_as_you_go")
        )
        return normal_cost + beyond

    @property
    def depleted(self) -> Array:
        """By path, whether the assets ever run out."""
        return self.total("pay_as_you_go").sum(axis=1) > 0

    def under(self, imposed: Sequence[FundingRule]) -> "FundProjection":
        """On the same paths, with these rules imposed on its funding law."""
        benefits = self.db.benefits.for_another_fund()
        if benefits.conversion_year is not None:
            return project_fund(self.fund, benefits, imposed)
        db = project_db(self.fund, benefits, imposed)
        return replace(self, db=db, ledgers=self.ledgers | {"db": db.ledger})


class ValuedFund(NamedTuple):
    """A fund's settings beside its valuation: all that a projection needs but scenarios."""

    fund: Fund
    valuation: Valuation | PrintedValuation

    @property
    def assets(self) -> float:
        """Their market value at the valuation date, in billions."""
        valued = self.valuation.factors.liability if isinstance(self.valuation, Valuation) else 0
        return self.fund.initial.market_assets(valued)

    @property
    def of_members(self) -> Valuation:
        """The valuation. Raises `PensionError` if it is only a printed one."""
        if not isinstance(self.valuation, Valuation):
            raise PensionError(_NEEDS_MEMBERS)
        return self.valuation

    @property
    def years(self) -> int:
        """Up to the horizon."""
        if isinstance(self.valuation, PrintedValuation):
            return len(self.valuation.benefits)
        return self.valuation.expected.years

    def without_stated_returns(self) -> "ValuedFund":
        """For market values, which no view of returns can move, and for stress tests."""
        return self._replace(fund=self.fund.model_copy(update={"returns": None}))

    def benefits(self, paths: Paths, settings: ValuationSettings) -> PlanBenefits:
        if isinstance(self.valuation, PrintedValuation):
            return PrintedBenefits(self.valuation, paths, settings)
        return DbBenefits(self.valuation.expected, paths, settings)

    def project(
        self,
        paths: Paths,
        settings: ValuationSettings | None = None,
        imposed: Sequence[FundingRule] = (),
    ) -> FundProjection:
        benefits = self.benefits(paths, settings or ValuationSettings())
        return project_fund(self.fund, benefits, imposed)

    def as_assumed(self, returns: Array | None = None) -> FundProjection:
        """On one path, on which all assumptions come true but for any yearly `returns` given."""
        test = StressTest.model_construct(returns=[] if returns is None else returns.tolist())
        return self.project(assumed_paths(self.valuation.assumptions, self.years, test))


def project_fund(
    fund: Fund, benefits: PlanBenefits, imposed: Sequence[FundingRule] = ()
) -> FundProjection:
    """The fund's assets and contributions, where its DB plan has these benefits to pay."""
    db, paths = project_db(fund, benefits, imposed), benefits.paths
    if not isinstance(benefits, DbBenefits) or (design := benefits.expected.account) is None:
        return FundProjection(fund, db, {"db": db.ledger})
    accounts, ledger, ndc = Accounts(fund, benefits.expected, paths), db.ledger, None
    if isinstance(design, NotionalAccount) and design.takes_over:
        rights = _frozen_rights(benefits, design.from_year)
        ndc = project_ndc(accounts, design, db.assets[:, design.from_year], rights.total())
        own, ledger = ndc.ledger, replace(ledger, obligation=_converted(rights, ndc, paths))
    elif isinstance(design, NotionalAccount):
        ndc = project_ndc(accounts, design, np.zeros(paths.count), None)
        own = ndc.ledger
    elif isinstance(design, CashBalance):
        own = project_cash_balance(accounts, design)
    else:
        own = project_dc(accounts)
    return FundProjection(fund, db, {"db": ledger, "account": own}, accounts, ndc)


def _frozen_rights(benefits: DbBenefits, year: int) -> CohortFlow:
    """All that the DB plan would ever pay, if service, pay and COLAs stopped in that year."""
    expected, flows = benefits.expected, []
    for streams, tier in zip(expected.abo_streams(year), benefits.tiers, strict=True):
        first = expected.weigh_wages(streams.on_wages.T, benefits.paths.wage_index).T
        flows += streams.flows(first, tier.frozen_at(year))
    return CohortFlow(flows)


def _converted(rights: CohortFlow, ndc: NdcProjection, paths: Paths) -> Obligation:
    """Inherited rights still count as DB benefits, but follow the NDC index up to the horizon."""

    def owed_at_horizon() -> Array:
        later = rights.between(paths.years, len(rights.flows[0].schedule.weights))
        prices = paths.curve("bond_price", paths.years, later.flows[0].by_year.shape[1])
        return later.present_value(prices * ndc.index[:, -1:])

    return Obligation(
        paths, rights.between(0, paths.years).times(ndc.index[:, :-1]), owed_at_horizon
    )
