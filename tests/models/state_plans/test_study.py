"""The `state-plans` study, on an invented database and on the real one."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pension.api import PensionError, run_study
from pension.models.state_plans.profiles import plan_profiles
from tests.support import needs_shared, shared, shared_files

SMALL = {"extends": "state-plans", "scenarios": {"paths": 200, "years": 40}}
SOUND = {
    "StateAbbrev": "OH",
    "AdministeringGovt": 0,
    "TotMembership": 1e5,
    "ActLiabilities_GASB": 2e7,
    "ActAssets_GASB": 1.4e7,
    "MktAssets_net": 1.4e7,
    "ActFundedRatio_GASB": 0.7,
    "InvestmentReturnAssumption_GASB": 0.075,
    "WageInflation": 0.035,
    "InflationAssumption_GASB": 0.03,
    "payroll": 3e6,
    "NormCostRate_tot": 0.12,
    "NormCostRate_EE": 0.06,
    "AssetSmoothingPeriod_GASB": 5,
    "FITotal_Actl": 0.3,
}


def run(folder, changes, **settings):
    """Seven equal plans over two years, with changes by (plan, year)."""
    rows = [
        {"ppd_id": plan, "fy": year, "PlanName": f"Plan {plan}"}
        | SOUND
        | changes.get((plan, year), {})
        for plan in range(1, 8)
        for year in (2014, 2015)
    ]
    pd.DataFrame(rows).to_csv(folder / "plans.csv", index=False)
    config = {
        "results_dir": str(folder / "results"),
        "sources": {"plans": str(folder / "plans.csv")},
    }
    return run_study("plans", SMALL | settings, config=config)


def once(results):
    summary = results.summary()
    return summary[summary.year.isna()].pivot(index="case", columns="metric", values="value")


def test_equal_plans_add_up_to_the_aggregate_fund(tmp_path):
    figures = once(run(tmp_path, {}))
    np.testing.assert_allclose(figures.loc["sum"], figures.loc["aggregate"], rtol=1e-4)
    assert figures.value_taxpayers["state-OH"] == pytest.approx(
        7 * figures.value_taxpayers["plan-1"]
    )
    assert 0 < figures.depletion_probability["sum"] < 1


def test_faults_are_listed_no_plan_vanishes_and_names_stay_text(tmp_path):
    none = {"ActLiabilities_GASB": None}
    changes = {
        (1, 2015): {"InvestmentReturnAssumption_GASB": 7.5, "PlanName": "=1+1"},
        (2, 2014): {"WageInflation": None},
        (2, 2015): {"WageInflation": None, "PlanName": "<script>alert(1)</script>"},
        (3, 2014): none,
        (3, 2015): none,
        (4, 2015): {"MktAssets_net": 7e6, "NormCostRate_tot": 0.45},
        (5, 2015): none,
    }
    own = {"plan-6": {"fund": {"funding": {"amortization_share": 1, "amortization_years": 5}}}}
    results = run(tmp_path, changes, cases=own)
    book = openpyxl.load_workbook(results.folder / "tables.xlsx")
    listed = set(book["Faults in the data"].iter_rows(max_col=4, values_only=True))
    assert listed >= {
        ("=1+1", "Discount rate", "7.5, outside 0.03 to 0.1", "Used 0.075, its figure of 2014"),
        (
            "<script>alert(1)</script>",
            "Wage growth",
            "Missing",
            "Used 0.035, the median of all plans",
        ),
        ("Plan 3", "Liability", "None since 2012", "Plan left out"),
        ("Plan 4", "Market assets", "0.50 times its actuarial assets", "Used its actuarial assets"),
        ("Plan 5", "Liability", "Missing", "All figures are those of 2014"),
    }
    assert any(row[:2] == ("Plan 4", "Normal cost rate") for row in listed)
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert "<script>alert" not in (results.folder / "report.html").read_text("utf-8")
    odds = once(results).depletion_probability
    assert odds["plan-6"] == 0 < odds["plan-7"]


def test_a_case_for_a_plan_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(PensionError, match="no state-run plan has the ppd_id of plan-99"):
        run(tmp_path, {}, cases={"plan-99": {}})


@needs_shared
def test_all_114_plans_of_the_2018_database_run(tmp_path):
    config = {"results_dir": str(tmp_path), "sources": {"plans": str(shared_files()["plans"])}}
    results = run_study("plans", SMALL, config=config)
    plans = json.loads((results.folder / "plans.json").read_text("utf-8"))["groups"]["sum"]
    figures, reported = once(results), shared("plans").liability.sel(year=2015)
    assert len(plans) == len(plan_profiles(shared("plans"), 2015, [])) == 114
    assert figures.initial_accrued_liability["sum"] == pytest.approx(
        reported[reported.state_run].sum()
    )
    assert figures.value_taxpayers[plans].sum() == pytest.approx(figures.value_taxpayers["sum"])
