"""The shipped study on the publishers' files, without yields and with invented ones."""

import html
import re

import pandas as pd
import pytest
from linearmodels import PanelOLS

from pension.api import PensionError, run_study
from pension.config.us_states import STATES
from pension.models.state_debt.panel import build_panel, state_data
from pension.models.state_debt.plan_records import Gaps
from pension.models.state_debt.report.page import PLACES
from pension.store import tables
from pension.workflow import whole_graph
from tests.catalogue import uncatalogued
from tests.models.state_debt.invented import write_yields
from tests.support import ROOT, SHARED, needs_shared, shared, shared_files, study

EFFECTS = {"treasury_yield": 0.7, "explicit_debt": 0.1, "implicit_debt_8pct": 0.04}
GROUP = ["TX", "UT", "VA", "NC", "GA", "MD"]


def config(folder):
    """With the paper's edition of the database."""
    files = shared_files(folders=True) | {"plans": SHARED / "plans/PPD_PlanLevel_2018-01-03.csv"}
    sources = {name: str(files[name]) for name in study("state-debt").sources}
    return {"results_dir": str(folder), "sources": sources}


def page(results):
    text = (results.folder / "report.html").read_text("utf-8").partition("<footer>")[0]
    return re.sub(r'(src|href)="[^"]*"', "", text)


def figures(results):
    return results.summary().pivot(index="case", columns="metric", values="value")


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run_study("state-debt", config=config(tmp_path_factory.mktemp("plain")))


@pytest.fixture(scope="module")
def with_yields(plain, tmp_path_factory):
    folder = tmp_path_factory.mktemp("yields")
    write_yields(folder / "invented.csv", plain.panel(), EFFECTS)
    grouped = {"interaction": "states", "states": GROUP}
    settings = {
        "extends": "state-debt",
        "municipal_yields": {"file": str(folder / "invented.csv"), "invented": True},
        "cases": {
            "group": {"label": "<script>", "extends": "since-8pct", "regression": grouped},
            "everyone": {"regression": grouped | {"states": list(STATES)}},
        },
    }
    return run_study("invented", settings, config=config(folder))


@needs_shared
def test_it_gives_table_2_1_of_lekniute_2020(plain):
    sample = figures(plain).loc["sample"]
    assert sample.funding_ratio_8pct == pytest.approx(0.790, abs=0.01)
    assert sample.implicit_debt_8pct == pytest.approx(0.046, abs=0.003)
    assert sample.explicit_debt == pytest.approx(0.072, abs=0.003)
    assert sample.implicit_debt_treasury > sample.implicit_debt_8pct
    assert sample.funding_ratio_treasury < sample.funding_ratio_8pct
    cells = tables.read(plain.folder / "replication.csv")
    needs_yields = (cells.case != "sample") | cells.metric.str.contains("municipal")
    assert (cells.ours.isna() == needs_yields).all()


@needs_shared
def test_a_later_edition_of_the_database_bears_out_the_estimates(plain):
    # It has all of 2016, and shows Colorado's one fund of 2001 to 2004 as a plan of its own.
    settings, gaps = study("state-debt"), Gaps([])
    sources = {name: shared(name) for name in settings.sources}
    later = build_panel(state_data(sources, None, settings, gaps), gaps).liabilities_reported
    ratio = plain.panel().liabilities_reported / later
    assert ratio.sel(state="CO").drop_sel(year=2005).values == pytest.approx(1, abs=0.01)
    assert ratio.sel(state=["AL", "CA", "NC", "NY"], year=2016).values == pytest.approx(1, abs=0.05)


@needs_shared
def test_it_runs_on_to_the_end_of_its_data_and_keeps_the_samples_figures(tmp_path):
    settings = config(tmp_path)
    settings["sources"]["plans"] = str(shared_files()["plans"])
    later = run_study("state-debt", config=settings)
    sample = run_study("sample", {"extends": "state-debt"}, config=settings)
    assert [results.panel().year[-1] for results in (later, sample)] == [2019, 2016]
    ours, alone = figures(later).loc["sample"], figures(sample).loc["sample"]
    assert ours[alone.index].equals(alone)
    assert ours.funding_ratio_8pct == pytest.approx(0.790, abs=0.01)
    assert ours.latest_total_explicit_debt == pytest.approx(1174.375, abs=0.001)  # the Census total
    assert "In fiscal 2019" in page(later)


@needs_shared
def test_without_yields_the_report_says_how_to_add_them_and_lists_the_gaps(plain):
    text = page(plain)
    assert plain.cases == ["sample"]
    assert "config/studies/state-debt.yaml" in text
    assert "municipal_yields: my-data/municipal-yields.csv" in text
    assert "California PERF" in text  # it had not reported 2016
    assert not re.search(r"\bnan\b", text)
    gaps = tables.read(plain.folder / "gaps.csv")
    assert gaps.query("problem == 'Not reported: liability'").year.tolist().count(2016) == 23
    with pytest.raises(PensionError, match="has no calibration"):
        plain.calibration()


