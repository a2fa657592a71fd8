"""One case of the two-pillar economy: its course without shocks, and its outcomes on each path."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.optimize import brentq

from pension.actuarial.annuities import geometric, relative_pay
from pension.arrays import Array, Variable, variable
from pension.blocks import split_paths
from pension.errors import PensionError
from pension.models.two_pillar.consumption import ConsumptionRules, Risk, normal_nodes, solve_rules
from pension.models.two_pillar.households import Lifetimes, Terms, Times, live
from pension.models.two_pillar.ladder import Instruments
from pension.models.two_pillar.pillars import Pillars, pay_table, portfolio, run_pillars
from pension.models.two_pillar.population import Population
from pension.models.two_pillar.scenarios import World, without_shocks
from pension.models.two_pillar.settings import Discounting, EconomySettings
from pension.models.two_pillar.shocks import MACRO, ShockModel

_QUADRATURE_POINTS = 4
# Households are followed on this many paths at a time, so that their savings stay in the cache.
_PATHS_AT_ONCE = 512
_POLICY = ("first_pillar_rate", *Instruments._fields, "surplus_indexation")


class Calm:
    """The economy if no shock comes and no policy changes: the start of every path, and a check.
    Money is in units of the wage index."""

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
        """Pay above the franchise, on which funded pensions accrue, by (working age, group)."""
        return (self.pay - self.settings.second_pillar.franchise * self.average_pay).clip(0)

    @cached_property
    def pensions(self) -> tuple[float, Array]:
        """The flat pension, and each group's funded one, in year 1."""
        funded = self.settings.second_pillar.accrual_rate * self.insured_pay.sum(axis=0)
        return self.settings.first_pillar.benefit * self.average_pay, funded

    @cached_property
    def net_income(self) -> Array:
        """Pay after both pillars' contributions, and then pensions, by (age, group) in year 1.
        Households expect no other income."""
        first, average = self.settings.first_pillar, self.average_pay
        lower, upper = first.lower_threshold * average, first.upper_threshold * average
        tax = self.pillars.first_pillar_rate[self.start, 0] * (self.pay.clip(lower, upper) - lower)
        retired = self.settings.demography.cohorts - len(self.pay)
        pensions = np.tile(np.add(*self.pensions), (retired, 1))
        return np.vstack([self.pay - tax - self.contribution_rate * self.insured_pay, pensions])

    @property
    def funding_ratios(self) -> Array:
        """The fund's assets over its liabilities, by year from year 1: footnote 5."""
        fund, means = self.settings.second_pillar, self.model.split(self.model.var.mean)["macro"]
        _, wage_growth, *returns = means
        growth = portfolio(fund.stock_share, fund.housing_share, *returns) / (1 + wage_growth)
        index = growth ** np.arange(1, len(self._inflow) + 1)
        assets = index * (self.pillars.assets[self.start - 1, 0] + np.cumsum(self._inflow / index))
        return assets / self.pillars.liabilities[self.start :, 0]

    @cached_property
    def first_year(self) -> dict[str, float]:
        """The rates and ratios of year 1, by the names of their metrics."""
        year, pillars, (flat, funded) = self.start, self.pillars, self.pensions
        workers, retirees = np.split(self.population.in_year_1, [len(self.pay)])
        return {
            "dependency_ratio": retirees.sum() / workers.sum(),
            "first_pillar_rate": pillars.first_pillar_rate[year, 0],
            "contribution_rate": self.contribution_rate,
            "first_pillar_replacement": np.mean(flat / self.pay[-1]),
            "second_pillar_replacement": np.mean(funded / self.pay[-1]),
            "assets_to_income": pillars.assets[year - 1, 0] / pillars.income[year - 1, 0],
            "equivalent_flat_rate": self._equivalent_flat_rate(),
        }

    def _equivalent_flat_rate(self) -> float:
        """The one discount rate that gives year 1 the same liabilities as the mean curve does."""
        model, curve = self.model, self.discounting.curve
        sizes = self.population.in_year_1[:, 0]
        rights = np.pad(self.insured_pay.mean(axis=1), (0, len(sizes) - len(self.pay))).cumsum()
        ahead = np.arange(len(sizes))
        mean_curve = model.by_maturity(curve, model.split(model.var.mean)[curve], ahead)

        def owed(rates: Array | float) -> float:
            discount = ((1 + rates) ** -ahead)[:, None]
            return self.population.annuities(self.start, discount)[:, 0] @ (sizes * rights)

        return brentq(lambda rate: owed(rate) - owed(mean_curve), -0.2, 0.5)


