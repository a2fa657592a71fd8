"""The rows of a table of people: how many each holds, of which sex, and their amounts."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pension.arrays import Array, ratio
from pension.data.plan_tables.amounts import check_means, read_amounts
from pension.data.plan_tables.label_columns import check_classes, without_identifiers
from pension.data.plan_tables.layout import AXES, amount_of
from pension.data.plan_tables.table import PlanTable
from pension.data.tables.bands import band
from pension.data.tables.sexes import SEX_NAMES, SEXES, female_share_in
from pension.data.tables.totals import SHARES_ROUNDING, check_totals, total_lines

# A table of single years with this many rows has one for each member.
_MOST_GROUPS = 2000


class MemberRows(NamedTuple):
    table: PlanTable
    """Without its totals and its empty rows."""
    heads: Array
    amounts: Array
    """One member's, for a year."""
    female_share: Array
    """NaN where the table does not say."""


def read_people(table: PlanTable, name: str, total: float | None) -> MemberRows:
    """The people in each row, checked against the table's totals. `total` is the number that a
    table of shares divides."""
    check_classes(table := without_identifiers(table), name)
    table = _with_evident_mark(_with_ages_of_groups(table), amount_of(name))
    columns = _count_columns(table)
    axes = [c for c, own in enumerate(table.header) if own in AXES or own.endswith("_to")]
    labels = [c for c, own in enumerate(table.header) if own in ("", "sex", "tier") and columns]
    totals = total_lines(table, axes, labels)
    counts = {sex: _counts(table, column) for sex, column in columns.items()}
    counts = counts or {"": _one_each(table, totals)}
    amounts = read_amounts(table, amount_of(name), counts, totals)
    if totals.any():
        for sex, own in counts.items():
            checked = [amounts.printed[sex]] if sex in amounts.printed else []
            check_totals(table, totals, axes + labels, own, columns.get(sex), checked)
        table.reading(f"the totals on {table.lines(np.flatnonzero(totals))} agree with the rows.")
    heads = np.nansum(list(counts.values()), axis=0) * ~totals
    women = np.nan_to_num(counts.get("female", 0 * heads))
    share = _female_shares(table, heads) if "" in counts else ratio(women, heads)
    for column in list(columns.values())[:1]:
        unowned = np.isnan(list(counts.values())).all(axis=0) & (amounts.stated > 0) & ~totals
        table.refuse(column, unowned, "is missing beside an amount. Fill it in.")
    _note_sum_of_sexes(table, counts)
    kept = heads > 0
    table, shares = table.keep(kept), any(table.header[c] == "share" for c in columns.values())
    heads = _scaled(table, name, heads[kept], total, shares=shares)
    means = check_means(table, name, amounts.column, heads, amounts.means[kept])
    return MemberRows(table, heads, means, share[kept])


def _with_evident_mark(table: PlanTable, amount: str) -> PlanTable:
    """No one's pay is 38.000 dollars, so such a cell shows how the file groups thousands."""
    if table.spelling.decimal or table.separator == ",":
        return table
    for place, column in enumerate(table.columns):
        if column.name == amount and column.size == 1:
            found = (re.fullmatch(r"\D*[1-9]\d?([.,])\d{3}\D*", c) for c in table.cells(place)[:99])
            if len(marks := {match[1] for match in found if match}) == 1:
                decimal = "comma" if marks == {"."} else "point"
                return replace(
                    table, spelling=table.spelling.model_copy(update={"decimal": decimal})
                )
    return table


def _with_ages_of_groups(table: PlanTable) -> PlanTable:
    """Reports print an age once, for its rows by service or sex. A census has no groups."""
    ages = [c for c, name in enumerate(table.header) if name.startswith("age")]
    inner = [c for c, name in enumerate(table.header) if name.startswith(("service", "sex"))]
    if not ages or not _count_columns(table):
        return table
    wanted = [
        not any(cells[c] for c in ages)
        and any(band(cells[c]) or cells[c].lower() in SEXES for c in inner)
        and not any("total" in cell.lower() for cell in cells)
        for _, cells in table.rows
    ]
    return table.filled_down(ages, wanted)


def _count_columns(table: PlanTable) -> dict[str, int]:
    """The columns of counts or shares by sex, or the one for both under ""."""
    found = {c.sex: place for place, c in enumerate(table.columns) if c.name in ("count", "share")}
    by_sex = {sex: place for sex, place in found.items() if sex}
    if "" in found and (len(by_sex) < 2 or table.columns[found[""]].is_ours):
        return {"": found[""]}
    return by_sex


