"""Plans from their names alone, beside their actuaries' projections and their later reports."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import yaml

from pension.api import PensionError
from pension.commands.database_plan import _members
from pension.data.sources.cleaning import clean_parts
from pension.data.typical_tables import typical_tables
from pension.database.backtest import backtest, errors
from pension.database.book import as_written
from pension.database.keys import PLAN_SETTINGS
from pension.database.rolling import rolled_forward
from pension.database.rules import CommonRules
from pension.database.selection import find_plan, last_full_reports, plans_of
from pension.plan.plan_tables import Tables
from pension.steps.fund_jobs import read_book
from pension.studies import SHIPPED_STUDIES
from tests.support import SHARED, needs_shared, source

pytestmark = pytest.mark.slow

STUDY = yaml.safe_load((SHIPPED_STUDIES / "state-plans.yaml").read_bytes())
CASE = {"fund": STUDY["fund"], "from_database": [*PLAN_SETTINGS, "indexation"]}
RULES = CommonRules("detailed", True, STUDY["indexation"], {}, CASE, as_written(read_book()))
members = cache(_members)


@cache
def database():
    files = [*(SHARED / "recent/plans").iterdir(), SHARED / "chicago/ppd-20260410.json"]
    return clean_parts(files, source("plans"))


@cache
def profiles(year):
    return RULES.profiles(database(), year)


@cache
def as_assumed(name, year=2024):
    """Its benefits and its funded ratio by fiscal year, and what the book gave it."""
    number = find_plan(database(), name, read_book())
    profile = profiles(min(last_full_reports(database())[number], year))[f"plan-{number}"]
    profile = rolled_forward(
        RULES, database(), profile, CASE, members(year), {}, later_reports=True
    )
    found = RULES.fund(profile, CASE, members(year), 40)
    db, years = found.valued.as_assumed().db, range(year + 1, year + 41)
    benefits, funded = db.ledger.benefits.total()[0], db.funded_ratio[0, 1:]
    return pd.Series(benefits, years), pd.Series(funded, years), found.sources


@pytest.mark.parametrize("job", ["general", "teachers", "safety"])
def test_typical_tables_have_the_means_that_they_were_given(job):
    random = np.random.default_rng(0)
    for _ in range(10):
        service, hired, old = random.uniform([4, 26, 60], [24, 36, 82])
        given = {"job": job, "age": hired + service, "service": service, "retiree_age": old}
        given |= {"actives": 900, "pay": 5e4, "retirees": 700, "pension": 3e4}
        tables = typical_tables(Tables(typical=given))
        actives, retired = tables.actives, tables.retirees + tables.survivors
        means = [one.weighted(actives).mean() for one in (tables.age, tables.service, tables.pay)]
        means += [one.weighted(retired).mean() for one in (tables.age, tables.retirees_benefit)]
        found = [*map(float, means), float(actives.sum()), float(retired.sum())]
        assert found == pytest.approx([hired + service, service, 5e4, old, 3e4, 900, 700])


@needs_shared
def test_extracts_add_later_years_but_no_repeated_valuation_or_partial_payments():
    texas, fire = (database().sel(plan=number, year=2024) for number in (108, 206))
    assert texas.liability == pytest.approx(273.095, abs=1e-3)  # as its valuation prints it
    assert texas.employer_payments.isnull()
    assert fire.liability == pytest.approx(7.4876, abs=1e-4)  # the extract repeats 2023's


@needs_shared
def test_the_book_names_the_largest_plans_and_an_unknown_name_gets_the_nearest():
    plans, book = database(), read_book()
    largest = plans.liability.sel(year=2021).to_series().nlargest(25).index
    assert all(book.of(number, plans.state.sel(plan=number).item()) for number in largest)
    for number, entry in book.plans.items():
        assert entry.model_labelled
        assert {find_plan(plans, name, book) for name in entry.names} == {number}
    assert find_plan(plans, "TX TRS", book) == 108
    with pytest.raises(PensionError, match="The nearest: California Teachers"):
        find_plan(plans, "CalSTARS", book)


@needs_shared
def test_texas_teachers_benefits_are_near_its_actuarys():
    printed = pd.read_csv(SHARED / "texas-trs/published_outlook.csv", index_col="valuation_year")
    in_2034 = printed.benefits_refunds_admin_next_year_m[2033] / 1e3
    assert as_assumed("Texas TRS")[0][2034] == pytest.approx(in_2034, rel=0.05)


@needs_shared
@pytest.mark.parametrize("fund", ["fabf", "pabf"])
@pytest.mark.parametrize(("year", "within"), [(2034, 0.07), (2044, 0.12)])
def test_chicagos_benefits_are_near_its_actuaries_and_have_no_wave(fund, year, within):
    printed = pd.read_csv(SHARED / f"chicago/projection_{fund}.csv", index_col="fy")
    benefits = as_assumed(fund)[0]
    misses = 1e6 * benefits / printed.benefitPayments - 1
    assert abs(misses[year]) < within
    assert benefits.pct_change().dropna().between(0, 0.05).all()


@needs_shared
@pytest.mark.parametrize("start", [2021, 2024])
@pytest.mark.parametrize(
    ("name", "year"),
    [("Illinois TRS", 2045), ("FABF", 2055), ("PABF", 2055), ("MEABF", 2058), ("LABF", 2058)],
)
def test_illinois_plans_reach_90_percent_in_their_years(name, year, start):
    _, funded, sources = as_assumed(name, start)
    assert "law" in sources
    assert funded[year - 1] < 0.89
    assert funded[year] == pytest.approx(0.9, abs=1e-3)


@needs_shared
def test_rolled_on_returns_alone_a_sample_beats_no_change():
    plans, found = plans_of(database(), local=False), []
    ratios = (plans.actuarial_assets / plans.liability).to_pandas()[[2021, 2024]].dropna()
    for number, (before, after) in ratios.iloc[::4].iterrows():
        profile = profiles(2021)[f"plan-{number}"]
        rolled = rolled_forward(RULES, plans, profile, CASE, members(2024), {}, later_reports=False)
        names = ("funding_ratio", "unrecognised_gains", "liability")
        funded, gains, owed = (rolled.settings[f"initial.{name}"] for name in names)
        found.append([funded - gains / owed - after, before - after])
    ours, no_change = np.median(np.abs(found), axis=0)
    assert ours < no_change


@needs_shared
def test_over_ten_years_a_sample_beats_a_trend_with_the_same_returns():
    plans = plans_of(database(), local=False).isel(plan=slice(None, None, 5))
    rows = backtest(plans, 2021, [10], RULES, members(2021))
    ours, trend = (
        errors(rows, one).abs().groupby(rows["item"]).median() for one in ("forecast", "trend")
    )
    assert len(rows) > 80
    assert (ours < trend).all()
