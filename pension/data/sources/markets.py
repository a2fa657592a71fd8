"""Dated series of markets, prices and forecasts, in their publishers' layouts or a plain one.

| Series        | Publisher's layout                         | Plain layout                      |
|---------------|--------------------------------------------|-----------------------------------|
| Rate or level | FRED's CSV and text layouts, FRED-MD       | `date,value`                      |
| Stock returns | French's factor file                       | `date,value`                      |
| Yield curve   | The Federal Reserve's, or the Treasury's   | `date`, `zero_10`, `par_10`, etc. |
| Forecasts     | The Philadelphia Fed's workbook of medians | One table of its columns          |
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array, variable
from pension.config.economy import MIN_SAMPLE_QUARTERS
from pension.config.sources import Source, Spelling
from pension.data.files.containers import unpack
from pension.data.files.workbooks import Workbook
from pension.data.sources import treasury
from pension.data.sources.series import (
    by_period,
    is_daily,
    rates,
    read_series,
    refuse_change_of_unit,
    refuse_jumps,
    refuse_tiny,
    series_dataset,
    unit_advice,
    vintage,
)
from pension.data.tables.dates import DATE_COLUMNS, dates
from pension.data.tables.numbers import complete, numbers, whole
from pension.data.tables.table import FileTable, find_table, has_any, read_table
from pension.errors import file_error

# No month or quarter on record comes near; a change of base or unit does.
_MAX_LOG_STEP = 0.2

_WORST, _BEST = -0.6, 1.0
_STILL_PERIODS, _STILLNESS = 6, 50

MATURITIES = np.arange(1, 31)
_COLUMN = re.compile(r"(sveny|zero_|par_)(\d{1,2}(?:[.,]\d+)?)")

# Productivity growth stands for real wage growth, which the survey does not ask about.
_QUESTIONS = {
    "short_rate": "BILL10",
    "stock_return": "STOCK10",
    "inflation": "CPI10",
    "real_wage_growth": "PROD10",
}

_LEVELS = ("cpi", "stock_index")
_RATES = ("short_rate", "bond_yield", "dividend_yield")
_BOND_YEARS = 10
_MAX_STOCK_STEP = 1.0  # in logs, from one period to the next


def read_rate(path: Path, source: Source) -> xr.Dataset:
    """The rate by month or quarter, as a fraction a year. The attribute `timing` says whether that
    is a mean or the last trading day's."""
    table, column, from_publisher = read_series(path, source)
    values = rates(table, [column], from_publisher)
    refuse_change_of_unit(table, [column], values)
    date_column = table.column(*DATE_COLUMNS)
    frame, frequency = by_period(table, values, source.daily, date_column)
    series = series_dataset(table, column, frame, frequency, "1/year", source.title)
    if is_daily(dates(table, date_column)):
        timing: str = source.daily
    else:
        # FRED's monthly rates are means. Of a plain file, only its author knows.
        timing = "mean" if from_publisher else "as given"
    if (source.daily, timing) == ("last", "mean"):
        series.attrs["vintage"] = f"Means, in place of last days. {series.vintage}".strip()
    return series.assign_attrs(timing=timing)


def read_level(path: Path, source: Source) -> xr.Dataset:
    """The level by month or quarter, in the file's own unit."""
    table, column, _ = read_series(path, source)
    values = numbers(table, [column])
    table.refuse(column, values[:, 0] <= 0, "is not positive. Give levels, not growth rates.")
    frame, frequency = by_period(table, values, None, table.column(*DATE_COLUMNS))
    refuse_jumps(table, frame[0], _MAX_LOG_STEP, "value")
    return series_dataset(table, column, frame, frequency, "1", source.title)


def read_returns(path: Path, source: Source) -> xr.Dataset:
    """The total return of each month or quarter, as a fraction."""

    def is_header(header: list[str]) -> bool:
        return "mkt_rf" in header or ("value" in header and has_any(header, DATE_COLUMNS))

    table = read_table(path, is_header, "'date' and 'value', or 'Mkt-RF' and 'RF'", source)
    french = "mkt_rf" in table.header
    unit = source.unit or ("percent" if french else "fraction")
    if french:
        columns = [table.column("mkt_rf"), table.column("rf")]
        date_column = table.find(*DATE_COLUMNS) or max(columns[0] - 1, 0)
        table = _monthly_block(table, date_column)
    else:
        columns, date_column = [table.column("value")], table.column(*DATE_COLUMNS)
    parts = numbers(table, columns, scale=0.01 if unit == "percent" else 1)
    values = parts.sum(axis=1, keepdims=True)
    table.refuse(
        columns[0],
        (values[:, 0] < _WORST) | (values[:, 0] > _BEST),
        f"is a return outside {_WORST:.0%} to {_BEST:.0%}. {unit_advice(unit)}",
    )
    refuse_tiny(table, parts[:, 0], _BEST / 200, unit)
    frame, frequency = by_period(table, values, None, date_column)
    _refuse_stillness(table, frame[0].dropna())
    return series_dataset(table, columns[0], frame, frequency, "1", source.title)


