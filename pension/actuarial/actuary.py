"""Valuing the funds of one study, each only once."""

from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from pension.actuarial.basis import Basis, MemberData, Past, ScaleFactors
from pension.actuarial.calibration import match_census, match_stylised, pay_factor
from pension.actuarial.census import Census
from pension.actuarial.maturity import fit_maturity
from pension.actuarial.member_figures import member_figures
from pension.actuarial.printed import PrintedValuation
from pension.actuarial.stylised import StylisedMembers
from pension.actuarial.tier_rates import check_tables
from pension.actuarial.valuation import Members, Valuation
from pension.cache import Cache
from pension.config.base import Conflict
from pension.errors import PensionError
from pension.plan.fund import Fund
from pension.plan.member_rows import member_rows


@dataclass(frozen=True, eq=False)
class Actuary:
    """Values any of a study's funds on the same members, and remembers the last results."""

    data: MemberData
    years: int
    """The horizon, up to which future hires are counted."""
    baseline: Fund | None = None
    """The fund that is scaled to the reported figures. With None, each fund is its own."""
    keep: int = 6
    """How many valuations are remembered. One of a real plan takes up to a few hundred MB."""
    cache: Cache = field(default_factory=Cache)

    def value(self, fund: Fund) -> Valuation | PrintedValuation:
        """Of the fund's members or, if it has none, from its printed projection."""
        if fund.projection is None:
            return self.value_members(fund)
        table, baseline = self.data.source, self.baseline or fund
        read = partial(PrintedValuation.of, fund, baseline, table, self.data.first_year, self.years)
        key = self.key(fund), baseline.funding.member_contribution_rate
        return self.cache.get("printed valuation", key, read, keep=self.keep)

    def value_members(self, fund: Fund) -> Valuation:
        """The fund's valuation, with the baseline's scale factors and the baseline's past.

        Otherwise a case with, say, a lower discount rate would keep the same liability by paying
        everyone less. Funds that differ only in assets or funding policy get the same object.
        """
        basis, baseline = self._bases(fund)

        def value() -> Valuation:
            factors = self.cache.get(
                "scale factors", repr(baseline), lambda: self._calibrate(baseline), keep=100
            )
            past = Past.of(baseline)
            valuation = Valuation.of(basis, self._members(basis, factors, past), factors, past)
            if basis == baseline:
                return valuation
            return replace(valuation, baseline_aal=self._aal(baseline, factors))

        valuation = self.cache.get("valuation", self.key(fund), value, keep=self.keep)
        try:  # without a reported liability, only now is it known
            fund.check_amounts(valuation.factors.liability)
        except Conflict as conflict:
            raise PensionError(f"fund.{'.'.join(conflict.key)}: {conflict}.") from None
        return valuation

    def census(self, fund: Fund) -> Census:
        """Today's members of a plan with tables, unscaled."""
        basis, baseline = self._bases(fund)
        self._check(baseline)
        return Census.of(basis, self.data, 0, ScaleFactors(), Past.of(baseline))

    def unscaled(self, fund: Fund) -> Valuation:
        """The valuation of a plan with tables, not scaled to any figure that it reports."""
        basis, baseline = self._bases(fund)

        def value() -> Valuation:
            return Valuation.of(basis, self.census(fund), ScaleFactors(), Past.of(baseline))

        return self.cache.get("unscaled", self.key(fund), value, keep=1)

    def value_each_member(self, fund: Fund, members: pd.DataFrame | None = None) -> pd.DataFrame:
        """Each member's PVFB, AAL and normal cost in dollars, unscaled: see `member_figures`.

        `members` take the place of the fund's census. `plan.member_rows` has their columns.
        """
        actuary = self
        if members is not None:
            data = replace(self.data, census=member_rows(members))
            actuary = replace(self, data=data, cache=Cache())
        assert actuary.data.census is not None
        return member_figures(actuary.unscaled(fund), actuary.data.census)

    def key(self, fund: Fund) -> str:
        """All that its valuation depends on, beside the data and the horizon."""
        return repr(self._bases(fund))

    def _bases(self, fund: Fund) -> tuple[Basis, Basis]:
        """The fund's, and that which is scaled to the fund's reported figures."""
        basis, baseline = Basis.of(fund), Basis.of(self.baseline or fund)
        if basis.reported.pensions is not None:  # its future hires are among the fitted factors
            growth = {"workforce_growth": basis.membership.workforce_growth}
            baseline = replace(baseline, membership=baseline.membership.model_copy(update=growth))
        return basis, replace(baseline, reported=basis.reported, closure=None)

    def _members(
        self, basis: Basis, factors: ScaleFactors, past: Past, known: Members | None = None
    ) -> Members:
        """The last are remembered, so that a baseline's careers serve its calibration too."""

        def members() -> Members:
            return known or _members_of(basis, self.data, self.years, factors, past)

        key = repr((basis, past, factors.pay, factors.entrants))
        return self.cache.get("members", key, members, keep=1)

    def _aal(self, baseline: Basis, factors: ScaleFactors) -> float:
        if baseline.assumptions.liability_measure == "accrued":  # to which it has been scaled
            return factors.liability
        return value_basis(baseline, self.data, self.years, factors, Past.of(baseline)).aal

    def _check(self, baseline: Basis) -> None:
        for own in baseline.all_classes.values():
            check_tables(self.data.tables_of(own), own)

    def _calibrate(self, baseline: Basis) -> ScaleFactors:
        """The factors with which the baseline has its reported figures."""
        data, past, reported = self.data, Past.of(baseline), baseline.reported
        if baseline.tables:
            self._check(baseline)
            as_read = Census.of(baseline, data, self.years, ScaleFactors(), past)
            factors = ScaleFactors(pay_factor(baseline, as_read.payroll))
            members = self._members(baseline, factors, past, as_read.with_pay_times(factors.pay))
            return match_census(baseline, Valuation.of(baseline, members, factors, past))
        if reported.pensions is not None:
            even = value_basis(baseline, data, self.years, ScaleFactors(entrants=(1,)), past)
            factors = fit_maturity(baseline, even)
        else:
            unscaled = value_basis(baseline, data, self.years, ScaleFactors(), past)
            factors = match_stylised(baseline, unscaled)
        return replace(factors, liability=reported.known_liability)


def value_basis(
    basis: Basis, data: MemberData, years: int, factors: ScaleFactors, past: Past
) -> Valuation:
    """A valuation with the scale factors given. `ScaleFactors()` leaves it unscaled."""
    return Valuation.of(basis, _members_of(basis, data, years, factors, past), factors, past)


def _members_of(
    basis: Basis, data: MemberData, years: int, factors: ScaleFactors, past: Past
) -> Members:
    return (Census if basis.tables else StylisedMembers).of(basis, data, years, factors, past)
