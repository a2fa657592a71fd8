"""Prices of nominal, price-linked and wage-linked bonds, at every date and in every state.

Each index grows by a fixed path plus a part that depends on the state. The paths are what is left
of today's log prices once convexity is taken out, so today's curves are repriced exactly.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pension.arrays import Array
from pension.config.economy import MAX_YEARS
from pension.economy.cube import TERM_YEARS, TERMS
from pension.economy.market.factors import MONEY, STATES, Factors, Index
from pension.economy.paths import Curve
from pension.economy.term_structure import Affine

# The longest horizon, then the longest term, and the year in whose middle that is paid.
YEARS = MAX_YEARS + TERM_YEARS + 1
HALF_YEARS = np.arange(2 * YEARS + 1) / 2


@dataclass(frozen=True)
class Pricing:
    factors: Factors
    nominal: Array
    """Today's log prices at `HALF_YEARS`."""
    real: Array
    """The same for bonds that pay the rise in prices."""
    real_wage_growth: float

    @cached_property
    def rate_path(self) -> Array:
        """By year, the one-year rate when the state is zero."""
        return -self._drift(MONEY, self.nominal[::2])

    @cached_property
    def inflation_path(self) -> Array:
        return self.rate_path + self._drift(self.factors.prices, self.real[::2])

    @cached_property
    def wage_path(self) -> Array:
        today = self.real[::2] + np.log1p(self.real_wage_growth) * np.arange(YEARS + 1)
        return self.rate_path + self._drift(self.factors.wages, today)

    @cached_property
    def half_year_path(self) -> Array:
        """By year, the log discount over its first half when the state is zero."""
        _, convexity = self.factors.bond_terms(MONEY, YEARS - 1, delay=0.5)
        return self.nominal[1::2] - convexity + _summed(self.rate_path)[:-1]

    def _drift(self, index: Index, today: Array) -> Array:
        """By year, the fixed part of the index's growth less that of the one-year rate."""
        return np.diff(today - self.factors.bond_terms(index, YEARS)[1])

    def bonds(self, index: Index, growth: Array, dates: int, *, mid_year: bool) -> Affine:
        """With constants by (date, n), for bonds that grow with the index for n years and pay
        then, or half a year later. `growth` is the fixed path of that index."""

        def ahead(path: Array) -> Array:
            return sliding_window_view(path, TERM_YEARS + 1)[: dates + 1]

        loadings, convexity = self.factors.bond_terms(index, TERM_YEARS, delay=0.5 * mid_year)
        drift = ahead(_summed(growth - self.rate_path))
        last_half = mid_year * ahead(self.half_year_path)
        return Affine(drift - drift[:, :1] + convexity + last_half, loadings)

    def curves(self, dates: int) -> dict[Curve, Affine]:
        """As a cube holds them, by half years.

        An outlook is a forward level: times the price of 1 in the middle of a year, it gives the
        price of a payment then that is linked to the index at that year's start, as pensions are.
        """
        no_growth = np.zeros(YEARS)
        year_end = self.bonds(MONEY, no_growth, dates, mid_year=False)
        mid_year = self.bonds(MONEY, no_growth, dates, mid_year=True)

        def outlook(index: Index, growth: Array) -> Affine:
            linked = self.bonds(index, growth, dates, mid_year=True)
            level = Affine(linked.constant - mid_year.constant, linked.loading - mid_year.loading)
            now, then = level[:-1], level[1:]
            between = Affine((now.constant + then.constant) / 2, (now.loading + then.loading) / 2)
            return _by_half_years(level, between)

        return {
            "bond_price": _by_half_years(year_end, mid_year[:-1]),
            "price_outlook": outlook(self.factors.prices, self.inflation_path),
            "wage_outlook": outlook(self.factors.wages, self.wage_path),
        }


def _summed(path: Array) -> Array:
    return np.append(0, np.cumsum(path))


def _by_half_years(whole: Affine, halves: Affine) -> Affine:
    constant = np.empty((len(whole.constant), len(TERMS)))
    loading = np.empty((len(TERMS), len(STATES)))
    constant[:, 0::2], constant[:, 1::2] = whole.constant, halves.constant
    loading[0::2], loading[1::2] = whole.loading, halves.loading
    return Affine(constant, loading)
