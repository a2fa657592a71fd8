"""The units that a heading or a title states, as in `Rate (%)` and `Monthly pay ($000)`."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeVar

from pension.data.tables.numbers import FOOTNOTE_MARK

Unit = TypeVar("Unit")

# In each of these, the first pattern that fits decides.
_SIZES = {
    r"per (100[, ]?000|hundred thousand)\b": 1e-5,
    r"per (10[, ]?000|ten thousand)\b": 1e-4,
    r"per (1[, ]?000|thousand|mille)\b|‰": 1e-3,
    r"per (100|hundred)\b|(?<![\d.])(?<!\d )%|\bper ?cent(age)?\b|\bpct\b": 1e-2,
    r"\bthousands\b|(?<![\d,])['\u2019]?000['\u2019]?s?\b|\$ ?(k|1,?000s?)\b": 1e3,
    r"\bmillions?\b|\$ ?(mm?|mn)\b": 1e6,
    r"\bbillions?\b|\$ ?bn?\b": 1e9,
}
_PERIODS = {
    r"\bsemi-? ?monthly\b|\btwice (monthly|a month)\b": 24,
    # `Bi-monthly` can mean twice a month or every other month, and so states no period.
    r"(?<!\bbi[- ])\bmonthly\b|(per |a |/ ?)(month|mo)\b": 12,
    r"\bbi-? ?weekly\b|\bfortnightly\b": 26,
    r"\bweekly\b|(per |a |/ ?)week\b": 52,
    r"\bquarterly\b": 4,
    r"\bsemi-? ?annual\b|\bhalf-? ?yearly\b": 2,
    r"\bannual(i[sz]ed)?\b|\byearly\b|(per |a |/ ?)(year|yr|annum)\b": 1,
}
_IDLE = {"of", "the", "in", "at", "a", "per", "dollars", "usd", "us"}


class WordsAndUnits(NamedTuple):
    words: frozenset[str]
    """Those that are left when the units are taken out."""
    size: float = 1
    """What a 1 in a cell stands for."""
    periods: int | None = None
    """How many a year has of the period that the text names, if it names one."""


@lru_cache(maxsize=4096)
def wording(text: str) -> WordsAndUnits:
    """A heading or a title taken apart into its words and the units that it states."""
    rest, size, periods = split_units(text)
    return WordsAndUnits(frozenset(re.findall(r"[^\W_]+", rest)) - _IDLE, size, periods)


def split_units(text: str) -> tuple[str, float, int | None]:
    """The text in lower case without its units, and the `size` and `periods` that those give."""
    text = FOOTNOTE_MARK.sub("", " ".join(text.lower().replace("q(x)", "qx").split()))
    text, size = _take_first(_SIZES, text.replace("_", " ").replace("#", " number "))
    text, periods = _take_first(_PERIODS, text)
    return text, size or 1, periods


def _take_first(units: Mapping[str, Unit], text: str) -> tuple[str, Unit | None]:
    for pattern, unit in units.items():
        if re.search(pattern, text):
            return re.sub(pattern, " ", text), unit
    return text, None
