"""The policy ladder of appendix 6.1, as a state machine on all paths at once.

| Funding ratio        | State          | Next year                                             |
|----------------------|----------------|-------------------------------------------------------|
| below `underfunded`  | SHORT_RECOVERY | tighten toward it; cut rights if nothing else will do |
| below `buffer`       | LONG_RECOVERY  | tighten toward it; never cut                          |
| below `overfunded`   | STEADY         | full indexation, or none while a cut is unrestored    |
| `overfunded` or more | SURPLUS        | relax toward it                                       |

A recovery goes on while its state does, and starts anew when that changes or its years run out.
"""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from pension.arrays import Array
from pension.models.two_pillar.instruments import Forecast, Policy
from pension.models.two_pillar.settings import Ladder

_ROUNDING = 1e-9


class State(IntEnum):
    SHORT_RECOVERY = 0
    LONG_RECOVERY = 1
    STEADY = 2
    SURPLUS = 3


class PolicyLadder:
    def __init__(self, rules: Ladder, contribution_rate: Array) -> None:
        self.rules = rules
        self.policy = _benchmark(contribution_rate)
        self.state = np.full(len(contribution_rate), State.STEADY)
        self.years_left = np.zeros(len(contribution_rate))
        self.scheduled_ratio = np.zeros(len(contribution_rate))
        """Where the recovery in force has the funding ratio now."""
        self.rights, self.prices, self.productivity = np.ones((3, len(contribution_rate)))
        """What has been granted over what a full grant would be: (31) and (32)."""
        self.surplus_indexation = np.zeros(len(contribution_rate))
        """The part of the policy's price indexation that hands out a surplus."""

    def decide(self, funding_ratio: Array, forecast: Forecast) -> Policy:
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
        self.policy = Policy(*np.choose(self.state, np.array([by_state[state] for state in State])))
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

    def _recover(self, funding_ratio: Array, forecast: Forecast, policy: Policy) -> Policy:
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

    def _hold(self, policy: Policy) -> Policy:
        whole = 1.0 * (self.rights > 1 - _ROUNDING)
        return policy._replace(price_indexation=whole, productivity_indexation=whole)

    def _relax(
        self, funding_ratio: Array, forecast: Forecast, policy: Policy
    ) -> tuple[Policy, Array]:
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


def _benchmark(contribution_rate: Array) -> Policy:
    return Policy(contribution_rate, *np.ones((3, len(contribution_rate))))


def _restoring(granted: Array, rate: float) -> Array:
    """The indexation that makes up for all that was missed."""
    return ((1 + rate) / granted - 1) / rate
