"""Laying a plan's figures over a study's fund, and reading the fund's first year."""

from collections.abc import Collection, Mapping
from typing import Any

from pension.actuarial.actuary import Actuary
from pension.actuarial.maturity import NormalCostOutOfReach
from pension.config.market import CASH
from pension.config.merging import value_at
from pension.database.keys import FITTED, LAYERS, NORMAL_COST, PENSIONS, PERIOD
from pension.database.profiles import Note
from pension.errors import PensionError
from pension.plan.fund import POPULATION_ONLY, Fund
from pension.plan.written import WrittenFund
from pension.projection.fund import FundProjection, ValuedFund
from pension.projection.funding import StatutoryRate

# A study that sets one of these means another debt, or another schedule, than the plan's own.
_BEHIND_LAYERS = {PERIOD, "initial.liability", "initial.funding_ratio"}


def with_figures(fund: Mapping[str, Any], figures: Mapping[str, Any]) -> Fund:
    """The fund with these figures, which are by dotted key, in place of its own."""
    return WrittenFund(dict(fund), figures).validated()


def usable(settings: Mapping[str, Any], fund: Fund, left: Collection[str]) -> dict[str, Any]:
    """Those of a plan's settings that `fund` has `left` to it, and that go with what it has set."""
    own, policy = {key: settings[key] for key in settings if key in left}, fund.funding
    given, defaults = fund.plain(), Fund().plain()

    def value(key: str) -> Any:
        return own.get(key, value_at(given, key))

    from_population = any(value(k) != value_at(defaults, k) for k in POPULATION_ONLY)
    lacking = None in map(value, (PENSIONS, NORMAL_COST, "initial.payroll"))
    straight = value("funding.amortization_method") == "straight_line"
    layered = value("funding.amortization_period") == "layered" and not straight
    clashes = {
        FITTED: from_population or lacking or fund.assumptions.liability_measure != "accrued",
        ("equity_weight", "weights"): "equity_weight" not in left or "weights" not in left,
        ("equity_weight",): "weights" in own,
        ("initial.unrecognised_gains",): value("funding.smoothing_years") == 1,
        ("funding.amortization_period",): straight,
        ("funding.employer_share",): (
            policy.statutory_rate is not None or "funding.amortization_share" not in left
        ),
        (LAYERS,): not (layered and _BEHIND_LAYERS.issubset(left)),
        ("closure",): bool(fund.tiers or policy.limits_employer or policy.member_cost_share),
    }
    dropped = {key for keys, clash in clashes.items() if clash for key in keys}
    return {key: value for key, value in own.items() if key not in dropped}


def in_classes(weights: Mapping[str, float], stand_ins: Mapping[str, str]) -> dict[str, float]:
    """The weights to a tenth of a point, each under the name that an economy has for its class."""
    held: dict[str, float] = {}
    for name, weight in weights.items():
        held[stand_ins.get(name, name)] = held.get(stand_ins.get(name, name), 0) + weight
    held = {name: round(weight, 3) for name, weight in held.items() if name != CASH}
    held[CASH] = round(1 - sum(held.values()), 3)
    return {name: weight for name, weight in held.items() if weight}


def value_nearest(
    fund: Fund, actuary: Actuary, free: Collection[str] = (NORMAL_COST, PENSIONS)
) -> tuple[ValuedFund, list[Note]]:
    """Value the fund, and say which of its figures had to give way.

    Stylised members cannot have every set of figures. Only the `free` ones may then change.
    """
    initial, changes = fund.initial, dict[str, Any]()
    try:
        return ValuedFund(fund, actuary.value(fund)), []
    except PensionError as error:
        if isinstance(error, NormalCostOutOfReach) and error.nearest <= 1:
            key, changes[NORMAL_COST] = NORMAL_COST, error.nearest
            fault = f"{initial.normal_cost_rate:.4g}, which no ages of the members can give"
            note = ("Normal cost rate", fault, f"Used {error.nearest:g}, the nearest that they can")
        elif initial.pensions and "people" in actuary.data.source:
            key, changes = PENSIONS, dict.fromkeys(FITTED)
            note = ("Pensions", "No ages fit them to the liability", "Ages are the population's")
        elif initial.normal_cost_rate and not initial.pensions:
            key, changes[NORMAL_COST] = NORMAL_COST, None
            fault = f"{initial.normal_cost_rate:.4g}, which leaves retirees no liability"
            note = ("Normal cost rate", fault, "Benefits scaled to the liability alone")
        else:
            raise
        if key not in free:
            raise
    valued, more = value_nearest(with_figures(fund.plain(), changes), actuary, free)
    return valued, [note, *more]


def first_year(valued: ValuedFund) -> dict[str, float]:
    """The DB plan's flows of the first year in billions, which no scenario changes."""
    projection = valued.as_assumed()
    ledger = projection.ledgers["db"]
    return {
        "benefits": float(ledger.benefits.total()[0, 0]),
        "employer_payments": float(ledger.employer_payments[0, 0]),
        "payroll": float(projection.payroll[0, 0]),
    }


def held_at_first_rate(projection: FundProjection) -> FundProjection:
    """The second future: on the same paths, employers keep their first year's share of pay.

    A closed plan's payroll dwindles, so that a share of it means nothing. It keeps its policy.
    """
    if projection.fund.closure:
        return projection
    return projection.under([StatutoryRate(projection.db.first_rate)])
