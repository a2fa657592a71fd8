"""A real plan's tables as careers: today's members, those who have left, and future hires."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from pension.actuarial.annuities import geometric
from pension.actuarial.careers import (
    DEFERRED,
    PENSION,
    Careers,
    Claims,
    Decrements,
    Hires,
    Lives,
    follow_careers,
    headcounts,
)
from pension.arrays import Array, ratio
from pension.config.benefits import Benefits
from pension.config.fund import LAST_WORKING_AGE, YOUNGEST_HIRE, Fund
from pension.errors import PensionError

# Future hires are like those of these last years, in bands of entry age of this width.
_RECENT_YEARS, _ENTRY_BAND = 5, 5
_BILLION = 1e9


@dataclass(frozen=True)
class Census:
    tables: xr.Dataset
    fund: Fund
    lives: Lives
    first_year: int
    pay_level: float
    past_growth: float

    def careers(self) -> list[Careers]:
        """For each tier, in order. Those who have left belong to the first."""
        self._check()
        hires = Hires.joined([today := self._today(), self._future(today)])
        tiers = []
        for number, (name, tier) in enumerate(self.fund.all_tiers.items()):
            own = hires.where(hires.tiers(self.fund, self.first_year) == number)
            refund = self._refund(own, tier.benefits)
            tiers.append(
                follow_careers(own, self.lives, self._tier_rates[name], tier.benefits, refund)
            )
        for table, kind in (("retirees", PENSION), ("deferred", DEFERRED)):
            tiers[0] = self._with_leavers(tiers[0], table, kind)
        return tiers

    def _check(self) -> None:
        place, top_age = self.tables.attrs["file"], self.fund.membership.top_age
        if unknown := sorted(
            set(self.tables.tier.values) - {"", *map(str.lower, self.fund.all_tiers)}
        ):
            raise PensionError(
                f"{place} has rates for a tier '{unknown[0]}'. The study's are: "
                f"{', '.join(self.fund.all_tiers)}. Rename it, or add it under fund.tiers."
            )
        ages = self.tables.age.values[(self.tables.retirees + self.tables.deferred).values > 0]
        if (needed := max(ages.max(initial=0), LAST_WORKING_AGE + 1)) > top_age:
            raise PensionError(f"{place}: members reach {needed}. Raise fund.membership.top_age.")

    def _rates(self, tier: str) -> Decrements:
        own = self.tables.sel(tier=tier.lower() if tier.lower() in self.tables.tier else "")
        names = ("retirement", "withdrawal", "disability", "refunds")
        if missing := [name for name in names if own[name].isnull().any()]:
            raise PensionError(
                f"{self.tables.attrs['file']}: the {missing[0]} table has no rows for tier "
                f"'{tier}'. Add them, or rows with no tier, which hold for all others."
            )
        retirement = own.retirement.values.copy()
        retirement[:, LAST_WORKING_AGE + 1 :] = 1
        return Decrements(
            retirement=retirement,
            withdrawal=own.withdrawal.values,
            disability=own.disability.values,
            refund=own.refunds.values,
        )

    def _hires(self, age: Array, served: Array, heads: Array, pay: Array, year: int = 0) -> Hires:
        """Men, then women, from their age, service and pay in a year."""
        sex = np.repeat([0, 1], len(age))
        age, served, heads, pay = (np.tile(values, 2) for values in (age, served, heads, pay))
        women = self.fund.membership.female_share
        service = np.arange(LAST_WORKING_AGE + 1 - YOUNGEST_HIRE)
        ages = np.minimum((age - served)[:, None] + service, LAST_WORKING_AGE)
        rises = 1 + self.tables.salary_scale.values[sex[:, None], ages, service]
        scale = np.cumprod(rises, axis=1) / rises
        scale *= (self.pay_level * pay / _BILLION / scale[np.arange(len(age)), served])[:, None]
        cohort = age - year - self.lives.initial_ages[0]
        heads = heads * np.where(sex, women, 1 - women)
        return Hires(
            entry_year=year - served,
            cohort=cohort,
            sex=sex,
            heads=heads,
            counted_at=served,
            pay=scale,
        ).where(heads > 0)

    def _today(self) -> Hires:
        actives, pay = self.tables.actives.values, self.tables.pay.values
        age, served = np.nonzero(actives)
        return self._hires(age, served, actives[age, served], pay[age, served])

    def _future(self, today: Hires) -> Hires:
        """As many each year as keep the workforce on its course."""
        recent = today.where(today.counted_at < today.counted_at.min() + _RECENT_YEARS)
        entry_age = self.lives.initial_ages[recent.cohort] + recent.entry_year
        band = np.unique(entry_age // _ENTRY_BAND, return_inverse=True)[1]
        heads = np.bincount(band, recent.heads)
        age, pay = (
            np.bincount(band, recent.heads * values) / heads
            for values in (entry_age, recent.pay[:, 0] * _BILLION / self.pay_level)
        )
        age, growth = np.rint(age).astype(int), self.fund.membership.workforce_growth
        wanted = today.heads.sum() * geometric(growth, self.lives.horizon + 1)
        at_work, years = self._headcount(today), []
        for year in range(1, len(wanted)):
            one = self._hires(age, served=0 * age, heads=heads / heads.sum(), pay=pay, year=year)
            number = max(wanted[year] - at_work[year], 0)
            at_work += number * self._headcount(one)
            years.append(replace(one, heads=number * one.heads))
        return Hires.joined(years)

    def _headcount(self, hires: Hires) -> Array:
        total = np.zeros(self.lives.horizon + 1)
        for number, name in enumerate(self.fund.all_tiers):
            if (own := hires.where(hires.tiers(self.fund, self.first_year) == number)).heads.size:
                at_work = headcounts(own, self.lives, self._tier_rates[name]).at_work
                year = own.entry_year[:, None] + np.arange(at_work.shape[1])
                inside = (year >= 0) & (year < len(total))
                total += np.bincount(year[inside], at_work[inside], len(total))
        return total

    @cached_property
    def _tier_rates(self) -> dict[str, Decrements]:
        return {name: self._rates(name) for name in self.fund.all_tiers}

    def _refund(self, hires: Hires, benefits: Benefits) -> Array:
        """Contributions with interest over final average pay, if pay grows as assumed."""
        career = hires.pay.shape[1]
        pay = hires.pay * geometric(self.fund.assumptions.salary_growth, career)
        interest = geometric(benefits.leaving.refund_interest, career)
        half_year = np.sqrt(1 + benefits.leaving.refund_interest)
        balance = np.cumsum(pay / interest, axis=1) * interest * half_year
        total, years = np.cumsum(pay, axis=1), benefits.averaging_years
        earlier = np.pad(total, ((0, 0), (years, 0)))[:, :career]
        average = (total - earlier) / np.minimum(np.arange(1, career + 1), years)
        return self.fund.funding.member_contribution_rate * balance / average

    def _with_leavers(self, careers: Careers, table: str, kind: int) -> Careers:
        """A known pension is that of a year's career, last year, that earned all of its pay."""
        lives, tables, (groups, career) = self.lives, self.tables, careers.at_work.shape
        age = np.flatnonzero(tables[table].values)
        sex, age = np.repeat([0, 1], len(age)), np.tile(age, 2)
        women, once = self.fund.membership.female_share, np.ones_like(age)
        cohort = age - lives.initial_ages[0]
        wait = np.maximum(self.fund.benefits.leaving.normal_age - age, 0) * (kind == DEFERRED)
        heads = tables[table].values[age] * np.where(sex, women, 1 - women)
        heads *= ratio(lives.alive[sex, cohort, age + wait], lives.alive[sex, cohort, age], 0)
        pay = np.zeros((len(age), career))
        pay[:, 0] = tables[f"{table}_benefit"].values[age] / _BILLION * (1 + self.past_growth)
        hires = Hires(
            entry_year=-once, cohort=cohort, sex=sex, heads=0 * heads, counted_at=0 * once, pay=pay
        )
        group = groups + np.arange(len(age))
        claims = Claims(
            group=group, served=once, kind=kind * once, start=wait, heads=heads, rate=1.0 * once
        )
        return Careers(
            hires=Hires.joined([careers.hires, hires]),
            at_work=np.pad(careers.at_work, ((0, len(age)), (0, 0))),
            claims=Claims.joined([careers.claims, claims]),
            owed=np.pad(careers.owed, (0, len(age)), constant_values=True),
        )
