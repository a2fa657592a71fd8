"""What calibration and the actuary's choices may move, and what they may not."""

from functools import cache

import numpy as np
import pytest

from pension.errors import PensionError
from pension.measures.generations import generational_accounts
from pension.measures.present_values import present_values
from pension.plan.fund import Fund
from pension.plan.valuation import ValuationSettings
from tests.projection.provisions import PROVISIONS, people, settings
from tests.support import changed, draw, valued_fund

YEARS = 12
BY_GROUP = {"workers_liability": 6e-4, "retirees_liability": 7e-4, "former_liability": 4e-5}
FUND = changed(Fund.model_validate(settings(PROVISIONS["all"])), initial={"liability": 1.34e-3})
everyone = cache(people)


def set_up(baseline=None, **changes):
    return valued_fund(changed(FUND, **changes), everyone(), YEARS, baseline)


def first_years(valued):
    return valued.as_assumed().ledgers["db"].benefits.total()[0]


@pytest.mark.parametrize("method", ["entry_age", "projected_unit_credit"])
def test_each_group_and_the_normal_cost_are_matched_with_no_gain_or_loss_after(method):
    initial = BY_GROUP | {"normal_cost_rate": 0.16, "contribution_payroll": 1.8e-4}
    valued = set_up(initial=initial, assumptions={"cost_method": method})
    assert list(valued.valuation.liability_by_status().values()) == pytest.approx(
        list(BY_GROUP.values())
    )
    assert (
        valued.valuation.expected.payroll[0].sum(),
        valued.valuation.expected.normal_cost[0].sum(),
    ) == pytest.approx((1.8e-4, 0.16 * 1.8e-4))
    db = valued.as_assumed().db
    rolled = db.liability[:, :-1] * 1.07 + (db.ledger.normal_cost - first_years(valued)) * 1.07**0.5
    np.testing.assert_allclose(db.liability[0], [1.34e-3, *rolled[0]], rtol=1e-9)


def test_calibration_never_changes_this_years_payments():
    low, high = (first_years(set_up(initial={"liability": total})) for total in (1e-3, 1.6e-3))
    assert low[0] == pytest.approx(high[0], rel=1e-12)
    assert (high[1:] > low[1:]).all()


def test_groups_without_a_figure_share_the_rest():
    total = set_up().valuation.liability_by_status()
    own = set_up(initial={"retirees_liability": 8e-4}).valuation.liability_by_status()
    assert own["retirees"] == pytest.approx(8e-4)
    assert own["actives"] + own["inactives"] == pytest.approx(5.4e-4)
    assert own["actives"] / own["inactives"] == pytest.approx(total["actives"] / total["inactives"])


@pytest.mark.parametrize(
    ("initial", "emptied", "message"),
    [
        ({"retirees_liability": 1e-4}, [], "retirees_liability is 0.0001.*too far off"),
        (BY_GROUP, ["deferred"], "former_liability is 4e-05.*deferred or balances"),
        (BY_GROUP | {"former_liability": None}, ["deferred"], "more than its parts"),
    ],
)
def test_figures_that_no_members_can_give_are_refused(initial, emptied, message):
    tables = people()
    tables.source.update({name: 0 * tables.source[name] for name in emptied})
    with pytest.raises(PensionError, match=message):
        valued_fund(changed(FUND, initial=initial), tables, 1)


@pytest.mark.parametrize(
    "assumptions", [{"cost_method": "projected_unit_credit"}, {"discount_rate": 0.055}]
)
def test_the_actuarys_choices_do_not_move_members_value(assumptions):
    paths = draw("risk_neutral", years=YEARS)
    before, after = (
        present_values(valued.project(paths))
        for valued in (set_up(), set_up(FUND, assumptions=assumptions))
    )
    np.testing.assert_allclose(after.participants, before.participants, rtol=1e-10, atol=1e-18)
    assert not np.allclose(after.taxpayers, before.taxpayers, rtol=1e-3, atol=0)


def test_on_the_actuarys_outlook_rights_at_the_horizon_are_the_pbo():
    valued = set_up(assumptions={"liability_measure": "pbo"})
    db = valued.project(valued.as_assumed().paths, ValuationSettings(future_indexation="full")).db
    rights = db.benefits.liabilities.economic(YEARS).sum()
    assert rights == pytest.approx(db.liability[0, -1], rel=1e-9)


def test_expenses_leave_the_fund_and_the_accounts_still_balance():
    plain, costly = (
        valued.as_assumed()
        for valued in (
            set_up(funding={"statutory_rate": 0.2, "expense_rate": e}) for e in (0, 0.01)
        )
    )
    lost = 0.01 * plain.payroll[0, 0] * 1.07**0.5
    assert plain.db.assets[0, 1] - costly.db.assets[0, 1] == pytest.approx(lost)
    cube = present_values(costly)
    accounts = generational_accounts(cube, cube, ValuationSettings()).components
    assert abs(accounts["balance_error"]) < 1e-9 * accounts["value_expenses_db"]
