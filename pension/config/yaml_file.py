"""From YAML files to validated settings, with each fault traced back to the line that set it.

Scalars stay text until a settings model gives them a type. That keeps case `1.10` apart from
`1.1`, and stops YAML's guesses (`no`, `010`) from becoming numbers.
"""

import re
from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pension.config.base import MOST_BILLIONS, Conflict
from pension.config.merging import merge
from pension.errors import PensionError, file_error, suggest
from pension.text import MEGABYTE, decode, read_bytes

MAX_BYTES = 1 * MEGABYTE
MAX_DEPTH = 20
MAX_VALUES = 20_000

Key = tuple[str, ...]
_NULLS = ("", "~", "null", "Null", "NULL")
# White space that looks like spaces. Only a tab that indents a setting has no one meaning.
_TAB_AS_SPACE = re.compile(r"(?<=\S)[ \t]+|^[ \t]+(?=#|$)", re.MULTILINE)
_PASTED_SPACE = re.compile(r"(?:^|(?<=[:,]))[ \xa0]+|(?<![ \xa0])[ \xa0]+(?=#|$)", re.MULTILINE)

Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    """Settings from one place."""

    origin: str
    values: dict[str, Any]
    lines: dict[Key, int] = field(default_factory=dict)
    """The line of each key. A key that ends in "" is that of a value which was left empty."""

    @property
    def empty_keys(self) -> list[Key]:
        """The keys with nothing after the colon. They read as `null`, but may be a slip."""
        keys = (key[:-1] for key in self.lines if key[-1:] == ("",))
        return [key for key in keys if key and self.depth_of(key) == len(key)]

    def clears(self, *key: str) -> bool:
        """Whether `null` is written for the key."""
        if self.depth_of(key) < len(key) or key in self.empty_keys:
            return False
        return self.part(*key[:-1]).values[key[-1]] is None

    def part(self, *prefix: str) -> "Document":
        """The mapping under a key, empty if there is none."""
        values: Any = self.values
        for step in prefix:
            values = values.get(step) or {}
            if not isinstance(values, dict):
                raise self.error(prefix, f"'{step}' must hold 'key: value' lines.")
        size = len(prefix)
        lines = {key[size:]: line for key, line in self.lines.items() if key[:size] == prefix}
        return Document(self.origin, values, lines)

    def without(self, *keys: str) -> "Document":
        """The same document without these top-level keys."""
        values = {key: value for key, value in self.values.items() if key not in keys}
        return Document(self.origin, values, self.lines)

    def depth_of(self, key: Key) -> int:
        """How many leading steps of a key the document has."""
        values: Any = self.values
        for depth, step in enumerate(key):
            if not isinstance(values, dict) or step not in values:
                return depth
            values = values[step]
        return len(key)

    def error(self, key: Key, problem: str) -> PensionError:
        """An error at the line of the key, or else of the nearest key that holds it."""
        lines = (self.lines.get(key[:size]) for size in range(len(key), -1, -1))
        return file_error(self.origin, next(filter(None, lines), None), problem)


def read_yaml(path: Path) -> Document:
    """The settings in a YAML file, in any common encoding."""
    return parse_yaml(decode(read_bytes(path, MAX_BYTES), path), str(path))


def parse_yaml(text: str, path: str) -> Document:
    """The settings in a YAML text. `path` is the place that errors name."""
    if text.lstrip().startswith("{"):  # JSON, where indents mean nothing
        text = text.replace("\t", " ")
    for spaces in (_PASTED_SPACE, _TAB_AS_SPACE):
        text = spaces.sub(lambda found: " " * len(found[0]), text)
    try:
        values, lines = _parsed(text, path)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        problem = f"this is not valid YAML ({error.problem}). Check quotes, and indent with spaces."
        raise file_error(path, line, problem) from error
    except yaml.YAMLError as error:
        raise file_error(path, None, "it holds a control character. Remove it.") from error
    if not isinstance(values, dict | None):
        raise file_error(path, 1, "the file must hold 'key: value' lines.")
    return Document(path, values or {}, lines)


def _parsed(text: str, path: str) -> tuple[Any, dict[Key, int]]:
    """The values, and the line of each key.

    The parser in C is ten times as fast. That in Python has the last word, since it says better
    what is wrong, and since PyYAML can be installed without the other.
    """
    if yaml.__with_libyaml__ and "\t" not in text:  # the two parsers differ on tabs
        with suppress(yaml.YAMLError, UnicodeError):
            builder = _Builder(path, yaml.parse(text, Loader=yaml.CSafeLoader))
            return builder.document(), builder.lines
    builder = _Builder(path, yaml.parse(text, Loader=yaml.SafeLoader))
    return builder.document(), builder.lines


