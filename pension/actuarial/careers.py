"""The tables on which a valuation works: groups of hires, and their claims on the plan.

Year t starts t years after the valuation date. `decrements` says how many of a group leave in each
year, and `entitlements` turns those who leave into claims.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from pension.actuarial.eligibility import meets_any
from pension.actuarial.mortality import LifeTable
from pension.arrays import Array
from pension.cache import cached_method
from pension.plan.benefits import Tier

# Of a year, in sums of dates.
_ROUNDING = 1e-9


class Kind(IntEnum):
    """Claims of one kind that start in the same year share a history of wages."""

    PENSION = 0
    DEFERRED = 1
    REFUND = 2
    IN_PAYMENT = 3
    """To a plan's retirees at the valuation date."""
    INACTIVE = 4
    """To its inactives at that date."""
    DROP_ACCOUNT = 5
    """To those who are in a deferred retirement option plan at that date, when they leave it."""


class Form(IntEnum):
    """For how long a claim is paid."""

    ONCE = 0
    RETIREE = 1
    DISABLED = 2
    SURVIVOR = 3
    """For the life of a member who is someone's survivor."""
    SPOUSE = 4
    """For the life of the member's spouse."""
    AFTER_RETIREE = 5
    """To the spouse, from the member's death."""
    AFTER_DISABLED = 6
    AT_RETIREES_DEATH = 7
    AT_DISABLEDS_DEATH = 8
    CERTAIN = 9
    """Whoever lives or dies."""


class Cause(IntEnum):
    """The way in which a member leaves service."""

    RETIREMENT = 0
    WITHDRAWAL = 1
    DISABILITY = 2
    DEATH = 3


@dataclass(frozen=True)
class Survival:
    """The chances of being alive, for every birth cohort that is or will be in the plan."""

    initial_ages: Array
    """Each birth cohort's age at the valuation date, ascending. The first joins at the horizon."""
    alive: Array
    """The chance of reaching each age, by (sex, cohort, age). At the last age it is 0."""
    horizon: int
    by_form: Mapping[Form, Array] = field(default_factory=dict)
    """The same chances for pensioners, where they are not those of actives. A spouse's
    are by the member's sex, cohort and age."""
    deferred_as_retired: bool = False
    """Whether those who wait for a deferred pension die as retirees do, and not as actives."""
    beneficiaries: Mapping[int, Array] = field(default_factory=dict)
    """The same as a spouse's, by the years by which a named beneficiary is older than a spouse."""

    @classmethod
    def of(
        cls, tables: Sequence[LifeTable], youngest: int, top_age: int, year: int, horizon: int
    ) -> "Survival":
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

    @property
    def alive_while_deferred(self) -> Array:
        return self.alive_as(Form.RETIREE) if self.deferred_as_retired else self.alive

    def alive_as(self, form: Form) -> Array:
        return self.by_form.get(form, self.alive)

    def on_table(self, ages: Array) -> Array:
        """The ages as places in the tables. Those beyond the last count as the last."""
        return ages.clip(0, self.alive.shape[-1] - 1)


class Rows:
    """A table as a dataclass of arrays with a row each."""

    def where(self, rows: Array | slice) -> Self:
        """The rows that a mask, their places or a slice chooses."""
        if not isinstance(rows, slice) and rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)  # once, and not again for each column
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})  # type: ignore[type-var, arg-type]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = [one.name for one in fields(cls)]  # type: ignore[arg-type]
        return cls(**{name: np.concatenate([getattr(p, name) for p in parts]) for name in names})


@dataclass(frozen=True)
class Hires(Rows):
    """Groups of one sex and birth cohort that joined in the same year."""

    entry_year: Array
    cohort: Array
    sex: Array
    heads: Array
    counted_at: Array
    """The years of service after which `heads` of them are active."""
    pay: Array
    """Of one member by (group, years served), for a wage index of 1. All retire at its end."""

    def by_entry_year(self, figures: Callable[[Array, Array], Array]) -> Array:
        """By (group, years served), any `figures` that depend only on the year of entry and the
        years served. They are worked out once for each year of entry."""
        entry, of_group = self._entry_years
        return figures(entry[:, None], np.arange(self.pay.shape[1]))[of_group]

    def wage_index(self, past_growth: float, growth: float) -> Array:
        """By (group, years served). It is 1 in the coming year."""

        def index(entry: Array, served: Array) -> Array:
            return (1 + np.where(entry + served < 0, past_growth, growth)) ** (entry + served)

        return self.by_entry_year(index)

    @cached_method
    def average_pay(self, past_growth: float, growth: float, years: int) -> Array:
        """The mean pay of the last so many `years`, by (group, years served), from none."""
        pay = self.pay * self.wage_index(past_growth, growth)
        return pay @ averaging(pay.shape[1], years).T

    @cached_property
    def _entry_years(self) -> tuple[Array, Array]:
        return np.unique(self.entry_year, return_inverse=True)


def tier_places(
    tiers: Sequence[Tier], now: float, age: Array, by_service: Array, hired: Array | None = None
) -> Array:
    """Each member's place among the tiers, which are in order of hire.

    Times are calendar years with a part of one. `now` is the valuation date, on which the members
    have their `age`. `by_service` is when their service would have begun without a break, and
    stands in where `hired` is NaN. One with neither is in the first tier.
    """
    hired = by_service if hired is None else np.where(np.isnan(hired), by_service, hired)
    places = np.zeros(len(age), np.int8)
    for place, tier in enumerate(tiers[1:], 1):
        since = hired if tier.vested_from is None else np.fmax(by_service, hired)
        places[since + _ROUNDING >= tier.first_hires] = place
    for place, tier in enumerate(tiers):
        if kept := tier.grandfathered:
            ago = np.floor(now) - kept.year
            service = now - by_service - ago + _ROUNDING
            places[(service >= 0) & meets_any(kept.conditions, age - ago, service)] = place
    return places