def _refuse_stillness(table: FileTable, returns: pd.Series) -> None:
    """Fractions among percentages pass every bound, but leave the market still for too long."""
    still = returns.abs().rolling(_STILL_PERIODS).max() < returns.abs().quantile(0.99) / _STILLNESS
    if still.any():
        first = returns.index[int(still.argmax()) - _STILL_PERIODS + 1]
        problem = f"from {first:%Y-%m} the returns are far smaller than others. Use one unit."
        raise file_error(table.place, None, problem)


def _monthly_block(table: FileTable, date_column: int) -> FileTable:
    """French's file goes on with annual returns and a copyright line."""
    cells = [cell.lower() for cell in table.cells(date_column)]
    ends = (row for row, cell in enumerate(cells) if cell.startswith(("annual", "copyright")))
    end = next(ends, len(cells))
    return table.keep(row < end for row in range(len(cells)))


def read_curve(path: Path, source: Source) -> xr.Dataset:
    """Continuously compounded zero yields as fractions, by date and maturity from 1 to 30 years."""

    def is_header(header: list[str]) -> bool:
        named = any(_COLUMN.fullmatch(name) or treasury.maturity(name) for name in header)
        return named and has_any(header, DATE_COLUMNS)

    expected = "'date' and par yields such as 'par_10' or '10 Yr', or zero yields such as 'zero_10'"
    table = read_table(path, is_header, expected, source)
    kind, columns = _yield_columns(table)
    if max(columns) < 1:
        raise table.header_error("it has no maturity of a year or more. Add them.")
    if kind == "treasury":
        table = treasury.with_its_dates(table)
    # Bills under half a year play no part, and their yields can be far from the rest.
    years = np.array([year for year in sorted(columns) if kind != "treasury" or year >= 0.5])
    values = rates(table, [columns[year] for year in years], kind in ("sveny", "treasury"))
    refuse_change_of_unit(table, [columns[year] for year in years], values)
    frame, frequency = by_period(table, values, "last", table.column(*DATE_COLUMNS))
    # The Treasury leaves a maturity blank while it has no such bond, and others before it starts.
    issued = (frame.notna() if kind == "treasury" else frame.notna().cummax()).to_numpy()
    par = kind in ("par_", "treasury")
    yields = [_zero_curve(years, *day, par) for day in zip(frame.to_numpy(), issued, strict=True)]
    return xr.Dataset(
        {
            "value": variable(
                "date maturity", yields, "1/year", "continuously compounded zero yield"
            )
        },
        coords={
            "date": frame.index,
            "maturity": variable("maturity", MATURITIES, "year", "maturity"),
        },
        attrs={"frequency": frequency, "vintage": vintage(table)}
        | ({} if kind == "sveny" else table.unread()),
    )


def _yield_columns(table: FileTable) -> tuple[str, dict[float, int]]:
    """The kind of yield, and its columns by years to maturity."""
    matches = list(filter(None, map(_COLUMN.fullmatch, table.header)))
    if not matches:
        return "treasury", _treasury_columns(table)
    columns = {float(match[2].replace(",", ".")): table.column(match[0]) for match in matches}
    kinds = {match[1] for match in matches}
    if len(kinds) > 1 or len(columns) < len(matches):
        problem = (
            "it mixes kinds of yield, or repeats a maturity. Give one kind, each maturity once."
        )
        raise table.header_error(problem)
    return kinds.pop(), columns


def _treasury_columns(table: FileTable) -> dict[float, int]:
    if treasury.may_be_real(table):
        raise table.header_error(
            "it has no maturity under five years, so it may be the Treasury's real curve, which "
            "the sources real_yield_* read. Give the nominal one with all its columns, or name "
            "nominal par yields like 'par_10'."
        )
    return treasury.maturities(table)


def _zero_curve(years: Array, yields: Array, issued: Array, par: bool) -> Array:
    """The curve as far as the date has every maturity that is `issued`: a blank there is a gap."""
    counts = ~np.isnan(yields) | (issued & (years >= 1))
    starts_late = ~counts[years >= 1][0]
    years, yields = years[counts], yields[counts]
    known = np.logical_and.accumulate(~np.isnan(yields))
    if not known.any() or years[known][-1] < 1:
        return np.full(len(MATURITIES), np.nan)
    if not par:
        return np.interp(MATURITIES, years[known], yields[known], left=np.nan, right=np.nan)
    zeros = zero_from_par(years[known], yields[known], MATURITIES)
    return np.where(starts_late & (years[0] > MATURITIES), np.nan, zeros)


