"""Cohort life tables."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from pension.arrays import Array, compound
from pension.errors import PensionError


@dataclass(frozen=True)
class LifeTable:
    first_birth_year: int
    death_rates: Array
    """By (birth year, age). Cohorts born after the last one die as it does."""
    name: str = "the life table"

    @classmethod
    def from_dataset(cls, table: xr.Dataset) -> "LifeTable":
        name = table.attrs.get("file", cls.name)
        return cls(int(table.birth_year[0]), table.death_rate.values, name)

    def survival(self, birth_years: Array, top_age: int) -> Array:
        """The chance of living from birth to each age up to `top_age`, by (cohort, age)."""
        cohorts, ages = self.death_rates.shape
        if birth_years.min() < self.first_birth_year:
            raise PensionError(
                f"{self.name} starts with people born in {self.first_birth_year}, but the oldest "
                f"members were born in {birth_years.min()}. Use a table that covers them."
            )
        rows = np.minimum(birth_years - self.first_birth_year, cohorts - 1)
        rates = self.death_rates[rows, :top_age]
        if ages < top_age or (rates == 1).any():
            raise PensionError(
                f"In {self.name} no one reaches age {top_age}. Extend the table, or lower "
                "fund.membership.top_age."
            )
        return compound(1 - rates)
