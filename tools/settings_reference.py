"""Write the reference of settings, from their types and docstrings in the code.

It has two pages: one for a real plan and for a run, and one for the papers' own settings.
"""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from pension.config.base import WithShorthand, meaning_of
from pension.config.economy import Economy
from pension.config.merging import value_at
from pension.config.project import SHIPPED_CONFIG, Project
from pension.config.study import Case
from pension.config.yaml_file import models_in
from pension.models.registry import MODELS, jobs_of
from pension.plan.fund import STYLISED_ONLY
from pension.plan.fund_study import FundsOnScenarios
from pension.shipped_files import DOCS, manual_page

PROJECT = "config.yaml"
PLAN, ALL_PLANS = "db-fund", "state-plans"

# What a real plan needs, in the order of a valuation report. Each is in the study that
# `pension plan` writes, which gives the examples.
FIRST = {
    "The date and the markets": ("valuation_date", "economy.model", "economy.real_yields"),
    "The members": (
        "fund.tables.path",
        "fund.tables.pay_year",
        "fund.tables.pay_rises",
        "fund.membership.female_share",
    ),
    "The benefits": (
        "fund.benefits.accrual_rate",
        "fund.benefits.averaging_years",
        "fund.benefits.leaving.vesting_years",
        "fund.benefits.leaving.unreduced",
        "fund.benefits.leaving.reduced",
        "fund.indexation.fixed",
        "fund.tiers.<name>.hired_from",
    ),
    "The actuary's assumptions": (
        "fund.assumptions.discount_rate",
        "fund.assumptions.inflation",
        "fund.assumptions.salary_growth",
        "fund.assumptions.payment_timing",
        "fund.mortality.table",
        "fund.mortality.improvement",
    ),
    "The reported figures": (
        "fund.initial.liability",
        "fund.initial.payroll",
        "fund.initial.funding_ratio",
    ),
    "The funding policy": (
        "fund.funding.member_contribution_rate",
        "fund.funding.amortization_method",
        "fund.funding.amortization_period",
        "fund.funding.amortization_years",
        "fund.funding.amortization_share",
        "fund.funding.smoothing_years",
    ),
    "The projection": ("fund.equity_weight", "scenarios.years", "cases.<name>.label"),
}

# The topics of a db-fund study. A setting belongs to the longest of these keys that it starts with.
TOPICS = {
    "The study and its cases": ("", "cases"),
    "Tables and census": ("fund.tables", "fund.census", "fund.projection"),
    "Benefits and eligibility": ("fund.benefits",),
    "Cost-of-living adjustments": ("fund.indexation", "fund.increases"),
    "Tiers and classes": ("fund.tiers", "fund.every_tier", "fund.classes"),
    "Assumptions": ("fund.membership", "fund.mortality", "fund.assumptions"),
    "Reported figures and assets": ("fund.initial",),
    "Funding policy": ("fund.funding",),
    "Closing the plan": ("fund.closure",),
    "Investments": ("fund.equity_weight", "fund.weights", "fund.returns"),
    "Markets and scenarios": ("economy", "scenarios", "keep_paths"),
    "The valuation report": ("exhibits", "last_year"),
    "Stress tests and the fiscal note": ("stress_tests", "stress_set", "fiscal_note"),
    "Risks and market values": ("valuation", "hire_ages"),
    "Sensitivity and search": ("uncertainty", "search"),
}
_VAR = "The VAR"
PAPERS_TOPICS = {
    "Comparing with a paper": ("published", "readings", "compare_with"),
    _VAR: ("scenarios.start", "scenarios.bonds"),
    "The stylised fund": (
        "database_year",
        *(f"fund.{key}" for key in STYLISED_ONLY),
        "fund.assumptions.liability_measure",
        "valuation.future_indexation",
    ),
    "Notional accounts": tuple(
        f"fund.closure.{key}"
        for key in ("damping", "income_index", "contribution_asset", "balance_inherited_rights")
    ),
}
_OTHER_TOPICS = {ALL_PLANS: "All plans of the Public Plans Database", PROJECT: "Settings of a run"}
_LEADS = {
    _OTHER_TOPICS[ALL_PLANS]: f"A study with `model: {ALL_PLANS}` takes these keys.",
    _OTHER_TOPICS[PROJECT]: (
        "These keys go in `config/config.yaml`, or after `--config`, and not in a study."
    ),
}

