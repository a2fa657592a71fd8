"""Dates in a table's cells. Where a spelling could mean two things, the reader stops."""

import re
from datetime import date

import pandas as pd

from pension.data.tables.table import FileTable

DATE_COLUMNS = ("date", "observation_date", "sasdate", "period", "quarter", "month", "new_date")

_MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
]
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?( ?z| ?[+-]\d\d:?\d\d)?$")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})")
_SPELLINGS = [
    re.compile(pattern.format(y=r"(?P<year>\d{4})", m=r"(?P<month>\d\d?)", d=r"(?P<day>\d\d?)"))
    for pattern in (
        r"{y}[-/.]{m}[-/.]{d}",
        r"{y}[-/m]{m}",
        r"{y}(?P<month>\d\d)(?P<day>\d\d)?",
        r"{m}[-/.]{y}",
        r"{y}[- :]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[- /]?{y}",
        r"(?:{d}(?:st|nd|rd|th|\.)?[- ]?)?(?P<name>[a-z]+)\.?,?[- ]?{y}",
        r"(?P<name>[a-z]+)\.? {d}(?:st|nd|rd|th)?,? {y}",
        r"{y}[- ](?P<name>[a-z]+)(?:[- ]{d})?",
    )
]


def dates(table: FileTable, column: int) -> pd.DatetimeIndex:
    """A date for each row. A month or a quarter gives its first day."""
    texts = [without_time(cell) for cell in table.cells(column)]
    day_first = _day_first(table, column, texts)
    parsed = []
    for row, text in enumerate(texts):
        try:
            parsed.append(parse_date(text, day_first))
        except ValueError:
            problem = "is not a date with a four-digit year. Write it as 2015-06-30, or remove it."
            raise table.error(row, column, problem) from None
    return pd.DatetimeIndex(parsed)


def without_time(cell: str) -> str:
    """A cell in lower case, with single spaces and no time of day."""
    return _TIME.sub("", " ".join(cell.lower().split()))


def parse_date(text: str, day_first: bool) -> date:
    """The date in a text that `without_time` gave. It raises `ValueError` if there is none."""
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        return _date(match[4], int(month), day)
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None:
        raise ValueError(text)
    parts = match.groupdict()
    if "quarter" in parts:
        return _date(parts["year"], 3 * int(parts["quarter"]) - 2, None)
    if "name" in parts:
        # Fewer than three letters can fit two months, and unpacking then fails too.
        (number,) = (n for n, name in enumerate(_MONTHS, 1) if name.startswith(parts["name"]))
        return _date(parts["year"], number, parts.get("day"))
    return _date(parts["year"], int(parts["month"]), parts.get("day"))


def _date(year: str, month: int, day: str | None) -> date:
    if not 1800 <= int(year) <= 2200:
        raise ValueError(year)
    return date(int(year), month, int(day or 1))


def _day_first(table: FileTable, column: int, texts: list[str]) -> bool:
    if table.spelling.day_first is not None:
        return table.spelling.day_first
    matches = {row: m for row, text in enumerate(texts) if (m := _YEAR_LAST.fullmatch(text))}
    firsts, seconds, years = ({int(m[part]) for m in matches.values()} for part in (1, 3, 4))
    if max(firsts, default=0) > 12 or max(seconds, default=0) > 12:
        return max(firsts) > 12
    open_rows = [row for row, match in matches.items() if int(match[1]) != int(match[3])]
    if not open_rows:
        return True
    # Over several years, a field that never changes is the day of a monthly or quarterly series.
    if len(years) > 1 and (len(firsts) == 1) != (len(seconds) == 1):
        return len(firsts) == 1
    raise table.error(
        open_rows[0],
        column,
        "is ambiguous: the day or the month could come first. Set the source's 'day_first' to "
        "true or false, or write dates as 2015-06-30.",
    )
