"""What dated sources share: one row a month or a quarter, and checks of units."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr
from pandas.tseries.holiday import GoodFriday, USMemorialDay

from pension.arrays import Array, variable
from pension.config.sources import Source
from pension.data.sources import treasury
from pension.data.tables.dates import DATE_COLUMNS, dates
from pension.data.tables.numbers import numbers
from pension.data.tables.table import FileTable, has_any, normal_name, read_table
from pension.errors import file_error

_MAX_RATE, _MIN_RATE = 0.25, -0.05

# A month of daily data counts only if the file reaches this near to its end.
_DAYS_SHORT = 4
_WEEKLY_GAPS = (6, 16)  # days between the rows of a weekly or fortnightly series
# No Treasury yield has moved both this far in a month and by this factor. A change of unit does.
_SLIP_STEP, _SLIP_FACTOR = 0.015, 10


def read_series(path: Path, source: Source) -> tuple[FileTable, int, bool]:
    """The table, the column of the series, and whether the layout is the publisher's."""

    names, on_curve = ["value", *source.columns], _place_on_curve(source)

    def is_header(header: list[str]) -> bool:
        in_curve = on_curve is not None and on_curve[0] in map(treasury.maturity, header)
        return has_any(header, DATE_COLUMNS) and (has_any(header, names) or in_curve)

    table = read_table(path, is_header, f"'date' and one of: {', '.join(names)}", source)
    date_column = table.column(*DATE_COLUMNS)
    table = table.keep(cell.lower() != "transform:" for cell in table.cells(date_column))
    if (column := table.find(*source.columns)) is not None:
        return table, column, True
    if on_curve and "value" not in table.header:
        years, real = on_curve
        if real != treasury.may_be_real(table):
            wanted = "real" if real else "nominal"
            problem = f"it is not the Treasury's {wanted} curve, since only the nominal one has"
            raise table.header_error(f"{problem} maturities under five years. Give the {wanted}.")
        return treasury.with_its_dates(table), treasury.maturities(table)[years], True
    column = table.column("value")
    # FRED's text layout names the series above a column called VALUE.
    named = [title.split()[-1] for title in table.titles if title.startswith("Series ID:")]
    if named and normal_name(named[0]) not in map(normal_name, source.columns):
        wanted = " or ".join(source.columns)
        raise file_error(path, None, f"it holds {named[0]}, not {wanted}. Give that series.")
    return table, column, bool(named)


def _place_on_curve(source: Source) -> tuple[float, bool] | None:
    """The maturity of a series that FRED takes from the Treasury's curves, and if it is real."""
    for name in map(normal_name, source.columns):
        if real := re.fullmatch(r"d?fii(\d+)", name):
            return float(real[1]), True
        if years := treasury.maturity(name):
            return years, False
    return None


def rates(table: FileTable, columns: Sequence[int], from_publisher: bool) -> Array:
    """Interest rates as fractions, refusing those that are evidently in the other unit."""
    unit = table.spelling.unit or ("percent" if from_publisher else "fraction")
    values = numbers(table, columns, scale=0.01 if unit == "percent" else 1)
    for position, column in enumerate(columns):
        table.refuse(
            column,
            (values[:, position] > _MAX_RATE) | (values[:, position] < _MIN_RATE),
            f"lies outside {_MIN_RATE:.0%} to {_MAX_RATE:.0%} a year. {unit_advice(unit)}",
        )
    refuse_tiny(table, values, _MAX_RATE / 100, unit)
    return values


def refuse_change_of_unit(table: FileTable, columns: Sequence[int], values: Array) -> None:
    """Refuse a step from one date to the next that only a change of unit explains. Low rates that
    were pasted in percent among fractions, or the reverse, pass every other bound."""
    days = dates(table, table.column(*DATE_COLUMNS))
    order = days.argsort()
    for column, own in zip(columns, values.T, strict=True):
        rows = order[~np.isnan(own[order])]
        months = np.maximum(np.diff(days[rows]) / np.timedelta64(31, "D"), 1)
        low, high = np.sort(np.abs([own[rows[:-1]], own[rows[1:]]]), axis=0)
        slips = (high - low > _SLIP_STEP * np.sqrt(months)) & (high > _SLIP_FACTOR * low)
        for place in np.flatnonzero(slips):
            before, row = rows[place : place + 2]
            vouched = all("%" in table.rows[one][1][column] for one in (before, row))
            if not vouched and not _is_cut(own[rows[: place + 1]], own[rows[place + 1 :]]):
                raise table.error(
                    row,
                    column,
                    f"is read as {own[row]:.3%}, after {own[before]:.3%} on line "
                    f"{table.rows[before][0]}, so the unit seems to change here. Give all rows in "
                    "one unit. If the step is real, write both cells with a % sign.",
                )


def _is_cut(before: Array, after: Array) -> bool:
    """Unlike a rise, a fall to near zero can come at once. Rates are quoted to a basis point, so a
    change of unit shows as whole points before it, or as finer digits after it."""

    def steps_of(values: Array, size: float) -> bool:
        return np.allclose(values / size, np.round(values / size), rtol=0)

    earlier, later = before[-3:], after[:3]
    finer = steps_of(earlier, 1e-4) and not steps_of(later, 1e-4)
    return abs(after[0]) < abs(before[-1]) and not finer and not steps_of(earlier, 0.01)


