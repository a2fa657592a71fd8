"""A fund at its valuation date, and the weights that all its scenarios share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from pension.actuarial.liabilities import (
    LiabilityMeasure,
    LinearLiability,
    Outlook,
    Rights,
    actuarial_liability,
    entry_age_normal_cost,
)
from pension.actuarial.members import project_members
from pension.actuarial.mortality import LifeTable
from pension.actuarial.pay import Pay
from pension.arrays import Array
from pension.config.fund import Basis, Fund
from pension.economy.paths import Paths
from pension.plans.ledger import CohortFlow


@dataclass(frozen=True)
class FundSetup:
    settings: Fund
    years: int
    pay: Pay
    past_indexation: float

    @property
    def initial_assets(self) -> float:
        return self.settings.initial.funding_ratio * self.settings.initial.liability

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook.of_actuary(self.settings.assumptions, self.pay.members.lifespan)

    @cached_property
    def open_rights(self) -> Rights:
        """The DB plan as it would be if it never closed."""
        members, accrual_rate = self.pay.members, self.settings.benefits.accrual_rate
        service = np.full(len(members.initial_ages), members.career)
        normal_cost = entry_age_normal_cost(self.pay, accrual_rate, self.outlook)
        return Rights(self.pay, accrual_rate, service, normal_cost)

    @cached_property
    def in_db_plan(self) -> Array:
        """Whether a year's work counts in the DB plan, by (t, cohort)."""
        members, closure = self.pay.members, self.settings.closure
        if closure is None:
            return members.working
        if closure.to == "new_members":
            return members.working & (members.entry_year < closure.year)
        return members.working & (np.arange(len(members.ages)) < closure.year)[:, None]

    @cached_property
    def rights(self) -> Rights:
        """The DB plan as it turns out."""
        whole = self.open_rights
        service = whole.served(0) + self.in_db_plan.sum(axis=0)
        return replace(whole, service=service, normal_cost=whole.normal_cost * self.in_db_plan)

    @cached_property
    def account_contributions(self) -> Array:
        """The normal cost that goes to accounts, by (t, cohort), for a wage index of 1: (4.55)."""
        return (self.open_rights.normal_cost * ~self.in_db_plan)[: self.years]

    def member_contributions(self, paths: Paths, *, in_db_plan: bool) -> CohortFlow:
        payroll = (self.pay.payroll * (self.in_db_plan == in_db_plan))[: self.years]
        rate = self.settings.funding.member_contribution_rate
        return CohortFlow(paths.wage_index[:, :-1], np.full((1, payroll.shape[1]), rate), payroll)

    @property
    def conversion_year(self) -> int | None:
        """When the DB plan hands its assets and rights to an NDC plan, if it does."""
        closure = self.settings.closure
        return closure.year if closure and closure.to == "all_rights" else None

    def rights_in(self, year: int) -> Rights:
        """Valuations do not foresee a closure."""
        closure = self.settings.closure
        return self.rights if closure and year >= closure.year else self.open_rights

    def liability(self, year: int, measure: LiabilityMeasure) -> LinearLiability:
        return actuarial_liability(self.rights_in(year), year, self.outlook, measure)

    @cached_property
    def accrued_liabilities(self) -> list[LinearLiability]:
        return [self.liability(year, "entry_age") for year in range(self.years + 1)]

    @cached_property
    def policy_liabilities(self) -> list[LinearLiability]:
        measure = self.settings.assumptions.liability_measure
        return [self.liability(year, measure) for year in range(self.years + 1)]

    def first_pensions(self, wage_index: Array) -> Array:
        """One member's DB pension at retirement or, if later, now; by (path, cohort).

        It holds for cohorts that retire no later than the last year of `wage_index`.
        """
        retired_for = np.maximum(-self.pay.members.retirement_year, 0)
        accrued = self.rights.accrual_rate * self.rights.service
        final_pay = self.pay.average(wage_index, self.pay.final_averaging)
        return accrued * final_pay * (1 + self.past_indexation) ** retired_for

    def initial_liability(self, measure: LiabilityMeasure) -> float:
        wage_index = np.ones((1, 1))
        wages, pensions = self.pay.with_history(wage_index), self.first_pensions(wage_index)
        return float(self.liability(0, measure).value(wages, pensions)[0])


def set_up_fund(
    settings: Fund,
    population: xr.Dataset,
    life_tables: Sequence[LifeTable],
    *,
    first_year: int,
    years: int,
    baseline: Basis | None = None,
) -> FundSetup:
    """A fund whose pay is scaled so that the `baseline` has the initial liability.

    The baseline also supplies the past. Otherwise a case with, say, a lower discount rate would
    keep the same liability by paying everyone less.
    """
    baseline = baseline or settings.basis
    past = baseline.assumptions

    def with_pay(fund: Fund, level: float) -> FundSetup:
        members = project_members(
            population,
            life_tables,
            fund.membership,
            total=fund.initial.members,
            first_year=first_year,
            years=years,
        )
        pay = Pay(members, level, fund.benefits.averaging_years, past.salary_growth)
        return FundSetup(fund, years, pay, past.inflation)

    reference = with_pay(settings.model_copy(update=dict(baseline) | {"closure": None}), 1)
    level = settings.initial.liability / reference.initial_liability(past.liability_measure)
    return with_pay(settings, level)
