"""The policy ladder of Bucciol and Beetsma (2009), appendix 6.1, on all paths at once.

| Funding ratio        | State          | Next year                                             |
|----------------------|----------------|-------------------------------------------------------|
| below `underfunded`  | SHORT_RECOVERY | tighten toward it; cut rights if nothing else will do |
| below `buffer`       | LONG_RECOVERY  | tighten toward it; never cut                          |
| below `overfunded`   | STEADY         | full indexation, or none while a cut is unrestored    |
| `overfunded` or more | SURPLUS        | relax toward it                                       |

A recovery goes on while its state does, and starts anew when that changes or its years run out.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pension.arrays import Array
from pension.models.two_pillar.settings import Ladder

_ROUNDING = 1e-9


class Instruments(NamedTuple):
    """Next year's instruments, by path."""

    contribution_rate: Array
    price_indexation: Array
    """As a multiple of inflation."""
    productivity_indexation: Array
    rights_factor: Array
    """Below 1 for a cut in rights, and above 1 to restore one."""


@dataclass(frozen=True)
class Forecast:
    """Next year if no shock comes, by path, before any policy."""

    assets: Array
    """Today's, with their expected return."""
    contribution_base: Array
    pensions: Array
    old_liabilities: Array
    new_liabilities: Array
    inflation: float
    productivity_growth: float

    def productivity_indexation_for(self, target: Array, policy: Instruments) -> Array:
        """The share of productivity growth to grant, so that next year's funding ratio is `target`
        with the other instruments as in `policy`."""
        return (
            self._index_for(target, policy) / self._prices(policy) - 1
        ) / self.productivity_growth

    def price_indexation_for(self, target: Array, policy: Instruments) -> Array:
        """The multiple of inflation to grant, to the same end."""
        return (self._index_for(target, policy) / self._productivity(policy) - 1) / self.inflation

    def contribution_rate_for(self, target: Array, policy: Instruments) -> Array:
        """The share of insured pay to collect, to the same end."""
        needed = policy.rights_factor * self._needed(target, policy)
        return (needed - self.assets) / self.contribution_base

    def rights_factor_for(self, target: Array, policy: Instruments) -> Array:
        """The factor by which to cut or restore all rights, to the same end."""
        return self._funds(policy) / self._needed(target, policy)

    def _prices(self, policy: Instruments) -> Array:
        return 1 + policy.price_indexation * self.inflation

    def _productivity(self, policy: Instruments) -> Array:
        return 1 + policy.productivity_indexation * self.productivity_growth

    def _funds(self, policy: Instruments) -> Array:
        return self.assets + policy.contribution_rate * self.contribution_base

    def _needed(self, target: Array, policy: Instruments) -> Array:
        """To pay the pensions and hold the target, with rights neither cut nor restored."""
        indexed = self._prices(policy) * self._productivity(policy)
        per_index = target * self.old_liabilities + self.pensions
        return indexed * per_index + target * self.new_liabilities

    def _index_for(self, target: Array, policy: Instruments) -> Array:
        spare = self._funds(policy) / policy.rights_factor - target * self.new_liabilities
        return spare / (target * self.old_liabilities + self.pensions)


class State(IntEnum):
    SHORT_RECOVERY = 0
    LONG_RECOVERY = 1
    STEADY = 2
    SURPLUS = 3