_NOTICE = "<!-- Written by `make docs` from the settings in the code. Edit those. -->"
_PLAN_PAGE = """\
# Settings

{notice}

A study is a YAML file of settings. A real plan needs the {count} in the first table, and
`pension plan NAME` writes a study that has them all. [The others](#the-other-settings) follow by
topic. Those that serve only to replicate the papers have [a page of their own](paper-settings.md).

A dotted key stands for nested lines: `fund.initial.payroll` is `payroll` under `initial` under
`fund`. `<name>` stands for a name of your choice. Rates and shares are fractions, so write 0.05 for
5%. A plan's totals are in billions of dollars, and one member's amounts in dollars.
[Studies](../analyst/studies.md) explains `extends` and `inherit_cases`, and how settings merge.

## What a real plan needs

The examples are those of the invented plan. The defaults are mostly those of the papers' stylised
fund, so state all of these that apply to your plan.

{first}
## Help in your editor

`pension init` and `pension plan` write a JSON schema of a study to `config/study.schema.json`, and
start each study with this line:

    # yaml-language-server: $schema=../study.schema.json

An editor that uses the YAML language server, such as VS Code with Red Hat's YAML extension, then
completes keys and shows what each means. It marks a misspelt key, an unknown choice and a number
out of range. Only a run checks that nothing is missing and that the settings fit together, since a
study can inherit from another.

After an upgrade, renew the schema with `pension init --schema .` in your folder. That changes no
other file, so add the line yourself to a study that lacks it.

## The other settings

{topics}"""
_PAPERS_PAGE = """\
# The papers' settings

{notice}

These settings serve the studies that [replicate the papers](../methods/replication.md). A real plan
needs none of them: [Settings](settings.md) has its keys, and explains how keys and units are
written.

{topics}"""

_WORDS = {
    int: "whole number",
    float: "number",
    str: "text",
    bool: "true or false",
    date: "date",
    NoneType: "null",
    Any: "any value",
}
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<", "multiple_of": "in steps of"}
# Under these keys, a group that has been listed once is not listed again.
_REPEATING = ("fund.tiers", "fund.classes", "fund.every_tier", "fund.indexation", "fund.mortality")


@dataclass(frozen=True)
class Setting:
    owner: str
    """A kind of study, or `PROJECT`."""
    group: str
    """The dotted key of the mapping that holds it."""
    name: str
    model: type[BaseModel]
    """The class of that mapping."""
    as_in: str | None
    """Where the settings under it are listed already, if they are."""

    @property
    def key(self) -> str:
        return f"{self.group}.{self.name}".lstrip(".")

    @property
    def field(self) -> FieldInfo:
        return self.model.model_fields[self.name]

    @property
    def meaning(self) -> str:
        return meaning_of(self.model, self.name)

    @property
    def holds_a_value(self) -> bool:
        """Whether it can be given a value, and does not only hold other settings."""
        annotation = self.field.annotation
        plain = [one for one in get_args(annotation) if one is not NoneType and not models_in(one)]
        return not models_in(annotation) or (get_origin(annotation) is not dict and bool(plain))


def documented() -> Iterator[Setting]:
    """Every setting and group of settings. Those that funds share are listed once."""
    owners: dict[str, type[BaseModel]] = {model: jobs_of(model).STUDY for model in MODELS}
    listed: dict[type[BaseModel], tuple[str, str]] = {}

    def under(owner: str, model: type[BaseModel], group: str) -> Iterator[Setting]:
        shares_funds = owner != PLAN and issubclass(owners[owner], FundsOnScenarios)
        repeats = shares_funds or group.startswith(_REPEATING)
        inner = []
        for name, field in model.model_fields.items():
            key = f"{group}.{name}".lstrip(".") + ".<name>" * (get_origin(field.annotation) is dict)
            found, as_in = models_in(field.annotation), None
            if found and issubclass(model, Case):
                as_in = f"the study's `{name}`"
            elif repeats and (earlier := [listed[one] for one in found if one in listed]):
                whose, where = earlier[0]
                as_in = f"`{where}`" if whose == owner else f"`{where}` in a `{whose}` study"
            else:
                inner += [(one, key) for one in found]
                listed.update({one: (owner, key) for one in found if one not in listed})
            yield Setting(owner, group, name, model, as_in)
        for one, key in inner:
            yield from under(owner, one, key)

    owners[PROJECT] = Project
    for owner, model in owners.items():
        yield from under(owner, model, "")


def topic_of(setting: Setting) -> str:
    if setting.owner != PLAN:
        return _OTHER_TOPICS.get(setting.owner, f"A study of model `{setting.owner}`")
    if setting.model.__module__ == Economy.__module__ and setting.key.startswith("economy."):
        return _VAR
    topics = {key: topic for topic, keys in (TOPICS | PAPERS_TOPICS).items() for key in keys}
    key = setting.key
    while key not in topics:
        key = key.rpartition(".")[0]
    return topics[key]


