"""Market files as publishers give them, and slips that leave every figure plausible."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from pension.data.sources.cleaning import clean
from pension.errors import PensionError
from tests.support import SHARED, needs_shared, source

# Invented figures, in the Treasury's layouts.
NOMINAL = """\
Date,"1 Mo","1.5 Month","3 Mo","6 Mo","1 Yr","2 Yr","10 Yr","20 Yr","30 Yr"
07/01/2015,,,0.15,0.25,0.5,0.8,2.4,2.9,3.1
06/30/2015,,,0.1,0.2,0.4,0.7,2.3,2.8,3.0
06/29/2015,,,0.3,0.2,0.4,0.7,2.2,2.7,2.9
"""
REAL = 'Date,"5 YR","10 YR","30 YR"\n06/30/2015,0.1,0.5,N/A\n06/29/2015,0.2,0.6,1\n06/01/2015,0,1,1'
PLAIN = "date,par_0.5,par_1,par_2,par_10,par_20,par_30\n2015-06,.002,.004,.007,.023,.028,.03"


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        if not isinstance(content, str):
            content = content.rename_axis("date").to_csv()
        (path := tmp_path / "mine.csv").write_text(content)
        return clean(path, source(name, **options)).value

    return read


@pytest.mark.parametrize(
    "content",
    [
        NOMINAL + "06/26/2015,,,0.3,0.2,0.4,0.7,2.2,2.7,2.9\n06/25/2015,,,0.3,0.2,0.4,0.7,2,2,2",
        "Date,6 Mo,1 Yr,2 Yr,10 Yr,20 Yr,30 Yr\n6/30/15,0.2,0.4,0.7,2.3,2.8,3",
        "DATE,DGS6MO,DGS1,DGS2,DGS10,DGS20,DGS30\n2015-06-30,0.2,0.4,0.7,2.3,2.8,3",
        "NEW_DATE,BC_6MONTH,BC_1YEAR,BC_2YEAR,BC_10YEAR,BC_20YEAR,BC_30YEAR,BC_30YEARDISPLAY\n"
        "2015-06-30T00:00:00,0.2,0.4,0.7,2.3,2.8,3,0",
    ],
    ids=["daily", "archive", "fred", "feed"],
)
def test_the_treasurys_yields_are_par_yields_in_percent(read, content):
    xr.testing.assert_allclose(read("zero_curve", content), read("zero_curve", PLAIN))


def test_one_maturity_is_read_from_the_curve_of_its_kind(read):
    nominal = NOMINAL.replace("07/01", "06/01")
    assert read("real_yield_10", REAL).item() == pytest.approx(0.005)
    assert read("treasury_yield_2", nominal).item() == pytest.approx(0.022 / 3)
    assert read("bill_rate", nominal).item() == pytest.approx(0.0055 / 3)
    with pytest.raises(PensionError, match="not the Treasury's real curve"):
        read("real_yield_10", nominal)
    with pytest.raises(PensionError, match="not the Treasury's nominal curve"):
        read("treasury_yield_10", REAL)


def test_a_maturity_that_starts_late_is_bridged_but_a_later_blank_ends_the_curve(read):
    rows = ["2015-01,,.01,.02,,.04", "2015-02,.01,.01,.02,.03,.04", "2015-03,,.01,.02,,.04"]
    curves = read("zero_curve", "\n".join(["date,zero_0.25,zero_1,zero_10,zero_20,zero_30", *rows]))
    np.testing.assert_allclose(curves[0], curves[1])
    assert curves[2].dropna("maturity").maturity[-1] == 10
    short = read("zero_curve", "date,par_1,par_2,par_5\n2015-01,,.02,.02\n2015-02,.01,.02,.02")
    assert short[0, :3].isnull().values.tolist() == [True, False, False]


@pytest.mark.parametrize("every", ["W-MON", "W-FRI", "2W-WED"])
def test_weeks_are_averaged_into_whole_months(read, every):
    days = pd.date_range("2001-01-01", "2004-06-10", freq=every)
    weeks = pd.Series(0.03 + days.day_of_year / 1e5, days, name="value")
    months = weeks.resample("MS").mean()[:-1]
    pd.testing.assert_series_equal(
        read("bill_rate", weeks).to_series(), months, check_index=False, check_freq=False
    )
    with pytest.raises(PensionError, match="weekly data are not read here"):
        read("real_yield_10", weeks)


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("bill_rate", "date,value\n2013-12,0.0007\n2014-01,0.04", "line 3.*4.000%, after 0.070%"),
        ("bill_rate", "DATE,TB3MS\n2007-02,0.0503\n2007-01,4.98", "line 2.*unit seems to change"),
        ("bill_rate", "date,value\n2013-12,0.07\n2014-01,0.0004", "line 3.*unit seems to change"),
        ("zero_curve", "date,par_1,par_9\n2013-12,.001,.02\n2014-01,.12,.02", "line 3.*par_1"),
        ("bill_rate", "date,value\n2014-01,0.4%\n2014-02,0.2", "line 3.*no % sign"),
        ("cpi", "date,value\n2014-01,$40\n2014-02,€41", "one currency"),
    ],
)
def test_a_change_of_unit_part_way_is_refused(read, name, content, expected):
    with pytest.raises(PensionError, match=expected):
        read(name, content)


def test_a_cut_to_near_zero_is_read_and_a_leap_can_be_vouched_for(read):
    assert read("bill_rate", "date,value\n2008-12,0.0499\n2009-01,0.0006")[1] == 0.0006
    assert read("bill_rate", "date,value\n2013-12,0.07%\n2014-01,4%")[1] == 0.04


def test_fractions_among_returns_in_percent_are_refused(read):
    months = pd.date_range("2000-01", periods=120, freq="MS")
    returns = pd.Series(np.random.default_rng(1).normal(0.7, 4.5, 120), months, name="value")
    assert read("stock_returns", returns, unit="percent").size == 120
    returns["2009":] /= 100
    with pytest.raises(PensionError, match="from 2009-01 the returns are far smaller"):
        read("stock_returns", returns, unit="percent")


@needs_shared
def test_the_treasurys_file_gives_freds_series_and_a_whole_curve_from_1990():
    path = SHARED / "recent/curves/treasury_par_1990_2025.csv"
    ours, freds = xr.align(
        *(
            clean(file, source("treasury_yield_10")).value
            for file in (path, SHARED / "markets/fred/DGS10.csv")
        )
    )
    assert ours.size > 400
    np.testing.assert_allclose(ours, freds, atol=3e-5)
    assert clean(path, source("zero_curve")).value.sel(date=slice("1990", "2001")).notnull().all()
