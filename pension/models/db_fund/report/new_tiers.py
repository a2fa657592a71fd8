"""How a tier that a case adds differs from the one that it follows.

A tier starts from the rules of the plan's first tier. So one that states only a lower accrual also
undoes every cut that a later tier made, and can cost more than the baseline.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import xarray as xr

from pension.config.merging import leaves
from pension.models.db_fund.settings import DbFundStudy
from pension.plan.fund import Fund
from pension.report.blocks import Table

_RATES = "rates of leaving and retiring (rates_of)"


def tables(study: DbFundStudy, case: str, by_key: Mapping[str, xr.Dataset]) -> Iterator[Table]:
    """For each tier that the case adds for later hires, every rule that differs from the baseline's
    newest tier. `by_key` holds the plan's tables, by the key of their settings."""
    baseline, fund = (study.cases[name].fund for name in (study.baseline, case))
    for of_class in fund.all_classes:
        before, after = baseline.of_class(of_class), fund.of_class(of_class)
        newest = _for_hires(before)[-1]
        old, first = _rules(before, newest, by_key), _rules(after, "first", by_key)
        for name in _for_hires(after):
            if name in before.all_tiers:
                continue
            new = _rules(after, name, by_key)
            rows = [
                [
                    key,
                    _in_words(old.get(key)),
                    _in_words(new.get(key))
                    + ", as in the first tier" * (new.get(key) == first.get(key)),
                ]
                for key in new | old
                if old.get(key) != new.get(key)
            ]
            caption = (
                f"“{study.label(case)}”{f', class “{of_class}”' * bool(fund.classes)}: every rule "
                f"in which its tier “{name}” differs from “{newest}”, the baseline's newest."
            )
            if newest != "first":
                caption += " A rule that a tier does not state is the first tier's."
            if rows:
                yield Table(caption, ["Rule", f"Tier “{newest}”", f"Tier “{name}”"], rows, 3)


def _for_hires(fund: Fund) -> list[str]:
    """The tiers that members join by their date of hire, oldest first."""
    return [name for name, tier in fund.all_tiers.items() if tier.first_hires < math.inf]


def _rules(fund: Fund, name: str, by_key: Mapping[str, xr.Dataset]) -> dict[str, Any]:
    """By dotted key. A tier with no rows of its own in the tables of rates has the general ones."""
    tier = fund.all_tiers[name]
    rules = leaves({"benefits": tier.benefits.plain(), "indexation": tier.indexation.plain()})
    if fund.tables:
        rows = (tier.rates_of or name).lower()
        has_own = rows in by_key[fund.tables.key].tier
        rules[_RATES] = f"those of “{rows}”" if has_own else "the general ones"
    return rules


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        return "; or ".join(map(_in_words, value)) or "none"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_in_words(one)}" for key, one in value.items() if one)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.10g}"
    return "none" if value is None else str(value)
