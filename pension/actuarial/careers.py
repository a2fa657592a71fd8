"""From hires and their rates of leaving to years at work and claims on the plan.

Year t starts t years after the valuation date. People leave at the end of a year: by death, else
by disability, else by retirement or, where no one retires, by withdrawal.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pension.actuarial.mortality import LifeTable
from pension.arrays import Array, ratio
from pension.config.benefits import Benefits
from pension.config.fund import Fund

PENSION, DEFERRED, REFUND = range(3)

# Members who are at work today cannot all have left before, whatever the rates say.
_MOST_THAT_LEFT = 0.9


@dataclass(frozen=True)
class Lives:
    initial_ages: Array
    """Each birth cohort's age at the valuation date, ascending. The first joins at the horizon."""
    alive: Array
    """The chance of reaching each age, by (sex, cohort, age). At the last age it is 0."""
    horizon: int

    @classmethod
    def of(
        cls, tables: Sequence[LifeTable], youngest: int, top_age: int, year: int, horizon: int
    ) -> "Lives":
        """`tables` are for men, then women, and `year` is that of the valuation date."""
        ages = np.arange(youngest, top_age + 1)
        alive = np.array([table.survival(year - ages, top_age) for table in tables])
        return cls(ages, np.pad(alive, ((0, 0), (0, 0), (0, 1))), horizon)

    @property
    def lifespan(self) -> int:
        """The most years that anyone is a member."""
        return len(self.initial_ages) - self.horizon

    @cached_property
    def ages(self) -> Array:
        """By (t, cohort), until the last entrant has died."""
        return self.initial_ages + np.arange(len(self.initial_ages))[:, None]

    @cached_property
    def alive_by_year(self) -> Array:
        """By (sex, t, cohort)."""
        return self.alive[:, np.arange(len(self.initial_ages)), self.on_table(self.ages)]

    def on_table(self, ages: Array) -> Array:
        return ages.clip(0, self.alive.shape[-1] - 1)


@dataclass(frozen=True)
class Decrements:
    """Yearly chances by (sex, age, service). The last service stands for all longer ones."""

    retirement: Array
    """On reaching that age and service."""
    withdrawal: Array
    disability: Array
    refund: Array
    """That a vested member who withdraws takes a refund in place of a deferred pension."""


class _Columns:
    """A table as a dataclass of arrays with a row each."""

    def where(self, rows: Array) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})  # type: ignore[type-var, arg-type]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = [field.name for field in fields(cls)]  # type: ignore[arg-type]
        return cls(**{name: np.concatenate([getattr(p, name) for p in parts]) for name in names})


@dataclass(frozen=True)
class Hires(_Columns):
    """Groups of one sex and birth cohort that joined in the same year."""

    entry_year: Array
    cohort: Array
    sex: Array
    heads: Array
    counted_at: Array
    """The years of service after which `heads` of them are at work."""
    pay: Array
    """Of one member by (group, years served), for a wage index of 1. All retire at its end."""

    def tiers(self, fund: Fund, first_year: int) -> Array:
        """Each group's place in `fund.all_tiers`."""
        starts = [tier.hired_from for tier in fund.all_tiers.values()]
        return np.searchsorted(starts[1:], first_year + self.entry_year, "right")


@dataclass(frozen=True)
class Claims(_Columns):
    """Those who leave one group in one year with one kind of benefit."""

    group: Array
    served: Array
    kind: Array
    start: Array
    """The year of the first payment."""
    heads: Array
    """How many receive it."""
    rate: Array
    """Its size for each year served, as a share of final average pay."""


@dataclass(frozen=True)
class Careers:
    hires: Hires
    at_work: Array
    """Heads by (group, years served), from entry."""
    claims: Claims
    owed: Array
    """Which claims the plan has to pay. The others lie in the past, and only set normal costs."""


class Headcounts(NamedTuple):
    """By (group, years served): those at work, and those who leave at the end of that year."""

    at_work: Array
    dead: Array
    disabled: Array
    retired: Array
    deferring: Array
    """They withdraw with no wish for a refund."""
    refunded: Array


