"""Figures by state, in their publishers' layouts or a plain one.

| Figures           | Publisher's layout                          | Plain layout                  |
|-------------------|---------------------------------------------|-------------------------------|
| State product     | BEA's table SAGDP1, alone or in its archive | `state,year,gsp`              |
| Building permits  | A yearly file of the Census Bureau's        | `state,year,permits`          |
| State budgets     | A yearly workbook of the Census Bureau's    | `state,year,debt,revenue,...` |
| Municipal yields  | None                                        | `state,date,yield`, by month  |
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array, variable
from pension.config.sources import Source, Spelling
from pension.config.us_states import STATES
from pension.data.files.containers import unpack
from pension.data.files.workbooks import Row, Workbook
from pension.data.sources.cleaning import SPARE_YEAR
from pension.data.sources.series import rates
from pension.data.tables.dates import dates
from pension.data.tables.numbers import complete, numbers, whole
from pension.data.tables.table import FileTable, find_table, normal_name, read_table
from pension.errors import file_error

BILLIONS = "1e9 USD"

_CODES = {normal_name(word): code for code, name in STATES.items() for word in (code, name)}
_NO_STATE = (
    *("us", "united_states", "dc", "district_of_columbia", "pr", "puerto_rico"),
    *("gu", "guam", "vi", "virgin_islands"),
)

_GSP_IN_ARCHIVE = "SAGDP1__ALL_AREAS_*.csv"
_GSP_BOUNDS = (1, 20_000)  # billions

_PERMIT_BOUNDS = (1, 2_000_000)
# For buildings of 1, 2, 3 to 4 and more units. Later columns, under the same names, repeat the
# part that was reported, so only their order tells them apart.
_PERMIT_HEADER = ["date", "state", "code", "code", "name", *["bldgs", "units", "value"] * 4]
_UNIT_COLUMNS = [column for column, name in enumerate(_PERMIT_HEADER) if name == "units"]

_BUDGET_TITLES = {
    "debt": "debt at the end of the fiscal year",
    "revenue": "revenue less transfers from other governments",
    "spending": "spending less transfers to other governments",
}
# A state's budget, without the gains and losses of its pension funds. A plain table may lack it.
_OWN_REVENUE = {"own_revenue": "general revenue less transfers from other governments"}
# In billions. Revenue includes what the pension funds gain or lose, so it can be negative.
_BUDGET_BOUNDS = {"debt": (0.01, 2_000), "revenue": (-2_000, 2_000), "spending": (0.1, 2_000)}
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_FISCAL_YEAR = re.compile(r"(?i)(?:FY ?)?(20\d\d)")
_NOT_APPLICABLE = re.compile(r"\(?X\)?").fullmatch

# No state has borrowed for less than this throughout, so such yields were divided by 100 twice.
_LEAST_PEAK = 0.0025


def state_code(cell: str) -> str:
    """The postal code for a state's name or code, and nothing for any other text."""
    return _CODES.get(normal_name(cell.rstrip("*")), "")  # BEA marks footnotes with a star


def rows_of_states(table: FileTable, column: int) -> tuple[FileTable, list[str]]:
    """A plain table without the nation, DC and the territories, and the state of each row."""
    table = table.keep(normal_name(cell) not in _NO_STATE for cell in table.cells(column))
    if not table.rows:
        raise file_error(table.place, None, "it has no row for any of the 50 states. Add them.")
    codes = [state_code(cell) for cell in table.cells(column)]
    problem = "is not a state. Write its name or its postal code, or remove the row."
    table.refuse(column, np.array(codes) == "", problem)
    return table, codes


def require_each_state_once(table: FileTable, codes: Sequence[str]) -> None:
    """Refuse a publisher's file that lacks or repeats a state, since it was cut off or edited."""
    for code, name in STATES.items():
        if (count := codes.count(code)) != 1:
            problem = f"it has {name} {count} times, not once. Get the publisher's file again."
            raise file_error(table.place, None, problem)


def amounts(
    table: FileTable, columns: Sequence[int], scale: float, bounds: tuple[float, float], unit: str
) -> Array:
    """Numbers that may be missing. Those outside the bounds are taken for a slip of unit."""
    values = numbers(table, columns, scale=scale)
    for column, own in zip(columns, values.T, strict=True):
        outside = (own < bounds[0]) | (own > bounds[1])
        table.refuse(column, outside, f"is not plausible for a state. Write it in {unit}.")
    return values


def plain_panel(
    table: FileTable, bounds: Mapping[str, tuple[float, float]], unit: str
) -> pd.DataFrame:
    """The columns that `bounds` names, from a table with a row for each state and year."""
    table, states = rows_of_states(table, table.column("state"))
    years = whole(table, table.column("year"), 1900, 2200, "a year")
    keys = list(zip(states, years, strict=True))
    table.refuse_repeats(keys, table.column("year"), "state and year")
    values = {
        name: amounts(table, [table.column(name)], 1, limits, unit)[:, 0]
        for name, limits in bounds.items()
    }
    return pd.DataFrame({"state": states, "year": years, **values})