def pages() -> dict[Path, str]:
    """The text of each page, by its path."""
    by_topic: dict[str, list[Setting]] = {topic: [] for topic in TOPICS | PAPERS_TOPICS}
    for setting in documented():
        by_topic.setdefault(topic_of(setting), []).append(setting)
    of_plans = {topic: by_topic.pop(topic) for topic in (*TOPICS, *_OTHER_TOPICS.values())}
    by_key = {one.key: one for topic in TOPICS for one in of_plans[topic]}
    return {
        DOCS / "reference/settings.md": _PLAN_PAGE.format(
            notice=_NOTICE,
            count=sum(map(len, FIRST.values())),
            first=_first_table(by_key),
            topics=_topics(of_plans),
        ),
        DOCS / "reference/paper-settings.md": _PAPERS_PAGE.format(
            notice=_NOTICE, topics=_topics(by_topic)
        ),
    }


def example_of(key: str) -> Any:
    """The value of a key in the study that `pension plan my-plan` writes, or None."""
    text = (SHIPPED_CONFIG / "template/study.yaml").read_text("utf-8")
    values = yaml.safe_load(text.replace("TABLES", "config/plans/my-plan"))
    group, _, rest = key.partition(".<name>.")
    found = value_at(values, group)
    return value_at(next(iter(found.values())), rest) if rest else found


def _first_table(by_key: dict[str, Setting]) -> str:
    rows = [["Key", "Example", "Meaning"], ["---"] * 3]
    for step, keys in FIRST.items():
        rows.append([f"**{step}**", "", ""])
        rows += [[f"`{key}`", _as_yaml(example_of(key)), _linked(by_key[key])] for key in keys]
    return _table(rows)


def _topics(by_topic: dict[str, list[Setting]]) -> str:
    """A list of contents, and then a section for each topic."""
    contents, sections = "", []
    for topic, settings in by_topic.items():
        anchor = re.sub(r"[^\w -]", "", topic).lower().replace(" ", "-")
        keys = ", ".join(f"`{key}`" for key in TOPICS.get(topic, ()) if key)
        contents += f"- [{topic}](#{anchor})" + (f": {keys}\n" if keys else "\n")
        lead = [f"{_LEADS[topic]}\n"] if topic in _LEADS else []
        sections += [f"## {topic}\n", *lead, *_groups(settings)]
    return "\n".join([contents, *sections])


def _groups(settings: list[Setting]) -> Iterator[str]:
    """A table for each mapping. What a mapping is for stands above its table, and not in a row."""
    holders = {one.key: one for one in settings if not (one.holds_a_value or one.as_in)}
    rows = [one for one in settings if one.key not in holders]
    for group, members in groupby(rows, lambda one: one.group):
        if group:
            yield f"### `{group}`\n"
        if (holder := holders.get(group.removesuffix(".<name>"))) and (text := _lead(holder)):
            yield f"{text}\n"
        yield _table([["Key", "Values", "Default", "Meaning"], ["---"] * 4, *map(_row, members)])


def _lead(holder: Setting) -> str:
    sentences = [_linked(holder)]
    if _values(holder.field.annotation, []).startswith("list of"):
        sentences.append("It is a list, each of whose entries takes these keys.")
    for model in models_in(holder.field.annotation):
        if issubclass(model, WithShorthand):
            sentences.append(f"A single value in place of the mapping is its `{model.shorthand}`.")
    return " ".join(sentences).strip()


def _row(setting: Setting) -> list[str]:
    field, default = setting.field, ""
    parts = field.default.values() if isinstance(field.default, dict) else [field.default]
    if not field.is_required() and not any(isinstance(p, BaseModel) or p == "" for p in parts):
        default = _as_yaml(field.default)
    meaning = _linked(setting)
    if setting.as_in:
        meaning = f"{meaning} It takes the keys of {setting.as_in}.".lstrip()
    return [f"`{setting.name}`", _values(field.annotation, field.metadata), default, meaning]


def _table(rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _as_yaml(value: Any) -> str:
    return "`" + json.dumps(value, ensure_ascii=False, default=str).replace('"', "") + "`"


def _linked(setting: Setting) -> str:
    """Its meaning, whose links name a page of the manual without its folder."""
    page = r"(?<=\]\()[\w-]+\.md"
    return re.sub(page, lambda link: f"../{manual_page(link[0])}", setting.meaning)


def _values(annotation: Any, limits: list[Any]) -> str:
    """A type and its bounds, in words."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _values(arguments[0], [m for a in arguments[1:] for m in getattr(a, "metadata", [])])
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin in (Union, UnionType):
        return " or ".join(_values(one, limits if one is not NoneType else []) for one in arguments)
    if origin is list:
        return f"list of: {_values(arguments[0], [])}"
    bounds = [
        f"{sign} {bound:,.0f}" if abs(bound := getattr(limit, key)) >= 10_000 else f"{sign} {bound}"
        for key, sign in _BOUNDS.items()
        for limit in limits
        if hasattr(limit, key)
    ]
    return ", ".join([_WORDS.get(annotation, "mapping"), *bounds])


if __name__ == "__main__":
    for path, page in pages().items():
        path.write_text(page, encoding="utf-8", newline="\n")
