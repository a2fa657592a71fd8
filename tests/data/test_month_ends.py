"""A valuation at a month's end gets the yields of its last trading day."""

import numpy as np
import pandas as pd
import pytest

from pension.data.sources.cleaning import clean
from pension.errors import PensionError
from tests.support import SHARED, needs_shared, shared, snapshot, source

CURVES = SHARED / "recent" / "curves"


def days_until(last, folder):
    days = pd.bdate_range(pd.Timestamp(last) - pd.Timedelta(days=70), last)
    path = folder / "days.csv"
    pd.DataFrame({"date": days, "value": days.day / 1e4}).to_csv(path, index=False)
    return path


@pytest.mark.parametrize(
    ("last", "month", "day"),
    [
        ("2026-06-30", "2026-06", 30),
        ("2026-06-29", "2026-05", 29),
        ("2026-06-26", "2026-05", 29),
        ("2026-05-29", "2026-05", 29),  # a weekend follows
        ("2024-03-28", "2024-03", 28),  # Good Friday
        ("2021-05-28", "2021-05", 28),  # Memorial Day
    ],
)
def test_a_month_counts_once_its_last_trading_day_is_in(tmp_path, last, month, day):
    newest = clean(days_until(last, tmp_path), source("real_yield_10")).value[-1]
    assert (newest.date.values, newest.item()) == (pd.Timestamp(month), day / 1e4)


def test_other_rates_are_monthly_means(tmp_path):
    table = clean(days_until("2026-06-30", tmp_path), source("bill_rate"))
    assert table.timing == "mean"
    assert table.value[-1] == pytest.approx(
        np.mean(pd.bdate_range("2026-06", "2026-06-30").day) / 1e4
    )


def test_the_treasurys_real_curve_is_not_taken_for_the_nominal_one(tmp_path):
    (path := tmp_path / "real.csv").write_text("Date,5 YR,10 YR\n06/30/2026,1.9,2.2\n")
    with pytest.raises(PensionError, match=r"real\.csv, line 1.*real curve"):
        clean(path, source("zero_curve"))


@needs_shared
@pytest.mark.parametrize("years", [5, 10, 20, 30])
def test_real_yields_are_those_of_the_last_trading_day(years):
    path = CURVES / f"DFII{years}_resaved.csv"
    days = pd.read_csv(path, index_col="date").value / 100
    table = clean(path, source(f"real_yield_{years}", unit="percent"))
    assert table.timing == "last"
    assert table.value.notnull().all()
    assert table.indexes["date"][-1] == pd.Timestamp("2026-06")
    for day in ("2026-06-30", "2025-12-31", "2024-03-28", "2023-09-29", "2015-06-30"):
        assert table.value.sel(date=day[:7]).item() == pytest.approx(days[day], abs=1e-12)


@needs_shared
def test_freds_monthly_real_yields_are_marked_as_means():
    monthly = clean(CURVES / "FII30.csv", source("real_yield_30"))
    assert (monthly.timing, monthly.vintage) == ("mean", "Means, in place of last days.")
    assert monthly.value.sel(date="2026-06") == pytest.approx(0.0272)


@needs_shared
def test_the_federal_reserves_fitted_real_curve_is_read_only_when_asked_for():
    path = CURVES / "gsw_tips_2022_2025.csv.gz"
    for name in ("real_yield_10", "zero_curve"):
        with pytest.raises(PensionError, match="no header row"):
            clean(path, source(name))
    fitted = clean(path, source("real_yield_10", columns=["TIPSPY10"])).value
    day = pd.read_csv(path, index_col="Date").TIPSPY10["2025-09-30"]
    assert fitted[-1] == pytest.approx(day / 100)


@needs_shared
def test_the_federal_reserves_zero_curve_by_the_day():
    path = CURVES / "gsw_sveny_1985_2025.csv.gz"
    days = pd.read_csv(path, index_col="Date") / 100
    curves = clean(path, source("zero_curve")).value
    assert curves.indexes["date"][-1] == pd.Timestamp("2025-11")  # the file stops on 26 December
    assert curves.sel(date=slice("1986", None)).notnull().all()
    for day in ("2025-11-28", "2024-03-28", "2008-12-31"):
        np.testing.assert_allclose(curves.sel(date=day[:7])[0], days.loc[day], atol=1e-12)


@needs_shared
def test_the_treasurys_own_file_gives_the_snapshots_curve():
    theirs = clean(CURVES / "treasury_par_1990_2025.csv", source("zero_curve")).value
    miss = abs(theirs - snapshot("zero_curve").value)
    # Until October 1993 the Treasury had no 20-year yield, which each bridges in its own way.
    bridged = (miss.date < pd.Timestamp("1993-10")) & (miss.maturity > 10)
    miss = miss.where(~bridged).max("maturity").to_series()
    assert len(miss.dropna()) == 424
    # Before 2000 the snapshot's source takes 28 February in a leap year.
    assert list(miss.index[miss > 1e-12]) == [pd.Timestamp("1996-02")]


@needs_shared
def test_the_daily_real_yields_of_the_test_config_are_month_ends():
    assert {shared(f"real_yield_{years}").timing for years in (5, 7, 10, 20, 30)} == {"last"}