def refuse_jumps(table: FileTable, levels: pd.Series, max_log_step: float, name: str) -> None:
    """Refuse a level whose log moves by more than `max_log_step` times the root of the periods
    since its last value. `levels` has a row for every period."""
    steps = np.log(levels.dropna()).diff()
    periods_apart = levels.reset_index(drop=True).dropna().index.diff().to_numpy()
    if (jumps := steps.abs() > max_log_step * np.sqrt(periods_apart)).any():
        change = np.expm1(steps[jumps].iloc[0])
        raise file_error(
            table.place,
            None,
            f"the {name} for {jumps.idxmax():%Y-%m} differs by {change:+.0%} "
            "from the one before. Give levels, in one unit and on one base throughout.",
        )


def unit_advice(unit: str) -> str:
    """The sentence that tells a user how to mend a rate that is out of range in this unit."""
    if unit == "fraction":
        return "Write fractions (0.05 for 5%), or set the source's 'unit' to percent."
    return "Correct it."


def refuse_tiny(table: FileTable, values: Array, least: float, unit: str) -> None:
    """Catch fractions under a publisher's header, unless the user has stated the unit."""
    sizes = np.abs(values[~np.isnan(values)])
    if unit == "percent" and not table.spelling.unit and sizes.size and sizes.max() <= least:
        raise table.header_error(
            f"this layout is in percent, yet no value is above {least:.2%}. Set the source's "
            "'unit' to fraction or percent to say which is meant.",
        )


def by_period(
    table: FileTable, values: Array, daily: Literal["mean", "last"] | None, date_column: int
) -> tuple[pd.DataFrame, str]:
    """The values in date order, by the first day of each month or quarter, and that frequency.

    Periods without a value are NaN. `daily` says how days make a month, if they may.
    """
    days = dates(table, date_column)
    table.refuse_repeats(list(days), date_column, "date")
    frame = pd.DataFrame(values, index=days).sort_index()
    if frame.isna().all(axis=None):
        raise table.header_error("the series has no values. Check that it is the right file.")
    months = frame.index.to_period("M")
    if daily and is_daily(days):
        return _unbroken(_from_days(table, frame, daily), "M"), "monthly"
    table.refuse_repeats(list(days.to_period("M")), date_column, "month")
    if len(frame) > 1 and len(set(months.month % 3)) == 1:
        return _unbroken(frame.set_axis(months.asfreq("Q")), "Q"), "quarterly"
    return _unbroken(frame.set_axis(months), "M"), "monthly"


def is_daily(days: pd.DatetimeIndex) -> bool:
    """Whether the rows are days or weeks: more than two a month on average."""
    return len(days) > 2 * days.to_period("M").nunique()


def _from_days(table: FileTable, frame: pd.DataFrame, daily: str) -> pd.DataFrame:
    gaps = pd.Series(frame.index.diff().days).bfill().groupby(frame.index.to_period("M")).median()
    weekly = gaps.between(*_WEEKLY_GAPS)
    if daily == "last" and weekly.sum() > 1:
        raise table.header_error(
            f"the rows of {weekly.idxmax()} are weekly, and weekly data are not read here, since "
            "they lack the month's last trading day. Give a row for each day or each month."
        )
    frame = frame.dropna(how="all")
    months = frame.index.to_period("M")
    last_days = pd.Series(frame.index.days_in_month - frame.index.day).groupby(months).min()
    grouped = frame.groupby(months)
    monthly = grouped.mean() if daily == "mean" else grouped.last(skipna=False)
    # A month of weeks is whole if no other week ends in it. Holidays move a row by a day or two.
    reach = (gaps + 1).where(weekly & (daily == "mean"), _DAYS_SHORT)
    reach.iloc[-1] = max(reach.iloc[-1] - 2, _DAYS_SHORT)
    whole = last_days <= reach[last_days.index]
    if daily == "last" and _trading_goes_on(frame.index[-1]):
        whole.iloc[-1] = False
    if not whole.any():
        raise table.header_error("the days do not cover a whole month. Give a longer series.")
    return monthly[whole]


def _trading_goes_on(day: pd.Timestamp) -> bool:
    """Whether the month has a later trading day. Only these two US holidays can end a month."""
    end = day + pd.offsets.MonthEnd(0)
    closed = GoodFriday.dates(day, end).union(USMemorialDay.dates(day, end))
    return not pd.bdate_range(day + pd.Timedelta(days=1), end).difference(closed).empty


def _unbroken(frame: pd.DataFrame, frequency: str) -> pd.DataFrame:
    present = frame.dropna(how="all").index
    periods = pd.period_range(present[0], present[-1], freq=frequency)
    return frame.reindex(periods).set_axis(periods.to_timestamp())


def series_dataset(
    table: FileTable, column: int, frame: pd.DataFrame, frequency: str, units: str, title: str
) -> xr.Dataset:
    """The cleaned table of one series: `value` by date, with its frequency and vintage."""
    return xr.Dataset(
        {"value": variable("date", frame[0].to_numpy(), units, title)},
        coords={"date": frame.index},
        attrs={"frequency": frequency, "vintage": vintage(table), "column": table.header[column]}
        | (table.unread() if table.header[column] == "value" else {}),
    )


def vintage(table: FileTable) -> str:
    """What the lines above the header say about the edition."""
    marks = ("CRSP database", "Trustees Report", "Last Updated")
    return next((title for title in table.titles if any(mark in title for mark in marks)), "")[:200]
