"""The cohorts that births and mortality give on each path, and the value of their pensions.

Index `demography.first_year` is year 1, and paths are the last axis.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
from numba import njit

from pension.arrays import Array
from pension.models.two_pillar.scenarios import World
from pension.models.two_pillar.settings import Demography
from pension.models.two_pillar.shocks import HIGHEST_DEATH_RATE, ShockModel

ALL_PATHS = slice(None)


class Population:
    """The size of each cohort on each path, relative to the entrants of the first year
    simulated."""

    def __init__(self, model: ShockModel, demography: Demography, world: World) -> None:
        self.demography, mortality = demography, model.mortality
        growth = 1 + world.birth_growth.T
        growth[0] = 1
        self.entrants = growth.cumprod(axis=0)
        """By (year, path)."""

        # Death rates no longer change from this year on, which is most of a path.
        self._settled = demography.first_year + demography.ageing_years
        since_first = np.arange(len(growth) + demography.cohorts) - demography.first_year
        trend = mortality.drift * since_first.clip(max=demography.ageing_years - 1)
        # A death rate is the product of its trend, by (year, age), and of the path's shock.
        self._trend = mortality.death_rates(model.mortality_index + trend)
        ageing = world.mortality_shock.T[demography.first_year : self._settled]
        self._shocks = np.exp(mortality.sensitivity[:, None] * ageing[:, None], order="C")

    def sizes(self, paths: slice = ALL_PATHS) -> Iterator[Array]:
        """Each year's cohorts by (age, path). All years at once would take 240 MB a block."""
        entrants, ages = self.entrants[:, paths], np.arange(self.demography.cohorts)
        sizes = np.outer((1 + self.demography.birth_growth) ** -ages, entrants[0])
        sizes[1:] *= self.survival(0, paths=paths).cumprod(axis=0)
        yield sizes
        for year in range(1, len(entrants)):
            sizes = a_year_older(sizes, self.survival(year, paths=paths), entrants[year])
            yield sizes

    @cached_property
    def in_year_1(self) -> Array:
        """The cohorts' sizes by (age, path)."""
        return next(islice(self.sizes(), self.demography.first_year, None))

    def expected_next(self, year: int, sizes: Array) -> Array:
        """What this year's `sizes` will be next year, if births and deaths follow their trends."""
        entrants = sizes[0] * (1 + self.demography.birth_growth)
        return a_year_older(sizes, self.survival(year, ahead=1), entrants)

    def survival(self, year: int, ahead: int = 0, paths: slice = ALL_PATHS) -> Array:
        """The chance of living into this year, or as expected into a later one, by (age in the
        year before, path)."""
        if year > self._settled:
            return self._settled_survival[:, paths]
        rates = self._trend[year + ahead, :, None] * self._shock(year)[:, paths]
        return 1 - np.minimum(rates, HIGHEST_DEATH_RATE, out=rates)

    def annuities(self, year: int, discount: Array) -> Array:
        """The value of a pension of 1 a year from retirement on, by (age, path): equation 16.
        `discount` is by (years ahead, path)."""
        career, values = self.demography.working_years, np.zeros(discount.shape)
        if year > self._settled:
            _settled_annuities(self._settled_alive, discount, career, values)
        else:
            _annuities(self._trend[year + 1 :], self._shock(year), discount, career, values)
        return values

    def _shock(self, year: int) -> Array:
        """By (age, path). It moves only from year 1 to the end of ageing."""
        return self._shocks[min(max(year - self.demography.first_year, 0), len(self._shocks) - 1)]

    @cached_property
    def _settled_survival(self) -> Array:
        return self.survival(self._settled)

    @cached_property
    def _settled_alive(self) -> Array:
        """An entrant's chance of reaching each age, by (age, path)."""
        return np.insert(self._settled_survival.cumprod(axis=0), 0, 1, axis=0)


def a_year_older(by_age: Array, factor: Array, entrants: Array | float = 0) -> Array:
    """Each cohort's figure times a factor, at its next age. The oldest drop out."""
    moved = np.empty_like(by_age)
    moved[0] = entrants
    np.multiply(by_age[:-1], factor, moved[1:])
    return moved


# With a signature, numba loads a function on import: once for a run, and not in every job.
@njit("void(f8[:, ::1], f8[:, ::1], f8[:, ::1], i8, f8[:, ::1])", cache=True, nogil=True)
def _annuities(trend: Array, shock: Array, discount: Array, career: int, values: Array) -> None:
    """Fill in `values`, backward from each cohort's last age."""
    ages, paths = discount.shape
    for age in range(ages):
        for p in range(paths):
            values[age, p] = discount[ages - 1 - age, p]
        for reached in range(ages - 2, age - 1, -1):
            rate, paid = trend[reached - age, reached], 1.0 * (reached >= career)
            for p in range(paths):
                survival = 1 - min(rate * shock[reached, p], HIGHEST_DEATH_RATE)
                values[age, p] = paid * discount[reached - age, p] + survival * values[age, p]


@njit("void(f8[:, ::1], f8[:, ::1], i8, f8[:, ::1])", cache=True, nogil=True, error_model="numpy")
def _settled_annuities(alive: Array, discount: Array, career: int, values: Array) -> None:
    """The same when all cohorts share one life table, in a fraction of the time."""
    ages, paths = discount.shape
    for age in range(ages):
        for reached in range(max(age, career), ages):
            for p in range(paths):
                values[age, p] += discount[reached - age, p] * alive[reached, p]
        for p in range(paths):
            values[age, p] /= alive[age, p]