def zero_from_par(maturities: Array, par_yields: Array, wanted: Array) -> Array:
    """Continuously compounded zero yields at the `wanted` years, NaN past the last maturity.

    Par yields, with coupons every half year, are taken as linear in maturity and as flat before
    the first. Each par bond then gives one more discount factor:
    P(n) = (1 - c(n) * sum of P(k) for k < n) / (1 + c(n)), with c half the par yield.
    """
    grid = np.arange(1, int(2 * maturities[-1]) + 1) / 2
    discounts = np.empty(len(grid))
    annuity = 0.0
    for step, coupon in enumerate(np.interp(grid, maturities, par_yields) / 2):
        discounts[step] = (1 - coupon * annuity) / (1 + coupon)
        annuity += discounts[step]
    with np.errstate(invalid="ignore"):
        return np.interp(wanted, grid, -np.log(discounts) / grid, right=np.nan)


def read_survey(path: Path, source: Source) -> xr.Dataset:
    """The median forecasts for the next ten years, as fractions a year, by the survey's date."""
    content = unpack(path)
    answers = {}
    for name, question in _QUESTIONS.items():
        own_sheet = isinstance(content, Workbook) and question in content.sheets
        table = find_table(
            path,
            content,
            {"year", "quarter", question.lower()}.issubset,
            f"'YEAR', 'QUARTER' and '{question}'",
            source.model_copy(update={"sheet": question if own_sheet else None}),
        )
        quarters = pd.PeriodIndex.from_fields(
            year=whole(table, table.column("year"), 1900, 2200, "a year"),
            quarter=whole(table, table.column("quarter"), 1, 4, "a quarter"),
            freq="Q",
        )
        table.refuse_repeats(list(quarters), table.column("quarter"), "year and quarter")
        values = rates(table, [table.column(question)], from_publisher=True)[:, 0]
        answers[name] = pd.Series(values, index=quarters.to_timestamp())
    surveys = pd.DataFrame(answers).dropna().sort_index()
    return xr.Dataset(
        {
            name: variable("date", surveys[name].to_numpy(), "1/year", f"median {question}")
            for name, question in _QUESTIONS.items()
        },
        coords={"date": surveys.index},
    )


def read_market_states(path: Path, spelling: Spelling) -> xr.Dataset:
    """A user's market history as the six states of Maurer, Mitchell and Rogalla (2008). By quarter,
    in logs: the real money-market return, the excess returns on stocks and on bonds, the dividend
    yield, the term spread and the nominal short rate."""
    expected = ", ".join(["date", *_LEVELS, *_RATES])
    table = read_table(path, {"stock_index", "bond_yield"}.issubset, expected, spelling)
    levels = [complete(table, table.column(n), 1e-9, 1e15, "a positive level") for n in _LEVELS]
    columns = [table.column(name) for name in _RATES]
    yields = rates(table, columns, from_publisher=False)
    refuse_change_of_unit(table, columns, yields)
    for column, values in zip(columns, yields.T, strict=True):
        table.refuse(column, np.isnan(values), "is missing. Fill it in.")
    table.refuse(columns[-1], yields[:, -1] <= 0, "is not positive. Correct it.")
    frame, frequency = by_period(
        table, np.column_stack([*levels, yields]), "last", table.column(*DATE_COLUMNS)
    )
    if len(gaps := frame.index[frame.isna().any(axis=1)]):
        raise file_error(table.place, None, f"there is no row for {gaps[0]:%Y-%m}. Add it.")
    refuse_jumps(table, frame[0], _MAX_LOG_STEP, "cpi")
    refuse_jumps(table, frame[1], _MAX_STOCK_STEP, "stock_index")
    if frequency == "monthly":
        frame = frame[frame.index.month % 3 == 0]
    if len(frame) <= MIN_SAMPLE_QUARTERS:
        problem = f"it covers {len(frame)} quarters. Give more than {MIN_SAMPLE_QUARTERS}."
        raise file_error(table.place, None, problem)

    cpi, stocks, short_rate, bond_yield, dividend_yield = frame.to_numpy().T
    nominal = np.log1p(short_rate) / 4
    states = [
        nominal[:-1] - np.diff(np.log(cpi)),
        np.diff(np.log(stocks)) - nominal[:-1],
        bond_returns(bond_yield) - nominal[:-1],
        np.log(dividend_yield)[1:],
        np.log1p(bond_yield)[1:] - 4 * nominal[1:],
        nominal[1:],
    ]
    return xr.Dataset(
        {"states": variable("quarter state", np.transpose(states), "1", "log returns and rates")},
        coords={"quarter": frame.index[1:].to_period("Q").astype(str).to_list()},
        attrs=table.unread(),
    )


def bond_returns(yields: Array) -> Array:
    """Quarterly log returns on ten-year bonds from their yields: equations 10 and 11."""
    log_yields = np.log1p(yields)
    # (1 - (1 + Y)^-n) / (1 - (1 + Y)^-1) as a sum, which also holds at a yield of zero.
    duration = ((1 + yields[:-1, None]) ** -np.arange(_BOND_YEARS, dtype=float)).sum(axis=1)
    return log_yields[1:] / 4 - duration * np.diff(log_yields)
