import xarray as xr

from pension.models.db_fund.report.made_up import notices_in
from pension.plan.plan_reading import CensusReading
from tests.support import study

FUND = study("example-census").fund


def data(*, tables, census):
    nothing = {"files": {}, "unread": [], "layouts": [], "doubts": []}
    reading = CensusReading(as_of="2026-06-30", invented=census, **nothing).model_dump_json()
    return {
        "tables": xr.Dataset(attrs={"invented": int(tables)}),
        "census": xr.Dataset(attrs={"reading": reading}),
    }


def test_an_invented_census_is_named_though_the_rates_are_real():
    (notice,) = notices_in(FUND, data(tables=False, census=True))
    assert notice.startswith("The census is invented")


def test_an_invented_plan_is_named_once_and_a_real_one_never():
    assert len(notices_in(FUND, data(tables=True, census=True))) == 1
    assert not notices_in(FUND, data(tables=False, census=False))
