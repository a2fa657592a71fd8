"""GASB 67 and 68 against closed forms, their own identities, and Texas's published schedules."""

import numpy as np
import pandas as pd
import pytest

from pension.exhibits.accounting import Expense, RollForward, left_after, recognised_in
from pension.exhibits.assets import expected_earnings
from pension.exhibits.crossover import Crossover
from pension.plan.exhibits import DeferredFlow, Flows
from tests.support import SHARED, needs_shared


def annuity(rate, years):
    """Of 1 in the middle of each year."""
    return (1 - (1 + rate) ** -years) / rate * (1 + rate) ** 0.5


def level(assets, contribution=0.0, years=60, rate=0.07):
    ones = np.ones(years)
    return Crossover(assets, contribution * ones, ones, 0 * ones, rate)


@pytest.mark.parametrize(("lasts", "contribution"), [(1, 0), (12, 0), (25, 0.4), (40, 0.7)])
def test_the_single_rate_of_a_plan_that_runs_out(lasts, contribution):
    """Its assets pay level benefits of 1 for so many years, and then stand at 0.5."""
    test = level((1 - contribution) * annuity(0.07, lasts) + 0.5 / 1.07**lasts, contribution)
    if contribution < 0.5:
        assert test.year == lasts + 1
    covered = test.year - 1
    held = [
        (1 - contribution) * annuity(0.07, lasts - t) + 0.5 / 1.07 ** (lasts - t)
        for t in (covered - 1, covered)
    ]
    assert held[0] >= 1 > held[1]
    value = annuity(0.07, covered) + annuity(0.04, 60) - annuity(0.04, covered)
    assert annuity(test.single_rate(0.04), 60) == pytest.approx(value, rel=1e-10)


def test_the_single_rate_of_a_perpetuity_solves_a_quadratic():
    """V = √(1 + s) / s gives s = (1 + √(1 + 4V²)) / 2V²."""
    test = level(annuity(0.07, 20) + 0.01, years=2000)
    value = annuity(0.07, 20) + 1.04**0.5 / 0.04 / 1.04**20
    assert test.single_rate(0.04) == pytest.approx((1 + (1 + 4 * value**2) ** 0.5) / 2 / value**2)


def test_contributions_that_outlast_the_benefits_do_not_undo_a_crossover():
    benefits, ones = np.linspace(2, 0, 60), np.ones(60)
    test = Crossover(5, ones, benefits, 0 * ones, 0.07)
    assert test.opening_assets[-1] > 5
    assert len(test.assets_to_crossover) == test.year < 10
    assert test.present_values(0)[1] == pytest.approx(benefits[test.year - 1 :].sum())
    assert len(level(100).assets_to_crossover) == 60


def test_the_two_ends_of_the_single_rate():
    assert level(0, contribution=1).single_rate(0.04) == pytest.approx(0.04)
    assert level(annuity(0.07, 60) + 1).single_rate(None) == 0.07
    assert level(5).single_rate(None) is None


@needs_shared
def test_texas_flows_give_its_published_assets():
    table = pd.read_csv(SHARED / "reports/txtrs_crossover_2024.csv")
    flows = (
        table[name].to_numpy(float) for name in ("total_contributions", "benefits", "expenses")
    )
    test = Crossover(table.assets_start[0], *flows, 0.07)
    assert test.opening_assets == pytest.approx(table.assets_start, rel=1e-8)
    assert test.single_rate(0.0387) == 0.07


@needs_shared
def test_texas_ten_years_of_interest_and_experience_to_the_dollar():
    table = pd.read_csv(SHARED / "reports/txtrs_roll_forward_2015_2024.csv")
    # The rates at each opening, from the notes to its schedule.
    rates = [0.08] * 4 + [0.06907] + [0.0725] * 3 + [0.07] * 2
    for row, rate in zip(table.itertuples(), rates, strict=True):
        year = RollForward(
            opening=row.tpl_start,
            rate=rate,
            service_cost=row.service_cost,
            benefits=-row.benefit_payments - row.refunds,
            benefit_changes=row.benefit_changes,
            assumption_changes=row.assumption_changes,
            closing=row.tpl_end,
        )
        assert abs(year.interest - row.interest) <= 1, row.fiscal_year
        assert abs(year.experience - row.experience) <= 1, row.fiscal_year


@pytest.mark.parametrize("seed", range(5))
def test_ten_years_of_expense_add_up_to_the_change_in_the_balance_sheet(seed):
    draw = np.random.default_rng(seed)
    liability, assets, deferred = 100.0, 70.0, []
    expected = -(liability - assets)
    total = 0
    for year in range(2020, 2030):
        flows = Flows(
            employer_contributions=draw.uniform(2, 5),
            member_contributions=draw.uniform(1, 2),
            other_income=draw.normal(0, 0.2),
            benefits=draw.uniform(4, 7),
            expenses=0.1,
            earnings=assets * draw.normal(0.07, 0.12),
        )
        closing, rate = liability * draw.normal(1.04, 0.03), draw.uniform(0.05, 0.07)
        roll = RollForward(liability, rate, 2.5, flows.benefits, *draw.normal(0, 1, 2), closing)
        earnings = expected_earnings(assets, flows, 0.07)
        expense = Expense(year, roll, flows, earnings, draw.uniform(0.5, 9), deferred)
        total += sum(expense.parts().values())
        expected += flows.employer_contributions
        liability, assets, deferred = closing, assets + flows.net + flows.earnings, expense.deferred
    net_outflows = sum(out - into for out, into in expense.balances().values())
    assert total == pytest.approx(expected + liability - assets - net_outflows, abs=1e-9)
    assert sum(expense.to_come()) == pytest.approx(net_outflows)


def test_a_period_with_a_fraction_ends_in_a_smaller_part():
    flow = DeferredFlow(year=2024, source="experience", amount=56.451, years=5.6451)
    parts = [recognised_in(flow, year) for year in range(2023, 2031)]
    assert parts == pytest.approx([0, 10, 10, 10, 10, 10, 6.451, 0])
    assert left_after(flow, 2025) == pytest.approx(36.451)


def test_only_the_balances_from_investments_are_netted():
    earlier = [
        DeferredFlow(year=2025, source=source, amount=amount, years=5)
        for source in ("experience", "investments")
        for amount in (10, -5)
    ]
    flows = Flows(employer_contributions=0, member_contributions=0, benefits=0, earnings=0)
    expense = Expense(2026, RollForward(0, 0, 0, 0, 0, 0, 0), flows, 0, 5, earlier)
    assert expense.balances() == {
        "experience": (6, 3),
        "assumptions": (0, 0),
        "investments": (3, 0),
    }
