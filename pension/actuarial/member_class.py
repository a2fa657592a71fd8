"""One class of a real plan as careers: its actives, its future hires, and those who have left."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from pension.actuarial.annuities import geometric
from pension.actuarial.basis import Basis, Past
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
    tier_places,
)
from pension.actuarial.decrements import Headcounts, headcounts
from pension.actuarial.entitlements import Entitlements
from pension.actuarial.forms import limit_in
from pension.actuarial.groups import CAREER, Groups
from pension.actuarial.nonactives import NonActives
from pension.actuarial.payouts import Payouts
from pension.actuarial.roster import BILLION, Roster, Standing
from pension.actuarial.tier_rates import TierRates
from pension.arrays import Array, add
from pension.plan.benefits import Indexation, Tier
from pension.plan.membership import LAST_WORKING_AGE, YOUNGEST_HIRE

# Without a table of entrants, future hires are like those of these last years.
_RECENT_YEARS = 5
# They join at the mean age of each band of this width.
_ENTRY_BAND = 5
# The years of pay rises that the tables' pay lacks, by `tables.pay_year`.
_PAY_LAG = {"coming": 0, "today": 0.5, "last": 1}


@dataclass(frozen=True, eq=False)
class ClassMembers:
    """The members of one class, with the rules and rates that apply to them."""

    name: str
    basis: Basis
    tables: xr.Dataset
    roster: Roster
    survival: Survival
    past: Past
    now: float
    """The valuation date, as a calendar year and a part of one."""
    pay_level: float
    """The factor by which the tables' pay is scaled."""
    room: float
    """How many groups it may have for each row of actives, where groups go by pay."""

    @property
    def payroll(self) -> float:
        """Of the coming year, if no one left and no limit held."""
        today = self._today
        return float(today.heads @ today.pay[np.arange(len(today.pay)), today.counted_at])

    @cached_property
    def groups(self) -> dict[str, Groups]:
        """Today's actives, by tier."""
        is_active, found = self.roster.standing == Standing.ACTIVE, {}
        for place, (name, tier) in enumerate(self.basis.tiers.items()):
            rows = np.flatnonzero(is_active & (self.roster.tier == place))
            found[name] = Groups.of(self.roster, rows, tier, int(self.room * len(rows)))
        return found

    @cached_property
    def tiers(self) -> dict[TierName, TierMembers]:
        """Today's members. In each tier the groups of actives come first."""
        roster, found = self.roster, {}
        for place, (name, tier) in enumerate(self.basis.tiers.items()):
            assumed = tier.indexation.assumed_rate(self.past.inflation)
            cola = self.past.colas.get((self.name, name), assumed)
            has_left = (roster.tier == place) & (roster.standing != Standing.ACTIVE)
            gets_more = has_left & (roster.cola > cola + 1e-9)
            careers = self.careers(name, self.groups[name])
            found[TierName(self.name, name)] = self._with(
                careers, tier, has_left & ~gets_more, cola
            )
            if gets_more.any():
                highest = float(roster.cola[gets_more].max())
                form = tier.indexation.model_dump(include={"simple", "from_age", "base_limit"})
                own = tier.model_copy(update={"indexation": Indexation(fixed=highest, **form)})
                members = self._with(self._no_careers, own, gets_more, highest)
                found[TierName(self.name, name, own_cola=True)] = members
        return found

    @cached_property
    def hires_to_come(self) -> dict[str, Hires]:
        """By tier, one hire in each year up to the horizon, in parts by age and sex."""
        if not self.survival.horizon or not self._today.heads.size:
            return {}
        one = self._entrants()
        year, part = np.divmod(np.arange(self.survival.horizon * len(one.heads)), len(one.heads))
        hires = replace(one.where(part), entry_year=year + 1, cohort=one.cohort[part] - year - 1)
        age, hired = self.survival.initial_ages[hires.cohort], self.now + hires.entry_year
        places = tier_places(list(self.basis.tiers.values()), self.now, age, hired)
        tiers = enumerate(self.basis.tiers)
        return {name: hires.where(places == place) for place, name in tiers if place in places}

    @cached_property
    def future_careers(self) -> dict[TierName, Careers]:
        """Of as many hires each year as keep the workforce, or else payroll, on its course."""
        if not self.hires_to_come:
            return {}
        counts = {tier: self.headcounts(tier, hires) for tier, hires in self.hires_to_come.items()}
        number, found = self._number_hired(counts), {}
        for tier, hires in self.hires_to_come.items():
            times = number[hires.entry_year]
            hired, no_balances = replace(hires, heads=hires.heads * times), np.nan * times
            rules = self._entitlements(tier, hired, no_balances)
            found[TierName(self.name, tier)] = rules.careers_of(counts[tier].times(times))
        return found

    def careers(self, tier: str, groups: Groups) -> Careers:
        """Of some of today's actives."""
        return self.entitlements(tier, groups).careers() if groups.heads.size else self._no_careers

    def entitlements(self, tier: str, groups: Groups) -> Entitlements:
        """What the tier's rules give to some of today's actives."""
        return self._entitlements(tier, self._hires_of(groups), groups.balance / BILLION)

    def pension_on_leaving(self, tier: str, age: int, year: int) -> tuple[Array, ...]:
        """`Entitlements.on_leaving` by years served, for one who is hired at this age in that year,
        with the pay of such hires and the sex of most of them."""
        entrants, one = self._entrants(), np.ones(1, int)
        sex = one * (entrants.heads @ entrants.sex >= entrants.heads.sum() / 2)
        ages, first = np.unique(self.survival.initial_ages[entrants.cohort], return_index=True)
        pay = np.interp([age], ages, entrants.pay[first, 0])
        hire = self._hires(sex, age * one, 0 * one, one, pay, 0)
        hire = replace(hire, entry_year=hire.entry_year + year, cohort=hire.cohort - year)
        rules = self._entitlements(tier, hire, np.full(1, np.nan))
        return tuple(by_group[0] for by_group in rules.on_leaving())

    def _entitlements(self, tier: str, hires: Hires, balances: Array) -> Entitlements:
        """On pay up to any limit."""
        rules = self.basis.tiers[tier]
        if limit := rules.benefits.pay_limit:
            years = hires.entry_year[:, None] + np.arange(CAREER, dtype=float)
            most = limit_in(limit, years, self.past) / (1 + self.past.wage_growth) ** years
            hires = replace(hires, pay=np.minimum(hires.pay, most / BILLION))
        payouts = Payouts(self.survival, rules.indexation, self.past)
        return Entitlements(hires, balances, self._rates[tier], payouts, int(self.now))

    def headcounts(self, tier: str, hires: Hires) -> Headcounts:
        """The multiple-decrement table of these groups, under the tier's rates."""
        return headcounts(hires, self.survival, self._rates[tier].decrements)

    def _with(self, careers: Careers, tier: Tier, chosen: Array, cola: float) -> TierMembers:
        """With the chosen rows of those who have left."""
        payouts, rows = Payouts(self.survival, tier.indexation, self.past), np.flatnonzero(chosen)
        others = NonActives(
            self.roster, rows, tier.benefits, self.basis.membership, payouts, cola, self.now
        )
        return TierMembers(tier, others.added_to(careers), self.survival)

    @property
    def _no_careers(self) -> Careers:
        none, nothing = np.zeros(0, int), np.zeros(0)
        hires = Hires(none, none, none, nothing, none, np.zeros((0, CAREER)))
        columns = {"group": none, "served": none, "start": none, "heads": nothing, "rate": nothing}
        claims = Claims.of(Kind.PENSION, Form.RETIREE, Cause.RETIREMENT, **columns)
        return Careers(hires, hires.pay, claims, none > 0)

    @cached_property
    def _rates(self) -> dict[str, TierRates]:
        return {name: TierRates(self.tables, self.basis, name) for name in self.basis.tiers}

    @cached_property
    def _merit(self) -> Array:
        """The factor on pay at the end of a year, beside the wage index, by (sex, age, service)."""
        assert self.basis.tables
        included = self.past.wage_growth * (self.basis.tables.pay_rises == "total")
        return (1 + self.tables.salary_scale.values) / (1 + included)

    @property
    def _pay_lag(self) -> float:
        assert self.basis.tables
        return _PAY_LAG[self.basis.tables.pay_year]

    def _hires(
        self, sex: Array, age: Array, served: Array, heads: Array, pay: Array, lag: float
    ) -> Hires:
        """From their age and service today, and their pay in billions `lag` years ago."""
        if not heads.size:
            return self._no_careers.hires
        service, each = np.arange(CAREER), np.arange(len(age))
        ages = np.minimum((age - served)[:, None] + service, LAST_WORKING_AGE)
        rises = self._merit[sex[:, None], ages, service]
        scale = np.cumprod(rises, axis=1) / rises
        pay = pay * (1 + self.past.wage_growth) ** lag
        if lag == 1:  # last year's rise, which a new hire did not have
            pay = pay * np.where(served > 0, rises[each, served - 1], 1)
        else:
            pay = pay * rises[each, served] ** lag
        scale *= (pay / scale[each, served])[:, None]
        cohort = age - self.survival.initial_ages[0]
        return Hires(-served, cohort, sex, heads, counted_at=served, pay=scale)

    def _hires_of(self, groups: Groups) -> Hires:
        pay = self.pay_level * groups.pay / BILLION
        return self._hires(groups.sex, groups.age, groups.served, groups.heads, pay, self._pay_lag)

    @cached_property
    def _today(self) -> Hires:
        return Hires.joined([self._hires_of(groups) for groups in self.groups.values()])

    def _entrants(self) -> Hires:
        """One hire today, in parts."""
        tables, lag = self.tables, self._pay_lag
        if "entrants" in tables:
            age = np.flatnonzero(tables.entrants.values)
            heads = tables.entrants.values[age]
            pay = self.pay_level * tables.entrants_pay.values[age] / BILLION
            women = tables.entrants_female_share.values[age]
            women = np.nan_to_num(women, nan=self.basis.membership.female_share)
        else:
            today = self._today
            recent = today.where(today.counted_at < today.counted_at.min() + _RECENT_YEARS)
            age = self.survival.initial_ages[recent.cohort] + recent.entry_year
            heads, pay, women, lag = recent.heads, recent.pay[:, 0], recent.sex, 0
        band = np.unique(age // _ENTRY_BAND, return_inverse=True)[1]
        total = np.bincount(band, heads)
        mean, pay, women = (np.bincount(band, heads * one) / total for one in (age, pay, women))
        age = np.rint(mean).astype(int).clip(YOUNGEST_HIRE, LAST_WORKING_AGE)
        by_sex = total / total.sum() * np.array([1 - women, women])
        sex, band = np.nonzero(by_sex > 0)
        return self._hires(sex, age[band], 0 * band, by_sex[sex, band], pay[band], lag)

    def _number_hired(self, counts: dict[str, Headcounts]) -> Array:
        """By year of hire, given the `counts` of the `hires_to_come`. It is never negative.

        Each year's hires fill the gap that today's actives and all earlier hires leave.
        """
        years, membership = self.survival.horizon, self.basis.membership
        growth = membership.workforce_growth
        if membership.payroll_growth is not None:
            growth = (1 + membership.payroll_growth) / (1 + self.past.wage_growth) - 1
        sizes = [self._size(self.hires_to_come[tier], own.actives) for tier, own in counts.items()]
        for tier, groups in self.groups.items():
            actives = self.tiers[TierName(self.name, tier)].careers.actives[: len(groups.heads)]
            sizes.append(self._size(self._hires_of(groups), actives))
        by_entry = add(sizes)
        wanted, number = by_entry[0, 0] * geometric(growth, years + 1), np.eye(years + 1)[0]
        for year in range(1, years + 1):
            number[year] = max(wanted[year] - number @ by_entry[:, year], 0) / by_entry[year, year]
        return number

    def _size(self, hires: Hires, actives: Array) -> Array:
        """Heads or else payroll, by (year of entry, t). Today's members are in the first row."""
        size = self.survival.horizon + 1
        amounts = actives if self.basis.membership.payroll_growth is None else actives * hires.pay
        year = hires.entry_year[:, None] + np.arange(amounts.shape[1])
        cell, inside = hires.entry_year.clip(0)[:, None] * size + year, (year >= 0) & (year < size)
        return np.bincount(cell[inside], amounts[inside], size * size).reshape(size, size)