@needs_shared
def test_invented_effects_are_recovered_and_labelled(with_yields):
    found = figures(with_yields)
    assert not uncatalogued(with_yields)
    baseline = found.loc["all-8pct"]
    for name, effect in EFFECTS.items():
        name = name.removesuffix("_8pct")
        assert abs(baseline[f"coefficient_{name}"] - effect) < 3 * baseline[f"std_error_{name}"]
        assert baseline[f"std_error_{name}"] < 0.005
    assert (found.yields_are_invented == 1).all()
    assert "invented_municipal_yield" in with_yields.panel()
    text = page(with_yields)
    assert f"{100 * baseline.coefficient_implicit_debt:.1f} basis points higher" in text
    assert text.count("The municipal yields are invented.") >= 8
    assert '<td class="text">&lt;script&gt;</td>' in text
    assert "Not estimated: everyone, since a regressor is constant" in html.unescape(text)


@needs_shared
def test_each_regression_differs_from_all_others_and_fills_its_published_cells(with_yields):
    found = figures(with_yields).drop("sample")
    assert set(found.index) == {*study("state-debt").regressions, "group"}
    assert found.coefficient_explicit_debt.is_unique
    cells = tables.read(ROOT / "config/published/state-debt.csv")
    cells = cells.merge(with_yields.summary(), "left", ["case", "metric"])
    assert set(cells[cells.value.isna()].case) == {"high-rating-8pct", "high-rating-treasury"}


def variant(rows, case):
    """The extra regressors of a case, made from panel.csv alone."""
    debt, states = rows.implicit_debt_8pct, rows.index.get_level_values("state")
    if case == "state-slopes-8pct":
        return pd.get_dummies(states).set_axis(rows.index).mul(rows.treasury_yield, axis=0)
    revenue = rows.revenue.groupby("state").transform("mean")
    factors = {
        "low-funding-8pct": rows.funding_ratio_8pct < rows.funding_ratio_8pct.median(),
        "high-revenue-8pct": revenue > revenue.mean(),
        "own-rate-8pct": rows.discount_rate,
        "group": states.isin(GROUP),
    }
    extra = {"interaction": debt * factors[case]} if case in factors else {}
    return rows[["treasury_yield"]].assign(**extra)


@needs_shared
@pytest.mark.parametrize(
    "case",
    [
        *("since-8pct", "low-funding-8pct", "high-revenue-8pct"),
        *("own-rate-8pct", "state-slopes-8pct", "group"),
    ],
)
def test_linearmodels_gives_the_same_from_the_published_panel(with_yields, case):
    rows = pd.read_csv(with_yields.folder / "panel.csv").query("year >= 2007")
    rows = rows.set_index(["state", "year"])
    common = rows[["explicit_debt", "implicit_debt_8pct", "gsp_growth", "permit_growth"]]
    theirs = PanelOLS(
        rows.invented_municipal_yield, common.join(variant(rows, case)), entity_effects=True
    ).fit(cov_type="clustered", cluster_entity=True, debiased=False)
    ours = figures(with_yields).loc[case]
    assert ours.observations == 500
    assert [ours.coefficient_implicit_debt, ours.std_error_implicit_debt, ours.within_r2] == (
        pytest.approx(
            [
                theirs.params.implicit_debt_8pct,
                theirs.std_errors.implicit_debt_8pct,
                theirs.rsquared_within,
            ],
            rel=1e-5,
        )
    )


def test_the_snapshot_lacks_its_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(PensionError, match="needs plans, state_product"):
        whole_graph({"studies": "state-debt"})


def test_the_map_has_every_state():
    assert set(PLACES) == set(STATES)


def regression(**settings):
    return {"cases": {"mine": {"regression": settings}}}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (regression(pension="none", assets="actuarial"), "ignores it"),
        (regression(discounting="reported", duration=9), "need no duration"),
        (regression(states=["NY"]), "nothing else takes it"),
        (regression(interaction="states", states=["NX"]), "'NX' is not a state"),
        (regression(first_year=2016), "two years or more"),
        ({"last_year": 2010}, "case after-explicit.*outside the study's 2001 to 2010"),
        ({"published": "x", "municipal_yields": {"file": "x", "invented": True}}, "replicate"),
        ({"crisis_year": 2001}, "must split"),
        ({"cases": {"sample": {"regression": {"lag_months": 1}}}}, "describes the data"),
        ({"municipal_yields": "absent.csv"}, "municipal_yields: absent.csv: there is no such file"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "unread.csv").touch()
    sources = dict.fromkeys(study("state-debt").sources, "unread.csv")
    with pytest.raises(PensionError, match=expected):
        run_study("mine", {"extends": "state-debt"} | settings, config={"sources": sources})
