"""Tables of people: their numbers and mean amounts, by single years of age and service."""

import numpy as np

from pension.arrays import Array, Variable, ratio, variable
from pension.config.fund import LAST_WORKING_AGE, OLDEST_AGE, YOUNGEST_HIRE, YOUNGEST_MEMBER
from pension.data.numbers import SEXES, choices, complete, numbers, refuse, whole
from pension.data.readers.plan.layout import AGES, PAYOUT_YEARS, SERVICE
from pension.data.table import Table
from pension.errors import file_error

# Printed shares are rounded, and so add up only nearly.
_SHARES_TOLERANCE = 0.005
# For an open band in a table that has no closed one.
_USUAL_WIDTH = 5


def read_actives(parts: list[Table], total: float | None) -> dict[str, Variable]:
    sums = np.zeros((4, len(AGES), len(SERVICE)))
    for table in parts:
        heads = _heads(table, "actives", total)
        ages = _band(table, "age", YOUNGEST_MEMBER, OLDEST_AGE)
        bands = zip(*ages, *_band(table, "service", 0, SERVICE[-2]), strict=True)
        cells = [_careers(*band) for band in bands]
        sums += _spread(table, cells, heads, _amounts(table, "pay", heads, 1000))
    if not sums[0].any():
        raise file_error(parts[0].place, parts[0].header_line, "it has no members. Add them.")
    return _variables("actives", "pay", "age service", sums)


def read_entrants(parts: list[Table]) -> dict[str, Variable]:
    """Only their shares matter."""
    sums = np.zeros((4, len(AGES)))
    for table in parts:
        heads = _heads(table, "entrants", None if "count" in table.header else 1)
        bands = zip(*_band(table, "age", YOUNGEST_MEMBER, OLDEST_AGE), strict=True)
        cells = [_careers(first, last, 0, 0)[:, 0] for first, last in bands]
        sums += _spread(table, cells, heads, _amounts(table, "pay", heads, 1000))
    if not sums[0].any():
        raise file_error(parts[0].place, parts[0].header_line, "it has no members. Add them.")
    return _variables("entrants", "entrants_pay", "age", sums)


def read_pensions(parts: list[Table], name: str, total: float | None) -> dict[str, Variable]:
    sums = np.zeros((4, len(AGES)))
    for table in parts:
        heads, bands = _heads(table, name, total), _band(table, "age", 0, OLDEST_AGE)
        cells = [(first <= AGES) & (last >= AGES) for first, last in zip(*bands, strict=True)]
        sums += _spread(table, cells, heads, _amounts(table, "benefit", heads, 200))
    return _variables(name, f"{name}_benefit", "age", sums)


def read_balances(parts: list[Table]) -> dict[str, Variable]:
    """Former members' accounts, by the years over which they are paid out."""
    count, total = np.zeros((2, len(PAYOUT_YEARS)))
    for table in parts:
        heads = complete(table, table.column("count"), 0, 1e8, "a number of people")
        years = np.ones(len(heads), int)
        if (column := table.find("years")) is not None:
            years = whole(table, column, 1, PAYOUT_YEARS[-1], "a number of years")
        np.add.at(count, years - 1, heads)
        np.add.at(total, years - 1, heads * _amounts(table, "balance", heads, 1))
    return {
        "balances": variable("payout_years", count, "1", "former members with a balance"),
        "balance": variable("payout_years", ratio(total, count, 0), "USD", "their mean balance"),
    }


def _variables(name: str, amount: str, dims: str, sums: Array) -> dict[str, Variable]:
    count, total, of_known_sex, women = sums
    share = ratio(women, of_known_sex)
    return {
        name: variable(dims, count, "1", f"number of {name}"),
        amount: variable(dims, ratio(total, count, 0), "USD", "their mean yearly amount"),
        f"{name}_female_share": variable(dims, share, "1", "share of women, where it is given"),
    }


def _careers(first_age: int, last_age: int, least: int, most: int) -> Array:
    """A band's cells by (age, service): those of the usual working ages, if it has any."""
    age, service = np.ix_(AGES, SERVICE)
    band = (age >= first_age) & (age <= last_age) & (service >= least) & (service <= most)
    usual, possible = (band & (age - service >= low) for low in (YOUNGEST_HIRE, YOUNGEST_MEMBER))
    for cells in (usual & (age <= LAST_WORKING_AGE), usual & (age == first_age)):
        if cells.any():
            return cells
    return possible


