"""Plans with tables: many ages of hire, and many ways to leave."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from actuarialmath import LifeTable as TheirLifeTable

from pension.errors import PensionError
from pension.library.plan import appraise
from pension.measures.appraisal import equivalent_rate, valuation_figures
from pension.measures.figures import as_table
from pension.measures.present_values import present_values
from pension.plan.fund import Fund
from pension.plan.valuation import StressTest, ValuationSettings
from pension.report.summary import Summary
from tests.projection import real_plans
from tests.support import (
    ROOT,
    changed,
    draw,
    example_plan,
    needs_shared,
    plan_with_tables,
    scaled,
    study,
    stylised_fund,
    unscaled_plan,
)

DEATHS = {age: min(0.0004 * 1.095 ** (age - 30), 0.6) for age in range(18, 111)}
FLAT_CURVE = pd.Series(np.log(1.03), [1, 30])
example = cache(example_plan)


def small_plan(folder, settings=None, **tables):
    """One worker of 55, with 20 years of service, and no merit rises. Nothing is scaled."""
    files = {
        "actives": "age,service,count,pay\n55,20,1,50000",
        "retirees": "age,count,benefit\n70,0,0",
        "salary_scale": "service,rate\n0,0",
        "withdrawal": "service,rate\n0,0",
        "retirement": "age,rate\n65,1",
        "mortality": "age,rate\n" + "\n".join(f"{age},{q}" for age, q in DEATHS.items()),
    }
    for name, text in (files | tables).items():
        (folder / f"{name}.csv").write_text(text)
    fund = Fund(
        tables=str(folder),
        membership={"top_age": 110, "mortality_improvement": 0},
        benefits={"averaging_years": 1},
        indexation={"fixed": 0},
        assumptions={"discount_rate": 0.06, "salary_growth": 0.03},
        funding={"member_contribution_rate": 0},
    )
    valued = unscaled_plan(changed(fund, **settings or {}))
    return scaled(valued, actives=1e9, retirees=1e9)  # in dollars


def theirs(interest=0.06):
    return TheirLifeTable().set_interest(i=interest).set_table(q=DEATHS | {110: 1})


@pytest.mark.parametrize("indexation", [0, 0.02])
def test_a_pension_in_payment_is_actuarialmaths_life_annuity(tmp_path, indexation):
    retirees = "age,count,benefit\n70,10,20000\n95,3,1000"
    valued = small_plan(tmp_path, {"indexation": {"fixed": indexation}}, retirees=retirees)
    life = theirs(1.06 / (1 + indexation) - 1)
    expected = 200_000 * life.whole_life_annuity(70) + 3000 * life.whole_life_annuity(95)
    assert valued.valuation.liability_by_status()["retirees"] == pytest.approx(expected, rel=1e-6)


def test_a_workers_liabilities_and_normal_costs_are_actuarialmaths_annuities(tmp_path):
    life, of_pay = theirs(), theirs(1.06 / 1.03 - 1)
    pension = 0.02 * 30 * 50_000 * 1.03**9
    benefits = pension * life.deferred_annuity(55, u=10)
    at_entry = pension * life.deferred_annuity(35, u=30)
    normal_cost = at_entry / of_pay.temporary_annuity(35, t=30) * 1.03**20
    for method, liability, cost in (
        ("entry_age", benefits - normal_cost * of_pay.temporary_annuity(55, t=10), normal_cost),
        ("projected_unit_credit", benefits * 20 / 30, benefits / 30),
    ):
        valued = small_plan(tmp_path, {"assumptions": {"cost_method": method}})
        ours = [
            *map(valued.valuation.liability, ("pvb", "accrued", "abo")),
            valued.valuation.expected.normal_cost[0].sum(),
        ]
        earned = benefits * 20 / 30 / 1.03**10
        assert ours == pytest.approx([benefits, liability, earned, cost], rel=1e-6)


@pytest.mark.parametrize(
    ("tables", "leaving", "share", "wait"),
    [
        ({"retirement": "age,rate\n56,1"}, {"early_reduction": 0.03}, 0.42 * (1 - 0.27), 0),
        ({"retirement": "age,rate\n56,1"}, {"unreduced_service": 21}, 0.42, 0),
        ({"withdrawal": "age,rate\n18,0\n55,0.5\n56,0"}, {"normal_age": 62}, 0.42, 6),
        ({"disability": "age,rate\n18,0\n55,0.04\n56,0"}, {"disability_minimum": 0.5}, 0.5, 0),
    ],
    ids=["early", "unreduced", "deferred", "disabled"],
)
def test_each_way_of_leaving_gives_its_own_pension(tmp_path, tables, leaving, share, wait):
    life, stays = theirs(), small_plan(tmp_path).valuation.liability("pvb")
    chance = {"retirement": 1, "withdrawal": 0.5, "disability": 0.04}[next(iter(tables))]
    valued = small_plan(tmp_path, {"benefits": {"leaving": leaving}}, **tables)
    leaves = share * 50_000 * life.deferred_annuity(55, u=1 + wait)
    expected = chance * leaves + (1 - chance) * stays
    assert valued.valuation.liability("pvb") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("vesting", "tables"),
    [(30, {}), (5, {"refunds": "service,rate\n0,1"})],
    ids=["unvested", "chosen"],
)
def test_a_refund_is_the_contributions_with_interest(tmp_path, vesting, tables):
    settings = {
        "benefits": {"leaving": {"vesting_years": vesting, "refund_interest": 0.05}},
        "funding": {"member_contribution_rate": 0.07},
    }
    valued = small_plan(tmp_path, settings, withdrawal="service,rate\n0,0\n20,0.5", **tables)
    paid = valued.as_assumed().ledgers["db"].benefits.total()[0]
    balance = sum(0.07 * 50_000 / 1.03**ago * 1.05 ** (ago + 0.5) for ago in range(21))
    assert paid[:2] == pytest.approx([0, balance * (DEATHS[55] + (1 - DEATHS[55]) * 0.5)])


def test_the_stylised_fund_with_two_equal_tiers_is_the_same_fund():
    paths = draw("risk_neutral")
    whole, split = (
        present_values(stylised_fund(**settings).project(paths))
        for settings in ({}, {"tiers": {"same": {"hired_from": 2001}}})
    )
    np.testing.assert_allclose(split.participants, whole.participants, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(split.taxpayers, whole.taxpayers, rtol=1e-9)


def test_a_tier_for_future_hires_leaves_earlier_ones_alone():
    tier = {"hired_from": 2020, "benefits": {"accrual_rate": 0.01}, "indexation": {"fixed": 0}}
    paths = draw("risk_neutral")
    before, after = (
        present_values(valued.project(paths)).participants.mean("scenario")
        for valued in (stylised_fund(), stylised_fund(tiers={"lean": tier}))
    )
    np.testing.assert_allclose(after.sel(age=slice(21, None)), before.sel(age=slice(21, None)))
    assert after.sel(age=20) < 0.5 * before.sel(age=20)


@pytest.mark.parametrize("method", ["entry_age", "projected_unit_credit"])
def test_when_all_assumptions_come_true_there_is_no_gain_or_loss(method):
    valued = example_plan(
        assumptions={"cost_method": method},
        tiers={"new": {"indexation": {"assumed": 0.02}}},
        funding={"amortization_period": "closed", "amortization_years": 15},
    )
    db = valued.as_assumed().db
    unfunded, paid = (db.liability - db.assets)[0], db.ledger.amortization[0]
    np.testing.assert_allclose(unfunded[1:], unfunded[:-1] * 1.07 - paid * 1.07**0.5, atol=1e-9)
    assert unfunded[14] > 0.1
    np.testing.assert_allclose(db.funded_ratio[0, 15:], 1, rtol=1e-9)
    np.testing.assert_allclose(db.benefits.liabilities.actuarial(20).sum(), db.liability[0, 20])


def test_the_plan_is_calibrated_and_its_workforce_keeps_its_course():
    valued = example_plan(membership={"workforce_growth": 0.01}, initial={"normal_cost_rate": 0.12})
    assert valued.valuation.liability() == pytest.approx(6.4)
    assert valued.valuation.expected.payroll[0].sum() == pytest.approx(1.1)
    assert valued.valuation.expected.normal_cost[0].sum() == pytest.approx(0.12 * 1.1)
    np.testing.assert_allclose(
        valued.valuation.expected.actives[:41].sum(axis=1), 20_000 * 1.01 ** np.arange(41)
    )


def test_reported_figures_in_another_unit_are_refused():
    with pytest.raises(PensionError, match=r"initial.liability is 6400.*in billions"):
        example_plan(initial={"liability": 6400})


@pytest.mark.parametrize("case", study("example-plan").cases)
def test_no_money_leaks_under_any_policy(case):
    valued = plan_with_tables(study("example-plan").cases[case].fund, years=30)
    paths = valued.as_assumed(np.random.default_rng(1).normal(0.01, 0.15, 30)).paths
    cube = present_values(valued.project(paths))
    claims = cube.participants.sum() + cube.taxpayers.sum() + cube.residual.sum()
    assert claims == pytest.approx(0.75 * 6.4, rel=1e-9)


def rates(**funding):
    valued = stylised_fund(
        30, funding={"amortization_share": 1, "amortization_years": 10} | funding
    )
    ledger = valued.project(draw(years=30)).ledgers["db"]
    payroll = draw(years=30).wage_index[:, :-1] * valued.valuation.expected.payroll[:30].sum(axis=1)
    employer = ledger.employer_payments - ledger.pay_as_you_go
    return employer / payroll, ledger.member_contributions.total() / payroll


def test_limits_on_the_employers_rate_bind():
    free = rates()[0]
    np.testing.assert_allclose(rates(statutory_rate=0.1)[0], 0.1)
    assert rates(employer_rate_cap=0.25)[0].max() == pytest.approx(0.25) != free.max()
    assert np.diff(rates(employer_rate_step=0.005)[0]).max() == pytest.approx(0.005)
    np.testing.assert_allclose(rates(employer_rate_cap=2)[0], free)


def test_sharing_moves_cost_to_members_and_leaves_the_total():
    employer, members = rates(member_cost_share=0.4, member_rate_cap=0.12)
    np.testing.assert_allclose(employer + members, sum(rates()))
    np.testing.assert_allclose(members, (0.4 * (employer + members)).clip(0.06, 0.12))


def test_a_fixed_rise_counts_as_it_is_in_market_liabilities():
    valued = example_plan(
        10, tiers={"new": {"indexation": {"fixed": 0.01, "cap": None, "assumed": None}}}
    )
    settings = ValuationSettings(future_indexation="full", future_normal_cost="actuarial")
    db = valued.project(valued.as_assumed().paths, settings).db
    market = db.benefits.liabilities.economic(10)
    np.testing.assert_allclose(market, db.benefits.liabilities.actuarial(10), atol=1e-12)


def test_the_appraisal_revalues_and_stresses():
    crash = StressTest(returns=[-0.3], then=0.05)
    found = appraise(example(), valuation_figures(example().valuation, FLAT_CURVE), {"x": crash})
    figures = Summary(as_table(found).assign(case=""))
    assert equivalent_rate(example().valuation, FLAT_CURVE) == pytest.approx(0.03)
    tables = study("example-plan").fund
    for name, rate in (("minus_1pt", 0.06), ("plus_1pt", 0.08), ("treasury", 0.03)):
        other = plan_with_tables(
            changed(tables, assumptions={"discount_rate": rate}), baseline=tables
        )
        assert figures.value("", f"initial_liability_{name}") == pytest.approx(
            other.valuation.liability()
        )
    assert figures.value("", "assets_to_payroll", 0) == pytest.approx(4.8 / 1.1)
    # The loss is so large that the corridor binds.
    db = example().project(example().as_assumed(np.append(-0.3, [0.05] * 39)).paths).db
    expected = 1.2 * db.assets[0, 1] / db.liability[0, 1]
    assert figures.value("", "funding_ratio_under_x", 1) == pytest.approx(expected)


@needs_shared
@pytest.mark.parametrize("plan", real_plans.PLANS)
def test_the_docs_show_how_near_five_real_plans_come(plan, tmp_path):
    valued = real_plans.set_up(plan, tmp_path)
    assert valued.valuation.liability() == pytest.approx(real_plans.reported(plan).liability / 1e6)
    assert real_plans.docs_row(plan, valued) in (ROOT / "docs/actuary/validation.md").read_text(
        "utf-8"
    )
