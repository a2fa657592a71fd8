"""Pay: a scale by age, times a wage index that is 1 at the valuation date."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pension.actuarial.members import Members
from pension.arrays import Array


def relative_pay(scale: dict[int, float], ages: Array) -> Array:
    return np.interp(ages, *np.transpose(sorted(scale.items())))


@dataclass(frozen=True)
class Pay:
    members: Members
    level: float
    """Pay of one member at 1 on the scale, at the valuation date."""
    averaging_years: int
    past_growth: float

    @property
    def history(self) -> int:
        """Years of wages before the valuation date that pensions can depend on."""
        return self.members.lifespan

    def at_age(self, ages: Array) -> Array:
        return self.level * relative_pay(self.members.settings.pay_scale, ages)

    @cached_property
    def payroll(self) -> Array:
        """By (t, cohort), for a wage index of 1."""
        return self.members.workers * self.at_age(self.members.ages)

    def with_history(self, wage_index: Array) -> Array:
        """The index by (path, history + t), so that it starts in the past."""
        past = (1 + self.past_growth) ** np.arange(-self.history, 0.0)
        return np.concatenate([np.tile(past, (len(wage_index), 1)), wage_index], axis=1)

    def averaging(self, until: Array) -> Array:
        """Weights by (history + t, cohort) that turn wage indices into average pay.

        The average is over each cohort's last years of service before its year in `until`.
        """
        members = self.members
        years = np.arange(-self.history, len(members.ages))[:, None]
        since = np.maximum(until - self.averaging_years, members.entry_year)
        counted = (years >= since) & (years < until)
        return counted * self.at_age(members.initial_ages + years) / np.maximum(until - since, 1)

    @cached_property
    def final_averaging(self) -> Array:
        return self.averaging(self.members.retirement_year)

    def average(self, wage_index: Array, weights: Array) -> Array:
        """Average pay by (path, cohort). Years past the end of `wage_index` count as zero."""
        index = self.with_history(wage_index)
        return index @ weights[: index.shape[1]]
