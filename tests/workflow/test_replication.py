"""The shipped studies at full size, against the papers' tables."""

import re
from functools import cache
from itertools import pairwise, permutations

import pandas as pd
import pytest

from pension.api import open_results, run_study
from pension.config.study import CAUSES
from pension.store import tables
from tests.catalogue import uncatalogued
from tests.support import ROOT, study

GROUPS = [f"value_{who}_{age}" for who in ("participants", "taxpayers") for age in ("young", "old")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where a study's results are, once it has run."""
    results = tmp_path_factory.mktemp("results")

    @cache
    def folder(name):
        if not (results / name).exists():
            # The paper has no intervals, and test_publication.py runs them.
            settings = {"extends": name, "published": name} if name == "us-2015" else None
            run_study(name, settings, config={"results_dir": str(results)})
        return results / name

    return folder


def single_values(folder):
    summary = open_results(folder).summary()
    once = summary[summary.year.isna() & (summary.statistic == "mean")]
    return once.pivot(index="case", columns="metric", values="value")


def compared(folder, metric, statistic="mean"):
    cells = tables.read(folder / "replication.csv")
    return cells[(cells.metric == metric) & (cells.statistic == statistic)].set_index("case")


def check_us_2015(folder, depletion, young):
    for metric, statistic, cells, tolerance in (
        ("contribution_rate", "p50", 18, 0.02),
        ("funding_ratio", "p50", 18, 0.05),
        ("depletion_probability", "mean", 9, depletion),
    ):
        rows = compared(folder, metric, statistic)
        assert len(rows) == cells
        assert list(rows.ours) == pytest.approx(list(rows.published), abs=tolerance)
    for metric in GROUPS:
        level = compared(folder, metric).loc["0"]
        assert level.ours == pytest.approx(
            level.published, rel=young if "young" in metric else 0.08
        )
        changes = compared(folder, f"{metric}_change")
        assert len(changes) == 8
        assert (changes.ours > 0).equals(changes.published > 0)
        assert (changes.ours == 0).equals(changes.published == 0)
    values = single_values(folder)
    assert list(values[GROUPS].sum(axis=1)) == pytest.approx(list(values.initial_assets), rel=0.01)


def test_us_2015_on_the_snapshot(folder):
    check_us_2015(folder("us-2015"), depletion=0.07, young=0.25)


@pytest.mark.slow
def test_transitions(folder):
    values = single_values(folder("transitions"))
    claims = values.value_participants + values.value_taxpayer_payments + values.value_residual
    assert list(claims) == pytest.approx(list(values.initial_assets), rel=0.01)
    for metric in ("value_participants", "value_taxpayer_payments"):
        rows = compared(folder("transitions"), metric)
        assert len(rows) == 6
        assert list(rows.ours) == pytest.approx(list(rows.published), rel=0.2)
    members = values.value_participants
    tiers = [members[cases] for cases in (["0"], ["1", "1ndc"], ["2", "2ndc"], ["3ndc"])]
    assert all(above.min() > below.max() for above, below in pairwise(tiers))


def test_variant_0_is_the_baseline_of_us_2015(folder):
    ours, theirs = (open_results(folder(name)).summary() for name in ("transitions", "us-2015"))
    ours, theirs = (rows[rows.case == "0"].drop(columns="std_error") for rows in (ours, theirs))
    # One keeps its values by path, and the other by batch, each in single precision.
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-7, atol=1e-4)


@pytest.mark.parametrize("start", [55, 90])
def test_sponsor_cost_by_initial_funding_ratio(folder, start):
    usual, other = (
        compared(folder(name), "value_taxpayer_payments")[["published", "ours"]]
        for name in ("transitions", f"transitions-{start}")
    )
    change = other - usual
    assert (change.ours * change.published > 0).all()
    assert change.ours["0"] == pytest.approx(change.published["0"], rel=0.2)


@pytest.mark.slow
def test_us_2010_ranks_depletion_odds_as_the_paper_does(folder):
    odds = compared(folder("us-2010"), "depletion_probability")
    assert len(odds) == 9
    for one, other in permutations(odds.itertuples(), 2):
        assert one.ours < other.ours or one.published >= other.published, (one, other)


