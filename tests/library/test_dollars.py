"""The fiscal note, stress tests, what a member gets, and plans from a printed projection."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from pension.api import PensionError, load_plan, run_study
from pension.config.merging import merge
from pension.measures.stress import STRESS_ITEMS
from pension.projection.model_member import ModelMember
from pension.report.summary import Summary
from tests.catalogue import uncatalogued
from tests.projection.printed import invented_projection
from tests.support import ROOT, needs_shared, shared_files
from tools import validate

OWN = {
    "extends": "example-plan",
    "scenarios": {"paths": 200, "years": 34},
    "uncertainty": {"default_sweeps": False},
    "stress_tests": None,
    "stress_set": "hawaii",
    "fiscal_note": {"revenue": {"amount": 4, "growth": 0.03, "payer": "state"}},
    "fund": {"funding": {"payers": {"districts": {"share": 0.25}, "state": {}}}},
    "inherit_cases": False,
    "cases": {
        "law": {},
        "bill": {"fund": {"increases": {"cola": {"year": 2028, "cola": 0.03}}}},
    },
}
PRINTED = {
    "scenarios": {"paths": 200, "years": 30},
    "cases": {"law": {}, "later": {"fund": {"funding": {"target": {"year": 2050}}}}},
}
PRINTED_FUND = {
    "projection": "printed.csv",
    "initial": {"liability": 100, "funding_ratio": 0.5},
    "assumptions": {"discount_rate": 0.07},
    "funding": {"target": {"ratio": 0.9, "year": 2046}},
}


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("dollars"))
        Path("config/studies").mkdir(parents=True)
        invented_projection().to_csv("printed.csv", index=False)
        markets = yaml.safe_load((ROOT / "config/studies/example-plan.yaml").read_bytes())
        economy = {key: markets[key] for key in ("valuation_date", "economy")}
        save("printed", economy | PRINTED | {"fund": PRINTED_FUND})
        yield


def save(name, settings):
    Path(f"config/studies/{name}.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))


def load(settings, case=None, **config):
    save("tried", settings)
    return load_plan("tried", case, config=config)


@pytest.fixture(scope="module")
def bill():
    return load(OWN, "bill")


def by_year(note, item, payer=None, future="assumptions", column="value"):
    rows = note[(note["item"] == item) & (note.future == future)]
    return (rows if payer is None else rows[rows.payer == payer]).set_index("fiscal_year")[column]


def test_what_a_bill_costs_employers_and_leaves_owing_is_the_liability_that_it_adds():
    no_losses = {"every_tier": {"indexation": {"fixed": 0.02}}}
    plan = load(merge(OWN, {"fund": no_losses}), "bill")
    note, added = plan.fiscal_note(), 1e9 * (plan.value().aal - 6.4)
    paid = by_year(note, "present_value_employer_contributions", "all", column="change").item()
    left = by_year(note, "present_value_final_uaal", column="change").item()
    assert paid + left == pytest.approx(added, rel=1e-6)
    assert by_year(note, "uaal", column="change")[2026] == pytest.approx(added)
    assert by_year(note, "employer_contributions", "all", column="change")[2027] == 0  # the lag


def test_the_notes_payers_totals_and_shares_add_up(bill):
    note = bill.fiscal_note()
    for future in ("assumptions", "bad_case"):
        paid, state = (by_year(note, "employer_contributions", p, future) for p in ("all", "state"))
        assert list(paid.index) == list(range(2027, 2057))
        np.testing.assert_allclose(state, 0.75 * paid, atol=1)
        assert by_year(note, "total_employer_contributions", "all", future).item() == paid.sum()
        share = by_year(note, "share_of_revenue", "state", future)
        np.testing.assert_allclose(share, state / (4e9 * 1.03 ** np.arange(1, 31)))


def test_hawaiis_tests_have_its_returns_and_hold_payments_in_dollars(bill):
    tests = bill.stress_tests().set_index(["test", "fiscal_year"])
    assert list(tests) == ["case", *STRESS_ITEMS]
    for name, returns in {"low": [0.05] * 34, "loss": [-0.2] + [0.05] * 20 + [0.07] * 13}.items():
        own = tests.loc[f"hawaii-{name}"]
        net = (own.member_contributions + own.employer_contributions - own.benefits).to_numpy()[1:]
        gross = 1 + np.array(returns)
        rolled = own.assets.to_numpy()[:-1] * gross + net * gross**0.5
        np.testing.assert_allclose(own.assets[1:], rolled, atol=5)
    held, assumed = tests.loc["hawaii-low-held"], tests.loc["assumptions"]
    np.testing.assert_allclose(held.employer_contributions, assumed.employer_contributions, atol=1)
    assert held.funded_ratio[2056] < tests.funded_ratio["hawaii-low", 2056]


def test_a_members_pension_follows_the_rules_of_the_tier(bill):
    flat = {"assumptions": {"inflation": 0.032}, "every_tier": {"benefits": {"averaging_years": 1}}}
    rows = bill.change(flat).member_benefits([30]).set_index(["tier", "years_served"])
    assert rows.pension["first", 4] == 0  # not vested
    assert rows.replacement_rate["first", 30] == pytest.approx(0.6)
    assert rows.replacement_rate["new", 35] == pytest.approx(0.63)
    # A deferred pension loses to inflation until it starts.
    assert rows.pension_age["first", 10] == 60
    assert rows.replacement_rate["first", 10] == pytest.approx(0.2 / 1.032**20)


def test_an_account_gives_what_the_projection_gives_its_own_new_hire(bill):
    closed = bill.change({"closure": {"to": "new_members", "contribution_rate": 0.1}})
    valued = closed._study.valued(closed._fund)
    member, projection = ModelMember.of(valued.valuation.expected), valued.as_assumed()
    served = member.careers["full"]
    rows = closed.member_benefits([member.entry_age]).set_index(["tier", "years_served"])
    expected = member.replacement_rate(projection, served).item()
    assert rows.replacement_rate["new", served] == pytest.approx(expected, rel=1e-6)
    assert not rows.from_account["first"].any()


def test_a_study_writes_what_the_library_gives_and_names_its_conditions(bill):
    results = run_study("own", OWN)
    for name in ("fiscal_note", "stress_tests", "member_benefits"):
        stored = pd.read_csv(results.folder / f"{name}.csv").query("case == 'bill'")
        figures = (t.select_dtypes("number").astype(float) for t in (stored, getattr(bill, name)()))
        np.testing.assert_allclose(*figures, rtol=1e-8, atol=1e-9)
    pd.testing.assert_frame_equal(bill.project(200).fiscal_note(), bill.fiscal_note())
    assert not uncatalogued(results)
    assert "Fiscal note" in pd.ExcelFile(results.folder / "tables.xlsx").sheet_names
    note, report = ((results.folder / f"{n}.html").read_text() for n in ("fiscal_note", "report"))
    assert "invented" in note
    assert "Share of revenue, state" in note
    assert report.index("What must the employer pay?") < report.index("If the employer never pays")


@needs_shared
def test_revenue_can_come_from_the_census_bureau():
    settings = merge(OWN, {"fiscal_note": {"revenue": {"amount": None, "state": "Texas"}}})
    sources = {"state_finances": str(shared_files(folders=True)["state_finances"])}
    note = load(settings, sources=sources).fiscal_note()
    paid, share = (
        by_year(note, i, "state") for i in ("employer_contributions", "share_of_revenue")
    )
    assert 80e9 < paid[2027] / share[2027] < 200e9


def test_a_projection_that_the_engine_printed_gives_the_engines_own_figures():
    law = {"target": {"ratio": 0.9, "year": 2050}, "expense_rate": 0.01}
    plan = load(merge(OWN, {"fund": {"funding": law}}))
    tests = plan.stress_tests().set_index(["test", "fiscal_year"])
    columns = ["liability", "payroll", "benefits", "service_cost", "member_contributions"]
    tests.loc["assumptions"][columns].to_csv("engine.csv")
    fund = {key: plan.settings[key] for key in ("funding", "equity_weight")}
    fund |= {"projection": "engine.csv", "initial": {"liability": 6.4, "funding_ratio": 0.75}}
    fund["assumptions"] = {"discount_rate": 0.07, "salary_growth": 0.032}
    settings = {"scenarios": {"years": 34}, "stress_set": "hawaii", "fund": fund}
    printed = load({"extends": "printed", "cases": {"later": None}} | settings).stress_tests()
    np.testing.assert_allclose(printed[list(STRESS_ITEMS)], tests[list(STRESS_ITEMS)], atol=1000)


def test_a_printed_plan_has_odds_and_a_search_but_nothing_that_needs_members():
    search = {
        "levers": {"funding.target.year": {"lowest": 2040, "highest": 2050, "step": 5}},
        "objectives": {"employer_rate.p95.10": "lowest"},
        "limits": {"depletion_probability_at_limit": {"at_most": 0.5}},
    }
    results = run_study("searched", {"extends": "printed", "search": search})
    summary = Summary(results.summary())
    assert summary.value("law", "projected_funding_ratio", 20) == pytest.approx(0.9)
    assert not [metric for metric in results.summary().metric if metric.startswith("value_")]
    confirmed = pd.read_csv(results.folder / "confirmed.csv")
    assert confirmed[confirmed.best]["funding.target.year"].item() == 2050
    assert "are left out" in (results.folder / "report.html").read_text()
    plan = load_plan("printed")
    for refused in (
        results.cohorts,
        plan.project(200).cohorts,
        plan.member_benefits,
        plan.value().by_tier,
    ):
        with pytest.raises(PensionError, match="says nothing of single members"):
            refused()
    with pytest.raises(PensionError):
        results.present_values("law")


def _in_thousands(table):
    amounts = (1e6 * table.drop(columns="year")).map("${:,.2f}".format)
    names = {"liability": "AAL", "benefits": "Benefit payments", "normal_cost": "Total Normal Cost"}
    years = [f"FY {year - 1}-{year % 100}" for year in table.year]
    return amounts.rename(columns=names).assign(**{"Fiscal Year": years})[::-1]


@pytest.mark.parametrize(
    ("change", "settings"),
    [
        (_in_thousands, {}),
        (lambda t: t.assign(benefits=-t.benefits, year=[f"6/30/{y}" for y in t.year]), {}),
        (
            lambda t: t.assign(**t.drop(columns=["year", "liability"]).shift(-1)),
            {"flows": "next_year"},
        ),
        (
            lambda t: t.assign(er=t.normal_cost - 0.06 * t.payroll).drop(columns="normal_cost"),
            {"columns": {"employer_normal_cost": "ER"}},
        ),
    ],
)
def test_a_printed_table_reads_alike_in_other_layouts(change, settings):
    change(invented_projection()).to_csv("other.csv", index=False)
    plan = load({"extends": "printed", "fund": {"projection": {"file": "other.csv"} | settings}})
    pd.testing.assert_frame_equal(
        plan.stress_tests(), load_plan("printed").stress_tests(), atol=1e3
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(5), "no row for 2031"),
        (lambda t: t.iloc[:20], "scenarios.years to 19"),
        (lambda t: t.iloc[1:], "no liability for 2026"),
        (lambda t: t.drop(columns="benefits"), "fund.projection.columns.benefits"),
        (lambda t: t.assign(liability=2 * t.liability), "fund.initial.liability"),
        (lambda t: t.assign(normal_cost=t.normal_cost - 0.06 * t.payroll), "employer_normal_cost"),
        (lambda t: t.assign(normal_cost="13%"), "has shares"),
        (lambda t: t.assign(member_contributions=0.09 * t.payroll), "Set it to 0.0900"),
    ],
)
def test_a_printed_table_that_does_not_fit_is_refused(change, message):
    change(invented_projection()).to_csv("other.csv", index=False)
    with pytest.raises(PensionError, match=message):
        load({"extends": "printed", "fund": {"projection": "other.csv"}}).fiscal_note()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"benefits": {"accrual_rate": 0.03}}, "benefits: it cannot be used beside projection"),
        ({"increases": {"x": {"year": 2028, "cola": 0.03}}}, "increases: it cannot be used"),
        ({"assumptions": {"discount_rate": 0.06}}, "holds only at its own rate"),
        ({"funding": {"target": {"year": 2020}}}, "funding.target.year: 2020 is past"),
        ({"funding": {"target": {"year": 2060}}}, "raise scenarios.years to 34"),
        ({"funding": {"statutory_rate": 0.2}}, "funding.target: .* beside statutory_rate"),
        ({"funding": {"extra_payments": {2026: 1}}}, "extra_payments.2026: 2026 is past"),
        (
            {"funding": {"schedule": {"rates": {2027: 0.1, 2029: 0.1}}}},
            "rates: .* nothing for 2028",
        ),
        (
            {"funding": {"schedule": {"rates": {2027: 0.1}, "amounts": {2027: 1}}}},
            "schedule.amounts.2027: 2027 is under schedule.rates too",
        ),
        ({"funding": {"schedule": {"rates": {2046: 0.1}}}}, "target.year: the schedule sets"),
        ({"funding": {"payers": {"a": {"share": 0.5}}}}, "payers: no one pays"),
        ({"funding": {"payers": {"a": {}, "b": {}}}}, "payers.b: payers.a pays the rest too"),
    ],
)
def test_rules_that_conflict_are_refused_by_their_keys(change, message):
    with pytest.raises(PensionError, match=message):
        load_plan("printed").change(change)


def test_a_case_cannot_raise_the_pensions_to_which_the_members_are_fitted():
    initial = {"payroll": 700, "normal_cost_rate": 0.13, "pensions": 210}
    fund = {"initial": initial, "membership": {"entrant_growth": None}}
    cases = {"today": {}, "more": {"fund": {"initial": {"pensions": 220}}}}
    with pytest.raises(PensionError, match=r"case more, fund.initial.pensions: .* fund.increases"):
        load({"extends": "us-2015", "fund": fund, "inherit_cases": False, "cases": cases})


@needs_shared
@pytest.mark.parametrize("name", validate.CHICAGO)
def test_chicagos_payments_are_those_of_its_actuaries(name):
    settings = validate.chicago_settings(name)
    assert max(settings["fund"]["funding"]["schedule"]["amounts"]) == 2027
    page = (ROOT / "docs/actuary/validation.md").read_text("utf-8")
    for check in validate.chicago_checks(name, load(settings).stress_tests()):
        assert check.passes, check
        assert check.row in page


def test_a_stylised_fund_gives_a_members_replacement_rate_and_no_dollars():
    rows = load_plan("us-2015").member_benefits([25]).set_index("years_served")
    assert rows[["last_pay", "pension"]].isna().all(axis=None)
    assert 0.7 < rows.replacement_rate[40] < 0.8  # 40 years at 2% of the last three years' pay
