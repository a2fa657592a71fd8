import json
from functools import cache

import numpy as np
import pytest

from pension.economy.var import VAR
from pension.models.two_pillar import households
from pension.models.two_pillar.consumption import ConsumptionRules, Risk, solve_rules
from pension.models.two_pillar.economy import TwoPillarEconomy
from pension.models.two_pillar.pillars import discount_factors, run_pillars
from pension.models.two_pillar.population import Population
from pension.models.two_pillar.scenarios import World, draw_block, without_shocks
from pension.models.two_pillar.settings import Discounting, Years
from pension.models.two_pillar.shocks import (
    VADL,
    calibrate_economy,
    curve_history,
    estimate_curves,
    estimate_vadl,
    fit_lee_carter,
    joint_var,
    macro_rates,
)
from pension.models.two_pillar.statistics import Comparison, fund_figures, welfare
from tests.support import ROOT, changed, needs_shared, shared, snapshot, study

STUDY = changed(study("dutch"), demography={"unborn_generations": 5})
START = STUDY.demography.first_year
STORED = json.loads((ROOT / "config/coefficients/us-curves.json").read_text())


def calibrated(data=snapshot, markets=STUDY.markets, macro=None):
    curves = {name: VADL.from_plain(STORED[name]) for name in ("swap", "bond")}
    tables = [data("life_table_male"), data("life_table_female")]
    return calibrate_economy(markets, STUDY.demography, tables, curves, macro)


@cache
def economy(case="market"):
    return TwoPillarEconomy(STUDY, calibrated(), STUDY.cases[case].discounting)


def draw(count=4, **changes):
    settings = changed(STUDY.scenarios, **changes)
    return World.from_dataset(
        draw_block(economy().model, STUDY.demography, settings, slice(0, count))
    )


@cache
def lived():
    case, world = economy(), draw()
    population = Population(case.model, STUDY.demography, world)
    pillars = run_pillars(STUDY, case.model, world, population, case.discounting, 0.18)
    return world, population, pillars, case.lives(world, population, pillars)


def test_no_money_is_made_or_lost_between_households_the_dead_and_the_two_pillars():
    _, _, pillars, households = lived()
    # The first pillar balances, so it does not appear.
    net = pillars.income + pillars.pensions - pillars.contribution_rate * pillars.contribution_base
    uses = households.consumption + households.savings
    np.testing.assert_allclose(uses, households.savings_grown + net, rtol=1e-11)
    assert households.savings[START:].min() > 0
    assert (pillars.price_indexation[: START + 1] == 1).all()
    np.testing.assert_allclose((pillars.assets / pillars.liabilities)[START - 1], 1.4)


@pytest.mark.parametrize("years_on", [25, 40, 41])  # ageing stops after 40
def test_annuities_follow_equation_16(years_on):
    world, population, _, _ = lived()
    mortality, year, path = economy().model.mortality, START + years_on, 2
    discount = np.outer(1.04 ** -np.arange(75), np.ones(4))
    for age in (0, 39, 40, 74):
        alive, value = 1, 0
        for ahead in range(75 - age):
            value += alive * discount[ahead, 0] * (age + ahead >= 40)
            trend = economy().model.mortality_index + mortality.drift * min(
                years_on + ahead + 1, 39
            )
            index = np.array(trend + world.mortality_shock[path, year])
            alive *= np.append(1 - mortality.death_rates(index), 0)[age + ahead]
        assert population.annuities(year, discount)[age, path] == pytest.approx(value, rel=1e-12)
    np.testing.assert_array_equal(population.survival(START + 39), population.survival(START + 60))


def test_each_way_of_discounting():
    world, model = lived()[0], economy().model
    ten_years = world.curves["swap"][0, 98:101, 6]
    for rule, rate in (
        ({}, ten_years[-1]),
        ({"method": "moving_average", "window": 3}, ten_years.mean()),
        ({"method": "weighted_average", "window": 3}, ten_years @ [1, 2, 3] / 6),
        ({"method": "average"}, 0.03 + STORED["swap"]["spreads"][6]),
        ({"method": "flat", "rate": 0.04}, 0.04),
        ({"curve": "bond"}, world.curves["bond"][0, 100, 5]),
    ):
        factor = discount_factors(model, world, Discounting(**rule), 100, 75)[10, 0]
        assert factor == pytest.approx((1 + rate) ** -10)


