"""The discount rate of GASB 67 and 68, from the test of whether assets cover the benefits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from pension.arrays import Array
from pension.projection.assets import roll_forward

# Assets that last until so small a share of all benefits is left have covered them. Otherwise a
# plan that is exactly funded would fail in its last years, on the timing of a few dollars.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Crossover:
    """The fund of today's members alone. Flows are by year from the first, and fall at mid-year."""

    assets: float
    """At market value."""
    contributions: Array
    """Their own, employers' for them, and what is paid on later hires beyond their service cost."""
    benefits: Array
    expenses: Array
    expected_return: float

    @cached_property
    def opening_assets(self) -> Array:
        """At the start of each year. They never fall below zero."""
        inflows = self.contributions - self.benefits - self.expenses
        assets = np.full(len(inflows), float(self.assets))
        for t in range(1, len(assets)):
            assets[t] = roll_forward(assets[t - 1], inflows[t - 1], 1 + self.expected_return).clip(
                0
            )
        return assets

    @cached_property
    def year(self) -> int | None:
        """The first year whose benefits exceed its opening assets, from 1; None if none does."""
        still_to_pay = np.cumsum(self.benefits[::-1])[::-1]
        short = (self.opening_assets < self.benefits) & (
            still_to_pay > _NEGLIGIBLE * self.benefits.sum()
        )
        return int(short.argmax()) + 1 if short.any() else None

    @property
    def assets_to_crossover(self) -> Array:
        """The opening assets up to that year, after which every benefit counts as unfunded.

        Later ones would mislead. Payments on the unfunded liability go on while these members'
        benefits die away, so they would seem to build a fund that no benefit ever draws on.
        """
        return self.opening_assets[: self.year]

    def present_values(self, bond_rate: float) -> tuple[float, float]:
        """Of the benefits before that year at the expected return, and the rest at `bond_rate`."""
        covered = self.year - 1 if self.year else len(self.benefits)
        funded, unfunded = self._discounted(self.expected_return), self._discounted(bond_rate)
        return float(funded[:covered].sum()), float(unfunded[covered:].sum())

    def single_rate(self, bond_rate: float | None) -> float | None:
        """The one rate at which all benefits have that value. None if it needs the `bond_rate`."""
        if self.year is None:
            return self.expected_return
        if bond_rate is None:
            return None
        value = sum(self.present_values(bond_rate))
        return float(brentq(lambda rate: self._discounted(rate).sum() - value, -0.1, 0.3))

    def _discounted(self, rate: float) -> Array:
        return self.benefits / (1 + rate) ** (np.arange(len(self.benefits)) + 0.5)