class TierName(NamedTuple):
    member_class: str
    tier: str
    own_cola: bool = False
    """Whether these are the tier's pensioners whose own COLA is more than the tier's."""


class Terms(NamedTuple):
    """What sets some claims' payments apart from the usual ones of their form. See `Claims`."""

    skipped: int = 0
    until: int = 0
    older: int = 0
    frozen: int = 0


@dataclass(frozen=True)
class Claims(Rows):
    """Those who leave one group in one year with one kind of benefit."""

    group: Array
    served: Array
    kind: Array
    form: Array
    cause: Array
    start: Array
    """The year of the first payment."""
    heads: Array
    """How many receive it."""
    rate: Array
    """Its size for each year served, as a share of final average pay."""
    cola_share: Array
    """The share of each COLA that it gets."""
    skipped: Array
    """For so many years from its start it is not paid: a DROP or a guarantee takes its place."""
    until: Array
    """If not 0, it ends so many years after its start."""
    older: Array
    """The years by which its beneficiary is older than a spouse is assumed to be."""
    frozen: Array
    """It goes without at least so many of the first COLAs."""
    owner: Array
    """For one who has left by the valuation date, the row of the roster; otherwise -1."""

    @classmethod
    def of(cls, kind: Kind, form: Form, cause: Cause, **columns: Array | float) -> "Claims":
        """From the other columns, which broadcast together. Empty claims are left out."""
        labels = {"kind": np.int8(kind), "form": np.int8(form), "cause": np.int8(cause)}
        usual = dict.fromkeys(Terms._fields, np.int8(0)) | {"owner": np.int32(-1)}
        named: dict[str, Any] = {"cola_share": 1.0} | usual | labels | columns
        shape = np.broadcast_shapes(*map(np.shape, columns.values()))
        kept = np.broadcast_to(np.greater(named["heads"], 0) & np.greater(named["rate"], 0), shape)
        count = np.count_nonzero(kept)

        def column(values: Array | float) -> Array:
            if np.ndim(values) == 0:
                return np.full(count, values)
            return np.broadcast_to(values, shape)[kept]

        return cls(**{name: column(values) for name, values in named.items()})

    def by_terms(self) -> Iterator[tuple[Terms, Array | slice]]:
        """Each distinct set of terms, with the rows that have it."""
        columns = [getattr(self, name) for name in Terms._fields]
        if not any(column.any() for column in columns):
            yield Terms(), slice(None)
            return
        keys = np.zeros(len(self.group), np.int64)
        for column in columns:
            keys = keys * 1024 + column
        yield Terms(), np.flatnonzero(keys == 0)
        rows = np.flatnonzero(keys)
        rows = rows[np.argsort(keys[rows], kind="stable")]
        for own in np.split(rows, np.flatnonzero(np.diff(keys[rows])) + 1):
            yield Terms(*(int(column[own[0]]) for column in columns)), own


@dataclass(frozen=True)
class Careers:
    """Some groups of one tier: how many work in each year, and what those who leave can claim."""

    hires: Hires
    actives: Array
    """Heads by (group, years served), from entry."""
    claims: Claims
    owed: Array
    """Which claims the plan has to pay. The others lie in the past, and only set normal costs."""

    def followed_by(self, others: "Careers") -> "Careers":
        """These groups, and then the others."""
        if not others.hires.heads.size:
            return self
        theirs = replace(others.claims, group=others.claims.group + len(self.actives))
        return Careers(
            hires=Hires.joined([self.hires, others.hires]),
            actives=np.concatenate([self.actives, others.actives]),
            claims=Claims.joined([self.claims, theirs]),
            owed=np.concatenate([self.owed, others.owed]),
        )

    @cached_property
    def exits(self) -> Array:
        """Each claim's place in a flattened table by (group, years served), from none."""
        return self.claims.group * (self.actives.shape[1] + 1) + self.claims.served

    @cached_property
    def have_left(self) -> Array:
        """Which claims are owed to those who have left by the valuation date.

        Actives who leave on that very day do not count: their group was counted in service.
        """
        hires, served = self.hires, np.arange(self.actives.shape[1] + 1)
        by_today = (hires.entry_year[:, None] + served <= 0) & (hires.counted_at == 0)[:, None]
        return self.owed & by_today.take(self.exits)


class TierMembers(NamedTuple):
    """A tier's members on the valuation date."""

    rules: Tier
    careers: Careers
    survival: Survival


def averaging(career: int, years: int) -> Array:
    """By (years served, year of service): each year's part in the final average pay."""
    served, year = np.ogrid[: career + 1, :career]
    return ((year < served) & (year >= served - years)) / served.clip(1, years)


def final_pay(
    hires: Hires, claims: Claims, served: Array, years: int
) -> Iterator[tuple[Array, Array]]:
    """For each year in the average pay after so much service: which year that is for each claim,
    and its part of the average."""
    career = hires.pay.shape[1]
    leaves, share = hires.entry_year[claims.group] + served, 1 / served.clip(1, years)
    pay = np.pad(hires.pay, ((0, 0), (years, 0)))  # there is none before the hire
    end = claims.group * (years + career) + years + served
    for back in range(1, min(years, career) + 1):
        yield leaves - np.minimum(back, served), pay.take(end - back) * share