class TwoPillarEconomy:
    """Households and both pillars, under one way of discounting the fund's liabilities."""

    def __init__(
        self, settings: EconomySettings, model: ShockModel, discounting: Discounting
    ) -> None:
        self.settings, self.model, self.discounting = settings, model, discounting
        self.start, self.pay = settings.demography.first_year, pay_table(settings)
        self.calm = Calm(settings, model, discounting)
        self.contribution_rate = self.calm.contribution_rate
        if self.contribution_rate > (most := settings.second_pillar.ladder.max_contribution_rate):
            raise PensionError(
                f"The second pillar starts at a contribution rate of {self.contribution_rate:.1%}, "
                f"above its highest of {most:.1%}. Lower accrual_rate or raise that limit."
            )
        self.ages = settings.demography.entry_age + np.arange(settings.demography.cohorts)
        by_age = settings.households.stock_share, settings.households.housing_share
        self.stock_share, self.housing_share = (relative_pay(share, self.ages) for share in by_age)

    def risks(self, points: int = _QUADRATURE_POINTS) -> Iterator[Risk]:
        """For each age, one year's real returns and wage growth at the nodes of a quadrature, from
        a state with no deviations."""
        mean, covariance = self.model.var.mean[:5], self.model.var.covariance[:5, :5]
        for stocks, housing in zip(self.stock_share, self.housing_share, strict=True):
            picks = np.vstack([np.eye(5)[:2], [0, 0, 1 - stocks - housing, stocks, housing]])
            weights, nodes = normal_nodes(picks @ covariance @ picks.T, points)
            prices, wages, returns = (1 + picks @ mean + nodes).T
            yield Risk(weights, returns / prices, wages / prices)

    @cached_property
    def rules(self) -> ConsumptionRules:
        """What households consume at each age, given their cash."""
        households, survival = self.settings.households, self.calm.population.survival(self.start)
        preferences = households.risk_aversion, households.patience
        return solve_rules(self.calm.net_income, survival[:, 0], list(self.risks()), *preferences)

    def lives(self, world: World, population: Population, pillars: Pillars) -> Lifetimes:
        """Households' consumption, savings and utility on these paths."""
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

        def on(paths: slice) -> Lifetimes:
            own = Times(*(np.ascontiguousarray(values[:, paths]) for values in times))
            return live(population.sizes(paths), own, terms, self.rules.segments)

        parts = map(on, split_paths(real_wage.shape[1], _PATHS_AT_ONCE))
        return Lifetimes(*(np.concatenate(own, axis=-1) for own in zip(*parts, strict=True)))

    def outcomes(self, world: World) -> xr.Dataset:
        """A cube of the fund's ratios and instruments by path and year, and of each cohort's
        lifetime utility."""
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
        pay = pillars.income * np.cumprod(1 + world.macro["wage_growth"].T, axis=0)
        by_year = {
            "funding_ratio": pillars.assets / pillars.liabilities,
            "market_funding_ratio": pillars.assets / pillars.market_liabilities,
            "assets_to_income": pillars.assets / pillars.income,
            "liabilities_to_income": pillars.liabilities / pillars.income,
            "nominal_income_index": pay / pay[start],
        } | {name: getattr(pillars, name) for name in _POLICY}
        shown = slice(start, start + settings.reporting_years)
        variables = {
            name: variable("scenario year", values[shown].T, "1", name.replace("_", " "))
            for name, values in by_year.items()
        } | self._utilities(world, population, pillars)
        for name, value in self.calm.first_year.items():
            variables[f"no_shock_{name}"] = variable("", value, "1", "in year 1 without shocks")
        calm = self.calm.funding_ratios
        variables["no_shock_funding_ratio"] = variable(
            "year", calm, "1", "without shocks or policy"
        )
        years, groups = np.arange(settings.reporting_years), np.arange(self.pay.shape[1])
        return xr.Dataset(variables, {"year": years + 1, "age": self.ages, "skill": groups + 1})

    def _utilities(
        self, world: World, population: Population, pillars: Pillars
    ) -> dict[str, Variable]:
        """The lifetime utilities of those alive in year 1, by age, and of the unborn together."""
        settings, start, sizes = self.settings, self.start, population.in_year_1
        lives = self.lives(world, population, pillars)
        alive = sizes.sum(axis=0)
        later = slice(start + 1, start + 1 + settings.demography.unborn_generations)
        weights = population.entrants[later] / alive
        weights /= geometric(settings.households.unborn_discount_rate, len(weights) + 1)[1:, None]
        living, years_left = np.moveaxis(lives.utility[::-1], -1, 0), lives.span[start::-1].T
        unborn = (weights * lives.unborn[later]).sum(axis=0) / self.pay.shape[1]
        shares = (sizes / alive).T
        return {
            "utility": variable("scenario age skill", living, "1", "lifetime utility"),
            "lifespan": variable("scenario age", years_left, "year", "discounted years left"),
            "share": variable("scenario age", shares, "1", "share of the living"),
            "unborn_utility": variable("scenario", unborn, "1", "weighted utility"),
        }
