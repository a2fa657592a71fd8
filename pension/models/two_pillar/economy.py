"""One case of the two-pillar economy: its state without shocks, and its outcomes on each path."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.optimize import brentq

from pension.actuarial.annuities import geometric
from pension.actuarial.pay import relative_pay
from pension.arrays import Array, Variable, variable
from pension.errors import PensionError
from pension.models.two_pillar.consumption import Risk, Rules, normal_nodes, solve_rules
from pension.models.two_pillar.instruments import Policy
from pension.models.two_pillar.lives import Lives, Terms, Times, live
from pension.models.two_pillar.pillars import Pillars, pay_table, run_pillars
from pension.models.two_pillar.population import Population
from pension.models.two_pillar.scenarios import World, without_shocks
from pension.models.two_pillar.settings import Discounting, EconomySettings
from pension.models.two_pillar.shocks import MACRO, ShockModel

_QUADRATURE_POINTS = 4


class TwoPillarEconomy:
    def __init__(
        self, settings: EconomySettings, model: ShockModel, discounting: Discounting
    ) -> None:
        self.settings, self.model, self.discounting = settings, model, discounting
        self.start, self.pay = settings.demography.first_year, pay_table(settings)
        calm = without_shocks(model, settings.demography, years=1)
        self.calm_population = Population(model, settings.demography, calm)
        # Up to year 1 neither the contribution rate nor the ladder affects anything used here.
        self.calm = run_pillars(
            settings, model, calm, self.calm_population, discounting, contribution_rate=0
        )
        pensions, base = self.calm.pensions[:, 0], self.calm.contribution_base[:, 0]
        self.contribution_rate = float(pensions[self.start] / base[self.start])
        """The rate at which year 1's contributions equal its pensions."""
        if self.contribution_rate > (most := settings.second_pillar.ladder.max_contribution_rate):
            raise PensionError(
                f"The second pillar starts at a contribution rate of {self.contribution_rate:.1%}, "
                f"above its highest of {most:.1%}. Lower accrual_rate or raise that limit."
            )
        self.ages = settings.demography.entry_age + np.arange(settings.demography.cohorts)
        by_age = settings.households.stock_share, settings.households.housing_share
        self.stock_share, self.housing_share = (relative_pay(share, self.ages) for share in by_age)

    @cached_property
    def calm_pensions(self) -> tuple[float, Array]:
        """The flat pension, and each group's funded one, in year 1 without shocks."""
        fund, average = self.settings.second_pillar, self.calm.average_pay[self.start, 0]
        funded = fund.accrual_rate * (self.pay - fund.franchise * average).clip(0).sum(axis=0)
        return self.settings.first_pillar.benefit * average, funded

    @cached_property
    def expected_income(self) -> Array:
        """Net income by (age, group) as households foresee it: that of year 1 without shocks."""
        first, average = self.settings.first_pillar, self.calm.average_pay[self.start, 0]
        lower, upper = first.lower_threshold * average, first.upper_threshold * average
        insured = (self.pay - self.settings.second_pillar.franchise * average).clip(0)
        tax = self.calm.first_pillar_rate[self.start, 0] * (self.pay.clip(lower, upper) - lower)
        retired = self.settings.demography.cohorts - len(self.pay)
        pensions = np.tile(np.add(*self.calm_pensions), (retired, 1))
        return np.vstack([self.pay - tax - self.contribution_rate * insured, pensions])

    def risks(self, points: int = _QUADRATURE_POINTS) -> Iterator[Risk]:
        """For each age, one year's shocks from a state with no deviations."""
        mean, covariance = self.model.var.mean[:5], self.model.var.covariance[:5, :5]
        for stocks, housing in zip(self.stock_share, self.housing_share, strict=True):
            picks = np.vstack([np.eye(5)[:2], [0, 0, 1 - stocks - housing, stocks, housing]])
            weights, nodes = normal_nodes(picks @ covariance @ picks.T, points)
            prices, wages, returns = (1 + picks @ mean + nodes).T
            yield Risk(weights, returns / prices, wages / prices)

    @cached_property
    def rules(self) -> Rules:
        households, survival = self.settings.households, self.calm_population.survival(self.start)
        preferences = households.risk_aversion, households.patience
        return solve_rules(self.expected_income, survival[:, 0], list(self.risks()), *preferences)

    def lives(self, world: World, population: Population, pillars: Pillars) -> Lives:
        first, fund = self.settings.first_pillar, self.settings.second_pillar
        households = self.settings.households
        prices, wages, *returns = (1 + world.macro[name].T.copy() for name in MACRO)
        real_wage = np.cumprod(wages / prices, axis=0)
        bonds, stocks, housing = (gross / wages for gross in returns)
        times = Times(
            real_wage=real_wage / real_wage[self.start - 1],
            bonds=bonds,
            stocks=stocks,
            housing=housing,
            average_pay=pillars.average_pay,
            first_pillar_rate=pillars.first_pillar_rate,
            contribution_rate=pillars.contribution_rate,
            rights_growth=pillars.rights_growth,
            rights_factor=pillars.rights_factor,
        )
        terms = Terms(
            pay=self.pay,
            stock_share=self.stock_share,
            housing_share=self.housing_share,
            benefit=first.benefit,
            lower_threshold=first.lower_threshold,
            upper_threshold=first.upper_threshold,
            accrual_rate=fund.accrual_rate,
            franchise=fund.franchise,
            risk_aversion=float(households.risk_aversion),
            patience=float(households.patience),
            first_year=self.start,
        )
        return live(population.sizes, times, terms, self.rules.segments())

    def outcomes(self, world: World) -> xr.Dataset:
        settings, start = self.settings, self.start
        population = Population(self.model, settings.demography, world)
        pillars = run_pillars(
            settings, self.model, world, population, self.discounting, self.contribution_rate
        )
        if (pillars.first_pillar_rate + pillars.contribution_rate).max() >= 1:
            raise PensionError(
                "On some path the two pillars together take all of a worker's marginal pay. Lower "
                "first_pillar.benefit, widen its thresholds, or lower demography.birth_volatility."
            )
        by_year = {
            "funding_ratio": pillars.assets / pillars.liabilities,
            "market_funding_ratio": pillars.assets / pillars.market_liabilities,
            "assets_to_income": pillars.assets / pillars.income,
            "liabilities_to_income": pillars.liabilities / pillars.income,
        } | {name: getattr(pillars, name) for name in ("first_pillar_rate", *Policy._fields)}
        shown = slice(start, start + settings.reporting_years)
        variables = {
            name: variable("scenario year", values[shown].T, "1", name.replace("_", " "))
            for name, values in by_year.items()
        } | self._utilities(world, population, pillars)
        for name, value in self._calm_figures.items():
            variables[f"no_shock_{name}"] = variable("", value, "1", "in year 1 without shocks")
        years, groups = np.arange(settings.reporting_years), np.arange(self.pay.shape[1])
        return xr.Dataset(variables, {"year": years + 1, "age": self.ages, "skill": groups + 1})

    def _utilities(
        self, world: World, population: Population, pillars: Pillars
    ) -> dict[str, Variable]:
        """Of those alive in year 1, by age, and of the unborn together."""
        settings, start, sizes = self.settings, self.start, population.sizes
        lives = self.lives(world, population, pillars)
        alive = sizes[start].sum(axis=0)
        later = slice(start + 1, start + 1 + settings.demography.unborn_generations)
        weights = sizes[later, 0] / alive
        weights /= geometric(settings.households.unborn_discount_rate, len(weights) + 1)[1:, None]
        living, years_left = np.moveaxis(lives.utility[::-1], -1, 0), lives.span[start::-1].T
        unborn = (weights * lives.unborn_utility[later]).sum(axis=0) / self.pay.shape[1]
        shares = (sizes[start] / alive).T
        return {
            "utility": variable("scenario age skill", living, "1", "lifetime utility"),
            "lifespan": variable("scenario age", years_left, "year", "discounted years left"),
            "share": variable("scenario age", shares, "1", "share of the living"),
            "unborn_utility": variable("scenario", unborn, "1", "weighted utility"),
        }

    @cached_property
    def _calm_figures(self) -> dict[str, float]:
        year, calm, population = self.start, self.calm, self.calm_population
        sizes, career = population.sizes[year, :, 0], len(self.pay)
        flat, funded = self.calm_pensions
        fund = self.settings.second_pillar
        earned = (self.pay - fund.franchise * calm.average_pay[year, 0]).clip(0).mean(axis=1)
        rights = np.pad(earned, (0, len(sizes) - career)).cumsum()
        ahead, curve, model = np.arange(len(sizes)), self.discounting.curve, self.model
        mean_curve = model.by_maturity(curve, model.split(model.var.mean)[curve], ahead)

        def owed(rates: Array | float) -> float:
            discount = ((1 + rates) ** -ahead)[:, None]
            return population.annuities(year, discount)[:, 0] @ (sizes * rights)

        return {
            "dependency_ratio": sizes[career:].sum() / sizes[:career].sum(),
            "first_pillar_rate": calm.first_pillar_rate[year, 0],
            "contribution_rate": self.contribution_rate,
            "first_pillar_replacement": np.mean(flat / self.pay[-1]),
            "second_pillar_replacement": np.mean(funded / self.pay[-1]),
            "assets_to_income": calm.assets[year - 1, 0] / calm.income[year - 1, 0],
            "equivalent_flat_rate": brentq(lambda rate: owed(rate) - owed(mean_curve), -0.2, 0.5),
        }
