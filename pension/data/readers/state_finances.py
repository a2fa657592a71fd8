"""State budgets: a yearly workbook of the Census Bureau's, or `state,year,debt,revenue,...`."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr

from pension.arrays import Array
from pension.config.sources import Source
from pension.data import state_tables
from pension.data.containers import Workbook, unpack
from pension.data.table import Table, find_table, normal_name
from pension.data.workbooks import Row
from pension.errors import file_error

_TITLES = {
    "debt": "debt at the end of the fiscal year",
    "revenue": "revenue less transfers from other governments",
    "spending": "spending less transfers to other governments",
}
# In billions. Revenue includes what the pension funds gain or lose, so it can be negative.
_BOUNDS = {"debt": (0.01, 2_000), "revenue": (-2_000, 2_000), "spending": (0.1, 2_000)}
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def read(path: Path, source: Source) -> xr.Dataset:
    def is_header(header: list[str]) -> bool:
        return _names_states(header) or {"state", "year"}.issubset(header)

    if isinstance(content := unpack(path), Workbook):
        content = Workbook({name: partial(_cut, rows) for name, rows in content.sheets.items()})
    expected = "'state', 'year', 'debt', 'revenue' and 'spending', or a column for each state"
    table = find_table(path, content, is_header, expected, source)
    if _names_states(table.header):
        rows = _census(table, _year(path, table))
    else:
        rows = state_tables.plain_panel(table, _BOUNDS, "billions of dollars")
    return state_tables.panel_dataset(rows, _TITLES, state_tables.BILLIONS)


def _names_states(cells: list[str]) -> bool:
    return {"alabama", "alaska"}.issubset(map(normal_name, cells))


def _cut(rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
    """Up to 2003, shares and amounts per head follow each state's amount, with no name above."""
    width = None
    for line, cells in rows():
        if width is None and _names_states(cells):
            width = max(column for column, cell in enumerate(cells, start=1) if cell.strip())
        yield line, cells[:width]


def _year(path: Path, table: Table) -> int:
    """Workbooks up to 2011 give it in their title, and later ones as the name of their sheet."""
    titles = [title for title in table.titles if "finances" in title.lower()]
    for text in (*titles, table.place.removeprefix(str(path)), path.name):
        if match := _YEAR.search(text):
            return int(match[0])
    raise file_error(table.place, None, "it does not say its year. Put that in the file's name.")


def _census(table: Table, year: int) -> pd.DataFrame:
    codes = [state_tables.state_code(name) for name in table.header]
    state_tables.require_each_state_once(table, codes)
    columns = [column for column, code in enumerate(codes) if code]
    labels = [normal_name(label) for label in table.cells(0)]

    def item(label: str, kind: str) -> Array:
        if normal_name(label) not in labels:
            problem = f"no row is named '{label}'. Get the publisher's file again."
            raise file_error(table.place, None, problem)
        first = labels.index(normal_name(label))  # a label comes again under general spending
        row = table.keep(position == first for position in range(len(labels)))
        return state_tables.amounts(row, columns, 1e-6, _BOUNDS[kind], "thousands of dollars")[0]

    transfers = item("Intergovernmental revenue", "revenue")
    return pd.DataFrame(
        {
            "state": list(filter(None, codes)),
            "year": year,
            "debt": item("Debt at end of fiscal year", "debt"),
            "revenue": item("Total revenue", "revenue") - transfers,
            "spending": item("Direct expenditure", "spending"),
        }
    )