class _Builder:
    """Builds values from the parser's events, so that limits apply before the work is done."""

    def __init__(self, path: str, events: Iterator[Any]) -> None:
        self.path = path
        self.events = events
        self.lines: dict[Key, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def document(self) -> Any:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                documents.append(self._value(next(self.events), ()))
                if len(documents) > 1 and documents[-1] is not None:
                    raise self._error(event, "a second document starts here. Remove the '---'.")
        return documents[0] if documents else None

    def _value(self, event: Any, key: Key) -> Any:
        if len(key) > MAX_DEPTH:
            raise self._error(event, f"settings nest more than {MAX_DEPTH} deep, the limit.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(event, f"nothing above is marked '&{event.anchor}'.")
            value, size = self.anchors[event.anchor]
            self._count(event, size)
            return value
        before = self.count
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
            if value is None and not event.value:
                self.lines[(*key, "")] = _line(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*key, "-")) for item in self._until_end()]
        else:
            value = self._mapping(key)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.count - before)
        return value

    def _mapping(self, key: Key) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._until_end():
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be plain text.")
            if event.value in mapping:
                raise self._error(event, f"'{event.value}' is set twice. Keep one.")
            inner = (*key, event.value)
            self.lines[inner] = _line(event)
            mapping[event.value] = self._value(next(self.events), inner)
        if "<<" in mapping:  # YAML's way to start from other mappings, of which the first wins
            bases = mapping["<<"] if isinstance(mapping["<<"], list) else [mapping["<<"]]
            if all(isinstance(base, dict) for base in bases):
                del mapping["<<"]
                return dict(ChainMap(mapping, *bases))
        return mapping

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, size: int) -> None:
        self.count += size
        if self.count > MAX_VALUES:
            raise self._error(event, f"the file holds more than {MAX_VALUES:,} values, the limit.")

    def _error(self, event: Any, problem: str) -> PensionError:
        return file_error(self.path, _line(event), problem)


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def validate(model: type[Model], layers: Sequence[Document], context: str = "") -> Model:
    """The model of the merged layers, of which later ones win."""
    values = _merged(layers, context)
    while True:
        try:
            return model.model_validate(values)
        except ValidationError as failure:
            before, errors = values, failure.errors()
            for error in errors:
                values = _respelt(values, error, layers)
            if values is before:
                error = min(errors, key=_vagueness)
                key = _key(error, values)
                raise blame(layers, key, _describe(error, key, model, errors), context) from failure


