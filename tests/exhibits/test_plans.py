"""The exhibits of whole plans, against what must hold of any plan."""

from functools import cache

import numpy as np
import pytest

from pension.actuarial.actuary import Actuary
from pension.actuarial.careers import Form
from pension.exhibits.figures import Exhibits
from pension.exhibits.risk import factor_for_a_year_more
from pension.exhibits.valuations import Valuations
from pension.plan.exhibits import ExhibitSettings, Flows, LastYear, PastYear
from pension.projection.fund import ValuedFund
from tests.support import changed, plan_members, study

FUND = study("example-plan").fund
PAID_OFF = {"amortization_period": "layered", "amortization_years": 20, "expense_rate": 0.01}


@cache
def members(year=2026):
    return plan_members(FUND, year)


def valued(**changes):
    settings = ExhibitSettings(municipal_bond_rate=0.04, low_default_risk_rate=0.05)
    return Valuations.of(changed(FUND, **changes), Actuary(members(), 1), settings)


def figures(valuations, past=None):
    table = Exhibits(valuations, None, past).table()
    return table.drop_duplicates("metric").set_index("metric").value


@pytest.mark.parametrize(
    "changes",
    [
        {"funding": PAID_OFF | {"employer_timing": "end_of_year"}},
        {"funding": PAID_OFF, "initial": {"contribution_payroll": 1.2}},
        {"funding": PAID_OFF, "every_tier": {"indexation": {"share": 1, "conditional": {}}}},
    ],
)
def test_a_plan_that_pays_off_its_debt_leaves_todays_members_just_their_benefits(changes):
    """Later hires pay for themselves, so the crossover's assets end at nothing, and not before."""
    test = valued(**changes).crossover
    discount = 1.07 ** -(np.arange(len(test.benefits)) + 0.5)
    left = test.assets + discount @ (test.contributions - test.expenses - test.benefits)
    assert abs(left) < 1e-3 * test.assets
    assert test.single_rate(None) == 0.07


def test_the_total_liability_is_by_entry_age_whatever_the_plan_funds_by():
    unscaled = {"liability": None, "payroll": None, "assets": 4.8}
    ours = figures(valued(initial=unscaled, assumptions={"cost_method": "projected_unit_credit"}))
    by_entry_age = valued(initial=unscaled).today
    assert ours.initial_accrued_liability < 0.98 * by_entry_age.aal
    at_single_rate = by_entry_age.discounted_at(ours.gasb_discount_rate)
    assert ours.gasb_total_liability == pytest.approx(at_single_rate.aal)


def test_a_rate_below_the_service_cost_takes_nothing_from_todays_members():
    test = valued(funding={"statutory_rate": 0}).crossover
    assert test.contributions[0] == pytest.approx(0.06 * 1.1)
    assert test.contributions.min() == 0
    assert test.year < 30


def test_an_open_period_fails_the_test_and_is_no_reasonable_adc():
    ours = figures(valued())
    assert 0.04 < ours.gasb_discount_rate < 0.07
    assert "funding_period" not in ours
    years = int(ours.reasonable_adc_years)
    first = [
        1.6 / (1.032 ** np.arange(n) @ 1.07 ** -(np.arange(n) + 0.5)) for n in (years, years + 1)
    ]
    assert first[0] * 1.07**0.5 >= 0.07 * 1.6 > first[1] * 1.07**0.5
    assert ours.reasonable_adc - ours.adc == pytest.approx(first[0] - ours.adc_amortization)
    assert ours.adc_added_by_asset_loss == pytest.approx(0.48 / 1.6 * ours.adc_amortization)


@pytest.mark.parametrize("timing", ["mid_year", "start_of_year"])
def test_a_year_as_the_projection_foresees_it_has_no_gain(timing):
    """The projection's first year is taken as last year's, and its outcome as today's figures."""
    changes = {
        "assumptions": {"payment_timing": timing},
        "funding": {"employer_timing": "end_of_year", "expense_rate": 0.01},
    }
    then = valued(**changes)
    db = ValuedFund(then.fund, then.today).as_assumed().db
    ledger = db.ledger
    flows = {
        "employer_contributions": ledger.employer_payments[0, 0],
        "member_contributions": ledger.member_contributions.total()[0, 0],
        "benefits": ledger.benefits.total()[0, 0],
        "expenses": ledger.expenses[0, 0],
    }
    earnings = db.assets[0, 1] - 4.8 - Flows(**flows, earnings=0).net
    stated = {"aal": 6.4, "assets": 4.8, "actuarial_assets": 4.8, "discount_rate": 0.07}
    last = LastYear(
        **stated, normal_cost=then.today.normal_cost, flows=flows | {"earnings": earnings}
    )
    now = valued(**changes, initial={"liability": db.aal[0, 1], "assets": db.assets[0, 1]})
    ours = figures(now, PastYear.of(last, None, 2026))
    assert ours[ours.index.str.startswith("gain_")].abs().max() < 1e-9


def test_the_factor_on_death_rates_adds_a_year_of_life():
    def life_at_65(valuation):
        survival = valuation.members.survival
        alive = survival.alive_as(Form.RETIREE)[:, survival.initial_ages == 65, 65:]
        return (alive / alive[..., :1]).sum() / 2

    own = valued()
    longer = own.actuary.value(own.fund.with_other_members(factor_for_a_year_more(own.today)))
    assert life_at_65(longer) - life_at_65(own.today) == pytest.approx(1)


def test_a_corridor_binds_and_a_surplus_has_no_schedule():
    ours = figures(valued(initial={"funding_ratio": 1.5, "unrecognised_gains": 3}))
    assert ours.corridor_adjustment == pytest.approx(3 - 0.2 * 9.6)
    assert ours.adc_amortization == ours.scheduled_payment == 0
    assert "layer_1_balance" not in ours


def test_the_adc_takes_all_the_amortization_though_employers_pay_half():
    whole, half = (figures(valued(funding={"amortization_share": one})) for one in (1, 0.5))
    same = ["adc", "adc_amortization", "adc_added_by_asset_loss", "reasonable_adc"]
    assert half[same].tolist() == pytest.approx(whole[same].tolist())
    assert half.adc - half.employer_payment == pytest.approx(half.scheduled_payment / 2)
