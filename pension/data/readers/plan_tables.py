"""A plan's tables of members and rates: CSV files in a folder, or the sheets of a workbook."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import xarray as xr

from pension.arrays import Array, Variable, ratio, variable
from pension.config.fund import LAST_WORKING_AGE, YOUNGEST_HIRE, Tables
from pension.config.sources import Spelling
from pension.data.containers import Workbook, unpack
from pension.data.numbers import complete, numbers, refuse, whole
from pension.data.plan_files import OPTIONAL, REQUIRED, WORKBOOK, check_names
from pension.data.table import Table, find_table, has_any, normal_name
from pension.errors import file_error

AGES, SERVICE = np.arange(121), np.arange(63)
MAX_ROWS = 20_000

# Printed shares are rounded, and so add up only nearly.
_SHARES_TOLERANCE = 0.005
# The highest rates that plans use. Above them, a table is in percent.
_HIGHEST = {
    "salary_scale": 0.25,
    "withdrawal": 0.7,
    "disability": 0.05,
    "retirement": 1,
    "refunds": 1,
}
_LABELS = {
    "actives": "'age', 'service', 'count' and 'pay'",
    "retirees": "'age', 'count' and 'benefit'",
    "deferred": "'age', 'count' and 'benefit'",
    "mortality": "'age', 'male' and 'female'",
}


def read_plan_tables(files: Mapping[str, Path], settings: Tables) -> xr.Dataset:
    """`files` are those of `plan_files`. Bands are spread evenly over single years."""
    tables = _tables(files, settings)
    tiers = {name: _tiers(tables[name]) for name in _HIGHEST if name in tables}
    if any(tiers["salary_scale"]):
        table = tables["salary_scale"]
        raise file_error(table.place, table.header_line, "all tiers share it: remove 'tier'.")
    names = sorted({"", *(tier for column in tiers.values() for tier in column)})
    variables = _actives(tables["actives"], settings.actives)
    for name, total in (("retirees", settings.retirees), ("deferred", None)):
        variables |= _pensions(tables.get(name), name, total)
    for name in _HIGHEST:
        rates = np.zeros((len(names), 2, len(AGES), len(SERVICE)))
        if name in tables:
            rates[:] = [_rates(tables[name], name, tiers[name], tier) for tier in names]
        variables[name] = variable("tier sex age service", rates, "1/year", name.replace("_", " "))
    coords = {"tier": names, "sex": ["male", "female"], "age": AGES, "service": SERVICE}
    invented = any("invented" in title.lower() for t in tables.values() for title in t.titles)
    dataset = xr.Dataset(variables, coords, {"file": settings.path, "invented": int(invented)})
    dataset["salary_scale"] = dataset.salary_scale.isel(tier=0, drop=True)
    dataset.attrs["tables"] = ", ".join(name.replace("_", " ") for name in tables)
    return dataset.assign(_mortality(tables["mortality"])) if "mortality" in tables else dataset


def _tables(files: Mapping[str, Path], settings: Tables) -> dict[str, Table]:
    places: dict[str, tuple[Path, str | Workbook, str | None]] = {}
    if path := files.get(WORKBOOK):
        if not isinstance(book := unpack(path), Workbook):
            raise file_error(path, None, "it is not a workbook. Give the tables' folder instead.")
        sheets = {normal_name(sheet): sheet for sheet in book.sheets}
        check_names(path, sheets, "sheet")
        places = {n: (path, book, sheets[n]) for n in (*REQUIRED, *OPTIONAL) if n in sheets}
    else:
        places = {name: (path, unpack(path), None) for name, path in files.items()}

    def is_header(header: list[str]) -> bool:
        has_values = has_any(header, ("rate", "male", "female", "count", "share"))
        return has_values and has_any(header, ("age", "age_from", "service", "service_from"))

    tables = {}
    for name, (path, content, sheet) in places.items():
        expected = _LABELS.get(name, "'age' or 'service', and 'rate'")
        spelling = Spelling(sheet=sheet, decimal=settings.decimal)
        tables[name] = table = find_table(path, content, is_header, expected, spelling)
        if len(table.rows) > MAX_ROWS:
            problem = f"it has more than {MAX_ROWS:,} rows, the limit. Add members up by band."
            raise file_error(table.place, None, problem)
        _refuse_misspelt_columns(table, name)
    return tables


def _refuse_misspelt_columns(table: Table, name: str) -> None:
    """A misspelt `service` or `tier` would otherwise change the plan in silence."""
    known = ["age", "age_from"]
    if name in ("actives", *_HIGHEST):
        known += ["service", "service_from"]
    if name in ("actives", "retirees", "deferred"):
        known += ["age_to", "count", "share"]
        known += ["service_to", "pay"] if name == "actives" else ["benefit"]
    else:
        known += ["rate", "male", "female", *(["tier"] if name in _HIGHEST else [])]
    absent = [column for column in known if column not in table.header]
    for other in (column for column in table.header if column not in known):
        if meant := get_close_matches(other, absent, n=1, cutoff=0.75):
            problem = f"this table has no column '{other}'. Did you mean '{meant[0]}'?"
            raise file_error(table.place, table.header_line, problem)


def _band(table: Table, name: str, low: int, high: int) -> tuple[Array, Array]:
    """Each row's first and last year. Without a `_to` column they are the same."""
    first = whole(table, table.column(name, f"{name}_from"), low, high, "a number of years")
    if (column := table.find(f"{name}_to")) is None:
        return first, first
    last = whole(table, column, low, high, "a number of years")
    refuse(table, column, last < first, "lies below the start of its band. Correct it.")
    return first, last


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
        fix = f"Set fund.tables.{name} to their number, or give" if name != "deferred" else "Give"
        raise file_error(table.place, table.header_line, f"it gives shares. {fix} a 'count'.")
    return total * shares / shares.sum()


