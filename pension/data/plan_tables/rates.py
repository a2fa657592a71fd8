"""Tables of yearly rates: from their rows to grids by tier, sex, age and service."""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from pension.arrays import Array, Variable, variable
from pension.data.plan_tables.layout import AGES, BY_YEARS_TO_RETIREMENT, SERVICE, TO_RETIREMENT
from pension.data.plan_tables.rate_cells import rate_columns, read_column, sexes_in
from pension.data.plan_tables.table import Column, PlanTable
from pension.data.tables.bands import read_bands
from pension.data.tables.sexes import SEX_NAMES
from pension.errors import file_error

ANY_AGE = -1
SECOND_AXES = ("service", "service_from", "year_of_service", TO_RETIREMENT)

# The highest rates that plans use. Above them, a table is in percent.
_HIGHEST = {"salary_scale": 0.25, "withdrawal": 0.7, "withdrawal_ultimate": 0.7, "disability": 0.05}
_HIGHEST["duty_disability"] = _HIGHEST["disability"]
# If a table's largest rate is no more than this, a fraction was taken for a percentage.
_LEAST_PEAK = {"salary_scale": 0.0015, "withdrawal": 0.005, "withdrawal_ultimate": 0.002}
_LEAST_PEAK |= {"disability": 0.0001}
_FROM_HIRE = ("withdrawal", "salary_scale")
# Reports leave a cell empty if its members would have been hired younger than this.
_USUAL_HIRE = 20


class RateRow(NamedTuple):
    tier: str
    sex: int
    age: int
    service: int
    rate: float


def tiers_in(table: PlanTable) -> list[str]:
    """Each row's tier. Rows with none, given as "", serve all tiers that have no rows of their
    own."""
    if (column := table.find("tier")) is None:
        return [""] * len(table.rows)
    cells = [cell.lower() for cell in table.cells(column)]
    by_line = list(dict(zip((line for line, _ in table.rows), cells, strict=True)).values())
    named = [tier for tier in by_line if tier]
    heads_a_block = [after == "" for tier, after in pairwise([*by_line, "end"]) if tier]
    if len(set(named)) == len(named) > 1 and by_line[0] and all(heads_a_block):
        table.doubt("each tier is named once, and is taken to hold for the blank cells below it.")
        return table.labels("tier")
    return ["" if cell in ("all", "all tiers") else cell for cell in cells]


def _read_rows(parts: list[PlanTable], name: str, *, sampled: bool = False) -> list[RateRow]:
    rows: list[RateRow] = []
    seen: dict[tuple[object, ...], str] = {}
    for table in map(_with_ages_of_groups, parts):
        columns = _axis_columns(table)
        if (first := next((c for c in columns if c is not None), None)) is None:
            raise table.header_error("it has no column 'age' or 'service'. Add one.")
        (age, last_age), (service, last_service) = _places(table, name, *columns, sampled=sampled)
        rates, tiers = _rates(table, name, age, service, sampled=sampled), tiers_in(table)
        for row, tier in enumerate(tiers):
            for sex in np.flatnonzero(np.isfinite(rates[:, row])).tolist():
                rows.append(RateRow(tier, sex, age[row], service[row], rates[sex, row]))
                if earlier := seen.get(rows[-1][:4]):
                    problem = (
                        f"repeats the age and service of {earlier}. If the two are for other "
                        "people, tell them apart by a column 'sex' or 'tier'. If not, keep one."
                    )
                    raise table.error(row, first, problem)
                line = f"line {table.rows[row][0]}"
                seen[rows[-1][:4]] = line if len(parts) == 1 else f"{table.place}, {line}"
        for holds in sexes_in(table):
            of_age = list(zip(tiers, age, strict=True))
            _check_ends(table, holds, tiers, age, last_age)
            _check_ends(table, holds, of_age, service, last_service)
    return rows


def _axis_columns(table: PlanTable) -> list[int | None]:
    """The column of ages, and that of the second axis. Beside ages at entry, the second can be the
    attained age."""
    age, second = table.find("age", "age_from"), table.find(*SECOND_AXES)
    if (at_entry := table.find("entry_age")) is None:
        return [age, second]
    return [at_entry, age if second is None else second]


