"""Both pillars, year by year: equations 4 to 16 of Bucciol and Beetsma (2009).

Money is in units of that year's wage index. The pillars need only each cohort's mean over its skill
groups; `households` follows the groups.
"""

from dataclasses import dataclass, fields
from statistics import NormalDist

import numpy as np
from numba import njit

from pension.actuarial.annuities import relative_pay
from pension.arrays import Array
from pension.models.two_pillar.ladder import Forecast, Instruments, PolicyLadder
from pension.models.two_pillar.population import Population, a_year_older
from pension.models.two_pillar.scenarios import World
from pension.models.two_pillar.settings import Discounting, EconomySettings, SecondPillar
from pension.models.two_pillar.shocks import SHORT_RATE, ShockModel


@dataclass(frozen=True)
class Pillars:
    """By (year, path). The fund's balance sheet starts with the year before year 1."""

    average_pay: Array
    income: Array
    first_pillar_rate: Array
    contribution_rate: Array
    contribution_base: Array
    pensions: Array
    price_indexation: Array
    surplus_indexation: Array
    """The part of `price_indexation` that hands out a surplus."""
    productivity_indexation: Array
    rights_factor: Array
    rights_growth: Array
    """Indexation over wage growth, as a factor."""
    assets: Array
    liabilities: Array
    market_liabilities: Array
    """In the reported years only."""


def pay_table(economy: EconomySettings) -> Array:
    """Pay by (working age, skill group), with a mean of 1: equation 2."""
    households, demography = economy.households, economy.demography
    normal, groups = NormalDist(), households.skill_groups
    spread = 2**0.5 * normal.inv_cdf((1 + households.gini) / 2)
    lorenz = [0, *(normal.cdf(normal.inv_cdf(n / groups) - spread) for n in range(1, groups)), 1]
    ages = demography.entry_age + np.arange(demography.working_years)
    pay = np.outer(relative_pay(households.pay_scale, ages), np.diff(lorenz))
    return pay / pay.mean()


def run_pillars(
    economy: EconomySettings,
    model: ShockModel,
    world: World,
    population: Population,
    discounting: Discounting,
    contribution_rate: float | None,
) -> Pillars:
    """Both pillars' rates, and the fund's balance sheet and instruments, in every year of every
    path. Without a starting `contribution_rate` the fund collects nothing and follows no policy."""
    fund, demography = economy.second_pillar, economy.demography
    career, start = demography.working_years, demography.first_year
    (years, paths), ages = population.entrants.shape, demography.cohorts
    pay, returns = pay_table(economy), fund_returns(model, world, fund)
    market = Discounting(curve=discounting.curve)
    record = Pillars(**{field.name: np.full((years, paths), np.nan) for field in fields(Pillars)})
    ladder = PolicyLadder(fund.ladder, np.full(paths, contribution_rate or 0.0))

    def annuities_by(rule: Discounting, year: int) -> Array:
        return population.annuities(year, discount_factors(model, world, rule, year, terms=ages))

    for year, sizes in enumerate(population.sizes()):
        policy = ladder.policy
        workers, retirees = sizes[:career], sizes[career:]
        record.income[year] = pay.mean(axis=1) @ workers
        average = record.average_pay[year] = record.income[year] / workers.sum(axis=0)
        record.first_pillar_rate[year] = _pay_as_you_go(economy, pay, sizes, average)

        prices, wages = (1 + world.macro[name][:, year] for name in ("inflation", "wage_growth"))
        growth = record.rights_growth[year] = _indexation(policy, prices, wages) / wages
        insured = _above(pay, fund.franchise * average)
        if year == 0:
            rights = fund.accrual_rate * np.pad(insured, ((0, ages - career), (0, 0))).cumsum(0)
        else:
            rights = a_year_older(rights, policy.rights_factor * growth)
            rights[:career] += policy.rights_factor * fund.accrual_rate * insured
        base = record.contribution_base[year] = _total(workers, insured)
        pensions = record.pensions[year] = _total(retirees, rights[career:])
        for name, values in policy._asdict().items():
            getattr(record, name)[year] = values
        record.surplus_indexation[year] = ladder.surplus_indexation
        if year < start - 1:
            continue

        annuities = annuities_by(discounting, year)
        owed = record.liabilities[year] = _total(sizes, rights, annuities)
        if year == start - 1:
            assets = fund.initial_funding_ratio * owed
        else:
            assets = assets * returns[:, year] / wages + policy.contribution_rate * base - pensions
        record.assets[year] = assets
        if year < start + economy.reporting_years:
            at_market = annuities if discounting == market else annuities_by(market, year)
            record.market_liabilities[year] = _total(sizes, rights, at_market)
        if year >= start and contribution_rate is not None:
            expected = population.expected_next(year, sizes)
            held, covered = a_year_older(rights, expected[1:]), expected[:career] * insured
            forecast = _forecast(
                economy, model, assets, held=held, covered=covered, annuities=annuities
            )
            ladder.decide(assets / owed, forecast)
    return record


