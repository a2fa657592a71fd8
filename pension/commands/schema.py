"""A JSON schema of a study, with which an editor completes and checks its file.

It describes what a file may say, which is more than a finished study holds. A file can leave any
key to the study that it extends, clear a mapping with `null`, and give one value for a group. So
the schema accepts all of that, and leaves it to the run to say what is missing.
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from pension import __version__
from pension.config.base import WithShorthand, meaning_of
from pension.config.study import Case, Study
from pension.models.registry import MODELS, jobs_of
from pension.shipped_files import manual_page
from pension.store.files import write_text

SCHEMA_FILE = "study.schema.json"
SCHEMA_LINE = f"# yaml-language-server: $schema=../{SCHEMA_FILE}\n"

_MARK = "Written by pension"
# A run reads every scalar as text first, so it takes these although an editor sees no number or
# truth value in them: 10_000, "0.05", yes.
_NUMBER_AS_TEXT = {
    "pattern": r"^\s*[-+]?(\d[\d_]*\.?[\d_]*|\.\d+)([eE][-+]?\d+)?\s*$",
    "patternErrorMessage": "Write a plain number. Rates and shares are fractions: 0.05 for 5%.",
}
_TRUTH_AS_TEXT = {
    "pattern": "^([Yy](es|ES)?|[Nn][Oo]?|[Oo]([Nn]|ff|FF)|[Tt](rue|RUE)?|[Ff](alse|ALSE)?)$",
    "patternErrorMessage": "Write true or false.",
}
# These keys are used up before a study is validated, so no model of settings has them.
_INHERITANCE: dict[type[BaseModel], dict[str, Any]] = {
    Study: {
        "extends": {
            "type": ["string", "number", "null"],
            "description": "The name of the study from which this one inherits its settings.",
        },
        "inherit_cases": {
            "type": "boolean",
            "default": True,
            "description": "Whether this study also inherits the cases of the one that it extends.",
        },
    },
    Case: {
        "extends": {
            "type": ["string", "number", "null"],
            "description": "The name of another case, whose changes this one starts from.",
        },
    },
}


def write_schema(config: Path) -> bool:
    """Write or renew the schema in a `config` folder, unless a user's own file has its name."""
    path = config / SCHEMA_FILE
    if path.exists() and f'"$comment": "{_MARK}'.encode() not in path.read_bytes():
        return False
    write_text(path, json.dumps(study_schema(), ensure_ascii=False, indent=1) + "\n")
    return True


def study_schema() -> dict[str, Any]:
    """The schema of a study of any model, in draft 7, which is what editors know best."""
    studies = {name: jobs_of(name).STUDY for name in MODELS}
    references, shared = models_json_schema(
        [(study, "validation") for study in studies.values()],
        ref_template="#/definitions/{model}",
        schema_generator=_AsWritten,
    )
    by_model = {name: references[study, "validation"] for name, study in studies.items()}
    # A file that names no model has that of the study it extends, which the schema cannot see.
    choice = {
        "if": {"required": ["extends"]},
        "then": {"anyOf": list(by_model.values())},
        "else": by_model[MODELS[0]],
    }
    for name, study in by_model.items():
        names_it = {"required": ["model"], "properties": {"model": {"const": name}}}
        choice = {"if": names_it, "then": study, "else": choice}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "$comment": f"{_MARK} {__version__}. Renew it with `pension init --schema .`",
        "title": "A study",
        "type": "object",
        "properties": {"model": {"enum": MODELS}},
        **choice,
        "definitions": shared["$defs"],
    }


class _AsWritten(GenerateJsonSchema):
    """Pydantic's schema of each type, widened to what a study's file may say."""

    def field_is_required(self, field: Any, total: bool) -> bool:
        return False

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def int_schema(self, schema: core_schema.IntSchema) -> JsonSchemaValue:
        return super().int_schema(schema) | {"type": ["integer", "string"]} | _NUMBER_AS_TEXT

    def float_schema(self, schema: core_schema.FloatSchema) -> JsonSchemaValue:
        return super().float_schema(schema) | {"type": ["number", "string"]} | _NUMBER_AS_TEXT

    def bool_schema(self, schema: core_schema.BoolSchema) -> JsonSchemaValue:
        return {"type": ["boolean", "string"]} | _TRUTH_AS_TEXT

    def date_schema(self, schema: core_schema.DateSchema) -> JsonSchemaValue:
        return {"type": "string"}  # a run reads many spellings of a date

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return _or_null(self.generate_inner(schema["schema"]))

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        """Only a single value is shown as the default, since an editor offers to insert it."""
        default = schema.get("default")
        shown = {"default": default} if isinstance(default, str | int | float) else {}
        return self.generate_inner(schema["schema"]) | shown

    def dict_schema(self, schema: core_schema.DictSchema) -> JsonSchemaValue:
        """A mapping by name, in which `null` drops an entry that is inherited."""
        values = _or_null(self.generate_inner(schema["values_schema"]))
        mapping: JsonSchemaValue = {"type": ["object", "null"]}
        if (keys := schema["keys_schema"])["type"] == "literal":
            named = dict.fromkeys(keys["expected"], values)
            return mapping | {"properties": named, "additionalProperties": False}
        return mapping | {"additionalProperties": values}

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        model = schema["cls"]
        group = super().model_schema(schema)
        fields = group["properties"]
        properties = {name: _described(fields[name], meaning_of(model, name)) for name in fields}
        for kind, keys in _INHERITANCE.items():
            properties |= keys if issubclass(model, kind) else {}
        group = {
            "type": ["object", "null"],
            "properties": properties,
            "additionalProperties": False,
        }
        if issubclass(model, WithShorthand):
            return {"anyOf": [group, _without_mapping(fields[model.shorthand])]}
        return group

    def sort(self, value: JsonSchemaValue, parent_key: str | None = None) -> JsonSchemaValue:
        return value


def _or_null(value: JsonSchemaValue) -> JsonSchemaValue:
    """Without `anyOf` where that can be done, since editors then word their complaints better."""
    if "type" not in value or "const" in value:
        return {"anyOf": [value, {"type": "null"}]}
    types = value["type"] if isinstance(value["type"], list) else [value["type"]]
    choices = {"enum": [*value["enum"], None]} if "enum" in value else {}
    return value | choices | {"type": list(dict.fromkeys([*types, "null"]))}


def _without_mapping(value: Mapping[str, Any]) -> JsonSchemaValue:
    """A mapping in the place of a group is that group, and never its shorthand."""
    return {"allOf": [value], "type": ["string", "number", "array"]}


def _described(value: JsonSchemaValue, meaning: str) -> JsonSchemaValue:
    """With its meaning as the text that an editor shows, in which a link becomes a page's path."""
    text = re.sub(
        r"\[([^\]]*)\]\(([\w-]+\.md)[^)]*\)",
        lambda link: f"{link[1]} (docs/{manual_page(link[2])})",
        meaning,
    )
    # In draft 7, whatever stands beside a reference is ignored.
    return ({"allOf": [value]} if "$ref" in value else value) | {"description": text}
