"""The multiple-decrement table: how many of each group stay in service, and how the rest leave.

People leave by death, else by disability, else by retirement, else by withdrawal. They do so
between two years: leaving at mid-year is half of the year's leavers going at its start, and half at
its end.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pension.actuarial.careers import Hires, Survival
from pension.arrays import Array, ratio

# By `membership.leaving_timing`, the share of a year's leavers that goes at its start.
LEAVING_AT_START = {"end_of_year": 0, "mid_year": 0.5, "start_of_year": 1}
# Today's actives cannot all have left before, whatever the rates say.
_MOST_THAT_LEFT = 0.9


@dataclass(frozen=True)
class Decrements:
    """Yearly chances by (sex, age, service). The last service stands for all longer ones."""

    retirement: Array
    """On reaching that age and service."""
    withdrawal: Array
    may_withdraw: Array
    """Whether one can, on reaching that age and service."""
    disability: Array
    refund: Array
    """That a vested member who withdraws takes a refund in place of a deferred pension."""
    in_duty: Array | None = None
    """The share of disabilities that occur in the line of duty."""
    into_drop: Array | None = None
    """The share of those who retire that does so by entering a DROP."""
    at_start: float = 0
    """The share of a year's leavers that goes at its start. With any, the rate of retirement is
    that of the age and service at the start, as the other rates are."""


class Leavers(NamedTuple):
    """By (group, years served): those who leave as that year ends."""

    dead: Array
    disabled: Array
    disabled_in_duty: Array
    retired: Array
    into_drop: Array
    deferring: Array
    """They withdraw with no wish for a refund."""
    refunded: Array


class Headcounts(NamedTuple):
    """The multiple-decrement table of some groups."""

    actives: Array
    """By (group, years served): those who work in that year."""
    leavers: Leavers
    at_once: Leavers | None
    """Those of today's actives who leave on the valuation date. They are not among `leavers`."""

    def times(self, factors: Array) -> "Headcounts":
        """With each group so many times as large."""

        def scaled(leavers: Leavers) -> Leavers:
            return Leavers(*(heads * factors[:, None] for heads in leavers))

        at_once = None if self.at_once is None else scaled(self.at_once)
        return Headcounts(self.actives * factors[:, None], scaled(self.leavers), at_once)


def headcounts(
    hires: Hires, survival: Survival, rates: Decrements, *, coming_year: bool = False
) -> Headcounts:
    """The multiple-decrement table of each group, from its entry to its last retirement.

    Each cause takes its rate of those whom the earlier causes have left. The counts are scaled so
    that the group has its `heads` at the service at which it was counted. With `coming_year`, the
    leavers are those of that year alone.
    """
    served = np.arange(hires.pay.shape[1])
    sex, cohort = hires.sex[:, None], hires.cohort[:, None]
    age = survival.initial_ages[cohort] + hires.entry_year[:, None] + served
    age, next_age = survival.on_table(age), survival.on_table(age + 1)
    at_start, at_retirement = (age, served), (age, served)
    if not rates.at_start:
        at_retirement = next_age, served + 1
    is_past = served < hires.counted_at[:, None]

    def look_up(table: Array, ages: Array, service: Array) -> Array:
        _, all_ages, services = table.shape
        # This is table[sex, ages, service], by the place in the flattened table, which is faster.
        return table.take((sex * all_ages + ages) * services + np.minimum(service, services - 1))

    def rate(table: Array, ages: Array, service: Array) -> Array:
        chances = look_up(table, ages, service)
        return np.minimum(chances, _MOST_THAT_LEFT, out=chances, where=is_past)

    survives = ratio(survival.alive[sex, cohort, next_age], survival.alive[sex, cohort, age], 0)
    disabled = survives * rate(rates.disability, *at_start)
    retirement = rate(rates.retirement, *at_retirement)
    # Where all retire, they do so at once.
    early = np.where(retirement < 1, rates.at_start, 1) if rates.at_start else None
    retirement[:, -1] = 1
    retires = (survives - disabled) * retirement
    withdraws = (survives - disabled - retires) * rate(rates.withdrawal, *at_start)
    withdraws *= look_up(rates.may_withdraw, *at_retirement)

    stays = np.maximum(survives - disabled - retires - withdraws, 0)
    actives = np.cumprod(np.pad(stays[:, :-1], ((0, 0), (1, 0)), constant_values=1), axis=1)
    actives *= (hires.heads / actives[np.arange(len(actives)), hires.counted_at])[:, None]

    def split(chance: Array, share: Array | None, at: tuple[Array, Array]) -> tuple[Array, Array]:
        """The rest of those who leave, and that share of them."""
        heads = actives * chance
        if share is None:
            return heads, np.broadcast_to(0.0, heads.shape)
        part = heads * look_up(share, *at)
        return heads - part, part

    leavers = Leavers(
        actives * (1 - survives),
        *split(disabled, rates.in_duty, at_start),
        *split(retires, rates.into_drop, at_retirement),
        *split(withdraws, rates.refund, at_start),
    )
    if coming_year:
        leavers = Leavers(*(heads * (served == hires.counted_at[:, None]) for heads in leavers))
    if early is None:
        return Headcounts(actives, leavers, None)
    return _with_early_leavers(hires, actives - early * sum(leavers), leavers, early)


def _with_early_leavers(hires: Hires, actives: Array, leavers: Leavers, early: Array) -> Headcounts:
    """The `early` share of each year's leavers goes at its start, which is the last one's end.

    Those who so leave on the day of their hire get nothing.
    """
    is_last_year = hires.entry_year[:, None] + np.arange(actives.shape[1]) == -1
    moved = [np.pad((heads * early)[:, 1:], ((0, 0), (0, 1))) for heads in leavers]
    later = (
        heads * (1 - early) + first * ~is_last_year
        for heads, first in zip(leavers, moved, strict=True)
    )
    at_once = Leavers(*(first * is_last_year for first in moved))
    return Headcounts(
        np.where(actives > 1e-12 * hires.heads[:, None], actives, 0), Leavers(*later), at_once
    )
