"""Each setting of a real plan's rules changes its projection. A few members keep it quick."""

from copy import deepcopy
from functools import cache

import pytest

from pension.config.merging import merge
from pension.plan.fund import Fund
from tests.projection.one_member import FIRST_YEAR
from tests.projection.provisions import PROVISIONS, people, settings
from tests.settings.walk import NEARBY, nearby, settings_of
from tests.support import valued_fund

pytestmark = pytest.mark.slow

SIZE = {"initial": {"liability": 0.0009}}
LAYERS = {
    "funding": {"amortization_method": "level_dollar", "amortization_period": "layered"},
    "funding.layers": [{"balance": 0.0002, "years": 5, "growth": 0.02}],
}
NAMED = {"mortality.table": "PubT-2010", "mortality.improvement": "AA", "own rates": False}
NAMED |= {"mortality.base_year": None}


def under(provision, *keys, **values):
    given = PROVISIONS[provision] if isinstance(provision, str) else provision
    return {key: (given, value) for key, value in (dict.fromkeys(keys, NEARBY) | values).items()}


def within(group, changes):
    return {f"fund.{group}.{key}": change for key, change in changes.items()}


_GRADE = {"benefits.graded": [{"age": 60, "service": 20, "points": 90, "rate": 0.03}]}
_CONDITION = {"age": 57, "service": 20, "points": 85}
_UNREDUCED = {"benefits.leaving.unreduced": [_CONDITION, {"age": 65}]}
_REDUCED = {"benefits.leaving.reduced": [_CONDITION | {"reduction": 0.03, "before_age": 62}]}

_NEXT = FIRST_YEAR + 1
_TARGET = {"funding.target": {"year": _NEXT + 1, "ratio": 0.9}}
_SURPLUS = {"funding.surplus": {}, "initial.funding_ratio": 1.004}
_COLA = {"increases.x": {"year": _NEXT, "cola": 0.03}, "tiers.y": {"hired_from": 2000}}
_HYBRID = {"benefits.defined_contribution": {"employer_rate": 0.03, "member_rate": 0.02}}

