"""Total and subtotal lines: left out of a table of people, and used to check it."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pension.arrays import Array
from pension.data.tables.bands import ANY
from pension.data.tables.sexes import BOTH_SEXES
from pension.data.tables.table import FileTable

_TOTAL = re.compile(r"\b(grand |sub-? ?)?totals?\b:?")
_IN_AXIS = re.compile(r"(all|sum|overall|combined)\b")
# Printed shares are rounded, and so add up only nearly.
SHARES_ROUNDING = 0.005
_MOST_TOTALS = 2000


class Amounts(NamedTuple):
    """A column of pay or pensions, for the check of its totals."""

    column: int
    values: Array
    are_means: bool
    rounding: float
    """The most by which printing can have moved one."""


def is_total(cell: str) -> bool:
    """Whether a cell in a column of ages or years marks its row as a total."""
    return bool(_TOTAL.search(cell.lower()) or _IN_AXIS.match(cell.lower()))


def total_lines(table: FileTable, axes: Sequence[int], labels: Sequence[int]) -> Array:
    """By row, whether it is a total: one of its labels says so, or its `axes` are all blank."""
    found, blank = np.zeros(len(table.rows), bool), np.full(len(table.rows), bool(axes))
    for column in axes:
        cells = table.cells(column)
        distinct = set(cells)
        blank &= np.array([not cell for cell in cells]) if "" in distinct else False
        if marks := set(filter(is_total, distinct)):
            found |= np.array([cell in marks for cell in cells])
    for column in labels:
        cells = table.cells(column)
        both = (*ANY, *BOTH_SEXES) if table.header[column] == "sex" else ()
        marks = {cell for cell in set(cells) if _TOTAL.search(cell.lower()) or cell.lower() in both}
        if marks:  # a remark can say `total` too, but then no other row has its band
            bands = [tuple(own[axis] for axis in axes) for _, own in table.rows]
            rows = list(zip(bands, (cell in marks for cell in cells), strict=True))
            others = {own for own, marked in rows if not marked}
            found |= np.array([marked and own in others for own, marked in rows])
    return found | blank


def check_totals(
    table: FileTable,
    totals: Array,
    labels: Sequence[int],
    heads: Array,
    heads_column: int | None,
    amounts: Sequence[Amounts],
) -> None:
    """Refuse a total that is not the sum of any run or group of the other rows."""
    if totals.sum() > _MOST_TOTALS:
        raise table.header_error(
            f"it has more than {_MOST_TOTALS:,} totals, the limit. Remove them."
        )
    people = np.nan_to_num(heads) * ~totals
    words = [np.array([_label(cell) for cell in table.cells(column)]) for column in labels]
    for row in np.flatnonzero(totals).tolist():
        groups = [group for group in _groups(totals, words, row) if group.any()]
        if not groups:
            raise table.error(row, labels[0], "marks a total, but there are no rows to add up.")
        if heads_column is not None and not np.isnan(heads[row]):
            sums = [people[group].sum() for group in groups]
            slack = _rounding_of_heads(people, heads[row])
            fitting = [g for g, s in zip(groups, sums, strict=True) if abs(s - heads[row]) <= slack]
            if not fitting:
                nearest = min(sums, key=lambda total: abs(total - heads[row]))
                raise table.error(row, heads_column, _mismatch("a total", "add up to", nearest))
            groups = fitting
        for own in amounts:
            if not np.isnan(own.values[row]):
                _check_amount(table, row, groups, people, own)


def _label(cell: str) -> str:
    return " ".join(_TOTAL.sub("", cell.lower()).split())


def _groups(totals: Array, words: Sequence[Array], row: int) -> Iterator[Array]:
    """What a line can add up: the rows with its labels, near it or anywhere."""
    data, places = ~totals, np.arange(len(totals))
    alike = data.copy()
    for column in words:
        if column[row] and (same := data & (column == column[row])).any():
            alike &= same
    run = np.cumsum(totals & ~np.append(False, totals[:-1]))  # it rises at each block of totals
    yield alike
    yield alike & (run == run[row] - 1)
    yield alike & (run == run[row])
    for earlier in (-1, *np.flatnonzero(totals[:row])[-60:]):
        yield alike & (places > earlier) & (places < row)


def _rounding_of_heads(people: Array, total: float) -> float:
    if not (people % 1).any():
        return 1e-6
    return SHARES_ROUNDING if total <= 1 + SHARES_ROUNDING else max(0.5, total / 1000)


def _check_amount(
    table: FileTable, row: int, groups: Sequence[Array], people: Array, amounts: Amounts
) -> None:
    stated, values = amounts.values[row], np.nan_to_num(amounts.values)
    misses = {}
    for group in groups:
        heads = people[group].sum()
        total = people[group] @ values[group] if amounts.are_means else values[group].sum()
        slack = amounts.rounding * (1 + (heads if amounts.are_means else group.sum()))
        # Under means, a report prints either the mean of all or the whole sum.
        if abs(total - stated) <= slack or not heads:
            return
        if amounts.are_means and abs(total / heads - stated) <= 2 * amounts.rounding:
            return
        misses[total / heads if amounts.are_means else total] = values[group].sum()
    if amounts.are_means and np.isclose(list(misses.values()), stated, rtol=1e-4).any():
        name = table.header[amounts.column]
        problem = (
            "is the sum of its column, so that may hold each row's total and not its mean. If so, "
            f"head it 'total {name}'. If not, clear this cell."
        )
        raise table.error(row, amounts.column, problem)
    nearest = min(misses, key=lambda figure: abs(figure - stated))
    kind = ("an overall mean", "give") if amounts.are_means else ("a total", "add up to")
    raise table.error(row, amounts.column, _mismatch(*kind, nearest))


def _mismatch(what: str, verb: str, found: float) -> str:
    return (
        f"is taken for {what}, but the rows {verb} {round(found, 3):,.12g}. Look for a missing or "
        "mistyped row. If the total itself is wrong, remove this line, or list it in the table's "
        "'skip_lines' under fund.tables.files."
    )
