"""The economy if no shock comes and no policy changes: the start of every path, and a check."""

from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from pension.arrays import Array
from pension.models.two_pillar.discounting import portfolio
from pension.models.two_pillar.pillars import pay_table, run_pillars
from pension.models.two_pillar.population import Population
from pension.models.two_pillar.scenarios import without_shocks
from pension.models.two_pillar.settings import Discounting, EconomySettings
from pension.models.two_pillar.shocks import ShockModel


class Calm:
    def __init__(
        self, settings: EconomySettings, model: ShockModel, discounting: Discounting
    ) -> None:
        self.settings, self.model, self.discounting = settings, model, discounting
        self.start, self.pay = settings.demography.first_year, pay_table(settings)
        world = without_shocks(model, settings.demography, settings.reporting_years)
        self.population = Population(model, settings.demography, world)
        self.pillars = run_pillars(settings, model, world, self.population, discounting, None)
        self.average_pay = self.pillars.average_pay[self.start, 0]
        pensions, base = self.pillars.pensions[:, 0], self.pillars.contribution_base[:, 0]
        self.contribution_rate = float(pensions[self.start] / base[self.start])
        """The rate at which year 1's contributions equal its pensions."""
        self._inflow = (self.contribution_rate * base - pensions)[self.start :]

    @cached_property
    def insured_pay(self) -> Array:
        return (self.pay - self.settings.second_pillar.franchise * self.average_pay).clip(0)

    @cached_property
    def pensions(self) -> tuple[float, Array]:
        """The flat pension, and each group's funded one, in year 1."""
        funded = self.settings.second_pillar.accrual_rate * self.insured_pay.sum(axis=0)
        return self.settings.first_pillar.benefit * self.average_pay, funded

    @cached_property
    def net_income(self) -> Array:
        """By (age, group), in year 1. Households expect no other."""
        first, average = self.settings.first_pillar, self.average_pay
        lower, upper = first.lower_threshold * average, first.upper_threshold * average
        tax = self.pillars.first_pillar_rate[self.start, 0] * (self.pay.clip(lower, upper) - lower)
        retired = self.settings.demography.cohorts - len(self.pay)
        pensions = np.tile(np.add(*self.pensions), (retired, 1))
        return np.vstack([self.pay - tax - self.contribution_rate * self.insured_pay, pensions])

    @property
    def funding_ratios(self) -> Array:
        """By year from year 1: footnote 5."""
        fund, means = self.settings.second_pillar, self.model.split(self.model.var.mean)["macro"]
        _, wage_growth, *returns = means
        growth = portfolio(fund.stock_share, fund.housing_share, *returns) / (1 + wage_growth)
        index = growth ** np.arange(1, len(self._inflow) + 1)
        assets = index * (self.pillars.assets[self.start - 1, 0] + np.cumsum(self._inflow / index))
        return assets / self.pillars.liabilities[self.start :, 0]

    @cached_property
    def first_year(self) -> dict[str, float]:
        year, pillars, (flat, funded) = self.start, self.pillars, self.pensions
        return {
            "dependency_ratio": self.population.dependency_ratio(year)[0],
            "first_pillar_rate": pillars.first_pillar_rate[year, 0],
            "contribution_rate": self.contribution_rate,
            "first_pillar_replacement": np.mean(flat / self.pay[-1]),
            "second_pillar_replacement": np.mean(funded / self.pay[-1]),
            "assets_to_income": pillars.assets[year - 1, 0] / pillars.income[year - 1, 0],
            "equivalent_flat_rate": self._equivalent_flat_rate(),
        }

    def _equivalent_flat_rate(self) -> float:
        model, curve = self.model, self.discounting.curve
        sizes = self.population.sizes[self.start, :, 0]
        rights = np.pad(self.insured_pay.mean(axis=1), (0, len(sizes) - len(self.pay))).cumsum()
        ahead = np.arange(len(sizes))
        mean_curve = model.by_maturity(curve, model.split(model.var.mean)[curve], ahead)

        def owed(rates: Array | float) -> float:
            discount = ((1 + rates) ** -ahead)[:, None]
            return self.population.annuities(self.start, discount)[:, 0] @ (sizes * rights)

        return brentq(lambda rate: owed(rate) - owed(mean_curve), -0.2, 0.5)