def test_regimes_shift_all_rates_for_ten_years_at_a_time():
    plain, shifted = draw(), draw(regime_shift=0.01, regime_years=10)
    shift = (shifted.macro["short_rate"] - plain.macro["short_rate"]).round(9)
    assert not shift[:, :START].any()
    decades = shift[:, START:].reshape(4, -1, 10)
    assert (decades == decades[..., :1]).all()
    assert set(decades[0].ravel()) == {-0.01, 0.01}
    np.testing.assert_allclose((shifted.curves["swap"] - plain.curves["swap"])[..., -1], shift)


def test_consumption_matches_the_closed_form_without_risk():
    ages, gross, patience, aversion, alive = 20, 1.03, 0.98, 3, 0.99
    risks = [Risk(np.ones(1), np.array([gross]), np.ones(1))] * ages
    rules = solve_rules(np.ones((ages, 1)), np.full(ages, alive), risks, aversion, patience)
    growth, cash = (patience * alive * gross) ** (1 / aversion), np.array([3.0, 20, 200])
    wealth = cash + (gross ** -np.arange(1, ages)).sum()
    expected = wealth / ((growth / gross) ** np.arange(ages)).sum()
    np.testing.assert_allclose(rules.consume(0, 0, cash), expected, rtol=1e-6)


def test_consumption_matches_econ_ark():
    from HARK.ConsumptionSaving.ConsIndShockModel import IndShockConsumerType

    ages = 15
    agent = IndShockConsumerType(
        cycles=1, T_cycle=ages, CRRA=2, DiscFac=0.96, BoroCnstArt=0.0, UnempPrb=0, T_retire=0,
        Rfree=[1.03] * ages, LivPrb=[0.98] * ages, PermGroFac=[1.01] * ages, TranShkCount=1,
        PermShkStd=[0.1] * ages, TranShkStd=[0.0] * ages, aXtraCount=400, verbose=0,
    )  # fmt: skip
    agent.solve()
    shocks = agent.IncShkDstn[0]
    risk = Risk(shocks.pmv, np.full(len(shocks.pmv), 1.03), 1.01 * shocks.atoms[0])
    rules = solve_rules(np.ones((ages + 1, 1)), np.full(ages, 0.98), [risk] * ages, 2, 0.96)
    cash = np.linspace(0.3, 15, 50)
    np.testing.assert_allclose(rules.consume(0, 0, cash), agent.solution[0].cFunc(cash), rtol=1e-3)


def test_euler_errors_are_under_a_thousandth_where_households_are_unconstrained():
    case = economy()
    survival, worst = case.calm.population.survival(START)[:, 0], 0
    for age, risk in enumerate(list(case.risks(points=7))[:-1]):  # finer than the solver's
        for group in (0, 4, 9):
            points = case.rules.cash[age, group, 1:150]
            cash = (points[1:] + points[:-1]) / 2  # where interpolation is worst
            spent = case.rules.consume(age, group, cash)
            later = (cash - spent)[:, None] * risk.returns / risk.growth
            later = risk.growth * case.rules.consume(
                age + 1, group, later + case.calm.net_income[age + 1, group]
            )
            implied = (0.98 * survival[age] * (risk.returns / later**2) @ risk.weights) ** -0.5
            worst = max(worst, abs(implied / spent - 1).max())
    assert worst < 0.001


@pytest.mark.parametrize(("aversion", "patience"), [(2, 0.98), (0.5, 0.8), (10, 1)])
def test_the_index_of_segments_gives_what_interpolation_does(aversion, patience):
    settings = changed(
        STUDY, households={"risk_aversion": aversion, "patience": patience, "skill_groups": 2}
    )
    rules = TwoPillarEconomy(settings, economy().model, Discounting()).rules
    cash, spent = np.random.default_rng(0).lognormal(0, 2.5, (2, 1000)), np.empty((2, 1000))
    for age in (0, 20, 45, 73, 74):
        households._consume(rules.segments, age, cash, np.empty(1000, np.int32), spent)
        for group in (0, 1):
            np.testing.assert_allclose(
                spent[group], rules.consume(age, group, cash[group]), rtol=1e-9
            )


def test_paths_do_not_depend_on_how_many_are_followed_at_once(monkeypatch):
    world, population, pillars, together = lived()
    monkeypatch.setattr("pension.models.two_pillar.economy._PATHS_AT_ONCE", 3)
    for apart, whole in zip(economy().lives(world, population, pillars), together, strict=True):
        np.testing.assert_allclose(apart, whole, rtol=1e-12)


