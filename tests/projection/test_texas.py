"""The Teacher Retirement System of Texas against its actuary's figures."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from pension.actuarial.basis import Basis
from pension.actuarial.plan_mortality import PlanMortality
from pension.library.plan import appraise
from pension.measures.appraisal import stress_figures, valuation_figures
from pension.measures.figures import as_table
from pension.report.summary import Summary
from pension.studies import read_study
from tests.support import ROOT, SHARED, changed, needs_shared, plan_members, valued_fund
from tools import validate

pytestmark = needs_shared

TABLES, REPORT = SHARED / "texas-trs", SHARED / "reports" / "txtrs_valuation_2024.pdf"


@cache
def texas():
    fund = changed(read_study(validate.STUDY).study.fund, tables={"path": str(REPORT)})
    return fund, plan_members(fund, 2024)


@cache
def with_estimated_deaths():
    """With Boyd's estimate of the retirees' unpublished table, at every age."""
    estimate = {"file": str(TABLES / "mortality_retiree_2021_estimated.csv")}
    fund = changed(
        texas()[0],
        tables={"files": {"mortality_retired": [estimate]}},
        mortality={"retired": {"base_year": 2021}},
    )
    return fund, plan_members(fund, 2024)


def figures_of(fund, members):
    valued = valued_fund(fund, members, 32)
    figures = appraise(valued, valuation_figures(valued.valuation, pd.Series(0.03, [1, 30])), {})
    return Summary(as_table(figures).assign(case=""))


def test_it_comes_as_near_as_the_docs_say():
    page = (ROOT / "docs/actuary/validation.md").read_text("utf-8")
    for check in validate.checks(figures_of(*texas())):
        assert check.passes, check
        assert check.row in page


def test_its_death_rates_are_those_that_the_valuation_prints():
    study, estimated = (
        PlanMortality(Basis.of(fund), members)
        for fund, members in (texas(), with_estimated_deaths())
    )
    printed = pd.read_csv(TABLES / "mortality_published_samples.csv")
    statuses = {"active": "active", "healthy_retiree": "retired", "disabled_retiree": "disabled"}
    # The table for actives ends at 80.
    oldest = printed.status.map({"active": 70, "healthy_retiree": 100, "disabled_retiree": 90})
    for row in printed[printed.age <= oldest].itertuples():
        # The disabled take retirees' rates from between the ages that are printed.
        is_disabled = row.status == "disabled_retiree"
        mortality, close = (estimated, 0.05) if is_disabled else (study, 0.005)
        birth, age = np.array([row.year - row.age]), np.array([row.age])
        ours = [
            mortality.death_rates(statuses[row.status], sex, birth, age).item() for sex in (0, 1)
        ]
        assert ours == pytest.approx([row.male, row.female], rel=close, abs=1e-6), row


def test_the_docs_give_the_effect_of_death_rates_at_every_tenth_age():
    page = (ROOT / "docs/actuary/validation.md").read_text("utf-8")
    both = figures_of(*texas()), figures_of(*with_estimated_deaths())
    for name, metric in {"Actives": "liability_workers", "Retirees": "liability_retirees"}.items():
        ours, theirs = (one.value(one.baseline, f"uncalibrated_{metric}") for one in both)
        assert f"| {name}' liability | {ours:.2f} | {theirs:.2f} |" in page


def test_its_smoothed_funded_ratios_answer_to_returns_as_the_actuarys_do():
    study, (fund, members) = read_study(validate.STUDY).study, texas()
    fund = changed(fund, initial=study.cases["market-assets"].fund.initial.plain())
    figures = stress_figures(valued_fund(fund, members, 4), study.all_stress_tests)
    page = (ROOT / "docs/actuary/validation.md").read_text("utf-8")
    for check in validate.smoothing_checks(Summary(as_table(figures).assign(case="market-assets"))):
        assert check.passes, check
        assert check.row in page
