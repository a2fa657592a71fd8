"""A plan that is valued from its census and its assets alone, from the files to the report."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pension import cli
from pension.api import load_plan, run_study
from tests.census import invented_census, write_study

CLASSES = {"general": {}, "police": {"benefits": {"accrual_rate": 0.03}}}
CASES = {"base": {}, "stayers": {"fund": {"tables": {"files": {"withdrawal": "fewer.csv"}}}}}
FIGURES = ["pvfb", "aal", "normal_cost"]


@pytest.fixture(scope="module", autouse=True)
def census(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("census"))
        census = invented_census(600)
        census["Class"] = np.where(census.index % 4, "general", "police")
        census.to_csv("census.csv", index=False)
        write_study(fund={"classes": CLASSES}, cases=CASES)
        Path("rates/fewer.csv").write_text("service,rate\n0,0.01\n")
        yield census


@pytest.fixture(scope="module")
def folder():
    return run_study("plan").folder


def totals(folder, case="base"):
    rows = pd.read_csv(folder / "valuation.csv").query("case == @case")
    return rows.pivot_table("value", ["class", "tier", "status"], "item", "sum")


def valued(name, **fund):
    write_study(name, fund=fund)
    return load_plan(name).value()


def test_members_add_up_to_each_class_tier_and_status(folder, census):
    members = pd.read_csv(folder / "members.csv")
    assert list(members.id) == list(census["Member ID"])
    added = members.groupby(["class", "tier", "status"])[FIGURES].sum() / 1e9
    np.testing.assert_allclose(added, totals(folder).loc[added.index, FIGURES], rtol=1e-6)
    assert added.aal.sum() == pytest.approx(load_plan("plan").value().aal)


def test_a_class_is_worth_what_it_would_be_as_a_plan_of_its_own(folder, census):
    census[census.Class == "police"].drop(columns="Class").to_csv("police.csv", index=False)
    alone = valued("police", census="police.csv", **CLASSES["police"])
    assert totals(folder).aal["police"].sum() == pytest.approx(alone.aal)


def test_other_rates_move_only_actives_and_are_no_reform(folder):
    change = (totals(folder, "stayers") - totals(folder)).pvfb.groupby("status").sum()
    assert change.active > 0
    assert change.retired == change.inactive == 0
    assert "What if the assumptions were different?" in (folder / "report.html").read_text("utf-8")


def test_the_report_and_its_workbook_name_no_member(folder):
    sheets = pd.read_excel(folder / "tables.xlsx", sheet_name=None, engine="openpyxl")
    texts = [
        (folder / "report.html").read_text("utf-8"),
        *(one.to_csv() for one in sheets.values()),
    ]
    assert not any("M7000" in text for text in texts)


def test_a_trace_is_written_for_a_member_and_for_an_age_and_service(folder, capsys):
    assert cli.main(["trace", "plan", "M7000012"]) == 0
    assert cli.main(["trace", "plan", "45", "10", "--class", "police", "--pay", "60000"]) == 0
    assert len(list(folder.glob("trace-*.xlsx"))) == 2
    assert cli.main(["trace", "plan", "nobody"]) != 0
    (folder / "plan.yaml").write_text("model: db-fund")  # another file, of the study's name
    assert cli.main(["trace", str(folder / "plan.yaml"), "M7000012"]) != 0


@pytest.mark.parametrize(("width", "tolerance"), [(1, 0.001), (5, 0.01)])
def test_a_census_and_its_grid_agree(width, tolerance):
    """Five-year bands lose where in each band its members are."""
    rng, lives = np.random.default_rng(0), 20_000
    age = rng.triangular(21, 45, 68, lives)
    service = (age - 20) * rng.beta(1.3, 1.7, lives)
    pay = 42_000 * 1.02**service * rng.lognormal(0, 0.3, lives)
    members = pd.DataFrame({"age": age, "service": service, "pay": pay})
    members.to_csv("actives.csv", index=False)
    bands = members.groupby(
        [width * (members[by] // width).astype(int) for by in ("age", "service")]
    )
    grid = bands.pay.agg(count="size", pay="mean").reset_index()
    for by in ("age", "service"):
        grid[by] = [f"{first} to {first + width - 1}" for first in grid[by]]
    grid.to_csv("grid.csv", index=False)
    tables = {"path": "rates", "files": {"actives": "../grid.csv"}, "retirees": 0}
    tables["completed_years"] = ["age", "service"]

    exact = valued("listed", census="actives.csv")
    banded = valued("grid", census=None, tables=tables)
    assert banded.aal == pytest.approx(exact.aal, rel=tolerance)
    assert banded.normal_cost == pytest.approx(exact.normal_cost, rel=0.001)


def test_a_wider_payroll_moves_no_figure_of_todays_members():
    census = {"classes": CLASSES}
    plain = valued("plain", **census)
    wider = valued("wider", **census, initial={"contribution_payroll": 1.2 * plain.payroll})
    assert (wider.aal, wider.pvfb) == pytest.approx((plain.aal, plain.pvfb))


def test_a_plan_of_new_hires_has_no_liability_and_still_reports():
    hires = pd.DataFrame({"age": range(25, 45), "service": 0, "pay": 50_000})
    hires.to_csv("hires.csv", index=False)
    write_study("hires", fund={"census": "hires.csv", "initial": {"assets": 0}})
    figures = totals(run_study("hires").folder).sum()
    assert figures.aal == 0 < figures.normal_cost