def test_lifetime_utility_by_hand():
    # One worker and one retiree, who consume all they have. Half of the workers reach retirement.
    everything, ones = np.tile([0, 1.0, 2], (2, 1, 1)), np.ones((3, 1))
    times = households.Times(*[ones] * len(households.Times._fields))._replace(
        real_wage=np.array([[1], [1], [2.0]]),
        first_pillar_rate=0.1 * ones,
        contribution_rate=0.1 * ones,
    )
    terms = households.Terms(
        np.ones((1, 1)), *np.zeros((2, 2)), 0.2, 0.0, 9.0, 0.3, 0.0, 2.0, 0.9, 1
    )
    sizes = np.tile([[1], [0.5]], (3, 1, 1))
    found = households.live(sizes, times, terms, ConsumptionRules(everything, everything).segments)
    assert found.utility.ravel() == pytest.approx([1 - 1 / 0.5, 1 - 1 / 0.8 + 0.45 * (1 - 1 / 1.0)])
    assert found.unborn[2] == pytest.approx(1 - 1 / 1.6)
    assert found.span[:2, 0] == pytest.approx([1, 1.45])


@pytest.mark.parametrize("aversion", [1, 2, 5])
def test_a_uniform_rise_in_consumption_is_that_gain_exactly(aversion):
    def utility(spent):
        return np.log(spent) if aversion == 1 else (spent ** (1 - aversion) - 1) / (1 - aversion)

    spent = np.random.default_rng(0).lognormal(0, 0.2, 1000)
    comparison = Comparison(aversion).add(utility(1.01 * spent), utility(spent))
    assert comparison.gain() == pytest.approx((0.01, 0), abs=1e-9)


def test_majority_support_counts_those_who_gain():
    market, flat = (economy(case).outcomes(draw(20)) for case in ("market", "flat"))
    found, cohorts = welfare(flat, market, 2)
    figures = {figure.metric: figure.value for figure in found}
    gains = (cohorts.change > 0).mean("skill")
    assert figures["majority_support"] == pytest.approx(gains @ flat.share.mean("scenario"))
    np.testing.assert_allclose(flat.lifespan, market.lifespan)  # common shocks


@pytest.mark.parametrize("with_gaps", [False, True])
def test_lee_carter_recovers_known_parameters(with_gaps):
    generator, ages = np.random.default_rng(0), np.arange(30)
    index = np.cumsum(-1.2 + 0.5 * generator.standard_normal(60))
    index -= index.mean()
    level, sensitivity = -7 + 0.15 * ages, (40 - ages) / (40 - ages).sum()
    logs = level + np.outer(index, sensitivity) + 0.002 * generator.standard_normal((60, 30))
    if with_gaps:
        logs[np.arange(60)[:, None] < ages] = np.nan
    fit = fit_lee_carter(np.exp(logs))
    np.testing.assert_allclose(fit.level, level, atol=0.003)
    np.testing.assert_allclose(fit.sensitivity, sensitivity, rtol=0.02)
    steps = np.diff(index)
    assert (fit.drift, fit.volatility) == pytest.approx((steps.mean(), steps.std(ddof=1)), rel=0.02)


def test_a_vadl_is_recovered_and_twelve_months_make_a_year():
    own = VAR(np.zeros(2), np.array([[0.8, 0.1], [0.05, 0.9]]), np.array([[1, 0.5], [0.5, 1]]))
    response, generator = np.array([[0.7], [-0.4]]), np.random.default_rng(1)
    drivers, normals = (
        generator.standard_normal((30_000, 1)),
        generator.standard_normal((30_000, 1, 2)),
    )
    pushed = (
        normals
        + (drivers @ response.T @ np.linalg.inv(np.linalg.cholesky(own.covariance)).T)[:, None]
    )
    fit = estimate_vadl(
        np.array([1, 2]), own.simulate(np.zeros(2), pushed)[:-1, 0], drivers, np.zeros(1)
    )
    np.testing.assert_allclose(fit.own.transition, own.transition, atol=0.02)
    np.testing.assert_allclose(fit.response, response, atol=0.02)
    yearly, _ = fit.yearly()
    ends = fit.own.simulate(np.array([5, -5]), generator.standard_normal((12, 50_000, 2)))[-1]
    np.testing.assert_allclose(
        ends.mean(axis=0), yearly.intercept + yearly.transition @ [5, -5], atol=0.05
    )
    np.testing.assert_allclose(np.cov(ends.T), yearly.covariance, rtol=0.03)