def _band(table: Table, name: str, low: int, high: int) -> tuple[Array, Array]:
    """Each row's first and last year. An open band is as wide as most closed ones."""
    start = table.column(name, f"{name}_from")
    if (end := table.find(f"{name}_to")) is None:
        years = whole(table, start, low, high, "a number of years")
        return years, years
    first, last = numbers(table, [start, end]).T
    refuse(table, start, np.isnan(first) & np.isnan(last), "is missing. Fill it in.")
    for column, years in ((start, first), (end, last)):
        problem = f"is not a whole number of years from {low} to {high}. Correct it."
        refuse(table, column, (years < low) | (years > high) | (years % 1 > 0), problem)
    refuse(table, end, last < first, "lies below the start of its band. Correct it.")
    closed = (last - first)[last > first].astype(int)
    reach = np.bincount(closed).argmax() if closed.size else _USUAL_WIDTH - 1
    first = np.where(np.isnan(first), last - reach, first)
    last = np.where(np.isnan(last), first + reach, last)
    return first.clip(low, high).astype(int), last.clip(low, high).astype(int)


def _heads(table: Table, name: str, total: float | None) -> Array:
    column = table.column("count", "share")
    if table.header[column] == "count":
        if total is not None:
            problem = f"it gives counts, so fund.tables.{name} has no effect. Remove that setting."
            raise file_error(table.place, table.header_line, problem)
        return complete(table, column, 0, 1e8, "a number of people")
    shares = complete(table, column, 0, 1, "a fraction from 0 to 1 (0.05 for 5%)")
    if abs(shares.sum() - 1) > _SHARES_TOLERANCE:
        raise file_error(
            table.place,
            table.header_line,
            f"column share, lines {table.rows[0][0]} to {table.rows[-1][0]}, adds up to "
            f"{shares.sum():.4g} and not to 1. Look for a missing or mistyped row; the largest "
            f"share is on line {table.rows[shares.argmax()][0]}.",
        )
    if total is None:
        has_setting = name in ("actives", "retirees")
        fix = f"Set fund.tables.{name} to their number, or give" if has_setting else "Give"
        raise file_error(table.place, table.header_line, f"it gives shares. {fix} a 'count'.")
    return total * shares / shares.sum()


def _amounts(table: Table, name: str, heads: Array, least: float) -> Array:
    """One member's, from a column of means or else of totals."""
    column = table.column(name, f"total_{name}")
    amounts, means = numbers(table, [column])[:, 0], table.header[column] == name
    amounts = np.where(heads > 0, amounts if means else ratio(amounts, heads), least)
    what = f"one member's {'' if name == 'balance' else 'yearly '}{name} in dollars"
    problem = f"{'is not' if means else 'does not give'} {what}, from {least:,} to 2,000,000."
    refuse(table, column, ~((amounts >= least) & (amounts <= 2e6)), f"{problem} Correct it.")
    return amounts


def _female_shares(table: Table) -> Array:
    """By row; NaN if the table does not say."""
    if (column := table.find("sex")) is not None:
        return choices(table, column, SEXES, "male or female").astype(float)
    if (column := table.find("female_share")) is not None:
        return complete(table, column, 0, 1, "a fraction from 0 to 1")
    return np.full(len(table.rows), np.nan)


def _spread(table: Table, cells: list[Array], heads: Array, amounts: Array) -> Array:
    """Heads, their amounts, those of known sex and the women, on a grid on which `cells` mark each
    row's part."""
    sums, owners = np.zeros((4, *cells[0].shape)), np.zeros((2, *cells[0].shape), int)
    column, women = table.column("age", "age_from"), _female_shares(table)
    for row, inside in enumerate(cells):
        if not heads[row]:
            continue
        if not inside.any():
            problem = f"goes with service that began before age {YOUNGEST_MEMBER}. Correct it."
            raise table.error(row, column, problem)
        owner = owners[int(women[row] == 1)]
        if earlier := owner[inside].max():
            raise table.error(row, column, f"overlaps the band of line {earlier}. Keep one.")
        owner[inside] = table.rows[row][0]
        each = np.array([1, amounts[row], np.isfinite(women[row]), np.nan_to_num(women[row])])
        sums[:, inside] += heads[row] / inside.sum() * each[:, None]
    return sums
