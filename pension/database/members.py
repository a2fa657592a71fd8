"""A fund with typical members that have a record's means, liability and normal cost."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pension.actuarial.actuary import Actuary
from pension.actuarial.basis import MemberData
from pension.config.merging import merge
from pension.database.keys import FITTED, PENSIONS
from pension.plan.fund import Fund
from pension.plan.initial import STATUS_KEYS

# The means of the plans that report them, by job: medians of the database in fiscal 2021.
_MEANS = {
    "general": {"age": 46.3, "service": 11.1, "retiree_age": 71.5},
    "teachers": {"age": 44.4, "service": 11.6, "retiree_age": 73.0},
    "safety": {"age": 40.6, "service": 12.6, "retiree_age": 67.0},
}
# Our judgement, by job: its mortality table, share of women, age and service for a full pension,
# and the share of a married retiree's pension that goes on to the spouse.
_TERMS = {
    "general": ("PubG-2010", 0.55, 60, 30, 0.3),
    "teachers": ("PubT-2010", 0.75, 60, 30, 0.3),
    "safety": ("PubS-2010", 0.12, 55, 20, 0.5),
}
_ACCRUAL = 0.02
# By how much we expect to miss each part of the liability: our judgement.
_DOUBT_OF_ACTIVES, _DOUBT_OF_RETIREES, _DOUBT_WITHOUT_COLA = 0.2, 0.05, 0.1
_MOST_SCALED = 1.6


def typical_rules(record: Mapping[str, Any]) -> dict[str, Any]:
    """The `fund` settings for members like those of a profile's settings."""
    job = record.get("record.job", "general")
    table, women, age, service, to_spouse = _TERMS[job]
    pay = record.get("record.pay", 6e4) * (1 + record.get("assumptions.salary_growth", 0))
    actives = max(1e9 * record["initial.payroll"] / pay, 1)
    retirees = max(actives * record.get(FITTED[1], 0.8), 1)
    typical = {
        "job": job,
        "actives": actives,
        "pay": pay,
        "retirees": retirees,
        "pension": 1e9 * record[PENSIONS] / retirees,
        "refunds": record.get("record.refunds", 0),
    } | {key: record.get(f"record.{key}", usual) for key, usual in _MEANS[job].items()}
    return {
        "tables": {"typical": typical},
        "membership": {"top_age": 105, "female_share": women, "retirees_survivor_share": to_spouse},
        "mortality": {"table": table, "improvement": "MP-2020"},
        "benefits": {
            "accrual_rate": _ACCRUAL,
            "leaving": {
                "unreduced": [{"age": age}, {"age": 50, "service": service}],
                "reduced": [{"age": 55}],
            },
            "death": {"survivor_share": to_spouse},
        },
    }


def actuary_of(fund: Fund, data: MemberData, years: int) -> Actuary:
    """An actuary for a horizon of so many years, with the fund's typical tables if it has any."""
    if fund.tables:
        assert data.typical_tables
        data = replace(data, source=data.typical_tables(fund.tables))
    return Actuary(data, years)


def matched(
    written: dict[str, Any], data: MemberData, *, cola_known: bool, cost_known: bool
) -> dict[str, Any]:
    """The `written` settings, with an accrual rate and a split of the liability by status.

    The accrual rate is that which gives the reported normal cost. What our members then leave
    of the reported liability is shared between actives and retirees in proportion to the square of
    the error that we expect in each, as least squares would.

    A normal cost under another method, such as aggregate, is not known to be an entry age one. If
    it is far from what the liability implies, the normal cost gives way.
    """
    fund = Fund.model_validate(written)
    reported = fund.initial
    assert reported.normal_cost_rate
    assert reported.liability
    assert reported.payroll
    ours = actuary_of(fund, data, 0).unscaled(fund)
    richer = reported.normal_cost_rate * ours.payroll / ours.normal_cost
    owed = ours.liability_by_status()
    owed["actives"] *= richer * reported.payroll / ours.payroll

    of_actives = (_DOUBT_OF_ACTIVES * owed["actives"]) ** 2
    doubt = _DOUBT_OF_RETIREES if cola_known else _DOUBT_WITHOUT_COLA
    share = of_actives / (of_actives + (doubt * owed["retirees"]) ** 2)
    factor = 1 + share * (reported.liability - sum(owed.values())) / owed["actives"]
    cost = reported.normal_cost_rate
    if not cost_known and 0 < factor < 1 / _MOST_SCALED:
        richer, cost = richer * factor, cost * factor
        owed["actives"] *= factor
    else:
        owed["actives"] *= float(np.clip(factor, 1 / _MOST_SCALED, _MOST_SCALED))
    del owed["retirees"]  # they are owed the rest
    accrual = float(np.clip(fund.benefits.accrual_rate * richer, 0.002, 0.1))
    parts = {f"{STATUS_KEYS[status]}_liability": amount for status, amount in owed.items()}
    initial = parts | {"normal_cost_rate": cost}
    return merge(written, {"initial": initial, "benefits": {"accrual_rate": round(accrual, 4)}})
