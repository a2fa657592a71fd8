"""Numbers and metrics as a reader expects them."""

import math
import re
from collections.abc import Sequence

NONE = "–"
MINUS = "−"

# A cell that shows one number: its decimals, and its percent sign.
FIGURE = re.compile(rf"[+{MINUS}]?\d[\d,]*(?:\.(\d+))?(%?)")


def number(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    if math.isnan(value):
        return NONE
    if round(value, decimals) == 0:
        return f"{0:.{decimals}f}"
    return f"{value:{'+' if signed else ''},.{decimals}f}".replace("-", MINUS)


def percent(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    return NONE if math.isnan(value) else f"{number(100 * value, decimals, signed=signed)}%"


def odds(value: float) -> str:
    """Never rounded to a certainty that the scenarios do not show."""
    if 0 < value < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= value < 1 else percent(value, 1)


def money(billions: float, currency: str = "$", decimals: int = 0) -> str:
    """An amount in a sentence, without its sign, and with at least two digits."""
    size, unit = abs(billions), "billion"
    if size >= 1000:
        size, unit, decimals = size / 1000, "trillion", 1
    elif size < 1:
        size, unit = size * 1000, "million"
    return f"{currency}{size:,.{max(decimals, int(size < 10))}f} {unit}"


def listing(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
