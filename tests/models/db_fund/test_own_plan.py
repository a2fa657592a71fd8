"""From `pension plan` to a report and its workbook."""

from pathlib import Path

import openpyxl
import pytest
import xarray as xr

from pension.api import run_study
from pension.cli import main
from pension.data.plan_tables.files import plan_files
from pension.data.plan_tables.read import read_plan_tables
from pension.models.db_fund.report.overridden import unreached_tiers
from pension.models.db_fund.report.search import lever_today
from pension.plan.fund import Tables
from pension.studies import read_study
from tests.support import snapshot

HOSTILE = ["=1+1", "<script>alert(1)</script>"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_both_templates_hold_the_same_plan_and_nothing_is_overwritten(capsys):
    assert main(["plan", "first"]) == main(["plan", "second", "--xlsx"]) == 0
    paths = [Path("config/plans", name) for name in ("first", "second.xlsx")]
    xr.testing.assert_allclose(*(read_plan_tables(plan_files(p), Tables(path="")) for p in paths))
    assert main(["plan", "first", "--xlsx"]) == main(["plan", "../up"]) == 1
    assert "exists already" in capsys.readouterr().err


def test_the_template_names_its_mortality_and_its_cases_reach_all_tiers():
    main(["plan", "mine"])
    study = read_study(Path("config/studies/mine.yaml")).study
    assert study.fund.mortality.table
    assert not list(Path("config/plans/mine").glob("mortality*"))
    assert study.cases["conditional"].fund.tiers["new"].indexation.conditional
    assert not unreached_tiers(study)


def test_a_users_names_stay_text_in_the_page_and_the_workbook():
    main(["plan", "mine"])
    Path("config/plans/mine/Retiree mortality.csv").touch()
    Path("config/plans/mine/refunds.csv").write_text(f"service,rate,{HOSTILE[1]}\n0,1,1")
    snapshot("cpi").value.to_dataframe().assign(remark="mine").to_csv("prices.csv")
    cases = {"a": {"label": HOSTILE[0]}, "b": {"label": HOSTILE[1], "fund": {"equity_weight": 0}}}
    small = {"scenarios": {"paths": 200, "years": 30}, "inherit_cases": False, "cases": cases}
    own = {"sources": {"cpi": "prices.csv"}}
    results = run_study("small", {"extends": "mine", "title": HOSTILE[0]} | small, config=own)

    page = (results.folder / "report.html").read_text("utf-8")
    assert HOSTILE[1] not in page
    assert "&lt;script&gt;" in page
    assert "Some tables are invented, as their title lines say: actives.csv; " in page
    top = page.partition("Funded ratio")[0]
    assert all(name in top for name in ("Retiree mortality.csv", "of refunds.csv", "prices.csv"))
    book = openpyxl.load_workbook(results.folder / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert book["Answer"]["A1"].value == HOSTILE[0]
    assert not [cell for cell in cells if cell.data_type == "f"]
    today = {row[0]: row[1] for row in book["The plan today"].iter_rows(values_only=True)}
    assert (today["Actuarial accrued liability (AAL)"], today["As assumed"]) == (6400, 0.07)
    beside = {row[0]: row[1:3] for row in book["Beside the valuation"].iter_rows(values_only=True)}
    ours = results.summary().query("case == 'a'").set_index("metric").value
    assert beside["AAL of all members"] == (round(1000 * ours.uncalibrated_liability), 6400)
    years = {row[0]: row for row in book["Projection by year"].iter_rows(values_only=True)}
    assert (years["2026"][-2:], years["2027"][1]) == ((6400, 0.75), 1100)
    read = {row[0]: row[1:4] for row in reversed(list(book["What was read"].values))}
    assert read["Actives"] == (20_000, 1_116_200_000, 55_810)
    figures = [row[4] for row in book["All figures"].iter_rows(min_row=2, values_only=True)]
    assert figures == pytest.approx(list(results.summary().value))
    assert ("initial_assets", "Market assets", "billions") in [
        r[:3] for r in book["Metrics"].values
    ]


def test_the_report_says_what_a_statutory_rate_and_the_papers_default_do(capsys):
    main(["plan", "mine"])
    cash = {"to": "new_accrual", "successor": "cash_balance", "floor": 0.04}
    cases = {
        "law": {},
        "required": {"fund": {"funding": {"statutory_rate": None}}},
        "cash": {"fund": {"closure": cash}},
    }
    study = {
        "extends": "mine",
        "scenarios": {"paths": 200, "years": 30},
        "uncertainty": {"default_sweeps": False},
        "fund": {"funding": {"statutory_rate": 0.2, "amortization_share": 0.5}},
        "inherit_cases": False,
        "cases": cases,
    }
    page = (run_study("small", study).folder / "report.html").read_text("utf-8")
    assert "This plan is invented" in page
    assert "In “required” and “cash”, only 50% of the required amortization is paid" in page
    assert "A cash balance plan also runs out" in page
    assert "fixed contribution, share of pay" in page
    assert "Share of required amortization paid" not in page

    assert main(["export", "small", "real_world", "paths.csv"]) == 0
    assert "and paths.curves.csv" in capsys.readouterr().out


@pytest.mark.parametrize("target", ["mine", "config/studies/mine.yaml"])
def test_a_study_named_in_place_of_its_report_gets_the_command(target, capfd):
    main(["plan", "mine"])
    assert main(["run", target]) == 1
    assert "pension run results/mine/report.html" in capfd.readouterr().err


def test_a_lever_on_every_tier_has_one_value_today_only_if_the_tiers_agree():
    main(["plan", "mine"])
    fund = read_study(Path("config/studies/mine.yaml")).study.fund
    assert lever_today("indexation.fixed", fund) == "2%"
    assert lever_today("every_tier.indexation.fixed", fund) == "differs by tier"
    assert lever_today("every_tier.benefits.leaving.vesting_years", fund) == "5"
