"""The words for men and women, in cells, headings, titles and the names of files."""

import re
from collections.abc import Set
from math import nan

from pension.data.tables.numbers import is_missing

SEX_NAMES = ("male", "female")
# Each word's place among `SEX_NAMES`.
SEXES = dict.fromkeys(["male", "males", "m", "man", "men"], 0) | dict.fromkeys(
    ["female", "females", "f", "woman", "women"], 1
)
BOTH_SEXES = ("all", "both", "unisex")
# In running text, where a single letter could be anything.
SEX_IN_TEXT = re.compile(r"(?i)\b((fe)?males?|(wo)?men)\b")

_NOT_STATED = ("u", "x", "unknown", "other", "undisclosed", "nonbinary", "non-binary")


def sex_in(words: Set[str]) -> str:
    """The sex that these lower-case words name, or "" if they name neither or both."""
    named = {SEXES[word] for word in words & SEXES.keys()}
    return SEX_NAMES[named.pop()] if len(named) == 1 else ""


def female_share_in(cell: str) -> float | None:
    """1 for women, 0 for men, NaN if the cell leaves it open, and None if it is not understood."""
    word = cell.lower()
    return nan if word in (*_NOT_STATED, *BOTH_SEXES) or is_missing(cell) else SEXES.get(word)