def panel_dataset(rows: pd.DataFrame, titles: Mapping[str, str], units: str) -> xr.Dataset:
    """All fifty states, with NaN where the rows have no figure."""
    grid = rows.set_index(["state", "year"]).to_xarray().sortby("year").reindex(state=list(STATES))
    return xr.Dataset(
        {name: variable("state year", grid[name].values, units, titles[name]) for name in titles},
        coords={"state": list(STATES), "year": grid.year.values},
    )


def read_state_product(path: Path, source: Source) -> xr.Dataset:
    """`gsp` by state and year, in billions of current dollars."""

    def is_header(header: list[str]) -> bool:
        return "geoname" in header or {"state", "year"}.issubset(header)

    expected = "'state', 'year' and 'gsp', or BEA's 'GeoName'"
    table = find_table(path, unpack(path, _GSP_IN_ARCHIVE), is_header, expected, source)
    if "geoname" in table.header:
        rows = _bea(table)
    else:
        rows = plain_panel(table, {"gsp": _GSP_BOUNDS}, "billions of dollars")
    titles = {"gsp": "gross state product in current dollars"}
    notes = (cells[0] for _, cells in table.rows if cells[0].startswith("Last updated"))
    panel = panel_dataset(rows, titles, BILLIONS)
    return panel.assign_attrs(vintage=next(notes, "")[:200])


def _bea(table: FileTable) -> pd.DataFrame:
    # The description says that a line is nominal GDP in millions, which its code would not.
    lines = table.cells(table.column("description"))
    table = table.keep(
        line.lower().startswith("current-dollar gdp (millions of current") for line in lines
    )
    years = [name for name in table.header if re.fullmatch(r"\d{4}", name)]
    if not table.rows or not years:
        problem = "it has no current-dollar GDP in millions by year. Use BEA's table SAGDP1."
        raise table.header_error(problem)
    codes = [state_code(cell) for cell in table.cells(table.column("geoname"))]
    require_each_state_once(table, codes)
    table, columns = table.keep(map(bool, codes)), [table.column(year) for year in years]
    values = amounts(table, columns, 1e-3, _GSP_BOUNDS, "millions of dollars")
    wide = pd.DataFrame(values, columns=list(map(int, years)))
    wide["state"] = list(filter(None, codes))
    return wide.melt("state", var_name="year", value_name="gsp").astype({"year": int})


def read_building_permits(path: Path, source: Source) -> xr.Dataset:
    """`permits` by state and year, in housing units."""

    def is_header(header: list[str]) -> bool:
        return {"date", "bldgs"}.issubset(header) or {"state", "year"}.issubset(header)

    expected = "'state', 'year' and 'permits', or the Census Bureau's 'Date' and 'Bldgs'"
    table = read_table(path, is_header, expected, source)
    if "bldgs" in table.header:
        rows = _census_permits(table)
    else:
        rows = plain_panel(table, {"permits": _PERMIT_BOUNDS}, "housing units")
    return panel_dataset(rows, {"permits": "new private housing units authorised"}, "1")


def _census_permits(table: FileTable) -> pd.DataFrame:
    if table.header[: len(_PERMIT_HEADER)] != _PERMIT_HEADER:
        problem = "the columns are not in the Census Bureau's order. Get its file again."
        raise table.header_error(problem)
    codes = [state_code(cell) for cell in table.cells(table.column("name"))]
    require_each_state_once(table, codes)
    table = table.keep(map(bool, codes))
    periods = table.cells(table.column("date"))
    other = np.array([not re.fullmatch(r"\d{4}99", date) or date != periods[0] for date in periods])
    problem = "is not the file's one whole year, as in 200599. Use a yearly file, like st2005a.txt."
    table.refuse(table.column("date"), other, problem)
    units = sum(
        complete(table, c, 0, _PERMIT_BOUNDS[1], "a number of units") for c in _UNIT_COLUMNS
    )
    states = list(filter(None, codes))
    return pd.DataFrame({"state": states, "year": int(periods[0][:4]), "permits": units})


def read_state_finances(path: Path, source: Source) -> xr.Dataset:
    """Debt, revenue and spending by state and year, in billions of dollars."""

    def is_header(header: list[str]) -> bool:
        return _names_states(header) or {"state", "year"}.issubset(header)

    if isinstance(content := unpack(path), Workbook):
        content = Workbook({name: partial(_cut, rows) for name, rows in content.sheets.items()})
    expected = "'state', 'year', 'debt', 'revenue' and 'spending', or a column for each state"
    table = find_table(path, content, is_header, expected, source)
    if not _names_states(table.header):
        own = _OWN_REVENUE if "own_revenue" in table.header else {}
        bounds = _BUDGET_BOUNDS | dict.fromkeys(own, _BUDGET_BOUNDS["spending"])
        rows = plain_panel(table, bounds, "billions of dollars")
        return panel_dataset(rows, _BUDGET_TITLES | own, BILLIONS)
    years = _by_year(path, table)
    rows = pd.concat(_census_budgets(own, year) for year, own in years.items())
    panel = panel_dataset(rows, _BUDGET_TITLES | _OWN_REVENUE, BILLIONS)
    return panel.assign_attrs({SPARE_YEAR: min(years)} if len(years) > 1 else {})


