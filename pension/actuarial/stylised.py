"""The stylised fund: everyone joins at one age, retires at another, and leaves only by death."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from pension.actuarial.annuities import relative_pay
from pension.actuarial.basis import Basis, MemberData, Past, ScaleFactors
from pension.actuarial.careers import (
    Careers,
    Cause,
    Claims,
    Form,
    Hires,
    Kind,
    Survival,
    TierMembers,
    TierName,
    averaging,
    tier_places,
)
from pension.actuarial.decrements import Decrements, headcounts
from pension.actuarial.designs import accrued_share
from pension.arrays import Array
from pension.errors import PensionError
from pension.plan.benefits import Benefits
from pension.plan.fund import ONLY_CLASS
from pension.plan.membership import Membership


@dataclass(frozen=True, eq=False)
class StylisedMembers:
    """Members with the population's ages and sexes, or with ages fitted to reported figures."""

    basis: Basis
    survival: Survival
    entrants: Array
    """How many join, by (sex, cohort)."""
    now: float
    """The valuation date, as a calendar year and a part of one."""
    pay_level: float

    @classmethod
    def of(
        cls, basis: Basis, data: MemberData, years: int, factors: ScaleFactors, past: Past
    ) -> "StylisedMembers":
        settings, tables = basis.membership, data.life_tables
        multiplier, improvement = settings.mortality_multiplier, settings.mortality_improvement
        if multiplier != 1 or improvement is not None:
            tables = [table.adjusted(multiplier, improvement, data.first_year) for table in tables]
        youngest = min(settings.entry_age - years, 0)
        everyone = Survival.of(tables, youngest, settings.last_age, data.first_year, horizon=years)
        joins = everyone.initial_ages >= settings.entry_age - years
        survival = Survival(everyone.initial_ages[joins], everyone.alive[:, joins], years)
        if factors.entrants:  # half of them are women
            entrants = np.full((2, joins.sum()), factors.entrants) / 2
        else:
            entrants = _entrants(data.source, everyone, settings, basis.reported.members)[:, joins]
        return cls(basis, survival, entrants, data.now, factors.pay)

    @property
    def pension_age(self) -> int:
        return self.basis.membership.retirement_age

    @property
    def entry_year(self) -> Array:
        """By cohort."""
        return self.basis.membership.entry_age - self.survival.initial_ages

    @cached_property
    def retirees(self) -> Array:
        """Head counts by (t, cohort) at the start of year t, until the last entrant has died."""
        survival = self.survival
        at_entry = survival.alive[..., self.basis.membership.entry_age]
        alive = (survival.alive_by_year * (self.entrants / at_entry)[:, None]).sum(axis=0)
        return alive * (survival.ages >= self.pension_age)

    def pay(self, ages: Array) -> Array:
        """Of one member, in billions, for a wage index of 1."""
        return self.pay_level * relative_pay(self.basis.membership.pay_scale, ages)

    @cached_property
    def tiers(self) -> dict[TierName, TierMembers]:
        """Those who have joined by the valuation date."""
        return {
            name: TierMembers(self.basis.tiers[name.tier], careers, self.survival)
            for name, careers in self._careers(self.entry_year <= 0).items()
        }

    @cached_property
    def future_careers(self) -> dict[TierName, Careers]:
        """Of those who join later, up to the horizon."""
        return self._careers(self.entry_year > 0)

    def _careers(self, cohorts: Array) -> dict[TierName, Careers]:
        """By tier, for the chosen cohorts."""
        sex, cohort = np.nonzero([cohorts, cohorts])
        pay = self.pay(np.arange(self.basis.membership.entry_age, self.pension_age))
        hires = Hires(
            entry_year=self.entry_year[cohort],
            cohort=cohort,
            sex=sex,
            heads=self.entrants[sex, cohort],
            counted_at=np.zeros(len(sex), int),
            pay=np.tile(pay, (len(sex), 1)),
        )
        age, hired = self.survival.initial_ages[cohort], self.now + hires.entry_year
        places = tier_places(list(self.basis.tiers.values()), self.now, age, hired)
        return {
            TierName(ONLY_CLASS, name): self._careers_of(hires.where(places == p), tier.benefits)
            for p, (name, tier) in enumerate(self.basis.tiers.items())
        }

    def pension_on_leaving(self, name: TierName, age: int, year: int) -> tuple[Array, ...]:
        """By years served, for one who is hired at this age in that year: the last year's pay, the
        first year's pension, and the age at its start, which is the same for all."""
        benefits, served = (
            self.basis.tiers[name.tier].benefits,
            np.arange(max(self.pension_age - age, 0)),
        )
        pay = self.pay(age + served) * (1 + self.basis.assumptions.salary_growth) ** (year + served)
        average = averaging(len(served), benefits.averaging_years)[1:] @ pay
        share = accrued_share(benefits, np.array(self.pension_age), served + 1)
        return pay, share * average, np.full(len(served), self.pension_age)

    def _careers_of(self, hires: Hires, benefits: Benefits) -> Careers:
        """With no refunds, vesting or reductions. The claims of the past are owed too."""
        never = np.zeros((2, self.survival.alive.shape[-1], 1))
        retirement = never.copy()
        retirement[:, self.pension_age :] = 1
        rates = Decrements(
            retirement, never, may_withdraw=never > 0, disability=never, refund=never
        )
        count = headcounts(hires, self.survival, rates)
        group, served = np.ogrid[: len(hires.pay), 1 : hires.pay.shape[1] + 1]
        claims = Claims.of(
            Kind.PENSION,
            Form.RETIREE,
            Cause.RETIREMENT,
            group=group,
            served=served,
            start=hires.entry_year[group] + served,
            heads=count.leavers.retired,
            rate=accrued_share(benefits, np.array(self.pension_age), served) / served,
        )
        return Careers(hires, count.actives, claims, np.ones(len(claims.group), bool))