class PolicyLadder:
    """Each path's state on the ladder, and the instruments that follow from it."""

    def __init__(self, rules: Ladder, contribution_rate: Array) -> None:
        self.rules = rules
        self.policy = _benchmark(contribution_rate)
        self.state = np.full(len(contribution_rate), State.STEADY)
        self.years_left = np.zeros(len(contribution_rate))
        self.scheduled_ratio = np.zeros(len(contribution_rate))
        """Where the recovery in force has the funding ratio now."""
        self.rights, self.prices, self.productivity = np.ones((3, len(contribution_rate)))
        """What has been granted, as a share of a full grant: equations 31 and 32."""
        self.surplus_indexation = np.zeros(len(contribution_rate))
        """The part of the policy's price indexation that hands out a surplus."""

    def decide(self, funding_ratio: Array, forecast: Forecast) -> Instruments:
        """Move to this year's state, and set next year's policy."""
        self._enter(funding_ratio)
        start = _benchmark(self.policy.contribution_rate)
        restoring = self._recover(funding_ratio, forecast, start)
        relaxed, extra = self._relax(funding_ratio, forecast, start)
        self.surplus_indexation = extra * (self.state == State.SURPLUS)
        by_state = {
            State.SHORT_RECOVERY: restoring,
            State.LONG_RECOVERY: restoring._replace(rights_factor=start.rights_factor),
            State.STEADY: self._hold(start),
            State.SURPLUS: relaxed._replace(price_indexation=relaxed.price_indexation + extra),
        }
        self.policy = Instruments(
            *np.choose(self.state, np.array([by_state[state] for state in State]))
        )
        self._record(forecast)
        return self.policy

    def _enter(self, funding_ratio: Array) -> None:
        rules = self.rules
        state = np.digitize(funding_ratio, [rules.underfunded, rules.buffer, rules.overfunded])
        anew = (state != self.state) | (self.years_left == 0)
        short = state == State.SHORT_RECOVERY
        length = np.where(short, rules.short_plan_years, rules.long_plan_years)
        self.years_left = np.where(anew, length, self.years_left)
        self.scheduled_ratio = np.where(anew, funding_ratio, self.scheduled_ratio)
        self.state = state

    def _recover(
        self, funding_ratio: Array, forecast: Forecast, policy: Instruments
    ) -> Instruments:
        """A fund behind schedule catches up. One ahead does what it would do on schedule."""
        on_schedule = np.minimum(self.scheduled_ratio / funding_ratio, 1)
        forecast = replace(forecast, assets=forecast.assets * on_schedule)
        goal = np.where(
            self.state == State.SHORT_RECOVERY, self.rules.underfunded, self.rules.buffer
        )
        target = self.scheduled_ratio + (goal - self.scheduled_ratio) / self.years_left
        self.scheduled_ratio, self.years_left = target, self.years_left - 1

        share = forecast.productivity_indexation_for(target, policy).clip(0, 1)
        policy = policy._replace(productivity_indexation=share)
        share = forecast.price_indexation_for(target, policy).clip(0, 1)
        policy = policy._replace(price_indexation=share)
        rate = forecast.contribution_rate_for(target, policy)
        rate = rate.clip(policy.contribution_rate, self.rules.max_contribution_rate)
        policy = policy._replace(contribution_rate=rate)
        return policy._replace(rights_factor=forecast.rights_factor_for(target, policy).clip(max=1))

    def _hold(self, policy: Instruments) -> Instruments:
        whole = 1.0 * (self.rights > 1 - _ROUNDING)
        return policy._replace(price_indexation=whole, productivity_indexation=whole)

    def _relax(
        self, funding_ratio: Array, forecast: Forecast, policy: Instruments
    ) -> tuple[Instruments, Array]:
        """The policy, and the extra price indexation that comes on top of it."""
        target = np.full_like(funding_ratio, self.rules.overfunded)
        factor = forecast.rights_factor_for(target, policy).clip(1, 1 / self.rights)
        policy = policy._replace(rights_factor=factor)
        share = forecast.price_indexation_for(target, policy)
        share = share.clip(1, _restoring(self.prices, forecast.inflation))
        policy = policy._replace(price_indexation=share)
        share = forecast.productivity_indexation_for(target, policy)
        share = share.clip(1, _restoring(self.productivity, forecast.productivity_growth))
        policy = policy._replace(productivity_indexation=share)
        rate = forecast.contribution_rate_for(target, policy).clip(0, policy.contribution_rate)
        policy = policy._replace(contribution_rate=rate)
        on_the_way = funding_ratio + (target - funding_ratio) / self.rules.surplus_years
        wanted = forecast.price_indexation_for(on_the_way, policy)
        return policy, np.maximum(wanted - policy.price_indexation, 0)

    def _record(self, forecast: Forecast) -> None:
        """Extra indexation is a gift, not an advance on what may be missed later."""

        def granted(record: Array, share: Array, rate: float) -> Array:
            return np.minimum(record * (1 + share * rate) / (1 + rate), 1)

        policy = self.policy
        self.rights = np.minimum(self.rights * policy.rights_factor, 1)
        self.prices = granted(self.prices, policy.price_indexation, forecast.inflation)
        self.productivity = granted(
            self.productivity, policy.productivity_indexation, forecast.productivity_growth
        )


def _benchmark(contribution_rate: Array) -> Instruments:
    return Instruments(contribution_rate, *np.ones((3, len(contribution_rate))))


def _restoring(granted: Array, rate: float) -> Array:
    """The indexation that makes up for all that was missed."""
    return ((1 + rate) / granted - 1) / rate
