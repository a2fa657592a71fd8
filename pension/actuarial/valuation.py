"""An actuarial valuation: what a plan owes at its valuation date, and what a year's work costs.

Money is in billions of dollars. The calculation runs as a textbook's does:

1. `decrements` follows each group of members through its rates of leaving.
2. `entitlements` says what members get on leaving, and `payouts` prices that as an annuity.
3. `liabilities` discounts those values, and spreads them over a career by the cost method.
4. `tier` adds the pensions in payment, and this module adds up the tiers of all classes.

All of that is for today's members. `expected` adds future hires, and carries it on year by year.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from pension.actuarial.basis import Basis, BenefitFactors, Opening, Past, ScaleFactors, WiderPayroll
from pension.actuarial.careers import Cause, Claims, TierName
from pension.actuarial.census import Census
from pension.actuarial.designs import BenefitDesign
from pension.actuarial.expected import ExpectedFlows
from pension.actuarial.liabilities import LiabilityMeasure
from pension.actuarial.payouts import Payouts
from pension.actuarial.run_off import RunOff
from pension.actuarial.stylised import StylisedMembers
from pension.actuarial.tier import TierValuation
from pension.plan.fund import Assumptions

Members = StylisedMembers | Census
Label = TypeVar("Label")


@dataclass(frozen=True, eq=False, repr=False)
class Valuation:
    """It depends on members, provisions and assumptions, and not on assets or funding policy."""

    members: Members
    tiers: dict[TierName, TierValuation]
    """Of today's members. Future hires come in only with `expected`."""
    factors: ScaleFactors
    wider: WiderPayroll
    baseline_aal: float | None = None
    """The AAL before this case's changes of benefits or assumptions, if it has any."""

    @classmethod
    def of(cls, basis: Basis, members: Members, factors: ScaleFactors, past: Past) -> "Valuation":
        tiers = {
            name: TierValuation(
                design=BenefitDesign.of(tier.rules, basis.closure),
                careers=tier.careers,
                payouts=Payouts(tier.survival, tier.rules.indexation, past),
                assumptions=basis.assumptions,
                factors=factors.benefits,
                first_year=int(members.now),
                increases=tuple(
                    i for i in basis.increases if name.tier in (i.tiers or [name.tier])
                ),
            )
            for name, tier in members.tiers.items()
        }
        valuation = cls(members, tiers, factors, WiderPayroll(factors.payroll))
        if factors.wider_benefits == 1:
            return valuation
        cost = 1 + (factors.wider_benefits - 1) * valuation.later_benefits_per_cost
        return replace(valuation, wider=WiderPayroll(factors.payroll, factors.wider_benefits, cost))

    @property
    def pvfb(self) -> float:
        """The present value of future benefits of today's members.

        It is the sum of each payment times its chance, at the discount rate, with later service
        and pay counted.
        """
        return self.liability("pvb")

    @property
    def aal(self) -> float:
        """The actuarial accrued liability: the PVFB less the value of future normal costs."""
        return self.liability("accrued")

    @property
    def normal_cost(self) -> float:
        """The part of the PVFB that the cost method gives to the coming year.

        It includes the members' part, and leaves out expenses. It is that of all the `payroll`.
        """
        return self.wider.normal_cost * self.members_normal_cost

    @property
    def payroll(self) -> float:
        """The coming year's pay on which contributions are due."""
        return self.factors.payroll * self.members_pay

    def by_status(self) -> pd.DataFrame:
        """The PVFB, AAL and normal cost of actives, of retirees and survivors, and of inactives."""
        columns = {
            "pvfb": self.liability_by_status("pvb"),
            "aal": self.liability_by_status("accrued"),
            "normal_cost": {"actives": self.normal_cost, "retirees": 0.0, "inactives": 0.0},
        }
        return pd.DataFrame(columns).rename_axis("status")

    def by_tier(self) -> pd.DataFrame:
        """The same for each tier. Tiers of one name in several classes are added up."""
        return self._by(lambda name: name.tier).rename_axis("tier")

    def by_class(self) -> pd.DataFrame:
        """The same for each class."""
        return self._by(self.class_of).rename_axis("class")

    def by_cause(self) -> pd.DataFrame:
        """The same for actives, by the way in which they will leave."""
        parts = {cause.name.lower(): self.of_cause(cause) for cause in Cause}
        rows = {name: part._totals() for name, part in parts.items()}
        return pd.DataFrame(rows).T.rename_axis("cause")

    def cash_flows(self) -> pd.Series:
        """The benefits that today's members are expected to get in each year, from year 1."""
        run_offs = [RunOff.of(t, 0, t.careers.hires.entry_year <= 0) for t in self._as_valued]
        payments = self.members_flows.payments(run_offs)
        years = pd.Index(1 + np.arange(len(payments)), name="year")
        return pd.Series(payments, years, name="benefits")

    def __repr__(self) -> str:
        return (
            f"<Valuation in billions: PVFB {self.pvfb:,.4g}, AAL {self.aal:,.4g}, "
            f"normal cost {self.normal_cost:,.4g}>"
        )

    def _repr_html_(self) -> str:
        table = self.by_status()
        table.loc["total"] = table.sum()
        table.columns = pd.Index(["PVFB", "AAL", "Normal cost"], name="Billions of dollars")
        return table.rename_axis(None).to_html(float_format="{:,.3f}".format)

    # What follows serves the rest of the package, and is no part of the public API.

    @property
    def assumptions(self) -> Assumptions:
        return self._as_valued[0].assumptions

    @cached_property
    def expected(self) -> ExpectedFlows:
        """With future hires, and with the benefits and normal costs of any wider payroll."""
        future, tiers = self.members.future_careers, []
        for name, tier in self.tiers.items():
            careers = tier.careers.followed_by(future[name]) if name in future else tier.careers
            tiers.append(replace(tier, careers=careers, wider=self.wider))
        return replace(self.members_flows, tiers=tiers, payroll_factor=self.wider.pay)

    @cached_property
    def members_flows(self) -> ExpectedFlows:
        """Of today's members alone, on their own pay."""
        tiers = list(self.tiers.values())
        past, year, owed = tiers[0].past, tiers[0].first_year, self.factors.liability
        opening = Opening(year, past.discount_rate, past.wage_growth, self.baseline_aal, owed)
        return ExpectedFlows(tiers, 1, self.members, opening)

    @property
    def members_pay(self) -> float:
        """Their pensionable pay in the coming year."""
        return sum(tier.first_payroll for tier in self._as_valued)

    @property
    def members_normal_cost(self) -> float:
        return sum(tier.first_normal_cost for tier in self._as_valued)

    @property
    def later_benefits_per_cost(self) -> float:
        """The value of what today's members earn by later service, over that of their normal
        costs."""
        costs = self.pvfb - self.aal
        return (self.pvfb - self.liability("pbo")) / costs if costs > 0 else 1

    def class_of(self, name: TierName) -> str:
        """The class under whose name a tier's results are given."""
        return self.members.basis.all_classes[name.member_class].part_of or name.member_class

    def parts(self, label: Callable[[TierName], Label]) -> dict[Label, "Valuation"]:
        """The tiers that have the same label, as valuations of their own."""
        found: dict[Label, dict[TierName, TierValuation]] = {}
        for name, tier in self.tiers.items():
            found.setdefault(label(name), {})[name] = tier
        return {key: replace(self, tiers=tiers) for key, tiers in found.items()}

    def liability(self, measure: LiabilityMeasure | None = None) -> float:
        """By default, that on which the funded ratio is measured."""
        measure = measure or self.assumptions.liability_measure
        return sum(tier.liability(measure) for tier in self._as_valued)

    def liability_by_status(self, measure: LiabilityMeasure | None = None) -> dict[str, float]:
        """Retirees and inactives earn nothing more, so all measures give them the same."""
        retirees = sum(tier.retirees_liability for tier in self._as_valued)
        inactives = sum(tier.inactives_liability for tier in self._as_valued)
        actives = self.liability(measure) - (retirees + inactives)
        return {"actives": actives, "retirees": retirees, "inactives": inactives}

    def only(self, chosen: Callable[[Claims], np.ndarray]) -> "Valuation":
        """With just some of the claims of today's members."""
        return self._with_tiers(lambda tier: tier.only(chosen(tier.careers.claims)))

    def of_cause(self, cause: Cause) -> "Valuation":
        """With just the claims of actives who will leave in this way."""

        def chosen(tier: TierValuation) -> TierValuation:
            return tier.only((tier.careers.claims.cause == cause) & ~tier.careers.have_left)

        return self._with_tiers(chosen)

    def scaled(self, factors: BenefitFactors) -> "Valuation":
        """With these factors on benefits, in place of its own."""
        scaled = self._with_tiers(lambda tier: replace(tier, factors=factors))
        return replace(scaled, factors=replace(self.factors, benefits=factors))

    def discounted_at(self, rate: float) -> "Valuation":
        """The same members and benefits, as an actuary with another discount rate sees them."""
        return self.assuming(discount_rate=rate)

    def assuming(self, **changes: float | str) -> "Valuation":
        """With another `discount_rate` or `cost_method`, neither of which changes a payment."""
        assumptions = self.assumptions.model_copy(update=changes)
        return self._with_tiers(lambda tier: replace(tier, assumptions=assumptions))

    def _by(self, label: Callable[[TierName], str]) -> pd.DataFrame:
        return pd.DataFrame({key: part._totals() for key, part in self.parts(label).items()}).T

    def _totals(self) -> dict[str, float]:
        return {"pvfb": self.pvfb, "aal": self.aal, "normal_cost": self.normal_cost}

    def _with_tiers(self, change: Callable[[TierValuation], TierValuation]) -> "Valuation":
        return replace(self, tiers={name: change(tier) for name, tier in self.tiers.items()})

    @property
    def _as_valued(self) -> list[TierValuation]:
        return [tier.as_valued_in(0) for tier in self.tiers.values()]
