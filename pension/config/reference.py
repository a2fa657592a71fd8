"""The option reference, written from the settings models: `python -m pension.config.reference`."""

import json
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from pension.config.layers import models_in
from pension.config.load_study import MODELS
from pension.config.project import Project
from pension.config.study import Case

_INTRODUCTION = """\
# Settings

<!-- Written by `make docs` from the models in pension/config. Edit those. -->

Rates and shares are fractions (0.05 for 5%), and money is in billions. [Studies](studies.md)
explains `extends` and `inherit_cases`, and how settings merge.
"""
_WORDS = {
    int: "whole number",
    float: "number",
    str: "text",
    bool: "true or false",
    NoneType: "null",
}
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "multiple_of": "in steps of"}


def reference() -> str:
    parts = [_INTRODUCTION]
    files: dict[str, type[BaseModel]] = {f"A study of model `{k}`": v for k, v in MODELS.items()}
    for title, model in (files | {"`config/config.yaml`": Project}).items():
        parts.append(f"## {title}\n")
        parts += _tables(model, "")
    return "\n".join(parts)


def _tables(model: type[BaseModel], prefix: str) -> Iterator[str]:
    rows = [_row(name, field) for name, field in model.model_fields.items() if field.description]
    if rows:
        heading = f"### `{prefix.rstrip('.')}`\n\n" if prefix else ""
        yield f"{heading}| Key | Values | Default | Meaning |\n|---|---|---|---|\n{''.join(rows)}"
    for name, field in model.model_fields.items():
        step = f"{name}.<name>." if get_origin(field.annotation) is dict else f"{name}."
        for inner in models_in(field.annotation) if not issubclass(model, Case) else ():
            yield from _tables(inner, prefix + step)


def _row(name: str, field: FieldInfo) -> str:
    default = ""
    if not field.is_required() and not isinstance(field.default, BaseModel):
        default = f"`{json.dumps(field.default).replace(chr(34), '')}`"
    meaning = " ".join((field.description or "").split())
    return f"| `{name}` | {_values(field.annotation, field.metadata)} | {default} | {meaning} |\n"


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
        f"{sign} {getattr(limit, key):,}"
        for key, sign in _BOUNDS.items()
        for limit in limits
        if hasattr(limit, key)
    ]
    return ", ".join([_WORDS.get(annotation, "mapping"), *bounds])


if __name__ == "__main__":
    print(reference(), end="")