# By key: the provisions that it needs, and its new value. In a list, the first item changes.
PLAN_CHANGES = (
    within(
        "initial",
        under("none", workers_liability=0.0004, retirees_liability=0.0005)
        | under("none", former_liability=0.00003, contribution_payroll=0.00018),
    )
    | within(
        "membership",
        under("survivors", "married", "husband_older", "retirees_survivor_share")
        | under("withdrawal", "withdrawal_until")
        | under("held back", "held_back.retirement", "held_back.disability")
        | under("none", payroll_growth=0.05),
    )
    | within(
        "mortality",
        under("none", "base_year")
        | under(NAMED, table="PubS-2010", improvement="BB", **{"active.table": "RP-2000"})
        | under("none", **{"active.base_year": 2000, "active.set_forward": 1})
        | under("none", **{"active.multiplier": 1.1, "active.minimum": 0.01}),
    )
    | within(
        "benefits",
        under("minimum", "minimum", "minimum_per_year")
        | under("graded later", "graded_for")
        | under(_GRADE, "graded.rate", **{"graded.age": 66, "graded.service": 38})
        | under(_GRADE, **{"graded.points": 100}),
    )
    | within(
        "benefits.leaving",
        under("disability", "disability_years")
        | under("refund", "better_of_refund")
        | under(_UNREDUCED, "unreduced.age", **{"unreduced.service": 36, "unreduced.points": 95})
        | under(_REDUCED, "reduced.age", "reduced.reduction", "reduced.before_age")
        | under(_REDUCED, **{"reduced.service": 36, "reduced.points": 95}),
    )
    | within(
        "benefits.death",
        under("death", "balance_multiple", "pay_multiple", "pay_limit", "spouse_pension")
        | under("death", "spouse_pension_from")
        | under("survivors", "survivor_share", "lump_sum"),
    )
    | within(
        "indexation",
        under("delayed", "simple", "delay_years", "from_age") | under("prorated", "service_before"),
    )
    | within(
        "tiers.<name>",
        under({"tiers.x": {"vested_from": 2023, "indexation": {"fixed": 0.02}}}, "vested_from")
        | under(
            {"tiers.x": PROVISIONS["tiers"]["tiers.old"] | {"indexation": {"fixed": 0.02}}},
            **{"grandfathered.year": 2010},
        ),
    )
    | within(
        "benefits",
        under("pay limit", "pay_limit.amount", "pay_limit.growth")
        | under("own rate", "member_contribution_rate")
        | under("loads", "loads.final_pay", "loads.service", "loads.service_years")
        | under("drop window", "drop.years", "drop.interest", "drop.cola", "drop.window_years")
        | under("drop window", "drop.window_to_age")
        | under("cash balance", "cash_balance.pay_credit", "cash_balance.interest")
        | under("cash balance", **{"cash_balance.annuity_rate": 0.04})
        | under(_HYBRID, "defined_contribution.employer_rate", "defined_contribution.member_rate")
        | under("in duty", "leaving.duty_disability_minimum")
        | under("in duty", "death.duty_share", "death.duty_pension")
        | under("certain", "death.certain_years"),
    )
    | within(
        "membership",
        under("none", "leaving_timing")
        | under("past retirement", "past_retirement.age", "past_retirement.service"),
    )
    | within(
        "mortality",
        under(NAMED, "deferred_as", "active.improved", **{"active.male_table": "RP-2000"}),
    )
    | within(
        "funding",
        under("none", expense_rate=0.01)
        | under(LAYERS, "layers.balance", "layers.years", "layers.growth")
        | under("none", "employer_timing", extra_payments={_NEXT: 0.0001})
        | under(_TARGET, "target.ratio", "target.year", "target.then")
        | under(_SURPLUS, "surplus.years", **{"surplus.above": 1.002})
        | under({"funding.statutory_rate": 0.5}, amortization_payroll=0.001)
        | under("none", **{f"schedule.{key}": {_NEXT: 0.1} for key in ("rates", "shares")})
        | under("none", **{"schedule.amounts": {_NEXT: 0.0001}})
        | under({"funding.statutory_rate": 0.5}, **{"schedule.member_rates": {_NEXT: 0.01}}),
    )
    | within(
        "increases.<name>",
        under(_COLA, "year", "cola", from_age=119, to_age=20, tiers=["y"])
        | under({"increases.x": {"year": _NEXT, "months": 1}}, "months"),
    )
)


@cache
def _people(tables, own_rates):
    found = people(tables)
    own = [name for name in found.source if name.startswith(("mortality", "improvement"))]
    return type(found)(
        found.life_tables,
        found.source.drop_vars([] if own_rates else own),
        found.first_year,
        found.standard_tables,
    )


def projected(fund, given):
    tables = _people(tuple(given.get("with", ())), given.get("own rates", True))
    valued = valued_fund(fund, tables, 3)
    db = valued.as_assumed().db
    flows = (db.ledger.normal_cost, db.ledger.amortization, db.benefits.accruals.to_accounts.T)
    return [figure for by_year in (db.liability, *flows) for figure in by_year[0]]


@pytest.mark.parametrize("key", PLAN_CHANGES)
def test_a_setting_of_a_plan(key):
    (given, value), field = PLAN_CHANGES[key], settings_of("db-fund")[key].field
    written = settings({k: v for k, v in given.items() if k != "own rates"})
    before = Fund.model_validate(merge(written, SIZE))
    *groups, name = key.replace("<name>", "x").split(".")[1:]
    after = owner = deepcopy(before.plain())
    for group in groups:
        owner = owner[group][0] if isinstance(owner[group], list) else owner[group]
    owner[name] = nearby(owner[name], field.annotation) if value is NEARBY else value
    assert projected(Fund.model_validate(after), given) != pytest.approx(
        projected(before, given), rel=1e-9, abs=0
    )