def headcounts(hires: Hires, lives: Lives, rates: Decrements) -> Headcounts:
    served = np.arange(hires.pay.shape[1])
    sex, cohort = hires.sex[:, None], hires.cohort[:, None]
    age = lives.initial_ages[cohort] + hires.entry_year[:, None] + served
    age, next_age = lives.on_table(age), lives.on_table(age + 1)

    def rate(table: Array, ages: Array, service: Array) -> Array:
        chances = table[sex, ages, np.minimum(service, table.shape[-1] - 1)]
        past = served < hires.counted_at[:, None]
        return np.where(past, np.minimum(chances, _MOST_THAT_LEFT), chances)

    survives = ratio(lives.alive[sex, cohort, next_age], lives.alive[sex, cohort, age], 0)
    disabled = survives * rate(rates.disability, age, served)
    retirement = rate(rates.retirement, next_age, served + 1)
    retirement[:, -1] = 1
    retires = (survives - disabled) * retirement
    withdraws = (survives - disabled) * rate(rates.withdrawal, age, served) * (retirement == 0)
    refunded = withdraws * rates.refund[sex, age, np.minimum(served, rates.refund.shape[-1] - 1)]

    stays = np.maximum(survives - disabled - retires - withdraws, 0)
    at_work = np.cumprod(np.pad(stays[:, :-1], ((0, 0), (1, 0)), constant_values=1), axis=1)
    at_work *= (hires.heads / at_work[np.arange(len(at_work)), hires.counted_at])[:, None]
    return Headcounts(
        at_work=at_work,
        dead=at_work * (1 - survives),
        disabled=at_work * disabled,
        retired=at_work * retires,
        deferring=at_work * (withdraws - refunded),
        refunded=at_work * refunded,
    )


def follow_careers(
    hires: Hires, lives: Lives, rates: Decrements, benefits: Benefits, refund: Array | None = None
) -> Careers:
    """`refund` is by (group, years served), as a share of final average pay.

    Without it the plan is stylised: it has no refunds, vesting or reductions, and owes the claims
    of the past too.
    """
    count = headcounts(hires, lives, rates)
    at_work, retired, disabled = count.at_work, count.retired, count.disabled
    groups, career = at_work.shape
    group, served = np.meshgrid(np.arange(groups), 1 + np.arange(career), indexing="ij")
    leaves = hires.entry_year[group] + served
    age = lives.initial_ages[hires.cohort[group]] + leaves
    share = np.minimum(benefits.accrual_rate * served, benefits.maximum or np.inf)

    def claims(kind: int, heads: Array, share: Array, wait: Array | int = 0) -> Claims:
        kinds, start, rate = np.full(heads.shape, kind), leaves + wait, share / served
        every = Claims(group=group, served=served, kind=kinds, start=start, heads=heads, rate=rate)
        return every.where(heads > 0)

    if refund is None:
        pensions = claims(PENSION, retired, share)
        return Careers(hires, at_work, pensions, np.ones(len(pensions.group), bool))

    rules = benefits.leaving
    vested = served >= rules.vesting_years
    early = np.maximum(rules.normal_age - age, 0)
    reduction = rules.early_reduction * early * (served < (rules.unreduced_service or np.inf))
    paid = retired * share * np.maximum(1 - reduction, 0)
    paid += disabled * np.maximum(share, rules.disability_minimum)
    alive_then, alive_now = (
        lives.alive[hires.sex[group], hires.cohort[group], lives.on_table(at)]
        for at in (age + early, age)
    )
    deferred = count.deferring * vested * ratio(alive_then, alive_now, 0)
    paid_back = count.dead + count.refunded + (retired + disabled + count.deferring) * ~vested
    pensions = claims(PENSION, (retired + disabled) * vested, ratio(paid, retired + disabled, 0))
    every = Claims.joined(
        [pensions, claims(DEFERRED, deferred, share, early), claims(REFUND, paid_back, refund)]
    )
    return Careers(hires, at_work, every, hires.entry_year[every.group] + every.served > 0)
