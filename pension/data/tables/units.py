"""The units that a heading or a title states, as in `Rate (%)` and `Monthly pay ($000)`."""

import re
from functools import lru_cache
from typing import NamedTuple

from pension.data.tables.numbers import FOOTNOTE_MARK

_SIZES = {
    r"per (100[, ]?000|hundred thousand)\b": 1e-5,
    r"per (10[, ]?000|ten thousand)\b": 1e-4,
    r"per (1[, ]?000|thousand|mille)\b|‰": 1e-3,
    r"per (100|hundred)\b|(?<![\d.])(?<!\d )%|\bper ?cent(age)?\b|\bpct\b": 1e-2,
    r"\bthousands\b|(?<![\d,])['\u2019]?000['\u2019]?s?\b|\$ ?(k|1,?000s?)\b": 1e3,
    r"\bmillions?\b|\$ ?(mm?|mn)\b": 1e6,
}
_PERIODS = {
    r"\bsemi-? ?monthly\b": 24,
    r"\bmonthly\b|(per |a |/ ?)(month|mo)\b": 12,
    r"\bbi-? ?weekly\b": 26,
    r"\bweekly\b|(per |a |/ ?)week\b": 52,
    r"\bquarterly\b": 4,
    r"\bannual(i[sz]ed)?\b|\byearly\b|(per |a |/ ?)(year|yr|annum)\b": 1,
}
_IDLE = {"of", "the", "in", "at", "a", "per", "dollars", "usd", "us"}


class WordsAndUnits(NamedTuple):
    words: frozenset[str]
    """Without the units."""
    size: float = 1
    """What a 1 in a cell stands for."""
    periods: int | None = None
    """In a year, if the text says what period its amounts are for."""


@lru_cache(maxsize=4096)
def wording(text: str) -> WordsAndUnits:
    text = FOOTNOTE_MARK.sub("", " ".join(text.lower().replace("q(x)", "qx").split()))
    text = text.replace("_", " ").replace("#", " number ")
    units = []
    for patterns in (_SIZES, _PERIODS):
        pattern = next((one for one in patterns if re.search(one, text)), None)
        units.append(patterns[pattern] if pattern else None)
        text = re.sub(pattern, " ", text) if pattern else text
    size, periods = units
    words = frozenset(re.findall(r"[^\W_]+", text)) - _IDLE
    return WordsAndUnits(words, size or 1, int(periods) if periods else None)
