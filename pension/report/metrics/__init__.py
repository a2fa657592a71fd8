"""The catalogue of metrics: the name, label, unit and meaning of every row of `summary.csv`.

To add a metric, add its line to its model's table in this folder. Then run `make docs`, which writes
the tables of docs/reference/results.md.

A name with a part in angle brackets stands for a family of metrics:

- `<metric>` and `<other>` stand for any single metric of the same model;
- a part that is listed in `WORDS` stands for one of the words there;
- any other part, such as `<test>`, stands for a name that the study chooses.

A step reruns when a module that it imports changes, so no step that computes may import this one.
"""
# ruff: noqa: E501

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from pension.report.metrics.db_fund import DB_FUND
from pension.report.metrics.exhibits import EXHIBITS
from pension.report.metrics.other_models import OPTIMAL_FUNDING, STATE_DEBT, STATE_PLANS, TWO_PILLAR
from pension.report.metrics.units import NUMBER, SAME, Row, Rows, Unit

STATISTICS = {"p05": "5th percentile", "p50": "median", "p95": "95th percentile"}

# One line for each, so that they read as tables.
# fmt: off
WORDS = {
    "group": {"workers": "actives", "retirees": "retirees and beneficiaries", "former": "inactives"},
    "kind": {"retirement": "retirement", "withdrawal": "withdrawal", "disability": "disability", "death": "death"},
    "career": {"full": "full career", "short": "short career"},
    "part": {"db": "DB plan", "account": "accounts"},
    "measure": {"pvfb": "PVFB", "future_normal_cost": "value of future normal costs", "aal": "AAL", "normal_cost": "normal cost"},
    "grouping": {"status": "status", "class": "class", "tier": "tier", "cause": "cause"},
    "experience": {"pay": "pay", "retirement": "retirement", "withdrawal": "withdrawal", "disability": "disability", "death": "death", "cola": "COLAs", "new_entrants": "new entrants and rehires", "data": "changes in records", "other": "scaling, and all that has no row in a census", "unexplained": "unexplained"},
    "line": {"service_cost": "service cost", "interest": "interest", "benefit_changes": "changes of benefit terms", "member_contributions": "members' contributions", "expected_earnings": "expected earnings", "administration": "administration", "other_income": "other income", "recognised_experience": "this year's part of experience", "recognised_assumptions": "this year's part of changes of assumptions", "recognised_investments": "this year's part of differences in earnings"},
    "step": {"minus_1pt": "at one point less", "plus_1pt": "at one point more"},
    "shock": {"asset_loss": "a loss of 10% of the assets", "lower_rate": "a discount rate one point lower", "longer_life": "a year more of life at 65", "slower_payroll": "payroll growth one point slower"},
    "which": {"6pct": "6%", "adjusted": "the adjusted rate"},
    "asset": {"stock": "stocks", "bond": "bonds"},
    "flow": {"benefits": "pensions", "employer_payments": "employers' payments", "employer_and_other_payments": "all payments but members'"},
    "item": {"assets": "assets", "benefits": "pensions", "funding_ratio": "funded ratio", "funding_ratio_at_later_rate": "funded ratio at the later discount rate"},
    "when": {"final": "in the sample's last year", "latest": "in the panel's last year"},
    "regressor": {"treasury_yield": "Treasury yield", "explicit_debt": "explicit debt", "permit_growth": "growth of permits", "gsp_growth": "growth of GSP", "funding_ratio": "funded ratio", "implicit_debt": "implicit debt", "interaction": "interaction"},
}
# fmt: on

BY_MODEL = {
    "db-fund": (*DB_FUND, *EXHIBITS),
    "state-plans": STATE_PLANS,
    "optimal-funding": OPTIMAL_FUNDING,
    "two-pillar": TWO_PILLAR,
    "state-debt": STATE_DEBT,
}
_PART = re.compile(r"<(\w+)>")


@dataclass(frozen=True)
class Definition:
    name: str
    label: str
    unit: Unit
    meaning: str
    """Empty for a metric that is not in the catalogue."""


@cache
def define(model: str, metric: str) -> Definition:
    """The catalogue's entry for a model's metric, with the parts of a family filled in.

    A metric that it lacks, as in a user's own published figures, is labelled by its name.
    """
    single, words = _single_metrics(model), _words(model)
    if metric in single:
        return single[metric]
    for pieces, (_, label, unit, meaning) in _families(model):
        if parts := _match(pieces, metric, words):
            for part, found in parts.items():
                said = words[part][found] if part in words else found.replace("_", " ")
                label = label.replace(f"<{part}>", said)
            unit = single[parts["metric"]].unit if unit is SAME else unit
            return Definition(metric, label[0].upper() + label[1:], unit, meaning)
    return Definition(metric, metric.replace("_", " ").capitalize(), NUMBER, "")


def _rows(model: str) -> Rows:
    """A state's plans are DB funds, and have their metrics too."""
    return (*BY_MODEL.get(model, ()), *(DB_FUND if model == "state-plans" else ()))


@cache
def _single_metrics(model: str) -> dict[str, Definition]:
    return {row[0]: Definition(*row) for row in _rows(model) if "<" not in row[0]}


@cache
def _words(model: str) -> dict[str, dict[str, str]]:
    """For each part of a family's name, what may stand there and how a label says it."""
    labels = {name: one.label for name, one in _single_metrics(model).items()}
    return WORDS | {"metric": labels, "other": labels}


@cache
def _families(model: str) -> list[tuple[list[str], Row]]:
    """Each with its name in pieces: fixed text, a part, fixed text, and so on."""
    return [(_PART.split(row[0]), row) for row in _rows(model) if "<" in row[0]]


def _match(
    pieces: Sequence[str], name: str, words: Mapping[str, Mapping[str, str]]
) -> dict[str, str] | None:
    """What stands for each part in this name, or None if it does not fit. The longest word wins."""
    if len(pieces) == 1:
        return {} if name == pieces[0] else None
    fixed, part, *later = pieces
    if not (name.startswith(fixed) and name.endswith(later[-1])):
        return None
    for end in range(len(name), len(fixed), -1):
        word = name[len(fixed) : end]
        is_allowed = part not in words or word in words[part]
        if is_allowed and (rest := _match(later, name[end:], words)) is not None:
            return {part: word} | rest
    return None