def _with_ages_of_groups(table: PlanTable) -> PlanTable:
    """Fill a blank age from above if service goes on rising from there. Otherwise it means any
    age."""
    ages = [c for c, name in enumerate(table.header) if name.startswith("age")]
    blank = np.array([not any(cells[c] for c in ages) for _, cells in table.rows])
    if not ages or not blank.any() or blank[0] or (second := table.find(*SECOND_AXES)) is None:
        return table
    service = np.nan_to_num(read_bands(table, table.header[second].removesuffix("_from"))[0])
    return table.filled_down(ages, blank) if (np.diff(service) > 0)[blank[1:]].all() else table


def _places(
    table: PlanTable, name: str, age_column: int | None, second: int | None, *, sampled: bool
) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """Each row's first and last age, and service. The last is NaN unless a band states it."""
    (age, last_age), (service, last_service) = (_years(table, c) for c in (age_column, second))
    any_age = np.isnan(age) & np.isnan(last_age)
    ultimate = np.isnan(service) & np.isnan(last_service)
    for column, blank, other in ((age_column, any_age, second), (second, ultimate, age_column)):
        if column is not None:
            faulty = blank & (any_age & ultimate if other is not None else True)
            written = np.array([bool(cell) for cell in table.cells(column)])
            table.refuse(column, faulty & ~(written & (len(blank) == 1)), "is missing. Fill it in.")
    opens_low = np.isnan(age) & ~any_age
    if opens_low.any() and "retirement" in name and second is None:
        table.doubt(f"the rate on {table.lines(np.flatnonzero(opens_low))} holds from hire.")
    age = np.where(any_age, ANY_AGE, np.where(opens_low, last_age * sampled, age))
    if second is not None and _counts_from_one(table.columns[second], service):
        table.refuse(second, service < 1, "is not a year of service, which start at 1.")
        service, last_service = service - 1, last_service - 1
    elif second is not None and _may_count_from_one(table.header[second], name, service):
        table.doubt(
            "its service starts at 1, which is taken for one completed year. If it means the first "
            "year, head the column 'year_of_service'. If not, add a row for 0."
        )
    ends = np.fmax(service, last_service)
    for row in np.flatnonzero(ultimate):
        select = ends[(any_age | (age == age[row])) & ~ultimate]
        service[row] = select.max(initial=-1) + 1
    return (age.astype(int), last_age), (np.nan_to_num(service).astype(int), last_service)


def _counts_from_one(column: Column, years: Array) -> bool:
    """Whether a column counts the first year of service as 1, in which no year is completed."""
    return column.name == "year_of_service" and (column.is_ours or not (years == 0).any())


def _may_count_from_one(axis: str, name: str, years: Array) -> bool:
    starts = np.unique(years)[:2].tolist()
    has_zero = np.isnan(years).any()  # as in `Under 1`
    return axis == "service" and name in _FROM_HIRE and starts == [1, 2] and not has_zero


def _years(table: PlanTable, column: int | None) -> tuple[Array, Array]:
    if column is None:
        return np.zeros(len(table.rows)), np.full(len(table.rows), np.nan)
    first, last = table.bands(table.header[column].removesuffix("_from"))
    problem = f"is not a whole number of years from 0 to {AGES[-1]}. Correct it."
    table.refuse(column, (first < 0) | (first > AGES[-1]) | (first % 1 > 0), problem)
    return first, np.where(first == last, np.nan, last)


def _rates(table: PlanTable, name: str, age: Array, service: Array, *, sampled: bool) -> Array:
    """The rates by (sex, row), with NaN where a row says nothing of that sex."""
    lowest, highest = -0.1 * (name == "salary_scale"), _HIGHEST.get(name, 1)
    axes = {*table.header}
    by_both = bool(axes & {"age", "age_from"}) and not axes & {TO_RETIREMENT, "entry_age"}
    empty = (age > 0) & (service > 0) & (age - service < _USUAL_HIRE) & by_both
    if {"entry_age", "age"} <= axes:
        empty = service < age  # an age before that of entry
    rates = []
    for column in rate_columns(table):
        if table.header[column] == "index":
            own = _rises(table, column, age + service)
        else:
            own = read_column(table, column, lowest, highest, _LEAST_PEAK.get(name, 0.01))
        missing, cells = np.isnan(own) & ~empty, table.cells(column)
        blank = missing & np.array([not cell for cell in cells])
        if sampled and blank.any() and not table.is_grid:
            table.reading(f"empty cells on {table.lines(np.flatnonzero(blank))} are interpolated.")
            missing &= ~blank
        elif not table.is_grid:
            problem = (
                "is missing. If the table gives only sample ages, list it under "
                "fund.tables.sample_ages. Otherwise fill it in."
            )
            table.refuse(column, blank, problem)
        if name == "early_factors" or not missing.any():  # without a factor, one cannot retire
            rates.append(own)
            continue
        rows = np.flatnonzero(missing)
        dashes = all(cells[row] and not cells[row].strip("-\u2013\u2014") for row in rows)
        note = table.reading if dashes or (table.is_grid and "retirement" in name) else table.doubt
        note(f"empty cells on {table.lines(rows)} are rates of 0.")
        rates.append(np.where(missing, 0, own))
    if np.isnan(rates).all():
        raise table.header_error("it has no rates. Add them.")
    return np.where(sexes_in(table), rates, np.nan)


