"""The `state-plans` study, on an invented database and on the real one."""

import json

import numpy as np
import openpyxl
import pytest

from pension.api import PensionError, run_study
from tests.browser import chromium, faults, inaccessible, offline_page
from tests.catalogue import uncatalogued
from tests.models.state_plans.invented import write_database

FEW = {"scenarios": {"paths": 200, "years": 30}}
# The study as the first release shipped it.
COMMON = FEW | {
    "extends": "us-2015",
    "model": "state-plans",
    "database_year": 2015,
    "valuation": {"reporting_years": [25]},
    "inherit_cases": False,
    "cases": {"aggregate": {}},
}
DETAILED = FEW | {"extends": "state-plans"}
# The study as release 0.2.0 shipped it.
OWN = DETAILED | {
    "practice": "own",
    "roll_forward": None,
    "fund": {"membership": {"entry_age": 30, "retirement_age": 60}},
    "sweeps": {"capped-employers": {"cap_employer_rate": True}},
}
BOOK = """plans:
  1: {state: OH, names: [OPF], law: {funding: {statutory_rate: 0.18}, source: Invented}}
  2: {state: OH, law: {funding: {statutory_rate: 0.3}, source: Invented}}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plans")


def run(folder, settings, *changes, **layout):
    plans = write_database(folder / "plans.csv", *changes, **layout)
    config = {"results_dir": str(folder / "results"), "sources": {"plans": str(plans)}}
    return run_study("plans", settings, config=config)


def once(results):
    summary = results.summary()
    return summary[summary.year.isna()].pivot(index="case", columns="metric", values="value")


def page(results):
    return (results.folder / "report.html").read_text("utf-8")


def test_under_one_policy_equal_plans_add_up_to_the_aggregate_fund(folder):
    results = run(folder, COMMON, {1: {"PercentReqContPaid": 0.1, "UAALAmortPeriod_GASB": 5}})
    figures = once(results).drop(columns="database_year").dropna(axis=1)
    np.testing.assert_allclose(figures.loc["sum"], figures.loc["aggregate"], rtol=1e-4)
    assert figures.value_taxpayers["state-OH"] == pytest.approx(
        6 * figures.value_taxpayers["plan-1"]
    )
    assert 0 < figures.depletion_probability["sum"] < 1
    assert "Under one common funding policy" in page(results)


def test_faults_are_listed_no_plan_vanishes_and_names_stay_text(folder):
    changes = {
        (1, 2015): {"InvestmentReturnAssumption_GASB": 7.5, "PlanName": "=1+1"},
        2: {"WageInflation": None, "PlanName": "<script>alert(1)</script>"},
        3: {"ActLiabilities_GASB": None},
        (4, 2015): {"MktAssets_net": 7e6, "NormCostRate_tot": 0.45},
    }
    own = {"plan-6": {"fund": {"funding": {"amortization_share": 1, "amortization_years": 5}}}}
    results = run(folder, COMMON | {"cases": {"aggregate": {}} | own}, changes, full=False)
    book = openpyxl.load_workbook(results.folder / "tables.xlsx")
    listed = set(book["Faults in the data"].iter_rows(max_col=4, values_only=True))
    assert listed >= {
        ("=1+1", "Discount rate", "7.5, outside 0.03 to 0.1", "Used 0.075, its figure of 2014"),
        (changes[2]["PlanName"], "Wage growth", "Missing", "Used 0.035, the median of all plans"),
        ("Plan 3", "Liability", "None since 2012", "Plan left out"),
        ("Plan 4", "Market assets", "0.50 times its actuarial assets", "Used its actuarial assets"),
    }
    assert any(row[:2] == ("Plan 4", "Normal cost rate") for row in listed)
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert "<script>alert" not in page(results)
    odds = once(results).depletion_probability
    assert odds["plan-6"] == 0 < odds["plan-5"]


def test_a_case_for_a_plan_that_is_not_there_is_refused(folder):
    with pytest.raises(PensionError, match="no state-run plan has the ppd_id of plan-99"):
        run(folder, COMMON | {"cases": {"aggregate": {}, "plan-99": {}}})


def test_a_file_without_the_plans_own_practice_says_so_first(folder):
    results = run(folder, DETAILED, full=False)
    assert "file has no pensions, amortization periods and shares" in page(results)
    assert "no later reports to test it on" in page(results)


def test_a_reader_finds_a_plan_and_a_lost_backtest_is_admitted(folder):
    # Nothing grows here, and the returns only make up the net outflow, so a trend is exact.
    changes = {
        2: {"PlanName": "St. Mary's <b>Fire</b>", "PercentReqContPaid": 0.05},
        3: {"StateAbbrev": "TX"},
        (4, 2015): {"ActLiabilities_GASB": None},
    }
    for plan in range(1, 7):
        changes[plan] = changes.get(plan, {}) | {"InvestmentReturn_1yr": 0.02605}
    results = run(folder, OWN | {"database_year": 2015}, changes, years=range(2010, 2017))
    figures = once(results)
    assert "2015-06-30" in (results.folder / "config.yaml").read_text("utf-8")
    assert "does not beat a trend that gets the same returns for" in page(results)
    assert "for a backtest of 10 years" in page(results)
    assert figures.depletion_probability["plan-2"] > 0.5 > figures.depletion_probability["plan-1"]
    capped = figures["depletion_probability_under_capped-employers"]
    assert (capped >= figures.depletion_probability).all()
    assert not uncatalogued(results)

    with chromium() as browser:
        assert not faults(browser, results.folder / "report.html")
        tab = offline_page(browser, results.folder / "report.html", errors := [])
        box, shown = tab.get_by_label("name, initials"), tab.locator(".matches b")
        box.fill("texas")
        assert shown.all_inner_texts() == ["Plan 3"]
        box.fill("fire st marys")
        box.press("Enter")
        text = tab.inner_text(".picked")
        tab.get_by_label("Keep the plans").fill("TX")
        tab.locator("#plan-by-plan tbody a:visible").click()
        assert tab.locator(".comparison thead th").last.inner_text() == "Plan 3"
        assert not inaccessible(tab)
    assert not errors
    chance = figures.depletion_probability["plan-2"]
    for expected in ("<b>Fire</b>", f"Runs out by 2045\t{chance:.1%}", "5% of the actuarially"):
        assert expected in text
    assert "fits this plan badly" in text
    assert "Assets, 5-year backtest" in text


def test_an_unknown_law_gets_two_futures_and_a_known_one_is_checked(folder, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "config").mkdir(exist_ok=True)
    (folder / "config/known-plans.yaml").write_text(BOOK)
    short = {"contrib_ER_tot": 6e4}  # 2% of pay, where the others pay 18.7%
    later = {
        (n, 2016): {"ActLiabilities_GASB": None, "InvestmentReturn_1yr": -0.1} for n in range(7)
    }
    sweeps = {"no-indexation": {"indexation": {"fixed": 0}}, "capped": {"cap_employer_rate": True}}
    settings = DETAILED | {"backtest_years": [], "sweeps": sweeps}
    results = run(folder, settings, {3: short} | later, years=range(2013, 2017))
    plans, figures = (
        json.loads((results.folder / "plans.json").read_bytes())["plans"],
        once(results),
    )

    assert plans["plan-1"]["fund"]["funding"]["statutory_rate"] == 0.18
    assert plans["plan-1"]["other_names"] == ["OPF"]
    assert plans["plan-2"]["fund"]["funding"]["statutory_rate"] is None
    assert "The book's law asks +61%" in str(plans["plan-2"]["notes"])
    held = figures["depletion_probability_under_last-rate"]
    assert held["plan-3"] > 0.9
    assert figures.depletion_probability["plan-3"] < 0.1
    assert figures["depletion_probability_under_capped"]["plan-3"] > 0.9
    earned = figures.loc["sum", ["value_earned_rights", "value_earned_rights_under_no-indexation"]]
    assert earned.iloc[1] != pytest.approx(earned.iloc[0], rel=1e-3)
    assert "We know the funding law of 1 plan" in page(results)

    # A loss of 10% on 14 billion, with about half a billion more paid out than in.
    assert "-10.0% in 2016 (its own)" in plans["plan-4"]["rolled"]
    assert "2016-06-30" in (results.folder / "config.yaml").read_text("utf-8")
    expected = 14 * 0.9 + (0.56 + 0.06 * 3.105 - 1.1) * 0.9**0.5
    assert figures.initial_assets["plan-4"] == pytest.approx(expected, rel=1e-3)
    assert not uncatalogued(results)
    with chromium() as browser:
        assert not faults(browser, results.folder / "report.html")


def test_a_year_without_any_return_must_be_given_one(folder):
    later = DETAILED | {"valuation_date": "2016-06-30", "backtest_years": []}
    with pytest.raises(PensionError, match="no returns for fiscal 2016"):
        run(folder, later)
    by_class = {"returns": {2016: {"stocks": 0.2, "bonds": 0}}}
    results = run(folder, later | by_class)
    assert "14.0% in 2016 (given, on its own mix)" in page(results)
