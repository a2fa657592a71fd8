"""Cohort life tables."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from pension.arrays import Array, compound
from pension.cache import cached_method
from pension.errors import PensionError

# More than any horizon's recruits need.
_COHORTS_AHEAD = 150


@dataclass(frozen=True, eq=False)
class Trend:
    """An improvement scale for one sex: the share by which death rates fall in each year."""

    scale: Array
    """By (age, year), and NaN where it has no rate. Ages between its own are interpolated, and its
    first and last year hold beyond them."""
    years: Array

    @cached_method
    def since(self, base_year: int, lifetime: int) -> tuple[int, Array]:
        """A first birth year, and by (birth year, age) each death rate over that of `base_year`."""
        ages = np.arange(lifetime)
        first, last = base_year - 2 * lifetime, base_year + _COHORTS_AHEAD + lifetime
        given = [(np.flatnonzero(np.isfinite(column)), column) for column in self.scale.T]
        filled = [np.interp(ages, known, column[known]) for known, column in given if known.size]
        years = self.years[[bool(known.size) for known, _ in given]]
        place = np.searchsorted(years, np.arange(first, last), "right") - 1
        fallen = np.cumsum(np.log1p(-np.array(filled))[place.clip(0)], axis=0)
        births = np.arange(last - first - lifetime)[:, None]
        return first, np.exp(fallen[births + ages, ages] - fallen[base_year - first])


@dataclass(frozen=True)
class LifeTable:
    """One sex's chances of dying within a year."""

    first_birth_year: int
    death_rates: Array
    """By (birth year, age). Cohorts born after the last one die as it does."""
    name: str = "the life table"

    @classmethod
    def from_dataset(cls, table: xr.Dataset) -> "LifeTable":
        name = table.attrs.get("file", cls.name)
        return cls(int(table.birth_year[0]), table.death_rate.values, name)

    def adjusted(self, multiplier: float, improvement: float | None, year: int) -> "LifeTable":
        """Scaled death rates. An `improvement` replaces the table's own trend after `year`."""
        rates = self.death_rates
        if improvement is not None:
            ages = np.arange(rates.shape[1])
            in_year = rates[self._rows(year - ages), ages]
            first = year - len(ages)
            years_on = np.arange(first, year + _COHORTS_AHEAD)[:, None] + ages - year
            trend = in_year * (1 - improvement) ** np.maximum(years_on, 0)
            return LifeTable(first, trend, self.name).adjusted(multiplier, None, year)
        # As a factor on the force of mortality, so that no rate passes 1.
        return replace(self, death_rates=1 - (1 - rates) ** multiplier)

    def rebased(self, ages: Array, rates: Array, year: int) -> "LifeTable":
        """With these death rates in `year`, and this table's trend and its shape between them."""
        all_ages = np.arange(self.death_rates.shape[1])
        ages, rates = ages[ages < len(all_ages)], rates[ages < len(all_ages)]
        rows = self._rows(year - ages)
        given, own = (
            np.log1p(-q.clip(1e-9, 1 - 1e-9)) for q in (rates, self.death_rates[rows, ages])
        )
        factor = np.exp(np.interp(all_ages, ages, np.log(given / own)))
        return replace(self, death_rates=1 - (1 - self.death_rates) ** factor)

    def improved(self, trend: "Trend", base_year: int) -> "LifeTable":
        """With this table's rates in `base_year`, and a scale's trend before and after it."""
        ages = np.arange(self.death_rates.shape[1])
        first, factors = trend.since(base_year, len(ages))
        base = self.death_rates[self._rows(base_year - ages), ages]
        return LifeTable(first, np.minimum(base * factors, 1), self.name)

    def nearest(self, birth_years: Array, ages: Array) -> Array:
        """Death rates by (cohort, age). Beyond the table, those at its edge hold."""
        columns = ages.clip(0, self.death_rates.shape[1] - 1)
        return self.death_rates[self._rows(birth_years)[:, None], columns]

    def remaining_survival(self, birth_years: Array, age: int) -> Array:
        """The chance of living 0, 1, ... more years from an age, by (cohort, years)."""
        rates = self._rates(birth_years)[:, age:]
        if not rates.size:
            raise PensionError(f"{self.name} ends before age {age}. Extend the table.")
        return compound(1 - rates[:, :-1])

    def survival(self, birth_years: Array, top_age: int) -> Array:
        """The chance of living from birth to each age up to `top_age`, by (cohort, age)."""
        rates = self._rates(birth_years)[:, :top_age]
        if rates.shape[1] < top_age or (rates == 1).any():
            raise PensionError(
                f"In {self.name} no one reaches age {top_age}. Extend the table, or lower "
                "fund.membership.top_age."
            )
        return compound(1 - rates)

    def _rates(self, birth_years: Array) -> Array:
        if birth_years.min() < self.first_birth_year:
            raise PensionError(
                f"{self.name} starts with people born in {self.first_birth_year}, but the oldest "
                f"members were born in {birth_years.min()}. Use a table that covers them."
            )
        return self.death_rates[self._rows(birth_years)]

    def _rows(self, birth_years: Array) -> Array:
        return (birth_years - self.first_birth_year).clip(0, len(self.death_rates) - 1)