def _entrants(
    population: xr.Dataset, survival: Survival, settings: Membership, total: float
) -> Array:
    """By (sex, cohort), so that `total` members have the population's ages and sexes.

    Today's children join as they reach the entry age, and later entrants go on growing at the
    average rate of those years. A set `entrant_growth` tilts the children's numbers to that rate.
    `survival` must cover every cohort that is born.
    """
    entry, initial_ages, alive = settings.entry_age, survival.initial_ages, survival.alive
    people = _people_by_age(population, settings)
    people = people * total / people[:, entry:].sum()
    born = np.flatnonzero(initial_ages >= 0)
    entrants = np.empty((2, len(initial_ages)))
    entrants[:, born] = people * alive[:, born, entry] / alive[:, born, initial_ages[born]]
    growth = (entrants[:, born[0], None] / entrants[:, born[entry], None]) ** (1 / entry)
    entrants[:, : born[0]] = entrants[:, born[0], None] * growth ** -initial_ages[: born[0]]
    if settings.entrant_growth is not None:
        years_to_entry = np.maximum(entry - initial_ages, 0)
        entrants *= ((1 + settings.entrant_growth) / growth) ** years_to_entry
    return entrants


def _people_by_age(population: xr.Dataset, settings: Membership) -> Array:
    """By (sex, age) up to the top age. Ages past the table's last are empty."""
    name, years = population.attrs.get("file", "The population"), population.year.values
    if settings.population_year not in years:
        raise PensionError(
            f"{name} covers {years.min()} to {years.max()}, without {settings.population_year}. "
            "Change fund.membership.population_year, or use a file that has it."
        )
    people = population.people.sel(year=settings.population_year, sex=["male", "female"])
    people = people.reindex(age=range(settings.last_age + 1), fill_value=0).values
    if (people[:, : settings.retirement_age + 1] <= 0).any():
        raise PensionError(
            f"{name} must have people of both sexes at every age from 0 to "
            f"{settings.retirement_age}: the young are the fund's future entrants."
        )
    return people
