"""The arithmetic of the policy ladder: the value of one instrument that hits a funding ratio."""

from dataclasses import dataclass
from typing import NamedTuple

from pension.arrays import Array


class Policy(NamedTuple):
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

    def productivity_indexation_for(self, target: Array, policy: Policy) -> Array:
        return (
            self._index_for(target, policy) / self._prices(policy) - 1
        ) / self.productivity_growth

    def price_indexation_for(self, target: Array, policy: Policy) -> Array:
        return (self._index_for(target, policy) / self._productivity(policy) - 1) / self.inflation

    def contribution_rate_for(self, target: Array, policy: Policy) -> Array:
        needed = policy.rights_factor * self._needed(target, policy)
        return (needed - self.assets) / self.contribution_base

    def rights_factor_for(self, target: Array, policy: Policy) -> Array:
        return self._funds(policy) / self._needed(target, policy)

    def _prices(self, policy: Policy) -> Array:
        return 1 + policy.price_indexation * self.inflation

    def _productivity(self, policy: Policy) -> Array:
        return 1 + policy.productivity_indexation * self.productivity_growth

    def _funds(self, policy: Policy) -> Array:
        return self.assets + policy.contribution_rate * self.contribution_base

    def _needed(self, target: Array, policy: Policy) -> Array:
        """To pay the pensions and hold the target, with rights neither cut nor restored."""
        indexed = self._prices(policy) * self._productivity(policy)
        per_index = target * self.old_liabilities + self.pensions
        return indexed * per_index + target * self.new_liabilities

    def _index_for(self, target: Array, policy: Policy) -> Array:
        spare = self._funds(policy) / policy.rights_factor - target * self.new_liabilities
        return spare / (target * self.old_liabilities + self.pensions)
