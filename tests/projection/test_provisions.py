"""Each provision against a plain calculation for single members."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from pension.config.merging import merge
from pension.economy.paths import Paths
from pension.plan.fund import Fund
from tests.projection.one_member import FIRST_YEAR, Member
from tests.projection.provisions import PENSIONERS, PROVISIONS, WORKERS, people, settings
from tests.support import changed, unscaled_fund

YEARS = 45
INFLATION = np.random.default_rng(FIRST_YEAR).uniform(-0.01, 0.07, 120)


def unscaled(name, years=YEARS, **changes):
    fund = changed(Fund.model_validate(settings(PROVISIONS[name])), **changes)
    tables = people(PROVISIONS[name].get("with", ()))
    return unscaled_fund(fund, tables, years)


def value(flows):
    return sum(amount / 1.07 ** (t + 0.5) for t, amount in flows.items())


def plain_flows(fund, tables, inflation):
    flows = Counter()
    for facts in WORKERS:
        flows.update(Member(fund, tables, inflation, *facts).career()[0])
    for table, (sex, age, pension) in PENSIONERS.items():
        flows.update(Member(fund, tables, inflation, sex, age).pensioner(table, pension))
    return flows


@pytest.mark.parametrize("name", PROVISIONS)
def test_benefits_liability_and_normal_cost_are_those_of_single_members(name):
    valued, tables = unscaled(name), frozenset(PROVISIONS[name].get("with", ()))
    fund, close = valued.fund.plain(), 1e-5 if name == "prorated" else 1e-9
    paths = replace(valued.as_assumed().paths, inflation=1 + INFLATION[None, :YEARS])
    todays = replace(valued.valuation)
    vars(todays)["expected"] = todays.members_flows  # so that no one is hired
    ledger = valued._replace(valuation=todays).project(paths).ledgers["db"]
    flows = plain_flows(fund, tables, INFLATION)
    expected = [flows[t] for t in range(YEARS)]
    np.testing.assert_allclose(ledger.benefits.total()[0] * 1e9, expected, rtol=close)

    assumed = [fund["assumptions"]["inflation"]] * 120
    benefits = value(plain_flows(fund, tables, assumed) if fund["indexation"]["cap"] else flows)
    normal_cost = to_come = 0
    for facts in WORKERS:
        member = Member(fund, tables, assumed, *facts)
        from_entry, pay = member.career(-member.served)
        rate, later = value(from_entry) / value(pay), member.career()[1]
        normal_cost += rate * later[0]
        to_come += rate * value(later)
    ours = [
        *map(valued.valuation.liability, ("pvb", "accrued")),
        valued.valuation.expected.normal_cost[0].sum(),
    ]
    theirs = [benefits, benefits - to_come, normal_cost]
    np.testing.assert_allclose(np.multiply(ours, 1e9), theirs, rtol=close)


@pytest.mark.parametrize("method", ["entry_age", "projected_unit_credit"])
@pytest.mark.parametrize(
    ("name", "simple"), [("all", True), ("all", False), ("all and more", False)]
)
def test_with_all_provisions_the_liability_rolls_forward_and_is_the_run_off(method, name, simple):
    rule = {"indexation": {"simple": simple}}
    valued = unscaled(name, 25, assumptions={"cost_method": method}, every_tier=rule)
    projection = valued.as_assumed()
    db, benefits = projection.db, projection.ledgers["db"].benefits.total()
    rolled = db.liability[:, :-1] * 1.07 + (db.ledger.normal_cost - benefits) * 1.07**0.5
    np.testing.assert_allclose(db.liability[:, 1:], rolled, rtol=1e-9)
    assert db.liability[0, 0] == pytest.approx(valued.valuation.liability(), rel=1e-9)
    assert db.benefits.liabilities.actuarial(20).sum() == pytest.approx(
        db.liability[0, 20], rel=1e-9
    )
    abo = valued.valuation.liability("abo")
    assert projection.market_abo == pytest.approx(abo, rel=1e-9)


def test_a_drop_whose_account_earns_the_discount_rate_costs_what_retiring_does():
    rules = {"indexation": {"fixed": 0.02}, "benefits": {"drop": {"interest": 0.07, "years": 5}}}
    owed = [
        unscaled("drop window", 1, **merge(rules, {"benefits": {"drop": drop}})).valuation.pvfb
        for drop in ({"cola": True}, {"cola": True, "years": 1}, {"cola": True, "interest": 0})
    ]
    assert owed[0] == pytest.approx(owed[1], rel=1e-12)
    assert owed[2] < 0.999 * owed[0]


@pytest.mark.parametrize("simple", [True, False])
def test_a_conditional_rule_that_always_grants_in_full_is_the_plain_one(simple):
    rule = {"simple": simple, "floor": 0.02, "cap": 0.02}
    paths = Paths.certain(*np.full((3, 1, 20), 1.04), np.array([0.05, 0.02, 0.03]))
    plain, conditional = (
        unscaled("delayed", 20, indexation=one).project(paths).db
        for one in (rule, rule | {"conditional": {}})
    )
    np.testing.assert_allclose(conditional.liability, plain.liability, rtol=1e-12)
    np.testing.assert_allclose(
        conditional.ledger.amortization, plain.ledger.amortization, rtol=1e-12
    )
