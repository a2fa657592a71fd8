"""What all settings share: their base class, and the types of rates, names and dates."""

import ast
import inspect
import json
from calendar import monthrange
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, timedelta
from functools import cache, reduce
from itertools import pairwise
from types import ModuleType
from typing import Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    model_validator,
)
from pydantic_core import CoreSchema

# No month ends before its 28th, so day and month cannot be mistaken for each other.
_LAYOUTS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y"),
    *("%d %B %Y", "%d %b %Y", "%B %d %Y", "%b %d %Y"),
)
_DAY = timedelta(days=1)


class Settings(BaseModel):
    """A group of settings, which cannot be changed and refuses keys that it does not know."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
    )

    def plain(self) -> dict[str, Any]:
        """The settings as nested dicts, lists, numbers and text."""
        return self.model_dump(mode="json")

    def refuse_changed(self, keys: Iterable[str], reason: str) -> None:
        """Raise `Conflict` at the first of these dotted keys that is not at its default."""
        for key in keys:
            *groups, name = key.split(".")
            owner = reduce(getattr, groups, self)
            default = type(owner).model_fields[name].default
            if getattr(owner, name) != default:
                fix = "remove it" if isinstance(default, BaseModel | dict) else None
                raise Conflict(key, f"{reason}: {fix or f'set it to {json.dumps(default)}'}")


class WithShorthand(Settings):
    """A group for which one value will do: `tables: plan.xlsx` for `tables: {path: plan.xlsx}`."""

    shorthand: ClassVar[str]
    """The key that such a value stands for."""

    @model_validator(mode="before")
    @classmethod
    def _from_one_value(cls, values: Any) -> Any:
        return values if isinstance(values, dict | Settings | None) else {cls.shorthand: values}


def meaning_of(group: type[BaseModel], name: str) -> str:
    """The docstring under a setting, on one line, or "" if it has none.

    Pydantic could collect these on import, but that doubles the time that every run and every job
    takes to load the settings.
    """
    for owner in group.__mro__:
        if text := _docstrings(inspect.getmodule(owner)).get((owner.__name__, name)):
            return " ".join(text.split())
        if name in inspect.get_annotations(owner):
            break
    return ""


@cache
def _docstrings(module: ModuleType) -> dict[tuple[str, str], str]:
    """The docstrings of a module's attributes, by the names of the class and the attribute."""
    found = {}
    for owner in ast.parse(inspect.getsource(module)).body:
        if isinstance(owner, ast.ClassDef):
            for pair in pairwise(owner.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[owner.name, name] = text
    return found


class Conflict(ValueError):
    """Settings that are each in range but do not fit together; `key` is the one to point at."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = tuple(key.split("."))


@contextmanager
def conflicts_under(prefix: str) -> Iterator[None]:
    """Put a prefix, such as `tiers.new.`, before the key of any `Conflict` from this block."""
    try:
        yield
    except Conflict as conflict:
        raise Conflict(prefix + ".".join(conflict.key), str(conflict)) from None


class OrPath:
    """Marks a setting for which a study can give the path of a table, read before validation."""

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return {"anyOf": [handler(schema), {"type": "string"}]}


def _quarter(text: str) -> str:
    quarter = text.upper().replace(" ", "").replace("-", "")
    if len(quarter) != 6 or not quarter[:4].isdecimal() or quarter[4:] not in _QUARTERS:
        raise ValueError("write a quarter as in 2015Q2")
    if not "1900" <= quarter[:4] <= "2200":
        raise ValueError("the year must lie between 1900 and 2200")
    return quarter


_QUARTERS = ("Q1", "Q2", "Q3", "Q4")

Quarter = Annotated[str, AfterValidator(_quarter)]
Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=-0.05, le=0.25)]
CalendarYear = Annotated[int, Field(ge=1900, le=2200)]

MOST_BILLIONS = 100_000
Billions = Annotated[float, Field(ge=0, le=MOST_BILLIONS)]
SignedBillions = Annotated[float, Field(ge=-MOST_BILLIONS, le=MOST_BILLIONS)]
PositiveBillions = Annotated[float, Field(gt=0, le=MOST_BILLIONS)]

# Names become paths and CSV cells, so they are plain.
NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}"
NAME_RULE = "use up to 64 letters, digits, '.', '_' and '-', starting with a letter or digit"


def in_words(day: date) -> str:
    """A date as reports write it: 30 June 2026."""
    return f"{day.day} {day:%B %Y}"


def quarter_of(day: date) -> str:
    """The quarter that a day lies in, as in 2026Q2."""
    return f"{day.year}Q{(day.month + 2) // 3}"


def last_day(quarter: str) -> date:
    """The day on which a quarter such as 2026Q2 ends."""
    year, month = int(quarter[:4]), 3 * int(quarter[5])
    return date(year, month, monthrange(year, month)[1])


def _parsed(text: str) -> date:
    for layout in _LAYOUTS:
        with suppress(ValueError):
            return datetime.strptime(" ".join(text.replace(",", " ").split()), layout).date()
    raise ValueError(f"'{text[:60]}' is not a day of the calendar: write it as in 2026-06-30")


def month_end(value: Any) -> date:
    """The date that a value spells. Raises `ValueError` unless it is the last of its month."""
    day = _parsed(value.strftime("%Y-%m-%d") if isinstance(value, date) else str(value))
    if not 1900 <= day.year <= 2200:
        raise ValueError("the year must lie between 1900 and 2200")
    if (day + _DAY).day == 1:
        return day
    before = day.replace(day=1) - _DAY
    after = (before + 32 * _DAY).replace(day=1) - _DAY
    nearest = min(before, after, key=lambda end: abs(end - day))
    raise ValueError(
        f"markets are priced at a month's end, and {in_words(day)} is none: write {nearest}"
    )


MonthEnd = Annotated[date, BeforeValidator(month_end)]
