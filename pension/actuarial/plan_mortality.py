"""A real plan's death rates by status: its own tables, standard ones, or the population's."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pension.actuarial.basis import Basis, MemberData
from pension.actuarial.careers import Form, Survival
from pension.actuarial.mortality import LifeTable, Trend
from pension.arrays import Array
from pension.plan.mortality import Status, by_sex
from pension.plan.plan_tables import STATUSES

_PENSIONERS = {Form.RETIREE: "retired", Form.DISABLED: "disabled", Form.SURVIVOR: "survivor"}
# So that the chance of going on from any age is defined.
_HIGHEST_RATE = 1 - 1e-6


@dataclass(frozen=True)
class PlanMortality:
    basis: Basis
    data: MemberData

    def survival(self, youngest: int, top_age: int, horizon: int, older: Iterable[int]) -> Survival:
        """For members of these ages and all who join, and beneficiaries `older` than spouses."""
        initial_ages = np.arange(youngest - horizon, top_age + 1)

        def alive(status: str, sex: int, older: int = 0) -> Array:
            ages = np.arange(top_age) + older
            rates = self.death_rates(status, sex, self.data.first_year - initial_ages - older, ages)
            chances = np.zeros((len(rates), top_age + 2))  # no one outlives the top age
            chances[:, 0], chances[:, 1:-1] = 1, np.cumprod(1 - rates, axis=1)
            return chances

        def of_spouse(older: int) -> Array:
            gap = self.basis.membership.husband_older
            return np.array([alive("survivor", 1, older - gap), alive("survivor", 0, older + gap)])

        by_form = {f: np.array([alive(s, 0), alive(s, 1)]) for f, s in _PENSIONERS.items()}
        by_form[Form.SPOUSE] = of_spouse(0)
        actives = np.array([alive("active", 0), alive("active", 1)])
        as_retired = self.basis.mortality.deferred_as == "retired"
        named = {years: of_spouse(years) for years in older}
        return Survival(initial_ages, actives, horizon, by_form, as_retired, named)

    def death_rates(self, status: str, sex: int, birth_years: Array, ages: Array) -> Array:
        """By (cohort, age). A set-forward takes the rate of an older person in the same year."""
        own: Status = getattr(self.basis.mortality, status)
        table, older = self._life_tables[status][sex], by_sex(own.set_forward, 0)[sex]
        rates = table.nearest(birth_years - older, ages + older) * by_sex(own.multiplier, 1.0)[sex]
        rates = rates.clip(by_sex(own.minimum, 0.0)[sex], _HIGHEST_RATE)
        return np.minimum(
            1 - (1 - rates) ** self.basis.membership.mortality_multiplier, _HIGHEST_RATE
        )

    @cached_property
    def _life_tables(self) -> dict[str, list[LifeTable]]:
        self.basis.mortality.check_base_year(self.data.source)
        return {status: [self._life_table(status, sex) for sex in (0, 1)] for status in STATUSES}

    def _life_table(self, status: str, sex: int) -> LifeTable:
        table, (rates, year) = self.data.life_tables[sex], self._base_rates(status, sex)
        if rates is not None:
            ages = np.flatnonzero(np.isfinite(rates))
            table = table.rebased(ages, rates[ages], year)
        if not getattr(self.basis.mortality, status).improved:
            return table.adjusted(1, 0, year)
        if self._trends:
            return table.improved(self._trends[sex], year)
        steady = self.basis.membership.mortality_improvement
        return table if steady is None else table.adjusted(1, steady, year)

    @cached_property
    def _trends(self) -> list[Trend]:
        """By sex, from the plan's own scale or else a named one. It is empty with neither."""
        source, named = self.data.source, self.basis.mortality.improvement
        if "improvement" not in source and not named:
            return []
        own = source if "improvement" in source else self.data.standard_tables(str(named))
        return [Trend(scale, own.improvement.year.values) for scale in own.improvement.values]

    def _base_rates(self, status: str, sex: int) -> tuple[Array | None, int]:
        """By age with gaps, and their year. A status with none takes the retirees'."""
        settings, source, today = self.basis.mortality, self.data.source, self.data.first_year
        own: Status = getattr(settings, status)
        name, named = f"mortality_{status}", (own.male_table if sex == 0 else None) or own.table
        if name not in source and not named and "mortality" in source:
            name = "mortality"
        if name in source:
            return source[name].values[sex], own.base_year or settings.base_year or today
        if named := named or settings.table:
            table = self.data.standard_tables(named)
            return table[name].values[sex], own.base_year or table.attrs["base_year"]
        rates, year = (None, today) if status == "retired" else self._base_rates("retired", sex)
        return rates, own.base_year or year