def _amounts(table: Table, name: str, heads: Array, least: float) -> Array:
    column = table.column(name)
    amounts = np.where(heads > 0, numbers(table, [column])[:, 0], least)
    problem = f"is not one member's yearly {name} in dollars, from {least:,} to 2,000,000."
    refuse(table, column, ~((amounts >= least) & (amounts <= 2e6)), f"{problem} Correct it.")
    return amounts


def _spread(table: Table, cells: list[Array], heads: Array, amounts: Array) -> tuple[Array, Array]:
    """Heads and mean amounts on a grid, on which `cells` mark each row's part."""
    count, total, owner = (np.zeros(cells[0].shape) for _ in range(3))
    column = table.column("age", "age_from")
    for row, inside in enumerate(cells):
        if not heads[row]:
            continue
        if not inside.any():
            problem = f"goes with service that began before age {YOUNGEST_HIRE}. Correct it."
            raise table.error(row, column, problem)
        if earlier := int(owner[inside].max()):
            raise table.error(row, column, f"overlaps the band of line {earlier}. Keep one.")
        owner[inside], count[inside] = table.rows[row][0], heads[row] / inside.sum()
        total[inside] = amounts[row] * count[inside]
    return count, ratio(total, count, 0)


def _actives(table: Table, total: float | None) -> dict[str, Variable]:
    heads = _heads(table, "actives", total)
    if not heads.any():
        raise file_error(table.place, table.header_line, "it has no members. Add them.")
    age, service = np.ix_(AGES, SERVICE)
    bands = (*_band(table, "age", YOUNGEST_HIRE, LAST_WORKING_AGE), *_band(table, "service", 0, 61))
    cells = [
        (age >= a) & (age <= b) & (service >= c) & (service <= np.minimum(d, age - YOUNGEST_HIRE))
        for a, b, c, d in zip(*bands, strict=True)
    ]
    count, pay = _spread(table, cells, heads, _amounts(table, "pay", heads, 1000))
    return {
        "actives": variable("age service", count, "1", "members at work"),
        "pay": variable("age service", pay, "USD", "their mean pay in the first year"),
    }


def _pensions(table: Table | None, name: str, total: float | None) -> dict[str, Variable]:
    count = benefit = np.zeros(len(AGES))
    if table:
        heads, bands = _heads(table, name, total), _band(table, "age", 0, 119)
        cells = [(first <= AGES) & (last >= AGES) for first, last in zip(*bands, strict=True)]
        count, benefit = _spread(table, cells, heads, _amounts(table, "benefit", heads, 200))
    return {
        name: variable("age", count, "1", f"number of {name}"),
        f"{name}_benefit": variable("age", benefit, "USD", "their mean yearly pension"),
    }


def _tiers(table: Table) -> list[str]:
    column = table.find("tier")
    return [""] * len(table.rows) if column is None else [c.lower() for c in table.cells(column)]


def _by_sex(table: Table, lowest: float, highest: float | Array) -> Array:
    """By (sex, row)."""
    if "rate" in table.header and has_any(table.header, ("male", "female")):
        raise file_error(table.place, table.header_line, "give 'rate', or 'male' and 'female'.")
    names = ["rate"] * 2 if "rate" in table.header else ["male", "female"]
    columns = [table.column(name) for name in names]
    rates = numbers(table, columns).T
    for column, values in zip(columns, rates, strict=True):
        refuse(table, column, np.isnan(values), "is missing. Fill it in, with 0 for none.")
        problem = "is too high for a yearly rate. Write fractions (0.05 for 5%), or add a % sign."
        refuse(table, column, values > highest, problem)
        refuse(table, column, values < lowest, "is too low for a yearly rate. Correct it.")
    return rates


def _rates(table: Table, name: str, tiers: list[str], tier: str) -> Array:
    """By (sex, age, service). A row holds up to the next age and service that the table has."""
    table = table.keep(own == (tier if tier in tiers else "") for own in tiers)
    if not table.rows:
        return np.full((2, len(AGES), len(SERVICE)), np.nan)
    rates = _by_sex(table, -0.1 * (name == "salary_scale"), _HIGHEST[name])
    columns = [table.find(axis, f"{axis}_from") for axis in ("age", "service")]
    age, service = (
        np.zeros(len(table.rows), int)
        if c is None
        else whole(table, c, 0, 120, "a number of years")
        for c in columns
    )
    first = next(column for column in columns if column is not None)
    table.refuse_repeats(list(zip(age, service, strict=True)), first, "age and service")
    grid = np.zeros((2, len(AGES), len(SERVICE)))
    for start in np.unique(age):
        rows = np.flatnonzero(age == start)
        rows = rows[np.argsort(service[rows])]
        place = np.searchsorted(service[rows], SERVICE, "right") - 1
        # No one retires before the first row; other rates hold below it too.
        opens_late = name == "retirement"
        by_service = rates[:, rows[place.clip(0)]] * ((place >= 0) | (not opens_late))
        grid[:, start * (opens_late or start > age.min()) :] = by_service[:, None]
    return grid


def _mortality(table: Table) -> xr.Dataset:
    column = table.column("age", "age_from")
    age = whole(table, column, 0, 119, "an age")
    table.refuse_repeats(list(age), column, "age")
    # Several times any table's rate at each age, and far below that rate in percent.
    rates = _by_sex(table, 1e-7, np.minimum(0.002 + 0.04 * np.exp((age - 60) / 11), 1))
    order = np.argsort(age)
    death_rate = variable("sex mortality_age", rates[:, order], "1/year", "death rate")
    return xr.Dataset({"death_rate": death_rate}, {"mortality_age": age[order]})
