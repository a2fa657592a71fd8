"""Pay, pensions and balances: from means or totals, for any period, to one member's for a year."""

from typing import NamedTuple

import numpy as np

from pension.arrays import Array, ratio
from pension.data.plan_tables.layout import amount_of
from pension.data.plan_tables.table import PlanTable
from pension.data.tables.totals import Amounts
from pension.data.tables.units import wording

_LEAST, _MOST = {"pay": 1000, "benefit": 200, "balance": 1}, 2_000_000
# Under a title that speaks of months, a mean below this is a month's.
_MOST_MONTHLY = {"pay": 15_000, "benefit": 8000, "balance": 0}
# The shares of people whose amounts may be withheld, and of rows whose one person's may be odd.
_MOST_WITHHELD, _MOST_ODD = 0.05, 0.02
# Sorted, the means of groups of this size never leap by this factor.
_GROUP, _LEAP = 10, 5


class AmountsRead(NamedTuple):
    column: int
    stated: Array
    """The figures of that column."""
    means: Array
    printed: dict[str, Amounts]
    """By sex, for the check of totals."""


def read_amounts(
    table: PlanTable, name: str, counts: dict[str, Array], totals: Array
) -> AmountsRead:
    """Each row's mean yearly amount, from the columns of means or totals of the amount `name`.
    `counts` are by sex, or under "" for both, and `totals` marks the rows that are totals."""
    heads = {sex: np.nan_to_num(own) for sex, own in counts.items()}
    everyone = np.sum(list(heads.values()), axis=0)
    if not all(_columns(table, name, sex) for sex in heads):
        heads = {"": everyone}
    sums, printed, stated, columns = np.zeros(len(totals)), {}, [], []
    for sex, own in heads.items():
        if not (found := _columns(table, name, sex)):
            raise table.header_error(
                f"no column is named '{name}' or 'total_{name}'. Add or rename one."
                if not table.is_grid
                else "the grid has no pay. Put each cell's mean on the line below its count, or "
                "list the grid of pay after this one under fund.tables.files.actives."
            )
        first, *others = (_figures(table, column, name, own * ~totals) for column in found)
        means = _means(first, own)
        for other in others:
            _compare(table, first, other, own * ~totals)
        sums += np.where(own > 0, own * means, 0)
        if not np.isnan(means[(own > 0) & ~totals]).any():
            printed[sex] = first
        columns.append(first.column)
        stated.append(first.values)
    return AmountsRead(columns[0], stated[0], ratio(sums, everyone), printed)


def check_means(table: PlanTable, name: str, column: int, heads: Array, means: Array) -> Array:
    """Refuse means that cannot be one member's for a year. Return them, with the few that a report
    withholds set to the mean of the others."""
    amount, withheld = amount_of(name), np.isnan(means)
    if withheld.any():
        if heads[withheld].sum() > _MOST_WITHHELD * heads.sum():
            table.refuse(column, withheld, "is missing. Fill it in.")
        means = np.where(withheld, np.average(means[~withheld], weights=heads[~withheld]), means)
        lines = table.lines(np.flatnonzero(withheld))
        table.doubt(f"there is no {amount} on {lines}, so the mean of the others is used.")
    least = _LEAST[amount]
    odd = (means < least) | (means > _MOST)
    single = (heads == 1) & (means >= 0) & (means <= 5 * _MOST)
    if odd.any() and (odd & single).mean() <= _MOST_ODD:
        lines = table.lines(np.flatnonzero(odd & single))
        table.doubt(f"the {amount} on {lines} lies outside {least:,} to {_MOST:,} a year.")
        odd &= ~single
    is_total = table.header[column] != amount
    what = f"one member's {'' if amount == 'balance' else 'yearly '}{amount} in dollars"
    problem = (
        f"{'does not give' if is_total else 'is not'} {what}, from {least:,} to {_MOST:,}. Correct "
        f"it, or let the heading say what it is, as in 'mean {amount}', 'total {amount}' or "
        f"'{amount} ($000)'."
    )
    table.refuse(column, odd, problem)
    if name in ("actives", "retirees"):
        _check_one_unit(table, column, heads, means)
    return means


