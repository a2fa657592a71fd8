import json

import numpy as np
import pandas as pd
import pytest

from pension.data.sources.sample import build_sample
from pension.errors import PensionError
from tests.support import SNAPSHOT, changed, needs_shared, shared, snapshot, study


def sample(data=snapshot, tables=None, **changes):
    economy = changed(study().economy, **changes)
    return build_sample({name: data(name) for name in economy.sources} | (tables or {}), economy)


def cpi_without(month):
    table = snapshot("cpi").copy(deep=True)
    table.value.loc[month] = np.nan
    return {"cpi": table}


def test_one_quarter_by_hand():
    bill, cpi, wages = (
        pd.read_csv(SNAPSHOT / f"{name}.csv", index_col="date").value
        for name in ("bill_rate", "cpi", "wages")
    )
    stocks = snapshot("stock_returns").value.sel(date=slice("2008-10", "2008-12")).values
    inflation = np.log(cpi["2008-12"] / cpi["2008-09"])
    expected = [
        np.log(1 + bill["2008-12"]) / 4,
        np.log(np.prod(1 + stocks)) - np.log(1 + bill["2008-09"]) / 4,
        inflation,
        np.log(wages["2009-01":"2009-03"].sum() / wages["2008-10":"2008-12"].sum()) - inflation,
    ]
    np.testing.assert_allclose(sample().states.sel(quarter="2008Q4"), expected)


def test_the_lead_shifts_wage_growth_by_a_quarter():
    early, plain = (
        sample(sample={"wage_growth": "nominal", "wage_lead": lead}).states.values[:, 3]
        for lead in (1, 0)
    )
    np.testing.assert_array_equal(early[:-1], plain[1:])


def test_a_gap_is_an_error_inside_the_sample_only():
    with pytest.raises(PensionError, match=r"cpi has no value for 2001-10.*fill"):
        sample(tables=cpi_without("2001-10"))
    assert sample(tables=cpi_without("1980-06")).identical(sample())


@pytest.mark.parametrize(("how", "weight"), [("interpolate", 0.5), ("previous", 0)])
def test_a_study_can_fill_a_gap(how, weight):
    cpi = snapshot("cpi").value.to_series()
    filled = sample(tables=cpi_without("2001-12"), sample={"fill": {"cpi": how}})
    december = (1 - weight) * cpi["2001-11-01"] + weight * cpi["2002-01-01"]
    inflation = filled.states.sel(quarter="2001Q4", state="inflation")
    assert inflation == pytest.approx(np.log(december / cpi["2001-09-01"]))


def test_filling_never_extends_a_series():
    with pytest.raises(PensionError, match=r"needs stock_returns .* only 1926-07 to 2018-11"):
        sample(sample={"end": "2018Q4", "fill": {"stock_returns": "previous"}})


@needs_shared
def test_a_long_maturity_counts_from_where_it_begins_and_is_named_if_that_is_too_late():
    yields = sample(shared, sample={"start": "1984Q1"}).nominal_yield
    assert yields.isnull().sum("quarter").values.tolist() == [0, 0, 0, 0, 0, 7]
    with pytest.raises(PensionError, match=r"zero_curve at 30 years .* only 1985-11"):
        sample(shared, sample={"start": "1978Q1", "end": "1989Q4"})


@needs_shared
def test_the_survey_is_the_last_before_the_valuation_date():
    result = sample(shared, means="survey")
    assert result.survey == "2015Q1"
    assert json.loads(result.forecasts) == pytest.approx(study().economy.means.plain(), abs=5.1e-4)
    with pytest.raises(PensionError, match="no ten-year forecasts"):
        sample(
            shared,
            means="survey",
            sample={"start": "1975Q1", "end": "1990Q4"},
            term_structure={"maturities": [1, 5]},
        )
