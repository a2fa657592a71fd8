"""Cohort sizes, and what the fund expects to pay each cohort."""

from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from pension.arrays import Array, compound
from pension.models.two_pillar.scenarios import World
from pension.models.two_pillar.settings import Demography
from pension.models.two_pillar.shocks import ShockModel

# Survival is smooth in the mortality index, so a few values of it stand for all paths.
_NODES = 7


class Population:
    def __init__(self, model: ShockModel, demography: Demography, world: World) -> None:
        self.model, self.demography, self.shock = model, demography, world.mortality_shock
        self._last_change = demography.first_year + demography.ageing_years - 1
        self._shock_range = 5 * model.mortality.volatility * demography.ageing_years**0.5 or 1
        self._payments = cache(self._payments_at_nodes)

        paths, years = self.shock.shape
        self.sizes = np.empty((paths, years, demography.cohorts))
        """By (path, year, age)."""
        steady = (1 + demography.birth_growth) ** -np.arange(demography.cohorts)
        self.sizes[:, 0] = compound(self.survival(0)) * steady
        for year in range(1, years):
            self.sizes[:, year, 0] = self.sizes[:, year - 1, 0] * (1 + world.birth_growth[:, year])
            self.sizes[:, year, 1:] = self.sizes[:, year - 1, :-1] * self.survival(year)

    def trend(self, year: Array | int) -> Array:
        since_first = np.minimum(year, self._last_change) - self.demography.first_year
        return self.model.mortality_index + self.model.mortality.drift * since_first

    def survival(self, year: int) -> Array:
        """The chance of living into this year, by (path, age in the year before)."""
        return self.model.mortality.survival(self.trend(year) + self.shock[:, year])

    def expected_next(self, year: int) -> Array:
        now = self.sizes[:, year]
        survival = self.model.mortality.survival(self.trend(year + 1) + self.shock[:, year])
        return np.hstack([now[:, :1] * (1 + self.demography.birth_growth), now[:, :-1] * survival])

    def annuities(self, year: int, discount: Array) -> Array:
        """Value of a pension of 1 by (path, age), for discounts by (path, years ahead): (16)."""
        payments = self._payments(min(year, self._last_change))
        at_paths = chebvander(self.shock[:, year] / self._shock_range, _NODES - 1)
        weights = at_paths @ np.linalg.inv(chebvander(chebpts1(_NODES), _NODES - 1))
        values = (discount @ payments).reshape(len(discount), _NODES, -1)
        return np.einsum("pn,pna->pa", weights, values)

    def _payments_at_nodes(self, year: int) -> Array:
        """Expected payments by (years ahead, node and age)."""
        ages = self.demography.cohorts
        payments = np.zeros((ages, _NODES, ages))
        alive = np.ones((_NODES, ages))
        for ahead in range(ages):
            reached = np.arange(ahead, ages)
            payments[ahead, :, : ages - ahead] = alive * (reached >= self.demography.working_years)
            index = self.trend(year + ahead + 1) + self._shock_range * chebpts1(_NODES)
            alive = alive[:, :-1] * self.model.mortality.survival(index)[:, ahead:]
        return payments.reshape(ages, -1)
