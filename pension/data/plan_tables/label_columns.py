"""Columns of a table of people that identify or classify them, and so are no counts or amounts."""

import re
from collections.abc import Set

import numpy as np

from pension.data.plan_tables.layout import AXES
from pension.data.plan_tables.table import Column, PlanTable
from pension.data.tables.bands import band
from pension.data.tables.units import wording

# `Member number` identifies one, and `Number of members` counts them.
_IDENTIFIER = re.compile(r"(?i)(member|employee|retiree)\W*(no|num|number|#)\W*")
_FEWEST_IN_SERIES = 8
# In a table with more rows than this, many counts would be the same.
_MOST_UNLIKE_COUNTS = 2000
_CLASSES = {"status", "tier", "class", "plan", "group", "type", "category"}
_MOST_CLASSES = 12
_ENDED = {"deceased", "dead", "died", "death", "refunded", "withdrawn", "suspended"}
_WAITING = {"terminated", "termination", "term", "inactive", "deferred", "separated"}
_IN_PAYMENT = {"retired", "retiree", "retirees", "disabled", "beneficiary", "survivor"}
# Words for people who do not belong in a table.
_OTHERS = {
    "actives": _ENDED | _WAITING | _IN_PAYMENT,
    "deferred": _ENDED | {"active", "retired", "retiree", "retirees"},
    "retirees": _ENDED | _WAITING | {"active"},
    **dict.fromkeys(("disabled", "survivors", "balances"), _ENDED | {"active"}),
}


def without_identifiers(table: PlanTable) -> PlanTable:
    """The table without a column of counts that only identifies members, as `No.` can."""
    columns = list(table.columns)
    for place, column in enumerate(columns):
        is_open = column.name == "count" and not (
            column.is_ours or table.confirmed or table.is_grid
        )
        if is_open and _identifies(table, place):
            table.doubt(
                f"'{column.heading}' seems to identify members, so each row is taken for one "
                "person. If it counts them, head it 'count'."
            )
            columns[place] = Column(column.heading)
    return table.with_columns(columns)


def _identifies(table: PlanTable, place: int) -> bool:
    """Whether a column holds identifiers: it stands beside single years, hardly any two of its
    cells are alike, and its heading, length or numbers give one more sign."""
    cells = table.cells(place)
    axes = [table.cells(own) for own, name in enumerate(table.header) if name in AXES]
    if len(cells) < 3 or len(set(cells)) < 0.9 * len(cells) or _are_bands(axes):
        return False
    if _IDENTIFIER.fullmatch(table.columns[place].heading) or len(cells) > _MOST_UNLIKE_COUNTS:
        return True
    numbers = [cell for cell in cells if cell.isdecimal()]
    if len(numbers) < _FEWEST_IN_SERIES:
        return False
    is_series = np.median(np.diff(np.array(numbers, float))) == 1
    # Counts by age alone can all have as many digits, but not those by age and service.
    is_code = len(axes) > 1 and len({*map(len, numbers)}) == 1 and len(numbers[0]) > 3
    return bool(is_series or is_code)


def _are_bands(axes: list[list[str]]) -> bool:
    bands = (band(cell) for cells in axes for cell in set(cells))
    return any(one and one.first < one.last for one in bands)


def check_classes(table: PlanTable, name: str) -> None:
    """Refuse a table in which a column that nothing reads says that some rows belong in another
    table, or in none."""
    others = _OTHERS.get(name, set())
    for place, column in enumerate(table.columns):
        if column.name or column.heading in table.notes.used_columns[table.place]:
            continue
        words, values = wording(column.heading).words, list(dict.fromkeys(table.cells(place)))
        is_few = len(values) <= _MOST_CLASSES
        is_class = is_few and len(values) > 1 and words & _CLASSES and "marital" not in words
        is_coded_status = is_class and "status" in words and max(map(len, values)) <= 3
        shown = ", ".join(repr(one[:30]) for one in values) if is_few else "empty and filled cells"
        if is_coded_status or _is_flag(words, values, others) or _names_others(values, others):
            raise table.header_error(
                f"column '{column.heading}' has {shown}, so not all rows may be {name}. Choose "
                f"those that are under fund.tables.files.{name}, as in "
                f"rows: {{{column.heading}: [{_likeliest(values, others)!r}]}}."
            )
        if is_class:
            table.doubt(
                f"column '{column.heading}' has {shown}, and all are valued alike. To take only "
                f"some, name them in 'rows' under fund.tables.files.{name}."
            )


def _is_flag(words: Set[str], values: list[str], others: set[str]) -> bool:
    """Whether a column marks other people, as `Date of death` does, or `Active` with a yes or
    no."""
    is_so_headed = words & (others | {"active"}) and ("date" in words or len(words) == 1)
    return bool(is_so_headed) and (len(values) == 2 or (len(values) > 2 and "" in values))


def _names_others(values: list[str], others: set[str]) -> bool:
    """Whether a short label names people who do not belong. A longer text is a remark."""
    labels = (value for value in values if len(value.split()) < 4)
    return len(values) <= _MOST_CLASSES and any(wording(one).words & others for one in labels)


def _likeliest(values: list[str], others: set[str]) -> str:
    if len(values) > _MOST_CLASSES:
        return ""
    return next((value for value in values if not wording(value).words & others), "…")
