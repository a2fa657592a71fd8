"""Settings that are valid, but may well not do what their author meant.

Each function gives sentences for the top of a study's reports.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

from pydantic import ValidationError

from pension.config.merging import SHORTHANDS, leaves, merge, value_at
from pension.config.yaml_file import Document
from pension.plan.fund import Fund
from pension.plan.initial import GROUPS

# Under `tables`, these name the source itself, which a new path is meant to replace.
_SOURCES = ("url", "sha256", "typical")
_LIABILITIES = ("liability", *(f"{group}_liability" for group in GROUPS))
_RULES_AND_ASSUMPTIONS = (
    *("benefits", "indexation", "assumptions", "membership", "mortality"),
    *("increases", "tiers", "classes"),
)
_OF_FUTURE_HIRES = ("entrant_growth", "workforce_growth", "payroll_growth")
_MOST_NAMED = 4
# The share of the liability above which a single payment is questioned.
_LARGE_PAYMENT = 0.25
_FIRST_LOOK = "From the plan's record in the Public Plans Database"


def first_looks(parents: Sequence[Document]) -> list[str]:
    """Release 0.2.0 wrote what it assumed of a plan from the database into the study's
    description, which is not inherited."""
    descriptions = (str(parent.values.get("description")) for parent in parents)
    return [text for text in descriptions if text.startswith(_FIRST_LOOK)]


def dropped_by_shorthand(layers: Sequence[Document], fund: Fund) -> Iterator[str]:
    """One value in place of a group, as in `tables: plan.xlsx`, replaces the whole inherited group.

    `layers` are the settings that, each laid over those before it, give the `fund`.
    """
    written = [layer.values.get("fund") or {} for layer in layers]
    final: dict[str, Any] = reduce(merge, written, {})
    inherited: dict[str, Any] = {}
    for changes in written:
        for key, value in leaves(changes).items():
            group, was = key.rpartition(".")[2], value_at(inherited, key)
            if group not in SHORTHANDS or value is None or not isinstance(was, dict):
                continue
            lost = [
                name
                for name, old in was.items()
                if name not in (SHORTHANDS[group], *_SOURCES)
                and old not in (None, value_at(fund.plain(), f"{key}.{name}"))
                and value_at(final, f"{key}.{name}") is None
            ]
            if lost and value_at(final, key) is not None:
                yield (
                    f"fund.{key} is given as a single value, which drops these inherited settings: "
                    f"{', '.join(lost)}. To keep them, write {group}: {{{SHORTHANDS[group]}: ...}}."
                )
        inherited = merge(inherited, changes)


def scaled_away(
    layers: Sequence[Document], origins: Sequence[str], fund: Fund, year: int
) -> Iterator[str]:
    """The baseline is scaled to the reported liability, so a change to its members, rules or
    assumptions in a later file than the one that reports it does not move that liability.

    `layers` give the baseline's `fund`, `origins` are their files with the study's own last, and
    `year` is that of the valuation.
    """
    reported = fund.initial.liability or sum(fund.initial.by_status.values())
    stating = [origins.index(layer.origin) for layer in layers if _reports_liability(layer)]
    earlier = origins[: max(stating, default=0) + 1]
    if not reported or len(earlier) == len(origins):
        return
    written = (layer.values.get("fund") or {} for layer in layers if layer.origin in earlier)
    try:
        before = Fund.model_validate(reduce(merge, written))
    except ValidationError:  # the earlier files are only part of a plan, which this one completes
        return
    if _member_files(before) != _member_files(fund):
        yield (
            "The baseline has other tables or another census than the study that it extends, but "
            f"is still scaled to that study's liability of ${reported:,g} billion. State this "
            "plan's own under fund.initial.liability, or set that to null to leave it unscaled."
        )
    if changed := _changes_for_todays_members(before, fund, year):
        more = f" and {len(changed) - _MOST_NAMED} more" * (len(changed) > _MOST_NAMED)
        yield (
            f"The baseline changes {', '.join(changed[:_MOST_NAMED])}{more}, but is still scaled "
            "to the liability that it inherits, so the change does not show in that liability. A "
            "reform belongs under cases, after the baseline. If the change describes the plan as "
            "it is, state fund.initial.liability in this study."
        )


def _member_files(fund: Fund) -> list[Any]:
    """Where the members are read from. A local copy of a download is the same file."""
    tables = fund.tables and (fund.tables.sha256 or fund.tables.path)
    return [tables, fund.census and fund.census.files]


def _reports_liability(layer: Document) -> bool:
    keys = ("database_year", *(f"fund.initial.{key}" for key in _LIABILITIES))
    return any(value_at(layer.values, key) for key in keys)


def _changes_for_todays_members(before: Fund, after: Fund, year: int) -> list[str]:
    """The dotted keys of the rules and assumptions that differ, without those of tiers and classes
    that only follow the fund's."""
    old, new = leaves(before.basis), leaves(after.basis)
    future_tiers = [
        f".tiers.{name}."
        for fund in (before, after)
        for own in fund.all_classes.values()
        for name, tier in own.tiers.items()
        if tier.hired_from and tier.first_hires >= year + 1
    ]
    changed = dict.fromkeys(
        re.sub(r"\.\d+$", "", key)  # a table by age is one setting
        for key in new | old
        if old.get(key) != new.get(key)
        and key.startswith(_RULES_AND_ASSUMPTIONS)
        and not key.endswith(_OF_FUTURE_HIRES)
        and not any(part in f".{key}" for part in (".tables.", *future_tiers))
    )
    return [key for key in changed if not any(key.endswith(f".{other}") for other in changed)]


def large_payments(fund: Fund) -> Iterator[str]:
    """In a large plan, an amount that was meant as millions can pass `Fund.check_amounts`."""
    payments, liability = fund.funding.payments, fund.initial.liability
    key = max(payments, key=payments.__getitem__, default=None)
    if key and liability and payments[key] > _LARGE_PAYMENT * liability:
        yield (
            f"fund.funding.{key} is ${payments[key]:,g} billion, or "
            f"{payments[key] / liability:.0%} of the liability. Check that it is in billions."
        )
