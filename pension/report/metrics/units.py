"""The units of the metrics, and the shape of a line of the catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pension.report.words import number, percent


@dataclass(frozen=True)
class Unit:
    name: str
    kind: Literal["amount", "rate", "chance", "year", "number"]
    decimals: int

    @property
    def in_percent(self) -> bool:
        return self.kind in ("rate", "chance")

    def show(self, value: float) -> str:
        return (percent if self.in_percent else number)(value, self.decimals)


BILLIONS = Unit("billions", "amount", 0)
FRACTION = Unit("fraction", "rate", 1)
CHANCE = Unit("probability", "chance", 1)
YEAR = Unit("years from the valuation date", "year", 0)
COUNT = Unit("count", "number", 0)
NUMBER = Unit("number", "number", 3)
CORRELATION = Unit("correlation", "number", 2)
FINE_BILLIONS, FINE_FRACTION = replace(BILLIONS, decimals=1), replace(FRACTION, decimals=2)
ONE_PLACE, TWO_PLACES = replace(NUMBER, decimals=1), replace(NUMBER, decimals=2)
SAME = Unit("that of the metric", "number", 3)

Row = tuple[str, str, Unit, str]
"""A name, label, unit and meaning."""
Rows = Sequence[Row]