def _names_states(cells: list[str]) -> bool:
    return {"alabama", "alaska"}.issubset(map(normal_name, cells))


def _cut(rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
    """Up to 2003, shares and amounts per head follow the states' amounts, with no name above."""
    width = None
    for line, cells in rows():
        if width is None and _names_states(cells):
            named = [column for column, cell in enumerate(cells, start=1) if cell.strip()]
            width = 2 * named[-1] - named[-2] - 1  # the last state has as many as any other
        yield line, cells[:width]


def _year(path: Path, table: FileTable) -> int:
    """Workbooks up to 2011 give it in their title, and later ones as the name of their sheet."""
    titles = [title for title in table.titles if "finances" in title.lower()]
    for text in (*titles, table.place.removeprefix(str(path)), path.name):
        if match := _YEAR.search(text):
            return int(match[0])
    raise file_error(table.place, None, "it does not say its year. Put that in the file's name.")


def _by_year(path: Path, table: FileTable) -> dict[int, FileTable]:
    """From 2018 to 2021 a state has three columns: two years, named below it, and their change."""
    _, labels = table.rows[0]
    years = [int(m[1]) if (m := _FISCAL_YEAR.fullmatch(cell)) else None for cell in labels]
    if not any(years):
        return {_year(path, table): table}
    names = pd.Series(table.header).replace("", None).ffill().fillna("")
    return {
        year: replace(table, header=[n * (y == year) for n, y in zip(names, years, strict=True)])
        for year in sorted(set(filter(None, years)))
    }


def _census_budgets(table: FileTable, year: int) -> pd.DataFrame:
    codes = [state_code(name) for name in table.header]
    require_each_state_once(table, codes)
    columns = [column for column, code in enumerate(codes) if code]
    labels = [normal_name(label) for label in table.cells(0)]

    def item(label: str, bounds: tuple[float, float] = _BUDGET_BOUNDS["revenue"]) -> Array:
        if normal_name(label) not in labels:
            problem = f"no row is named '{label}'. Get the publisher's file again."
            raise file_error(table.place, None, problem)
        first = labels.index(normal_name(label))  # a label comes again under general spending
        line, cells = table.rows[first]
        row = replace(table, rows=[(line, ["" if _NOT_APPLICABLE(c) else c for c in cells])])
        return amounts(row, columns, 1e-6, bounds, "thousands of dollars")[0]

    def left_out(side: str) -> Array | float:
        """The insurance trusts' part, where the total is that of the other three without it."""
        parts = [f"{part} {side}" for part in ("General", "Utility", "Liquor stores")]
        if normal_name(trusts := f"Insurance trust {side}") not in labels:
            return 0
        named = [part for part in parts if normal_name(part) in labels]
        rest = item(f"Total {side}") - np.nansum(list(map(item, named)), axis=0)
        trust = np.nan_to_num(item(trusts))
        return trust * (np.nansum(abs(rest)) < np.nansum(abs(rest - trust)))

    revenue = item("Total revenue") + left_out("revenue") - item("Intergovernmental revenue")
    general = item("General revenue") if "general_revenue" in labels else np.nan
    return pd.DataFrame(
        {
            "state": list(filter(None, codes)),
            "year": year,
            "own_revenue": general - item("Intergovernmental revenue"),
            "debt": item("Debt at end of fiscal year", _BUDGET_BOUNDS["debt"]),
            "revenue": revenue,
            "spending": item("Direct expenditure", _BUDGET_BOUNDS["spending"])
            + left_out("expenditure"),
        }
    )


def read_municipal_yields(path: Path, spelling: Spelling) -> xr.Dataset:
    """Yields by state and month, as fractions a year."""
    table = read_table(path, {"state", "yield"}.issubset, "'state', 'date' and 'yield'", spelling)
    table, states = rows_of_states(table, table.column("state"))
    # Not `quarter`: a quarter is read as its first month, and the yield is that of its last.
    date_column = table.column("date", "month")
    quarters = np.array(["q" in cell.lower() for cell in table.cells(date_column)])
    if quarters.any():
        raise table.error(int(quarters.argmax()), date_column, "is a quarter. Write its month.")
    months = dates(table, date_column).to_period("M").to_timestamp()
    table.refuse_repeats(list(zip(states, months, strict=True)), date_column, "state and month")
    values = rates(table, [table.column("yield")], from_publisher=False)[:, 0]
    if not (values > _LEAST_PEAK).any():
        problem = f"no yield is above {_LEAST_PEAK:.2%}. Check them, and the file's 'unit'."
        raise table.header_error(problem)
    rows = pd.DataFrame({"state": states, "date": months, "value": values})
    grid = rows.pivot(index="state", columns="date", values="value").reindex(list(STATES))
    return xr.Dataset(
        {"value": variable("state date", grid.to_numpy(), "1/year", "municipal bond yield")},
        coords={"state": list(STATES), "date": grid.columns},
    )
