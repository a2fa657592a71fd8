"""Each layout and vintage of the publishers' files, against figures known from elsewhere."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from pension.data.sources.cleaning import clean
from pension.database.selection import database_totals
from pension.errors import PensionError
from tests.support import SHARED, needs_shared, project, shared, shared_files, snapshot, source

pytestmark = needs_shared


def read(name, path):
    return clean(SHARED / path, source(name))


def test_the_test_config_covers_every_source_and_each_file_reads():
    assert set(shared_files(folders=True)) == set(project().sources)
    assert all(shared(name).to_dataarray().notnull().any() for name in project().sources)


@pytest.mark.parametrize(
    ("name", "path", "tolerance"),
    [
        ("bill_rate", "markets/fred_md/fred_md.csv", 1e-12),
        ("real_yield_5", "markets/fred_txt/DFII5.txt", 7e-5),
        ("real_yield_7", "markets/fred_txt/DFII7.txt", 7e-5),
        ("real_yield_10", "markets/fred/DFII10.csv", 7e-5),
        ("swap_rate_10", "markets/fred_txt/DSWP10.txt", 7e-5),
        ("zero_curve", "markets/gsw/FED-SVENY.csv", 1e-12),
        ("stock_returns", "markets/french/F-F_Research_Data_Factors.csv", 0),
        ("stock_returns", "markets/french/F-F_Research_Data_Factors_202207.csv", 0.0016),
    ],
)
def test_other_layouts_of_a_series_agree(name, path, tolerance):
    ours, other = xr.align(shared(name).value, read(name, path).value)
    years = slice("1990", "2015-06")
    assert ours.sel(date=years).count() > 100
    assert abs(ours - other).sel(date=years).max() <= tolerance


@pytest.mark.parametrize(
    ("name", "path", "first", "frequency"),
    [
        ("bill_rate", "markets/fred/DGS3MO.csv", "1981-09", "monthly"),
        ("wages", "markets/fred/A576RC1.csv", "1959-01", "monthly"),
        ("wages", "markets/derived/A034RC_quarterly.csv", "1947-01", "quarterly"),
        ("wages", "markets/fred_resaved/COE.csv", "1947-01", "quarterly"),
        ("zero_curve", "markets/gsw/feds200628_head.csv", "1961-06", "monthly"),
    ],
)
def test_coverage_and_frequency(name, path, first, frequency):
    table = read(name, path)
    assert (table.indexes["date"][0], table.frequency) == (pd.Timestamp(first), frequency)


def test_known_values():
    assert shared("bill_rate").value.sel(date="2007-01").item() == pytest.approx(0.0498)
    assert shared("cpi").value.sel(date="2007-01").item() == 202.416
    assert np.isnan(read("cpi", "markets/fred/CPIAUCSL.csv").value.sel(date="2025-10").item())
    assert shared("population").people.sel(year=2010).sum() == 309_321_666
    later = read("population", "people/nc-est2024-agesex-res.csv")
    assert later.people.sel(year=2024).sum() == 340_110_988
    assert "202512" in shared("stock_returns").vintage


def test_cohorts_from_the_snapshots_period_tables_are_near_ssas_own():
    ours, theirs = (
        data("life_table_male").death_rate.sel(birth_year=1920, age=slice(25, 90))
        for data in (snapshot, shared)
    )
    np.testing.assert_allclose(ours, theirs, rtol=0.1)


def test_bootstrapped_par_yields_are_near_the_federal_reserves_zero_curve():
    ours, theirs = xr.align(snapshot("zero_curve").value, shared("zero_curve").value)
    miss = abs(ours - theirs).sel(date=slice("1990", None), maturity=[1, 2, 5, 10])
    assert miss.mean("date").max() < 0.002


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_plan_database_gives_the_fund_of_lekniute_2020(suffix):
    plans = read("plans", f"plans/PPD_PlanLevel_2018-01-03.{suffix}")
    facts = {name: fact["value"] for name, fact in database_totals(plans, 2012).items()}
    assert (facts["discount_rate"], facts["salary_growth"]) == (0.0775, 0.0375)
    assert facts["liability"] == pytest.approx(3900, rel=0.03)
    assert facts["members"] == pytest.approx(26e6, rel=0.03)
    assert facts["funding_ratio"] == pytest.approx(0.71, abs=0.005)
    with pytest.raises(PensionError, match=r"too few .* for 2016.* 2015\.$"):
        database_totals(plans, 2016)