def _pay_as_you_go(economy: EconomySettings, pay: Array, sizes: Array, average: Array) -> Array:
    """The rate on pay between the first pillar's thresholds that covers its pensions."""
    first, career = economy.first_pillar, economy.demography.working_years
    taxed = _above(pay, first.lower_threshold * average)
    taxed -= _above(pay, first.upper_threshold * average)
    pensions = first.benefit * average * sizes[career:].sum(axis=0)
    return pensions / _total(sizes[:career], taxed)


def _indexation(policy: Instruments, prices: Array, wages: Array) -> Array:
    """The factor on rights, from the year's gross growth of prices and wages."""
    indexed = 1 + policy.productivity_indexation * (wages / prices - 1)
    return np.maximum(indexed * (1 + policy.price_indexation * (prices - 1)), 0)


def _forecast(
    economy: EconomySettings,
    model: ShockModel,
    assets: Array,
    *,
    held: Array,
    covered: Array,
    annuities: Array,
) -> Forecast:
    """Next year at mean returns and growth, and at today's discount rates.

    `held` are the rights of each cohort then, and `covered` its insured pay at today's wages.
    """
    fund, career = economy.second_pillar, economy.demography.working_years
    inflation, wage_growth, *returns = model.var.mean[:5]
    return Forecast(
        assets=assets * portfolio(fund.stock_share, fund.housing_share, *returns),
        contribution_base=(1 + wage_growth) * covered.sum(axis=0),
        pensions=held[career:].sum(axis=0),
        old_liabilities=_total(held, annuities),
        new_liabilities=fund.accrual_rate * (1 + wage_growth) * _total(covered, annuities[:career]),
        inflation=inflation,
        productivity_growth=(1 + wage_growth) / (1 + inflation) - 1,
    )


@njit("f8[:, ::1](f8[:, ::1], f8[::1])", cache=True, nogil=True)
def _above(pay: Array, thresholds: Array) -> Array:
    """Mean pay above each path's threshold, by (working age, path)."""
    (ages, groups), paths = pay.shape, len(thresholds)
    total = np.zeros((ages, paths))
    for age in range(ages):
        for group in range(groups):
            own = pay[age, group]
            for p in range(paths):
                total[age, p] += max(own - thresholds[p], 0.0) * (1 / groups)
    return total


def _total(*factors: Array) -> Array:
    """The sum over ages of a product, by path."""
    return np.einsum(",".join(["ap"] * len(factors)) + "->p", *factors)


def discount_factors(
    model: ShockModel, world: World, rule: Discounting, year: int, terms: int
) -> Array:
    """The fund's value of 1 due n years ahead, (1 + r(n))^-n, by (n, path). The `rule` takes r from
    that year's curve, a moving average of curves, the long-run mean curve, or one flat rate."""
    history = world.curves[rule.curve][:, : year + 1]
    rates = history[:, -1]
    if rule.window:
        weights = np.ones(rule.window)
        if rule.method == "weighted_average":
            weights = weights.cumsum()
        rates = weights / weights.sum() @ history[:, -rule.window :]
    elif rule.method == "average":
        rates = np.broadcast_to(model.split(model.var.mean)[rule.curve], rates.shape)
    elif rule.method == "flat":
        rates = np.full(rates.shape, rule.rate)
    return _discounts(model.interpolation(rule.curve, terms) @ rates.T)


@njit("f8[:, ::1](f8[:, ::1])", cache=True, nogil=True, error_model="numpy")
def _discounts(rates: Array) -> Array:
    """(1 + rate) to the power of minus its row, by squaring: much faster than a general power."""
    terms, paths = rates.shape
    factors, power = np.zeros((terms, paths)), np.zeros(paths)
    for ahead in range(terms):
        for p in range(paths):
            factors[ahead, p], power[p] = 1.0, 1 / (1 + rates[ahead, p])
        bits = ahead
        while bits:
            for p in range(paths):
                factors[ahead, p] *= power[p] if bits & 1 else 1.0
                power[p] *= power[p]
            bits >>= 1
    return factors


def fund_returns(model: ShockModel, world: World, fund: SecondPillar) -> Array:
    """The fund's gross return by (path, year): equations 13 and 30. Long bonds are set to earn
    the mean short rate."""
    bonds = world.macro["short_rate"]
    if (years := fund.bond_years) > 1:
        terms = np.array([years, years - 1])
        prices = (1 + model.by_maturity("bond", world.curves["bond"], terms)) ** -terms
        held = prices[:, 1:, 1] / prices[:, :-1, 0]
        surprise = np.pad(held - held.mean(axis=1, keepdims=True), ((0, 0), (1, 0)))
        bonds = model.var.mean[SHORT_RATE] + surprise
    shares = fund.stock_share, fund.housing_share
    return portfolio(*shares, bonds, world.macro["stock_return"], world.macro["housing_return"])


def portfolio(
    stock_share: Array | float,
    housing_share: Array | float,
    bonds: Array,
    stocks: Array,
    housing: Array,
) -> Array:
    """A portfolio's gross return, from its assets' net returns. Bonds hold what the shares
    leave."""
    return 1 + bonds + stock_share * (stocks - bonds) + housing_share * (housing - bonds)
