"""Who is in the fund in each year. Everyone joins at one age and stays for life."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from pension.actuarial.mortality import LifeTable
from pension.arrays import Array
from pension.config.fund import Membership
from pension.errors import PensionError


@dataclass(frozen=True)
class Members:
    """Head counts by (t, cohort) at the start of year t, until the last entrant has died."""

    settings: Membership
    initial_ages: Array
    """Each cohort's age at the valuation date, ascending. The first joins at the horizon."""
    by_sex: Array
    """Head counts by (sex, t, cohort)."""
    survival: Array
    """The chance of living from entry to each later age, by (sex, years since entry, cohort)."""

    @property
    def lifespan(self) -> int:
        """The most years that anyone is a member."""
        return self.settings.top_age - self.settings.entry_age + 1

    @property
    def career(self) -> int:
        return self.settings.retirement_age - self.settings.entry_age

    @cached_property
    def entry_year(self) -> Array:
        return self.settings.entry_age - self.initial_ages

    @cached_property
    def retirement_year(self) -> Array:
        return self.entry_year + self.career

    @cached_property
    def ages(self) -> Array:
        return self.initial_ages + np.arange(self.by_sex.shape[1])[:, None]

    @cached_property
    def working(self) -> Array:
        return (self.ages >= self.settings.entry_age) & (self.ages < self.settings.retirement_age)

    @cached_property
    def workers(self) -> Array:
        return self.by_sex.sum(axis=0) * self.working

    @cached_property
    def retirees(self) -> Array:
        return self.by_sex.sum(axis=0) * ~self.working


def project_members(
    population: xr.Dataset,
    life_tables: Sequence[LifeTable],
    settings: Membership,
    *,
    total: float,
    first_year: int,
    years: int,
) -> Members:
    """Members with the population's ages and sexes; `life_tables` are for men, then women.

    Today's children join as they reach the entry age, and later entrants go on growing at the
    average rate of those years. A set `entrant_growth` tilts the children's numbers to that rate.
    """
    entry, top = settings.entry_age, settings.top_age
    people = _people_by_age(population, settings)
    people = people * total / people[:, entry:].sum()
    initial_ages = np.arange(min(entry - years, 0), top + 1)
    alive = np.array([table.survival(first_year - initial_ages, top) for table in life_tables])
    survival = alive[..., entry:] / alive[..., entry, None]

    born = np.flatnonzero(initial_ages >= 0)
    entrants = np.empty((2, len(initial_ages)))
    entrants[:, born] = people * alive[:, born, entry] / alive[:, born, initial_ages[born]]
    growth = (entrants[:, born[0], None] / entrants[:, born[entry], None]) ** (1 / entry)
    entrants[:, : born[0]] = entrants[:, born[0], None] * growth ** -initial_ages[: born[0]]
    if settings.entrant_growth is not None:
        years_to_entry = np.maximum(entry - initial_ages, 0)
        entrants *= ((1 + settings.entrant_growth) / growth) ** years_to_entry

    served = initial_ages + np.arange(years + top - entry + 1)[:, None] - entry
    is_member = (served >= 0) & (served <= top - entry)
    cohorts = np.arange(len(initial_ages))
    by_sex = entrants[:, None] * survival[:, cohorts, served.clip(0, top - entry)] * is_member
    joins = initial_ages >= entry - years
    return Members(settings, initial_ages[joins], by_sex[..., joins], survival[:, joins].mT)


def _people_by_age(population: xr.Dataset, settings: Membership) -> Array:
    """By (sex, age) up to the top age. Ages past the table's last are empty."""
    name, years = population.attrs.get("file", "The population"), population.year.values
    if settings.population_year not in years:
        raise PensionError(
            f"{name} covers {years.min()} to {years.max()}, without {settings.population_year}. "
            "Change fund.membership.population_year, or use a file that has it."
        )
    people = population.people.sel(year=settings.population_year, sex=["male", "female"])
    people = people.reindex(age=range(settings.top_age + 1), fill_value=0).values
    if (people[:, : settings.retirement_age + 1] <= 0).any():
        raise PensionError(
            f"{name} must have people of both sexes at every age from 0 to "
            f"{settings.retirement_age}: the young are the fund's future entrants."
        )
    return people
