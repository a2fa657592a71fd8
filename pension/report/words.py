"""Numbers and lists as a reader expects them."""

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
    text = f"{abs(value):,.{decimals}f}"
    if not text.strip("0."):  # what rounds to zero has no sign
        return text
    return MINUS + text if value < 0 else "+" * signed + text


def percent(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    return NONE if math.isnan(value) else f"{number(100 * value, decimals, signed=signed)}%"


def odds(value: float) -> str:
    """Never rounded to a certainty that the scenarios do not show."""
    if 0 < value < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= value < 1 else percent(value, 1)


def of_scenarios(chance: float) -> str:
    """To follow "in". None and all are said of the scenarios, which is not to say of the future."""
    share = "none" if chance == 0 else "all" if chance == 1 else odds(chance)
    return f"{share} of the scenarios"


def verdict(chance: float) -> str:
    """The answer to a question, from the chance that it is yes."""
    answers = {
        0.95: "Very likely.",
        0.8: "Probably.",
        0.6: "Probably, but not safely.",
        0.4: "The odds are about even.",
        0.1: "Probably not.",
        0.01: "Very unlikely.",
    }
    return next(
        (text for least, text in answers.items() if chance > least), "Almost certainly not."
    )


def money(billions: float, currency: str = "$", decimals: int = 0) -> str:
    """An amount in a sentence, without its sign, and with at least two digits."""
    if math.isnan(billions):
        return NONE
    for unit, per_billion in (("trillion", 1e-3), ("billion", 1), ("million", 1e3)):
        if (size := abs(billions) * per_billion) >= 0.9995:
            places = 1 if unit == "trillion" else max(decimals, int(size < 99.95))
            return f"{currency}{size:,.{places}f} {unit}"
    return f"{currency}{round(abs(billions) * 1e9, -2):,.0f}"


def signed_money(billions: float, currency: str = "$", decimals: int = 0) -> str:
    return f"{'minus ' if billions < 0 else ''}{money(billions, currency, decimals)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def mid_sentence(label: str) -> str:
    """With a small first letter, unless it starts with an abbreviation."""
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def with_range(low: str, middle: str, high: str) -> str:
    """The middle figure, and the two ends if they differ."""
    return middle if low == high else f"{middle} ({low} to {high})"