def _counts(table: PlanTable, column: int) -> Array:
    name = table.header[column]
    table.refuse_merged(column)
    counts = table.figures(column, grouped=name == "count" and table.columns[column].size == 1)
    if name == "share":
        problem = "is not a fraction from 0 to 1 (0.05 for 5%). Correct it."
        table.refuse(column, (counts < 0) | (counts > 1 + SHARES_ROUNDING), problem)
    else:
        percent = np.array(["%" in cell for cell in table.cells(column)])
        table.refuse(column, percent, "is no number of people. Head a column of shares 'share'.")
        table.refuse(
            column, (counts < 0) | (counts > 1e8), "is not a number of people. Correct it."
        )
        _question_grouped_counts(table, column, counts)
    return counts


def _question_grouped_counts(table: PlanTable, column: int, counts: Array) -> None:
    """Among whole numbers, 2.800 is likelier to be 2,800 people than nearly three."""
    cells = table.cells(column)
    odd = np.array([bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell)) for cell in cells])
    others_are_whole = not (np.nan_to_num(counts[~odd]) % 1).any()
    if others_are_whole and not table.spelling.decimal and table.columns[column].size == 1:
        problem = (
            "is among whole numbers, so its point may set off thousands. Write it without the "
            "point, or set fund.tables.decimal to point or comma."
        )
        table.refuse(column, odd & (counts < 1000), problem)


def _one_each(table: PlanTable, totals: Array) -> Array:
    """Counts of one, for a table that has no counts. It is refused if its rows seem to be
    groups."""
    axes = [c for c, name in enumerate(table.header) if name in AXES]
    cells = {c: set(table.cells(c)) for c in axes}
    banded = any(name.endswith("_to") for name in table.header) or any(
        one and one.first != one.last for own in cells.values() for one in map(band, own)
    )
    # Bands, or a few rows that differ in age, are far likelier to be groups than members.
    if banded or len(table.rows) < _MOST_GROUPS:
        distinct = len({tuple(own[c] for c in axes) for _, own in table.rows})
        if banded and 2 * distinct > len(table.rows):
            raise table.header_error(
                "no column gives the number of people. Head it 'count'; or for a row to a member, "
                "add a column 'count' of ones."
            )
        if distinct == len(table.rows):
            table.doubt("it has no column 'count', so each row is taken for one person.")
            return np.ones(len(totals))
    table.reading("a row for each person.")
    return np.ones(len(totals))


def _note_sum_of_sexes(table: PlanTable, counts: dict[str, Array]) -> None:
    """Check a column that adds up the men and the women."""
    if counts.keys() != {*SEX_NAMES}:
        return
    both = np.nansum(list(counts.values()), axis=0)
    for place, column in enumerate(table.columns):
        if (column.name, column.sex) == ("count", "") or column.words == {"total"}:
            stated = table.figures(place, grouped=True)
            if column.name or np.isclose(stated, both).mean() > 0.5:
                problem = "is not the sum of the men and the women. Correct one of them."
                table.refuse(place, np.abs(stated - both) > 0.5, problem)
            else:
                table.notes.used_columns[table.place].discard(column.heading)


def _female_shares(table: PlanTable, heads: Array) -> Array:
    if "sex" in table.header:
        read = map(female_share_in, table.labels("sex"))
        shares = np.array([-1 if share is None else share for share in read], float)
        if (shares >= 0).any():  # else they are codes, such as 1 and 2, that could mean either
            problem = "is not understood. Write male or female."
            table.refuse(table.column("sex"), (shares < 0) & (heads > 0), problem)
            return shares
    if (column := table.find("female_share")) is not None:
        shares = table.figures(column)
        if not ((shares < 0) | (shares > 1)).any():
            return shares
        table.doubt("its shares of women are not fractions from 0 to 1, and are left out.")
    return np.full(len(heads), np.nan)


def _scaled(
    table: PlanTable, name: str, heads: Array, total: float | None, *, shares: bool
) -> Array:
    """Numbers of people. Shares are multiplied by the `total` that the study gives."""
    if not shares:
        if total is not None:
            problem = f"it gives counts, so fund.tables.{name} has no effect. Remove that setting."
            raise table.header_error(problem)
        return heads
    if abs(heads.sum() - 1) > SHARES_ROUNDING:
        rows = table.rows or [(table.header_line, [])]
        raise table.header_error(
            f"column share, lines {rows[0][0]} to {rows[-1][0]}, adds up to {heads.sum():.4g} and "
            "not to 1. Look for a missing or mistyped row."
        )
    if total is None and name != "entrants":  # of entrants, only the shares matter
        has_setting = name in ("actives", "retirees")
        fix = f"Set fund.tables.{name} to their number, or give" if has_setting else "Give"
        raise table.header_error(f"it gives shares. {fix} a 'count'.")
    return (total or 1) * heads / heads.sum()