def test_two_steps_recover_a_curve_that_follows_slow_deviations():
    generator, slow = np.random.default_rng(2), VAR(np.zeros(1), np.array([[0.999]]), np.eye(1))
    own = VAR(np.zeros(2), np.array([[0.6, 0.1], [0.0, 0.8]]), np.eye(2))
    deviations, gaps = (
        var.simulate(var.mean, generator.standard_normal((20_000, 1, len(var.mean))))[:, 0]
        for var in (slow, own)
    )
    rates = deviations * [1, 0.5] + gaps
    fit = estimate_vadl(np.array([1, 2]), rates, deviations, np.zeros(1), "deviations")
    np.testing.assert_allclose(fit.own.transition, own.transition, atol=0.02)
    long_run = np.linalg.solve(np.eye(2) - fit.own.transition, fit.response)
    np.testing.assert_allclose(long_run.ravel(), [1, 0.5], atol=0.01)


def test_a_year_of_deviations_is_twelve_months_of_equation_22():
    stored = json.loads((ROOT / "config/coefficients/us-curves-deviations.json").read_text())
    curves = [VADL.from_plain(stored[name], "deviations") for name in ("swap", "bond")]
    macro = VAR(np.zeros(5), np.array(STUDY.markets.var.transition), np.eye(5))
    before = np.random.default_rng(0).normal(0, 0.01, 20)
    this_year, swaps = macro.transition @ before[:5], before[5:13]
    for _ in range(12):
        swaps = curves[0].own.transition @ swaps + curves[0].response @ this_year
    np.testing.assert_allclose((joint_var(macro, curves).transition @ before)[5:13], swaps)


def test_the_study_is_calibrated_by_the_papers_rules():
    """Section 3 and footnote 5, to the last digit of `calendar_year` and `stock_return`."""
    calm = economy().calm
    assert calm.first_year["dependency_ratio"] == pytest.approx(0.2523, abs=0.001)
    assert calm.funding_ratios[19] == pytest.approx(1.4, abs=0.006)


def test_without_shocks_the_fund_follows_the_calm_ratios_until_policy_acts():
    case = economy()
    world = without_shocks(case.model, STUDY.demography, 75)
    population = Population(case.model, STUDY.demography, world)
    fund = run_pillars(
        STUDY, case.model, world, population, case.discounting, case.contribution_rate
    )
    ratios, calm = (fund.assets / fund.liabilities)[START:, 0], case.calm.funding_ratios
    untouched = np.argmax(calm < 1.25) + 1
    np.testing.assert_allclose(ratios[:untouched], calm[:untouched], rtol=1e-9)
    assert ratios[-1] > calm[-1]


def test_the_papers_definitions_against_numpy():
    cube = economy().outcomes(draw(40))
    ours = {f.metric: f.value for f in fund_figures(cube, STUDY.second_pillar.ladder)}
    assets, owed = (
        (cube[f"{name}_to_income"] * cube.nominal_income_index).values
        for name in ("assets", "liabilities")
    )
    correlations = [np.corrcoef(pair)[0, 1] for pair in zip(assets, owed, strict=True)]
    assert ours["path_correlation"] == pytest.approx(np.mean(correlations))
    low, median, high = np.quantile(owed, [0.25, 0.5, 0.75], axis=0)
    assert ours["nominal_liabilities_cv"] == pytest.approx(np.median((high - low) / 2 / median))
    # A surplus is handed out only once contributions have stopped.
    handed_out = cube.surplus_indexation.values > 1e-9
    assert handed_out.any()
    assert not cube.contribution_rate.values[handed_out].any()
    assert ours["average_regular_price_indexation"] < ours["average_price_indexation"]


@needs_shared
@pytest.mark.parametrize("file", ["us-curves", "us-curves-deviations"])
def test_the_stored_curves_are_what_the_publishers_files_give(file):
    stored = json.loads((ROOT / f"config/coefficients/{file}.json").read_text())
    years = Years(first=1997, last=2006)
    cleaned = {name: shared(name) for name in changed(STUDY.markets, curves=years.plain()).sources}
    for name, curve in estimate_curves(
        macro_rates(cleaned, years), curve_history(cleaned, years), stored["drivers"]
    ).items():
        for key, values in curve.plain().items():
            np.testing.assert_allclose(values, stored[name][key], rtol=1e-5, atol=1e-12)


@needs_shared
def test_the_publishers_files_give_about_the_printed_var_and_mortality_trend():
    markets = changed(STUDY.markets, var=None, var_sample={"first": 1976, "last": 2005})
    macro = macro_rates(
        {name: shared(name) for name in markets.sources}, markets.var_sample, decembers=True
    )
    model = calibrated(shared, markets, macro)
    ours, printed = np.diag(model.var.covariance)[:5], np.diag(STUDY.markets.var.covariance)
    np.testing.assert_allclose(ours**0.5, printed**0.5, rtol=0.4)
    assert model.mortality.drift == pytest.approx(economy().model.mortality.drift, rel=0.25)
