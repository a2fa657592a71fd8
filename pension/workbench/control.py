"""One control of the page: its range, its help, and its value as people write it."""

import math
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from pydantic import BaseModel, TypeAdapter

from pension.config.base import meaning_of
from pension.errors import PensionError
from pension.report.words import MINUS

Value = float | str | None
Values = Mapping[str, Value]
Setting = tuple[type[BaseModel], str]
When = tuple[str, tuple[str, ...]]

# How many of each unit that the page shows make one of a setting's.
_SCALES = {"%": 100, "% of pay": 100, "points": 100, "$ million": 1000, "years": 1, "": 1}


class Refusal(PensionError):
    """A message that belongs beside one control."""

    def __init__(self, control: str, message: str) -> None:
        super().__init__(message)
        self.control = control


@dataclass(frozen=True)
class Control:
    """Its numbers are in the units of the settings, and its texts in its own `unit`."""

    name: str
    setting: Setting
    """The model and the field that give its help and its limits."""
    base: Value
    """The baseline's value, or None where it has no one value."""
    label: str
    unit: str = ""
    slider: tuple[float, float, float] = (0, 0, 0)
    """Its least value, its greatest, and its step. More can be typed, up to the `limits`."""
    _: KW_ONLY
    key: str = ""
    """The dotted key under `fund` that takes its value as it is, if there is one."""
    choices: Mapping[str, str] = field(default_factory=dict)
    when: When | None = None
    """It applies only while that control has one of these choices or, with none, is moved."""
    blank: str = ""
    """What an empty box means, if it may be empty."""
    hint: str = ""
    """Its help, where that of the setting would not do."""
    bounds: tuple[float, float] | None = None
    """Its limits, where they are not those of the setting."""

    @property
    def help(self) -> str:
        text = self.hint or meaning_of(*self.setting)
        return " ".join(re.sub(r"\[(.*?)\]\(.*?\)", r"\1", text).replace("`", "").split())

    @cached_property
    def limits(self) -> tuple[float, float]:
        """An end that the setting excludes is refused later, by the setting itself."""
        if self.bounds:
            return self.bounds
        info = self.setting[0].model_fields[self.setting[1]]
        schema = str(TypeAdapter(info.rebuild_annotation()).json_schema())
        low, high = (re.findall(rf"[mM]{end}imum': ([-\d.e]+)", schema) for end in ("in", "ax"))
        return float(low[0]), float(high[0])

    @property
    def is_whole(self) -> bool:
        return _SCALES[self.unit] == 1

    @property
    def grid(self) -> list[float]:
        """The slider's stops, which reach as far as the baseline's value."""
        low, high, step = self.slider
        if isinstance(self.base, int | float):
            low, high = min(low, self.base), max(high, self.base)
        ends = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        stops = (round(count * step, 10) for count in range(ends[0], ends[1] + 1))
        least, most = self.limits
        return [stop for stop in stops if least <= stop <= most]

    def text(self, value: Value) -> str:
        """As it stands in its box, and in the page's address."""
        if value is None or isinstance(value, str):
            return value or ""
        return f"{value * _SCALES[self.unit]:.10g}"

    def in_words(self, value: Value) -> str:
        if value is None or isinstance(value, str):
            return self.choices.get(value or "", self.blank)
        space = " " * self.unit[:1].isalpha()
        return (
            f"${self.text(value)} million"
            if "$" in self.unit
            else self.text(value) + space + self.unit
        )

    def read(self, text: str) -> Value:
        """The value of a text as people type it, such as "6.5 %", "6,5" or "$1,200"."""
        if self.choices:
            if text not in self.choices:
                raise Refusal(self.name, f"Choose from: {', '.join(self.choices.values())}.")
            return text
        if not text.strip():
            return None if self.blank else self.base
        plain = re.sub(r"[\s%$]", "", text).replace(MINUS, "-")
        groups_thousands = "$" in self.unit and re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d*)?", plain)
        plain = plain.replace(",", "" if groups_thousands else ".")
        is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", plain)
        value = round(float(plain) / _SCALES[self.unit], 12) if is_number else math.nan
        low, high = self.limits
        if not low <= value <= high or (self.is_whole and value % 1):
            span = f"from {self.text(low)} to {self.in_words(high)}"
            raise Refusal(self.name, f"Give a {'whole ' * self.is_whole}number {span}.")
        return int(value) if self.is_whole else value
