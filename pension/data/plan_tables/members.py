"""Tables of people: their numbers and mean amounts, by single years of age and service."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from pension.arrays import Array, Variable, ratio, variable
from pension.data.plan_tables.layout import AGES, PAYOUT_YEARS, SERVICE
from pension.data.plan_tables.people import MemberRows, read_people
from pension.data.plan_tables.rates import tiers_in
from pension.data.plan_tables.table import Parts, PlanTable
from pension.data.tables.numbers import whole
from pension.plan.member_rows import USUAL_PAYOUT_YEARS, as_variables, member_rows
from pension.plan.membership import LAST_WORKING_AGE, OLDEST_AGE, YOUNGEST_HIRE, YOUNGEST_MEMBER
from pension.plan.plan_tables import PENSION_TABLES, Tables

# For an open band in a table that has no closed one.
_USUAL_WIDTH = 5
# Midpoints of bands overstate service by up to these years; bought service does for few members.
_SLACK_YEARS, _FEW = 5, 0.001
_MOST_BANDS = 3000

# A table's people, with each row's first and last age and service.
Placed = tuple[MemberRows, Array]


def read_members(parts: Parts, settings: Tables) -> dict[str, Variable]:
    """The numbers and mean amounts of all tables of people. Of entrants, only the shares matter."""
    variables, listed = read_balances(parts.get("balances", [])), []
    totals = {"actives": settings.actives, "retirees": settings.retirees or None}
    open_bands = {str(name): age for name, age in settings.open_bands.items()}
    for name in ("actives", *PENSION_TABLES, *["entrants"] * ("entrants" in parts)):
        read = (read_people(table, name, totals.get(name)) for table in parts.get(name, []))
        placed = [one for people in read if (one := _placed(people, name, open_bands.get(name)))]
        sums = _no_people(name)
        for people, ends in placed:
            _spread(sums, people, ends)
            _note_double_counts(people, ends)
        if name == "actives":
            variables |= _variables(name, "pay", "age service", sums)
        else:
            amount = "entrants_pay" if name == "entrants" else f"{name}_benefit"
            variables |= _variables(name, amount, "age", sums[..., 0])
        if any(any(tiers_in(people.table)) or (ends[2] % 1).any() for people, ends in placed):
            listed += [rows for one in placed for rows in _as_rows(*one, name)]
    return variables | (as_variables(member_rows(pd.concat(listed))) if listed else {})


def _no_people(name: str) -> Array:
    return np.zeros((4, len(AGES), 1 if name in PENSION_TABLES else len(SERVICE)))


def _placed(people: MemberRows, name: str, last_age: int | None) -> Placed | None:
    if not people.heads.size:
        if name in PENSION_TABLES:
            return None
        raise people.table.header_error("it has no members. Add them.")
    youngest = 0 if name in PENSION_TABLES else YOUNGEST_MEMBER
    ages = _years(people.table, "age", youngest, OLDEST_AGE, last_age)
    service = np.zeros_like(ages)
    if name == "actives":
        service = _within_careers(people, ages, _years(people.table, "service", 0, SERVICE[-2]))
    return people, np.array([*ages, *service])


def _as_rows(people: MemberRows, ends: Array, name: str) -> Iterator[pd.DataFrame]:
    """People as rows that keep their tiers. Single years stay as they are, and bands become a row
    for each age and service."""
    tiers, is_single = np.array(tiers_in(people.table)), (ends[::2] == ends[1::2]).all(axis=0)

    def rows(tier: Array | str, *figures: Array) -> pd.DataFrame:
        is_active = name == "actives"
        names = ("age", "service", "count", "pay" if is_active else "benefit", "female")
        table = pd.DataFrame(dict(zip(names, figures, strict=True)))
        table = table.assign(status="active" if is_active else name, tier=tier)
        return table if is_active else table.drop(columns="service")

    _, *figures = people
    yield rows(tiers[is_single], *(one[is_single] for one in (ends[0], ends[2], *figures)))
    for tier in np.unique(tiers[~is_single]).tolist():
        own, sums = (tiers == tier) & ~is_single, _no_people(name)
        _spread(sums, MemberRows(people.table, *(one[own] for one in figures)), ends[:, own])
        age, service = np.nonzero(sums[0])
        count, total, of_known_sex, women = sums[:, age, service]
        yield rows(tier, age, service, count, total / count, ratio(women, of_known_sex))


def read_balances(parts: list[PlanTable]) -> dict[str, Variable]:
    """Inactives' accounts, by the years over which they are paid out."""
    count, total = np.zeros((2, len(PAYOUT_YEARS)))
    for table, heads, amounts, _ in (read_people(part, "balances", None) for part in parts):
        years = np.full(len(heads), USUAL_PAYOUT_YEARS)
        if (column := table.find("years")) is not None:
            years = whole(table, column, 1, PAYOUT_YEARS[-1], "a number of years")
        np.add.at(count, years - 1, heads)
        np.add.at(total, years - 1, heads * amounts)
    return {
        "balances": variable("payout_years", count, "1", "inactives with a balance"),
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


def _years(table: PlanTable, name: str, low: int, high: int, top: int | None = None) -> Array:
    """Each row's first and last year. An open band is as wide as most closed ones, or the highest
    reaches the `top`."""
    first, last = table.bands(name)
    column = table.column(name, f"{name}_from")
    table.refuse(column, np.isnan(first) & np.isnan(last), "is missing. Fill it in.")
    # Bands that share only some ends, as in `Up to 35, 35-40, 40-44`, are a report's slips.
    if (shared := (first != last) & np.isin(last, first[first < last])).any():
        lines = table.lines(np.flatnonzero(shared))
        table.reading(f"the year in which the band on {lines} ends is left to the next band.")
        last = last - shared
    problem = f"is not a number of years from {low} to {high}. Correct it."
    table.refuse(column, (first > high) | (last < low) | (first < 0), problem)
    # Bands such as 0-24 and 90-999 are open.
    first, last = np.where(first < low, np.nan, first), np.where(last > high, np.nan, last)
    table.refuse(column, np.isnan(first) & np.isnan(last), problem)
    closed = (last - first)[last > first].astype(int)
    reach = np.bincount(closed).argmax() if closed.size else _USUAL_WIDTH - 1
    first = np.where(np.isnan(first), 0 if name == "service" else last - reach, first)
    if top is not None:
        problem = f"starts after age {top}, where fund.tables.open_bands ends it. Raise that."
        table.refuse(column, np.isnan(last) & (first > top), problem)
    if name == "age" and np.isnan(last).any():
        start = first[np.isnan(last)].max()
        table.reading(f"its open band is spread over ages {start:g} to {top or start + reach:g}.")
    return np.clip([first, np.where(np.isnan(last), top or first + reach, last)], low, high)


def _within_careers(people: MemberRows, ages: Array, service: Array) -> Array:
    """Cut service that would begin before the youngest age, where rounding can explain it."""
    table, longest = people.table, ages[1] - YOUNGEST_MEMBER
    excess = service[0] - longest
    if not (excess > 0).any():
        return service
    too_long = excess > _SLACK_YEARS * (ages[0] == ages[1])
    if people.heads[too_long].sum() > _FEW * people.heads.sum():
        problem = f"goes with service that began before age {YOUNGEST_MEMBER}. Correct it."
        table.refuse(table.column("age", "age_from"), too_long, problem)
    lines = table.lines(np.flatnonzero(excess > 0))
    table.doubt(f"service on {lines} would begin before age {YOUNGEST_MEMBER}, and is cut to that.")
    return np.where(excess > 0, np.floor(longest), service)


def _spread(sums: Array, people: MemberRows, ends: Array) -> None:
    """Add heads, their amounts, those of known sex and the women. `ends` are each row's first and
    last age and service. Sharing a part of a year between its neighbours keeps the means."""
    known = np.isfinite(people.female_share)
    each = [np.ones(len(known)), people.amounts, known, np.nan_to_num(people.female_share)]
    figures, has_service = people.heads * np.array(each), sums.shape[-1] > 1
    whole_years, parts = np.floor(ends).astype(int), ends[::2] % 1
    for older, longer in product((0, 1), repeat=2):
        share = np.where([[older], [longer]], parts, 1 - parts).prod(axis=0)
        rows = np.flatnonzero(share)
        moved = whole_years[:, rows] + np.repeat([older, longer], 2)[:, None]
        if has_service:
            moved[2:] = np.minimum(moved[2:], moved[1] - YOUNGEST_MEMBER)
        keys, owners = np.unique(np.ravel_multi_index(moved, [len(AGES)] * 4), return_inverse=True)
        totals = np.array([np.bincount(owners, own[rows] * share[rows]) for own in figures])
        bands = np.transpose(np.unravel_index(keys, [len(AGES)] * 4)).tolist()
        for (first, last, least, most), total in zip(bands, totals.T, strict=True):
            if not has_service or (first, least) == (last, most):
                sums[:, first : last + 1, least] += total[:, None] / (last + 1 - first)
            else:
                inside = _careers(first, last, least, most)
                sums[:, inside] += total[:, None] / inside.sum()


def _careers(first_age: int, last_age: int, least: int, most: int) -> Array:
    """A band's cells by (age, service): those of the usual working ages, if it has any."""
    age, service = np.ix_(AGES, SERVICE)
    band = (age >= first_age) & (age <= last_age) & (service >= least) & (service <= most)
    usual, possible = (band & (age - service >= low) for low in (YOUNGEST_HIRE, YOUNGEST_MEMBER))
    for cells in (usual & (age <= LAST_WORKING_AGE), usual & (age == first_age)):
        if cells.any():
            return cells
    return possible


def _note_double_counts(people: MemberRows, ends: Array) -> None:
    """Note a copy of a row, or a band across others, since they may hold the same people twice."""
    table, groups = people.table, np.flatnonzero(people.heads > 1)
    if not 0 < len(groups) <= _MOST_BANDS:
        return
    firsts: dict[tuple[str, ...], int] = {}
    copies = [r for r in groups.tolist() if firsts.setdefault(tuple(table.rows[r][1]), r) != r]
    if copies:
        table.doubt(f"the same row comes again on {table.lines(copies)}, and is counted again.")
    own = ends[:, groups]
    meets = np.all([own[a][:, None] <= own[a + 1] for a in (0, 2)], axis=0)
    same = np.all([years[:, None] == years for years in own], axis=0)
    if same.sum() > len(groups) and not copies and "sex" not in table.header:
        table.reading("rows of the same band are added up.")
    if (crossing := (meets & meets.T & ~same).any(axis=0)).any():
        lines = table.lines(groups[crossing])
        table.doubt(f"the bands on {lines} overlap. All are counted, so none may be a subtotal.")