def _merged(layers: Sequence[Document], context: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for layer in layers:
        for key in layer.empty_keys:
            inherited = _at(values, key)
            if inherited and isinstance(inherited, dict) and _at(layer.values, key) is None:
                problem = "it is empty. Write null to clear what it inherits, or remove the line"
                raise layer.error(key, f"{context}{'.'.join(key)}: {problem}.")
        values = merge(values, layer.values)
    return values


def _respelt(values: Any, error: ErrorDetails, layers: Sequence[Document]) -> Any:
    """The values in the model's terms, if only their spelling is at fault: a mapping that `null`
    clears is left out, and a whole number such as 1e4 is written out."""
    key, given = _key(error, values), error["input"]
    if not key:
        return values
    if given is None and error["type"] in ("model_type", "dict_type"):
        last = next((one for one in reversed(layers) if one.depth_of(key) == len(key)), None)
        if last and last.clears(*key) and key[-1] in (_at(values, key[:-1]) or ()):
            return _replaced(values, key, {})
    if error["type"] == "int_parsing":
        with suppress(ValueError):
            if (number := float(given)).is_integer():
                if (written := _at(values, key)) == given:
                    return _replaced(values, key, {key[-1]: int(number)})
                if isinstance(written, list) and given in written:
                    items = [int(number) if item == given else item for item in written]
                    return _replaced(values, key, {key[-1]: items})
    return values


def _at(values: Any, key: Key) -> Any:
    with suppress(LookupError, TypeError):
        return reduce(getitem, key, values)
    return None


def _replaced(values: dict[str, Any], key: Key, entry: dict[str, Any]) -> dict[str, Any]:
    """A copy with the entry, which may be none, in place of the key's."""
    if len(key) > 1:
        return values | {key[0]: _replaced(values[key[0]], key[1:], entry)}
    return values | entry if entry else {k: v for k, v in values.items() if k != key[0]}


def blame(layers: Sequence[Document], key: Key, problem: str, context: str = "") -> PensionError:
    """An error at the last layer that sets the key, or that comes nearest to it."""
    layer = max(reversed(layers), key=lambda layer: layer.depth_of(key))
    return layer.error(key, f"{context}{'.'.join(key)}: {problem}")


def models_in(annotation: Any) -> list[type[BaseModel]]:
    """The settings models that a type annotation names, at any depth of unions and containers."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in models_in(argument)]


def _vagueness(error: ErrorDetails) -> int:
    """A misspelt key explains a missing one, and one branch of a union explains the others."""
    return {"extra_forbidden": 0, "literal_error": 2, "model_type": 3}.get(error["type"], 1)


def _key(error: ErrorDetails, values: Any) -> Key:
    """The error's location without the names that pydantic gives to branches of a union."""
    key = []
    for position, step in enumerate(error["loc"], start=1):
        if isinstance(values, dict) and step in values:
            key.append(str(step))
            values = values[step]
        elif error["type"] == "missing" and position == len(error["loc"]):
            key.append(str(step))
    cause = error.get("ctx", {}).get("error")
    return (*key, *(cause.key if isinstance(cause, Conflict) else ()))


def _describe(
    error: ErrorDetails, key: Key, model: type[BaseModel], others: list[ErrorDetails]
) -> str:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    if kind == "extra_forbidden":
        return f"there is no such setting. {_suggest_key(model, key)}"
    if kind == "missing":
        return "it is needed here. Add it."
    if kind == "value_error":
        return f"{context['error']}."
    if value is None:
        return "it has no value. Give it one, or remove the line."
    rule = error["msg"].replace("Input should", "it should").split(", unable")[0]
    if kind in ("model_type", "dict_type"):
        rule = "it should hold 'key: value' lines"
    for other in others:
        if other is not error and other["type"] == "literal_error" and other["input"] is value:
            rule += f" or {other['ctx']['expected']}"
    shown = f"'{value[:60]}'" if isinstance(value, str) else "the value"
    return f"{shown} is not allowed: {rule}.{_hint(kind, key, str(value), context)}"


def _hint(kind: str, key: Key, text: str, context: dict[str, Any]) -> str:
    bound = context.get("le", context.get("ge"))
    if kind in ("less_than_equal", "greater_than_equal") and isinstance(bound, float):
        fraction = float(text) / 100
        if abs(fraction) <= abs(bound) <= 3:
            return f" Rates and shares are fractions: write {fraction:g} for {text}%."
        if abs(bound) == MOST_BILLIONS and "fund" in key:
            return " Amounts are in billions of dollars: write 0.4 for $400 million."
    if kind.endswith("_parsing") and "%" in text:
        return " Rates and shares are fractions: write 0.05 for 5%."
    if kind.endswith("_parsing") and "," in text:
        return " Write numbers with a decimal point and no thousands separator."
    return ""


# Each is also the key of something rarer, to which a user must not be sent.
_TRADE_WORDS = {
    "multiplier": ("the pension for each year of service", "accrual_rate"),
    "cola": ("the yearly cost-of-living adjustment", "indexation"),
}


def _suggest_key(model: type[BaseModel], key: Key) -> str:
    owners = [model]
    for step in key[:-1]:
        fields = [owner.model_fields[step] for owner in owners if step in owner.model_fields]
        owners = [inner for field in fields for inner in models_in(field.annotation)] or owners
    meaning, setting = _TRADE_WORDS.get(key[-1], ("", ""))
    if (
        setting
        and not {"mortality", "increases"} & {*key}
        and next(_paths_to(model, setting), None)
    ):
        return f"If you mean {meaning}, its key is '{setting}'."
    if elsewhere := next(_paths_to(model, key[-1]), None):
        return f"It belongs at '{elsewhere}'."
    names = dict.fromkeys(name for owner in owners for name in owner.model_fields)
    inheritance = ["extends"] if len(key) == 1 and {"cases", "label"} & {*names} else []
    return suggest(key[-1], [*names, *inheritance])


def _paths_to(model: type[BaseModel], name: str, prefix: str = "") -> Iterator[str]:
    for field_name, info in model.model_fields.items():
        if field_name == name:
            yield prefix + name
        for inner in models_in(info.annotation) if field_name != "cases" else ():
            yield from _paths_to(inner, name, f"{prefix}{field_name}.")
