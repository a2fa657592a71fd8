"""From one year's study to the next: what carries over, what is refused, and the page."""

import re
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml

from pension.api import PensionError, load_plan, run_study
from pension.config.merging import merge
from pension.config.project import read_project
from pension.pipeline.run import Run
from pension.studies import read_study
from pension.workflow import read_named, studies_graph
from tests.catalogue import uncatalogued
from tests.support import ROOT

FLOWS = {"employer_contributions": 0.159, "member_contributions": 0.067, "benefits": 0.27}
SECOND = {
    "extends": "example-plan",
    "valuation_year": 2027,
    "last_year": {"study": "example-plan", "flows": FLOWS | {"earnings": 0.12}},
    "exhibits": {"adjusted_rate": 0.055},
    "fund": {
        "initial": {"liability": 7.02, "payroll": 1.169, "assets": 4.8761},
        "tiers": {"new": {"benefits": {"accrual_rate": 0.019}}},
        "assumptions": {"discount_rate": 0.0675},
        "funding": {"amortization_period": "layered", "amortization_years": 20},
    },
    "scenarios": {"paths": 200, "years": 4},
    "valuation": {"reporting_years": []},
    "uncertainty": {"default_sweeps": False},
    "inherit_cases": False,
    "cases": {"layered": {}},
}


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("years")):
        Path("config/studies").mkdir(parents=True)
        yield folder


@pytest.fixture(scope="module")
def second(folder):
    write("second", SECOND)
    return run_study("second")


def write(name, settings):
    (path := Path(f"config/studies/{name}.yaml")).write_text(yaml.safe_dump(settings))
    return path


def single(rows):
    """Each metric's first figure."""
    return rows.drop_duplicates("metric").set_index("metric").value


def page_alone(name):
    """Runs what the page needs, and gives the rules of those jobs, its figures and its text."""
    known = {path.stem: path for path in Path("config/studies").glob("*.yaml")}
    graph = studies_graph(read_project({}), read_named([name], known), [name])
    jobs = graph.leading_to([graph.makers[page := Path("results", name, "valuation.html")]])
    Run(graph).here(jobs)
    figures = single(pd.read_csv(page.with_name("exhibits.csv")))
    return {job.step.rule for job in jobs}, figures, page.read_text("utf-8")


def test_every_figure_reaches_the_summary_and_the_library_has_the_same(second):
    rows = pd.read_csv(second.folder / "exhibits.csv", dtype={"year": "Int64"})
    both = rows.merge(second.summary(), on=["case", "metric", "year", "statistic"], validate="1:1")
    assert len(both) == len(rows)
    np.testing.assert_allclose(both.value_x, both.value_y, rtol=1e-8)
    assert not uncatalogued(second)
    pd.testing.assert_frame_equal(
        load_plan("second").exhibits(), rows, check_dtype=False, atol=1e-9
    )


def test_the_exhibits_add_up(second):
    ours = single(second.summary())
    sources = ours[["gain_assets", "gain_liabilities", "gain_benefits", "gain_assumptions"]]
    assert (sources < -0.01).all()
    assert ours.expected_uaal - sources.sum() == pytest.approx(ours.uaal)
    assert ours.layer_1_balance + ours.layer_2_balance == pytest.approx(ours.uaal)
    assert ours.scheduled_payment == pytest.approx(ours.adc_amortization)
    assert ours.adc == pytest.approx(ours.projected_employer_contributions)
    net_outflows = ours.gasb_deferred_outflows - ours.gasb_deferred_inflows
    change = ours.gasb_net_liability - ours.last_year_gasb_net_liability
    assert ours.gasb_expense == pytest.approx(change + 0.159 - net_outflows)


def test_changes_are_those_of_the_cases_that_undo_them(second):
    ours, plan = single(second.summary()), load_plan("second")
    old_rate = plan.change({"assumptions": {"discount_rate": 0.07}})
    old_rules = old_rate.change({"tiers": {"new": {"benefits": {"accrual_rate": 0.018}}}})
    assert ours.gain_assumptions == pytest.approx(old_rate.value().aal - 7.02)
    assert ours.gain_benefits == pytest.approx(old_rules.value().aal - old_rate.value().aal)


