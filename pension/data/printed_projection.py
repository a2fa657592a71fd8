"""An actuary's projection: a row for each year, with its liability, payroll and payments."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import xarray as xr

from pension.arrays import Array, variable
from pension.config.sources import Spelling
from pension.data.tables.numbers import numbers
from pension.data.tables.table import FileTable, normal_name, read_table, says_invented
from pension.data.tables.units import wording
from pension.errors import file_error
from pension.plan.printed import PrintedColumn, PrintedTable

# For each column: the other headings that it is found by, without spaces or signs.
_HEADINGS: dict[PrintedColumn, tuple[str, ...]] = {
    "year": ("fiscalyear", "fy", "fye", "planyear", "valuationyear", "yearending"),
    "liability": ("aal", "accruedliability", "actuarialaccruedliability", "actuarialliability"),
    "payroll": ("coveredpayroll", "totalpayroll", "projectedpayroll"),
    "benefits": ("benefitpayments", "benefitsandrefunds", "benefitspaid"),
    "normal_cost": ("totalnormalcost", "normalcosttotal", "servicecost"),
    "employer_normal_cost": (
        *("employersnormalcost", "netnormalcost"),
        *("normalcoster", "normalcostemployer", "normalcostnet"),
    ),
    "member_contributions": (
        *("membercontribution", "memberscontributions"),
        *("employeecontribution", "employeecontributions"),
    ),
    "expenses": ("adminexpenses", "administrativeexpenses"),
}
_NEEDED = ("year", "liability", "payroll", "benefits")
_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_SPAN = re.compile(r"(?i)(?:fy ?)?(\d{4}) ?[-–/] ?(\d\d|\d{4})")
_MOST_ROWS = 300


def read_printed_projection(path: Path, settings: PrintedTable) -> xr.Dataset:
    """By year, in the table's own unit: the liability at its end, and the flows within it."""
    spelling = Spelling(sheet=settings.sheet, decimal=settings.decimal)

    def is_header(header: list[str]) -> bool:
        return sum(bool(_headings(header, name, settings)) for name in _HEADINGS) >= 3

    expected = "'year', 'liability', 'payroll', 'benefits' and 'normal_cost'"
    table = read_table(path, is_header, expected, spelling)
    if len(table.rows) > _MOST_ROWS:
        problem = f"it has more than {_MOST_ROWS} rows, the limit. Keep one row for each year."
        raise file_error(table.place, table.rows[_MOST_ROWS][0], problem)
    columns = _columns(table, settings)
    years = _years(table, columns.pop("year"))
    _check_units(table, columns.values())
    amounts = {}
    for name, column in columns.items():
        values = numbers(table, [column], grouped=table.separator == ",")[:, 0]
        if name in ("benefits", "expenses") and not (values > 0).any():  # printed as outflows
            values = -values
        needs_some = name in ("liability", "payroll")
        faulty = (values <= 0) if needs_some else (values < 0) & (name != "employer_normal_cost")
        table.refuse(column, faulty, "is too low. Correct it.")
        later = name != "liability" and settings.flows == "next_year"
        amounts[name] = xr.DataArray(values, {"year": years + later}).sortby("year")
    every = np.arange(years.min(), years.max() + 2)
    variables = {
        name: variable("year", one.reindex(year=every).values, "as printed", name.replace("_", " "))
        for name, one in amounts.items()
    }
    attributes = {
        "file": table.place,
        "invented": int(says_invented(table.titles)),
        **table.unread(),
    }
    return xr.Dataset(variables, {"year": every}, attributes)


def _headings(header: list[str], name: PrintedColumn, settings: PrintedTable) -> list[str]:
    if name in settings.columns:
        return [one for one in header if one == normal_name(settings.columns[name])]
    return [one for one in header if _meaning(one) == name]


def _meaning(heading: str) -> PrintedColumn | None:
    """Our name for a heading. Its brackets may say which column it is, as in `Normal cost
    (employer)`, or else hold a unit or a remark."""
    for text in (heading, re.sub(r"\(.*?\)", "", heading)):
        letters = re.sub(r"[\W_]", "", text)
        for name, others in _HEADINGS.items():
            if letters in (name.replace("_", ""), *others):
                return name
    return None


def _check_units(table: FileTable, columns: Iterable[int]) -> None:
    """All amounts must be in one unit, since only the liability tells what that is."""
    by_size: dict[float, str] = {}
    for column in columns:
        heading = table.header[column]
        size = wording(heading).size
        if size < 1 or any("%" in cell for cell in table.cells(column)):
            raise table.header_error(f"column {heading} has shares. Give amounts.")
        if size > 1:
            by_size[size] = heading
    if len(by_size) > 1:
        first, second, *_ = by_size.values()
        problem = f"columns {first} and {second} are in different units. Give all in one."
        raise table.header_error(problem)


def _columns(table: FileTable, settings: PrintedTable) -> dict[str, int]:
    """The place of each column that has any figures. Of two normal costs, the total is read."""
    columns: dict[str, int] = {}
    for name in _HEADINGS:
        found = _headings(table.header, name, settings)
        if len(set(found)) > 1:
            problem = f"both '{found[0]}' and '{found[1]}' could be its {name}."
            raise table.header_error(f"{problem} Choose one under fund.projection.columns.")
        if found and any(table.cells(place := table.column(found[0]))):
            columns[name] = place
        elif name in _NEEDED or name in settings.columns:
            raise table.header_error(
                f"it has no figures under '{settings.columns.get(name, name)}'. Add that column, "
                f"or give its heading as fund.projection.columns.{name}."
            )
    if "normal_cost" in columns:
        columns.pop("employer_normal_cost", None)
    elif "employer_normal_cost" not in columns:
        raise table.header_error(
            "it has no figures under 'normal_cost' or 'employer_normal_cost'. Add one, or give its "
            "heading under fund.projection.columns."
        )
    return columns


def _years(table: FileTable, column: int) -> Array:
    """A date counts by its year, and a span such as 2026-27 by the year in which it ends."""
    years = []
    for row, cell in enumerate(table.cells(column)):
        span, found = _SPAN.fullmatch(cell), _YEAR.findall(cell)
        if span and (int(span[1]) + 1 - int(span[2])) % 100 == 0:
            found = [int(span[1]) + 1]
        elif re.fullmatch(r"\d\.\d+e\+03", cell):  # a workbook's number
            found = [round(float(cell))]
        if len(found) != 1:
            raise table.error(row, column, "is not a year. Write it as in 2030, or remove the row.")
        years.append(int(found[0]))
    table.refuse_repeats(years, column, "year")
    if gaps := sorted(set(range(min(years), max(years))) - set(years)):
        raise table.header_error(f"it has no row for {gaps[0]}. Give every year.")
    return np.array(years)
