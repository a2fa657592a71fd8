"""How yearly rises add up: compounded, or each as a share of the first pension."""

from dataclasses import dataclass

import numpy as np

from pension.arrays import Array, compound


@dataclass(frozen=True)
class Rises:
    """An index starts at 1, and has time on its last axis."""

    simple: bool = False

    def index(self, rates: Array) -> Array:
        if not self.simple:
            return compound(1 + rates)
        return np.cumsum(np.insert(rates, 0, 1, axis=-1), axis=-1)

    def steady(self, rate: float, years: Array) -> Array:
        """The index after so many years at one rate."""
        return 1 + rate * years if self.simple else (1 + rate) ** years

    def chained(self, first: Array, then: Array) -> Array:
        """The index after one stretch of rises and another."""
        return first + then - 1 if self.simple else first * then

    def extended(self, so_far: Array, to_come: Array) -> Array:
        """By (path, t). The index `to_come` starts where the other ends."""
        return np.hstack([so_far[:, :-1], self.chained(so_far[:, -1:], to_come)])

    def anchored(self, pension: Array, index: Array) -> Array:
        """What stays the same in a pension that rises from this index on. At a later index J it is
        J times this or, if rises are simple, this plus J times the first pension."""
        return pension * (1 - index) if self.simple else pension / index