def _columns(table: PlanTable, name: str, sex: str) -> list[int]:
    """The columns that give an amount, with the one to use first. That is the column of means,
    unless only the totals are under our own name, or the means are a month's and so more
    rounded."""
    found = [
        place
        for wanted in (name, f"total_{name}")
        for place, column in enumerate(table.columns)
        if (column.name, column.sex) == (wanted, sex)
    ]
    columns = table.columns
    in_dollars = all(columns[place].size == 1 for place in found)
    return sorted(
        found,
        key=lambda place: (
            not columns[place].is_ours,
            in_dollars and (columns[place].periods or 1) > 1,
        ),
    )


def _means(amounts: Amounts, heads: Array) -> Array:
    return amounts.values if amounts.are_means else ratio(amounts.values, heads)


def _figures(table: PlanTable, place: int, name: str, heads: Array) -> Amounts:
    """A column's amounts in dollars a year. A title's unit may be meant for other columns, so it
    holds only where the figures need it."""
    column, title = table.columns[place], table.title_units
    if column.name != name:
        table.refuse_merged(place)
    values, scale = table.figures(place, grouped=column.size == 1), column.scale
    means = _means(Amounts(place, values, column.name == name, 0), heads)
    known = means[(heads > 0) & ~np.isnan(means)]
    usual, more = float(np.median(known)) if known.size else np.inf, 1.0
    if column.size == 1 < title.size and usual < _LEAST[name]:
        more = title.size
    if column.periods is None and title.periods and usual * more < _MOST_MONTHLY[name]:
        more *= title.periods
    if column.periods and wording(" ".join(column.words)).periods:
        table.doubt(
            f"'{column.heading}' names two periods, and is multiplied by {column.periods} to give "
            "a year's amounts. If that is wrong, leave only the right one in the heading."
        )
    if scale * more != 1:
        source = "heading" if more == 1 else "title"
        table.reading(
            f"'{column.heading}' is multiplied by {scale * more:,.0f}, as its {source} says."
        )
    cells = np.nan_to_num(values) / scale
    step = next((size for size in (1000, 100, 10) if not (cells % size).any()), 1)
    return Amounts(place, values * more, column.name == name, step * scale * more / 2)


def _compare(table: PlanTable, used: Amounts, other: Amounts, heads: Array) -> None:
    slack = sum(a.rounding / (1 if a.are_means else heads.clip(1)) for a in (used, other))
    ours, theirs = _means(used, heads), _means(other, heads)
    if (apart := (np.abs(ours - theirs) > slack + ours / 100) & (heads > 0)).any():
        first, second = (table.columns[one.column].heading for one in (used, other))
        lines = table.lines(np.flatnonzero(apart))
        table.doubt(f"'{first}' is used, but '{second}' does not agree with it on {lines}.")


def _check_one_unit(table: PlanTable, column: int, heads: Array, means: Array) -> None:
    """Look for a leap among the sorted means, as between months' and years' amounts."""
    rows = np.flatnonzero(heads >= _GROUP)
    rows = rows[means[rows].argsort()]
    leaps = means[rows[1:]] / means[rows[:-1]]
    if not leaps.size or leaps.max() < _LEAP:
        return
    low, high = np.split(rows, [leaps.argmax() + 1])
    ages = table.cells(table.column("age", "age_from"))
    # Survivors, listed beside retirees of their age, can have pensions so small.
    other_kind = table.header[column].endswith("benefit") and {ages[r] for r in low} <= {
        ages[r] for r in high
    }
    if min(heads[low].sum(), heads[high].sum()) > heads.sum() / 10 and not other_kind:
        problem = (
            f"is under a fifth of that on line {table.rows[high[0]][0]}, so the column seems to "
            "mix units, such as months and years. Give all rows in one. If they are, put these "
            "rows in a file of their own, under fund.tables.files."
        )
        raise table.error(low[-1], column, problem)
    few = min(low, high, key=lambda own: heads[own].sum())
    table.doubt(
        f"the amounts on {table.lines(np.sort(few))} are far from all others. Check their unit."
    )