@pytest.mark.parametrize("name", ["us-2015", "transitions", "us-2010", "hesse"])
def test_the_docs_the_report_and_the_front_page_give_the_same_counts(folder, name):
    cells = tables.read(folder(name) / "replication.csv")
    page = (folder(name) / "report.html").read_text("utf-8")
    marks = re.findall('class="mark ([a-z]+)"', page)
    reproduced, matched = f"{marks.count('yes')} of {len(marks)}", cells.cause.isna().sum()
    said = f"We match {matched} of {len(cells)} published figures, and reproduce {reproduced} main"
    assert said in page
    assert said in (folder(name).parent / "index.html").read_text("utf-8")
    counts = [len(cells), f"{matched} ({matched / len(cells):.0%})"]
    counts += [(cells.cause == cause).sum() for cause in CAUSES]
    row = " | ".join(map(str, [f"`{name}`", reproduced, *counts]))
    assert f"| {row} |" in (ROOT / "docs/methods/replication.md").read_text("utf-8")


def test_hesse(folder):
    values = single_values(folder("hesse"))
    corners = [f"cost_cvar_at_rate_{r}_{asset}" for r in (0, 40) for asset in ("bonds", "stocks")]
    at_optimum = ["cost_cvar_at_printed_optimum", "contribution_volatility_at_printed_optimum"]
    for metric in (*at_optimum, *corners):
        cell = compared(folder("hesse"), metric).loc["spread-20"]
        assert cell.ours == pytest.approx(cell.published, rel=0.1)
    for metric in corners:
        cell = compared(folder("hesse"), metric).loc["spread-1-forfeit"]
        assert cell.ours == pytest.approx(cell.published, rel=0.1)
    for metric in ("deterministic_liability", "deterministic_payroll_value"):
        cell = compared(folder("hesse"), metric).loc["spread-20"]
        assert cell.ours == pytest.approx(cell.published, rel=0.01)
    assert 0.11 <= values.optimal_contribution_rate["spread-20"] <= 0.17
    assert 0.30 <= values.optimal_equity_weight["spread-20"] <= 0.50
    assert (values.cost_cvar <= values.cost_limit).all()
    by_period = values.contribution_volatility[[f"spread-{m}" for m in (1, 10, 20, 50, "inf")]]
    assert (by_period.diff()[1:] < 0).all()
    page = (folder("hesse") / "report.html").read_text("utf-8")
    first, second = re.findall("<h2>(.*)</h2>", page)[:2]
    assert first.endswith("findings reproduced?")
    assert second.startswith("No policy keeps the worst case within")
    assert "Expected cost when paying 23% of payroll with 45% in stocks" in page
    for data in re.findall('<script type="application/json">(.*?)</script>', page):
        cases = re.findall('"case":"([^"]+)"', data)
        assert cases[:1] in ([], ["Spread over 20 years"])
    assert "The workforce is synthetic" in page


@pytest.mark.parametrize("name", ["us-2015", "transitions", "hesse"])
def test_every_metric_is_in_the_catalogue(folder, name):
    assert not uncatalogued(open_results(folder(name)))


def test_dutch(tmp_path):
    main = ["market", "moving-average", "average", "flat"]
    others = {case: None for case in study("dutch").cases if case not in main}
    settings = {"extends": "dutch", "cases": others}
    settings |= study("dutch").model_dump(include={"published", "readings"})
    folder = run_study("main", settings, config={"results_dir": str(tmp_path)}).folder
    assert not uncatalogued(open_results(folder))
    for metric in (
        "dependency_ratio",
        "first_pillar_rate",
        "contribution_rate",
        "first_pillar_replacement",
        "second_pillar_replacement",
        "equivalent_flat_rate",
    ):
        cell = compared(folder, f"no_shock_{metric}").loc["market"]
        assert cell.ours == pytest.approx(cell.published, rel=0.1)
    calm = compared(folder, "no_shock_funding_ratio")
    assert list(calm.ours) == pytest.approx([1.4, 1.25, 1.1], rel=0.1)
    page = (folder / "report.html").read_text("utf-8")
    assert "main result is not reproduced" in page.partition("<h2")[0]
    assert "The reviewed version reverses" in page
    gains = compared(folder, "welfare_gain_all").loc[main[1:]]
    assert gains.cause[(gains.ours / gains.published - 1).abs() > 0.1].notna().all()
    assert "Chosen after seeing the tables" in page
    assets = compared(folder, "no_shock_assets_to_income")[["published", "ours"]]
    relative = assets.loc["flat"] / assets.loc["market"]
    assert relative.ours == pytest.approx(relative.published, rel=0.1)
    odds = compared(folder, "prob_underfunded").loc[main]
    assert list(odds.ours) == pytest.approx(list(odds.published), abs=0.05)
    for ours in (odds.ours, compared(folder, "funding_ratio_cv").ours):
        assert ours["market"] > ours["moving-average"] > ours[["average", "flat"]].max()
