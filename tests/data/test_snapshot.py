"""The snapshot against the publishers' files, and against figures known from elsewhere."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from pension.data.sources.cleaning import clean
from tests.support import SHARED, SNAPSHOT, needs_shared, shared, snapshot, source


def gaps(name):
    values = pd.DataFrame(snapshot(name).value.to_pandas())
    return list(values.index[values.isna().any(axis=1)].strftime("%Y-%m"))


@pytest.mark.parametrize("name", ["bill_rate", "cpi", "wages", "hourly_earnings", "zero_curve"])
def test_it_reaches_mid_2026_with_one_gap(name):
    assert snapshot(name).indexes["date"][-1] >= pd.Timestamp("2026-06")
    assert gaps(name) == (["2025-10"] if name == "cpi" else [])


def test_its_files_are_small():
    assert max(path.stat().st_size for path in SNAPSHOT.iterdir()) < 1e6


def test_the_curve_of_june_2026_prices_the_ten_year_note_at_par():
    zero = snapshot("zero_curve").value.sel(date="2026-06")[0]
    times = np.arange(1, 21) / 2
    discounts = np.exp(-times * np.interp(times, zero.maturity, zero))
    assert 2 * (1 - discounts[-1]) / discounts.sum() == pytest.approx(0.0444, abs=2e-5)


@needs_shared
def test_prices_are_the_publishers():
    ours, theirs = xr.align(snapshot("cpi").value, shared("cpi").value)
    assert ours.size > 1300
    np.testing.assert_array_equal(ours, theirs)


@needs_shared
def test_hourly_earnings_lag_those_of_all_private_workers_as_documented():
    growth = pd.DataFrame(
        {data: np.log(data("hourly_earnings").value.to_series()) for data in (snapshot, shared)}
    ).diff(12)["1990":]
    ours, theirs = growth.dropna().to_numpy().T
    assert round(100 * np.mean(theirs - ours), 1) == 0.2
    assert round(np.corrcoef(ours, theirs)[0, 1], 2) == 0.78


@needs_shared
@pytest.mark.parametrize(("year", "edition"), [(2010, 2019), (2015, 2019), (2024, 2024)])
def test_under_one_percent_of_adults_are_at_another_age_or_sex_than_in_the_census(year, edition):
    census = clean(SHARED / f"people/nc-est{edition}-agesex-res.csv", source("population"))
    ours, theirs = (
        table.people.sel(year=year, age=slice(25, None))
        for table in (snapshot("population"), census)
    )
    assert abs(ours / ours.sum() - theirs / theirs.sum()).sum() / 2 < 0.01