def test_what_carries_over_reaches_the_projection(second):
    expected = 4.8 * 0.07 + (0.159 + 0.067 - 0.27) * (1.07**0.5 - 1)
    ours, fund = single(second.summary()), load_plan("second").settings
    assert ours.projected_actuarial_assets == pytest.approx(
        ours.initial_assets + 0.8 * (expected - 0.12)
    )
    # A level share of pay over 30 years: 29 payments are left, each 3.2% more than the last.
    worth = np.cumsum(1.032 ** np.arange(30) / 1.07 ** (np.arange(30) + 0.5))
    balance = 1.6 / worth[29] * 1.032 * worth[28]
    assert fund["funding"]["layers"] == [
        {"balance": pytest.approx(balance), "years": 29, "growth": None}
    ]
    stored = yaml.safe_load((second.folder / "config.yaml").read_bytes())
    assert stored["cases"]["layered"]["fund"]["funding"] == fund["funding"]


def test_a_third_year_is_a_few_lines_and_its_page_needs_no_scenarios(second):
    """It names results that were kept."""
    shutil.copytree(second.folder, "kept")
    last = single(second.summary())
    flows = {"employer_contributions": 0.18, "member_contributions": 0.07, "benefits": 0.28}
    third = {
        "extends": "second",
        "valuation_year": 2028,
        "last_year": {"results": "kept", "flows": flows | {"earnings": 0.6}},
        "fund": {"initial": {"liability": 7.4, "assets": float(last.market_assets) + 0.57}},
    }
    write("third", third)
    rules, ours, page = page_alone("third")
    assert not rules & {"scenarios", "calibrate", "db_fund_simulate"}
    assert all(Path("results/third", cited).is_file() for cited in ("valuation.csv", "doubts.csv"))
    assert [ours[f"layer_{place}_years"] for place in (1, 2, 3)] == [28, 20, 20]
    assert ours.layer_2_balance == pytest.approx(last.layer_2_balance * 1.0675)
    assert ours.deferred_gain == pytest.approx(0.6 * last.asset_gain)
    assert ours.gain_assumptions == ours.gain_benefits == 0
    net, before = (one.gasb_deferred_outflows - one.gasb_deferred_inflows for one in (ours, last))
    change = ours.gasb_net_liability - last.gasb_net_liability
    assert ours.gasb_expense == pytest.approx(change + 0.18 - (net - before))
    assert "It needs exhibits.adjusted_rate" in page  # last year's rate is not inherited

    write("third", third | {"valuation_year": 2029})
    with pytest.raises(PensionError, match="it is of 2027, but last year is 2028"):
        load_plan("third")


def test_a_closed_period_runs_down_and_a_new_table_of_rates_is_a_change_of_assumptions():
    closed = {"funding": {"amortization_period": "closed", "amortization_years": 20}}
    write("closed", {"extends": "example-plan", "fund": closed})
    shutil.copytree(ROOT / "config/plans/example", "longer")
    rates = pd.read_csv("longer/mortality.csv", skiprows=1, index_col="age")
    (0.9 * rates).to_csv("longer/mortality.csv")
    flows = {
        "employer_contributions": 0.2,
        "member_contributions": 0,
        "benefits": 0.2,
        "earnings": 0,
    }
    fund = {"tables": "longer", "initial": {"liability": 6.8, "assets": 4.8}}
    after = {"extends": "closed", "valuation_year": 2027, "fund": fund}
    write("after", after | {"last_year": {"study": "closed", "flows": flows}})
    ours = single(load_plan("after").exhibits())
    assert ours.layer_1_years == 19
    assert -0.03 < ours.gain_assumptions / 6.8 < -0.015  # a tenth less mortality is 0.8 of a year
    assert ours.gain_benefits == 0


def test_the_page_and_its_workbook(second):
    page = (second.folder / "valuation.html").read_text("utf-8")
    assert "no actuary&#39;s signed opinion" in page
    assert "This plan is invented" in page
    assert re.findall("Left out: ([a-z ]+)", page) == ["experience by cause"]
    assert 'href="valuation.html"' in (second.folder / "report.html").read_text("utf-8")
    book = openpyxl.load_workbook(second.folder / "valuation.xlsx")
    lines = {row[0]: row[1] for row in book["Gain and loss"].values}
    assert lines["UAAL in 2027"] == round(1000 * single(second.summary()).uaal, 1)