def _rises(table: PlanTable, column: int, years: Array) -> Array:
    """The yearly rises of an index of pay: (next / this) ** (1 / years between) - 1. The last row
    keeps the rise before it."""
    index = table.figures(column)
    table.refuse(column, ~(index > 0), "is not an index of pay. Correct it.")
    if len(years) < 2 or (np.diff(years) <= 0).any():
        raise table.header_error("an index needs one row for each age or service, in rising order.")
    table.reading(f"'{table.columns[column].heading}' is an index of pay, and gives yearly rises.")
    rises = (index[1:] / index[:-1]) ** (1 / np.diff(years)) - 1
    return np.append(rises, rises[-1])


def _check_ends(
    table: PlanTable,
    holds: Array,
    groups: list[str] | list[tuple[str, int]],
    first: Array,
    last: Array,
) -> None:
    """Refuse bands that overlap, and note gaps between them, since each row holds until the
    next."""
    if np.isnan(last).all():
        return
    rows = sorted(
        np.flatnonzero(holds & (first >= 0)).tolist(), key=lambda row: (groups[row], first[row])
    )
    for _, own in groupby(rows, groups.__getitem__):
        starts = [list(same) for _, same in groupby(own, first.__getitem__)]
        for same, (after, *_) in pairwise(starts):
            for row in same:
                lines = table.lines([row, after])
                if last[row] >= first[after]:
                    problem = f"the bands on {lines} overlap. Let each end before the next starts."
                    raise table.header_error(problem)
                if last[row] + 1 < first[after]:
                    table.doubt(f"the bands on {lines} leave a gap, in which the first one holds.")
                    return


# What holds before the first row. In other tables, that row does.
_BEFORE_FIRST_ROW = {
    "retirement": 0.0,
    "early_retirement": 0.0,
    "first_year_retirement": 0.0,
    "drop_entry": 0.0,
    "drop_retirement": 0.0,
    "early_factors": np.nan,
}


def read_rates(parts: list[PlanTable], name: str, tiers: list[str], *, sampled: bool) -> Variable:
    """Yearly rates by (tier, sex, age, service), with NaN for a tier that has no rows.

    The attribute `counts` says whether the last axis is service, or the years to unreduced
    retirement. With `sampled`, rates between the given ages are interpolated.
    """
    rows = _read_rows(parts, name, sampled=sampled)
    by_entry = _entry_axis(parts)
    grid = np.full((len(tiers), 2, len(AGES), len(SERVICE)), np.nan)
    for place, tier in enumerate(tiers):
        for sex in range(2):
            own = _of_tier(rows, tier)
            if own and not (own := [row for row in own if row.sex == sex]):
                problem = f"it has no rates for the {SEX_NAMES[sex]} members. Add them."
                raise file_error(parts[0].place, None, problem)
            if own and name == "withdrawal" and not by_entry:
                _note_lost_select_rates(parts[0], own)
            if own:
                rates = _grid(_with_rows_of_any_age(own), _BEFORE_FIRST_ROW.get(name), sampled)
                grid[place, sex] = _by_attained_age(rates, by_entry)
    if name == "early_factors":  # a tier's own may cover only some members
        grid = np.where(np.isnan(grid), grid[tiers.index("")], grid)
    dims, values, attrs = variable("tier sex age service", grid, "1/year", name.replace("_", " "))
    return dims, values, attrs | {"counts": _second_axis(parts, name)}


