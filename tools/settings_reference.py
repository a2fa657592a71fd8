"""The option reference, written from the settings models, for docs/reference/settings.md."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from pension.config.project import Project
from pension.config.study import Case
from pension.config.yaml_file import models_in
from pension.models.registry import MODELS, jobs_of
from pension.plan.fund_study import FundsOnScenarios

PROJECT = "config.yaml"
DOCS = Path(__file__).parents[1] / "docs"

_INTRODUCTION = """\
# Settings

<!-- Written by `make docs` from the settings in the code. Edit those. -->

Rates and shares are fractions (0.05 for 5%), and money is in billions.
[Studies](../analyst/studies.md) explains `extends` and `inherit_cases`, and how settings merge.
"""
_WORDS = {
    int: "whole number",
    float: "number",
    str: "text",
    bool: "true or false",
    date: "date",
    NoneType: "null",
    Any: "any value",
}
_REPEATING = ("fund.tiers", "fund.classes", "fund.every_tier", "fund.indexation", "fund.mortality")
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<", "multiple_of": "in steps of"}


@dataclass(frozen=True)
class Setting:
    owner: str
    """A kind of study, or `PROJECT`."""
    group: str
    name: str
    field: FieldInfo
    as_in: str | None
    """Where the settings under it are listed already, if they are."""
    model: str | None
    """The value of `model` beside it, in a group whose settings depend on that."""

    @property
    def key(self) -> str:
        return f"{self.group}.{self.name}".lstrip(".")


def documented() -> Iterator[Setting]:
    """Groups that funds share are listed once."""
    listed: dict[type[BaseModel], str] = {}

    def under(owner: str, model: type[BaseModel], group: str) -> Iterator[Setting]:
        inner, choice = [], model.model_fields.get("model") if group else None
        for name, field in model.model_fields.items():
            key = f"{group}.{name}".lstrip(".") + ".<name>" * (get_origin(field.annotation) is dict)
            found = [] if issubclass(model, Case) else models_in(field.annotation)
            repeats = _shares_funds(owners, owner) or group.startswith(_REPEATING)
            as_in = next((listed[one] for one in found if one in listed and repeats), None)
            if field.description or as_in:
                yield Setting(owner, group, name, field, as_in, choice.default if choice else None)
            if not as_in:
                inner += [(one, key) for one in found]
                listed.update({one: f"`{key}` of `{owner}`" for one in found if one not in listed})
        for one, key in inner:
            yield from under(owner, one, key)

    owners: dict[str, type[BaseModel]] = {model: jobs_of(model).STUDY for model in MODELS}
    for owner, model in (owners | {PROJECT: Project}).items():
        yield from under(owner, model, "")


def _shares_funds(owners: dict[str, type[BaseModel]], owner: str) -> bool:
    """Whether it is a study of funds, and not the first."""
    of_funds = [name for name, model in owners.items() if issubclass(model, FundsOnScenarios)]
    return owner in of_funds[1:]


def reference() -> str:
    parts = [_INTRODUCTION]
    for (owner, group, model), settings in groupby(
        documented(), attrgetter("owner", "group", "model")
    ):
        title = "`config/config.yaml`" if owner == PROJECT else f"A study of model `{owner}`"
        which = f", with `model: {model}`" if model else ""
        parts.append(f"### `{group}`{which}\n" if group else f"## {title}\n")
        rows = "".join(map(_row, settings))
        parts.append(f"| Key | Values | Default | Meaning |\n|---|---|---|---|\n{rows}")
    return re.sub(r"(?<=\]\()[\w-]+\.md", _in_its_folder, "\n".join(parts))


def _in_its_folder(link: re.Match[str]) -> str:
    """A setting's description names a page of the docs without its folder."""
    (page,) = DOCS.rglob(link[0])
    return f"../{page.relative_to(DOCS).as_posix()}"


def _row(setting: Setting) -> str:
    field, default = setting.field, ""
    parts = field.default.values() if isinstance(field.default, dict) else [field.default]
    if not field.is_required() and not any(isinstance(p, BaseModel) or p == "" for p in parts):
        default = f"`{json.dumps(field.default, ensure_ascii=False).replace(chr(34), '')}`"
    meaning = (field.description or "").split()
    meaning += [f"Its keys are those of {setting.as_in}."] if setting.as_in else []
    values = _values(field.annotation, field.metadata)
    return f"| `{setting.name}` | {values} | {default} | {' '.join(meaning)} |\n"


def _values(annotation: Any, limits: list[Any]) -> str:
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
        f"{sign} {bound:,}" if abs(bound := getattr(limit, key)) >= 10_000 else f"{sign} {bound}"
        for key, sign in _BOUNDS.items()
        for limit in limits
        if hasattr(limit, key)
    ]
    return ", ".join([_WORDS.get(annotation, "mapping"), *bounds])


if __name__ == "__main__":
    print(reference(), end="")