def test_an_exhibit_without_its_input_is_left_out_with_the_key():
    write("bare", {"extends": "example-plan", "exhibits": {"municipal_bond_rate": None}})
    _, ours, page = page_alone("bare")
    assert "crossover_year" in ours
    assert not [name for name in ours.index if name.startswith(("gasb_", "gain_", "tread"))]
    assert {"last_year", "exhibits.municipal_bond_rate"} <= {
        *re.findall(r"It needs (\S+)\.<", page)
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"last_year": {"flows": {"earnings": 0.2}}}, "do not roll forward.* a gap of -0.0799"),
        ({"last_year": {"aal": 6400}}, "of the same plan, and in billions"),
        ({"last_year": {"study": "exampel-plan"}}, "Did you mean 'example-plan'"),
        ({"last_year": {"study": "wrong"}}, "must be a year apart"),
        ({"last_year": {"study": "us-2015"}}, "no plan with tables"),
        ({"last_year": {"study": None}}, "state aal, assets, actuarial_assets"),
        ({"last_year": {"results": "kept"}}, "no effect beside study"),
        ({"last_year": {"study": None, "results": "nowhere"}}, "Check last_year.results"),
    ],
)
def test_inputs_that_do_not_fit_are_refused(changes, message):
    write("wrong", merge(SECOND, changes))
    with pytest.raises(PensionError, match=message):
        load_plan("wrong").exhibits()


def test_another_date_inherits_no_last_year():
    study = read_study(
        write("later", {"extends": "example-next-year", "valuation_year": 2030})
    ).study
    assert study.last_year is None
    assert study.exhibits.municipal_bond_rate is None


def test_the_shipped_second_year_shows_every_exhibit():
    shutil.copy(ROOT / "config/studies/example-next-year.yaml", "config/studies")
    _, ours, page = page_alone("example-next-year")
    assert "Left out" not in page
    assert abs(ours.gain_from_unexplained) < 5e-4 * ours.initial_accrued_liability


def test_two_censuses_from_files():
    """Ages and service are not whole, people leave at mid-year, and the classes differ."""
    draw, size = np.random.default_rng(0), 600
    age = draw.uniform(25, 85, size).round(2)
    active = age < 62
    first = pd.DataFrame(
        {
            "id": [f"m{n}" for n in range(size)],
            "status": np.where(active, "active", "retired"),
            "class": draw.choice(["general", "police"], size),
            "sex": draw.choice(["m", "f"], size),
            "age": age,
            "service": np.where(active, (age - 24) * draw.random(size), np.nan).round(2),
            "pay": np.where(active, draw.uniform(4e4, 9e4, size), np.nan).round(),
            "benefit": np.where(active, np.nan, draw.uniform(1e4, 4e4, size)).round(),
        }
    )
    after = first.assign(
        age=age + 1, service=first.service + 1, pay=first.pay * 1.06, benefit=first.benefit * 1.02
    )
    dead = [first.index[active][0], *first.index[~active][:5]]
    after.loc[dead, "status"] = "deceased"
    refunded = first.index[first.service < 2][1:6]
    after = after.drop(refunded)
    shutil.copytree(
        ROOT / "config/plans/example",
        "rates",
        ignore=shutil.ignore_patterns("actives*", "retirees*", "deferred*"),
    )
    first.to_csv("2026.csv", index=False)
    after.to_csv("2027.csv", index=False)
    fund = {
        "tables": "rates",
        "census": "2026.csv",
        "initial": {"liability": None, "payroll": None, "assets": 0.1},
        "membership": {"leaving_timing": "mid_year"},
        "classes": {"general": {}, "police": {"benefits": {"accrual_rate": 0.025}}},
    }
    write("counted", {"extends": "example-plan", "fund": fund})
    lump_sums = (0.06 * first.pay * (first.service + 1))[[*refunded, *dead]].sum()  # roughly
    paid = float(first.benefit.sum() - first.benefit[dead].sum() / 2 + lump_sums) / 1e9
    flows = {
        "employer_contributions": paid,
        "member_contributions": 0,
        "benefits": paid,
        "earnings": 0,
    }
    write(
        "recounted",
        {
            "extends": "counted",
            "valuation_year": 2027,
            "last_year": {"study": "counted", "flows": flows},
        }
        | {"fund": {"census": "2027.csv", "initial": {"assets": 0.1}}},
    )
    _, ours, page = page_alone("recounted")
    causes = ours[ours.index.str.startswith("gain_from_")]
    assert causes.sum() == pytest.approx(ours.gain_liabilities)
    assert "gain_from_other" not in causes
    assert abs(ours.gain_from_unexplained) < 5e-4 * ours.initial_accrued_liability
    assert ours.gain_from_pay < 0 < ours.gain_from_death
    assert abs(ours.gain_from_cola) + abs(ours.gain_from_data) < 1e-9
    assert (ours.members_retired_to_gone, ours.members_active_to_all) == (5, active.sum())
    assert "Left out: experience" not in page
    assert "m17" not in re.sub("(?s)<script.*?</script>", "", page)