def select_years(parts: list[PlanTable], tiers: list[str]) -> Variable:
    """The years of service that the withdrawal table covers before the ultimate one takes over."""
    rows = _read_rows(parts, "withdrawal")
    years = [1 + max((row.service for row in _of_tier(rows, tier)), default=0) for tier in tiers]
    if _second_axis(parts, "withdrawal") != "service" or max(years) == 1:
        problem = "beside withdrawal_ultimate it holds the first years of service. Add 'service'."
        raise parts[0].header_error(problem)
    return variable("tier", years, "year", "length of the select period")


def _entry_axis(parts: list[PlanTable]) -> str:
    """If the rates go by age at entry, what else they go by: "age" or "service"."""
    axes = [
        "" if "entry_age" not in own else "age" if {"age", "age_from"} & {*own} else "service"
        for own in (table.header for table in parts)
    ]
    if len(set(axes)) > 1 or (axes[0] and TO_RETIREMENT in parts[0].header):
        raise parts[0].header_error("rates by age at entry must all go by service, or all by age.")
    return axes[0]


def _by_attained_age(rates: Array, by_entry: str) -> Array:
    """Rates by (age, service), from those by age at entry, which is the age less service."""
    age, service = np.ix_(AGES, SERVICE)
    entry = (age - service).clip(0)
    return rates[entry if by_entry else age, age if by_entry == "age" else service]


def _of_tier(rows: list[RateRow], tier: str) -> list[RateRow]:
    return [row for row in rows if row.tier == tier] or [row for row in rows if not row.tier]


def _second_axis(parts: list[PlanTable], name: str) -> str:
    if not (found := [table for table in parts if TO_RETIREMENT in table.header]):
        return "service"
    problem = ""
    if name not in BY_YEARS_TO_RETIREMENT:
        problem = f"only {', '.join(BY_YEARS_TO_RETIREMENT)} can go by {TO_RETIREMENT}."
    elif len(found) < len(parts) or any({*SECOND_AXES[:-1]} & {*t.header} for t in parts):
        problem = f"rates go by service or by {TO_RETIREMENT}. Move these to withdrawal_ultimate."
    if problem:
        raise found[0].header_error(problem)
    return TO_RETIREMENT


def _note_lost_select_rates(table: PlanTable, rows: list[RateRow]) -> None:
    """Rates for the first years of service, given at one age only, do not reach the others."""
    starts: dict[int, int] = {}
    for row in sorted(rows):
        starts.setdefault(row.age, row.service)
    least = min(starts.values())
    if ANY_AGE not in starts and (late := [age for age, own in starts.items() if own > least]):
        table.doubt(
            f"age {late[0]} has no row under {starts[late[0]]} years of service, so its rate for "
            "that service holds from hire. For rates that hold at all ages, write the age as 'any'."
        )


def _with_rows_of_any_age(rows: list[RateRow]) -> list[RateRow]:
    """Copy the rows of any age to each age that has no rate of its own for their service."""
    own = {(row.age, row.service): row for row in rows if row.age != ANY_AGE}
    ages = {age for age, _ in own} or {0}
    shared = (row._replace(age=age) for row in rows if row.age == ANY_AGE for age in ages)
    return list(({(row.age, row.service): row for row in shared} | own).values())


def _grid(rows: list[RateRow], before: float | None, sampled: bool) -> Array:
    """Rates by age and the second axis. A row holds up to the next age, and within it up to the
    next service. Sample rates are interpolated by age, or by service where they go by nothing
    else."""
    age, service, rates = map(np.array, zip(*sorted(row[2:] for row in rows), strict=True))
    ages, by_age = np.unique(age), []
    for own in (age == start for start in ages):
        place = np.searchsorted(service[own], AGES, "right") - 1
        held = (
            np.interp(AGES, service, rates)
            if sampled and len(ages) == 1
            else rates[own][place.clip(0)]
        )
        by_age.append(held if before is None else np.where(place < 0, before, held))
    grid = np.array(by_age)[(np.searchsorted(ages, AGES, "right") - 1).clip(0)]
    if sampled:
        grid = np.transpose([np.interp(AGES, ages, column) for column in np.transpose(by_age)])
    if before is not None:
        grid[: ages[0]] = before
    return grid
