"""From a plan's record to its fund, and the backtest."""

import pandas as pd
import pytest

from pension.commands.database_plan import _members
from pension.data.sources.cleaning import clean
from pension.database.backtest import backtest, misses
from pension.database.funds import first_year
from pension.database.keys import NORMAL_COST, PAID, PENSIONS, PLAN_SETTINGS
from pension.database.profiles import plan_profiles
from pension.database.rules import CommonRules
from pension.database.selection import chosen_year, last_full_reports
from pension.errors import PensionError
from pension.models.state_plans.accuracy import ALL_PAYMENTS, marks
from tests.models.state_plans.invented import write_database
from tests.support import population, source, study

YEARS = range(2010, 2016)


@pytest.fixture
def database(tmp_path):
    def read(changes=None, years=YEARS, growth=0.035):
        return clean(
            write_database(tmp_path / "plans.csv", changes, years, growth), source("plans")
        )

    return read


def rules(without=(), local=False):
    left = [key for key in PLAN_SETTINGS if key not in without]
    fund = study("state-plans").fund.plain()
    fund["membership"] |= {"entry_age": 30, "retirement_age": 60}
    return CommonRules("own", local, None, {}, {"fund": fund, "from_database": left})


def set_up(plans, number=1, own=None):
    own = own or rules()
    profile = own.profiles(plans, 2015)[f"plan-{number}"]
    return own.fund(profile, own.template, population(), 2).valued


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize("period", [1, 3])
def test_the_first_year_is_the_last_one_grown_with_pay(database, method, period):
    codes = {"FundingMethCode1_GASB": method, "FundingMethCode2_GASB": period}
    flows = first_year(set_up(database({1: codes})))
    assert [flows["benefits"], flows["payroll"]] == pytest.approx([1.1 * 1.035, 3 * 1.035])
    assert flows["employer_payments"] == pytest.approx(0.56 * 1.035, rel=0.02)  # whole years


def test_a_plan_has_its_own_policy_and_portfolio(database):
    own = {
        "FundingMethCode1_GASB": 0,
        "UAALAmortPeriod_GASB": 2033,
        "PlanClosed": 1,
        "EQTotal_Actl": 0.75,
    }
    fund = set_up(database({1: own})).fund
    policy = fund.funding
    assert (policy.amortization_method, policy.amortization_years) == ("level_dollar", 18)
    assert (policy.employer_share, fund.closure.to) == (0.8, "new_members")
    assert policy.layers[0].balance == pytest.approx(6)
    assert fund.weights == {
        **{"stocks": 0.5, "foreign_stocks": 0.25, "bonds": 0.3},
        **{"private_equity": 0.1, "cash": -0.15},
    }


def test_a_period_that_the_study_sets_holds_for_the_whole_debt(database):
    policy = set_up(database(), own=rules(["funding.amortization_years"])).fund.funding
    assert (policy.amortization_years, policy.layers) == (30, [])


def test_one_odd_year_is_no_habit_and_a_states_payment_counts(database):
    plans = database({(1, 2015): {"PercentReqContPaid": 1.9}, 2: {"contrib_other_tot": 3e5}})
    assert [set_up(plans, n).fund.funding.employer_share for n in (1, 2)] == [0.8, 1]


def test_a_column_that_is_empty_in_late_years_stops_nothing(database):
    empty = {(plan, year): {"WageInflation": None} for plan in range(1, 7) for year in YEARS[1:]}
    profile = rules().profiles(database(empty), 2015)["plan-1"]
    assert profile.notes == [
        ("Wage growth", "Missing", "Used 0.035, the median of all plans in 2010")
    ]


def test_the_latest_year_is_not_one_of_placeholders_or_of_few_reports(database):
    late = {(plan, 2015): {"ActLiabilities_GASB": 0} for plan in range(1, 7)}
    plans = database(late | {(1, 2014): {"MktAssets_net": None}})
    assert chosen_year(plans, "latest") == 2013
    assert chosen_year(plans, 2014) == 2014
    with pytest.raises(PensionError, match=r"for 2015. Years with enough: 2010, .*2014"):
        chosen_year(plans, 2015)


def test_local_plans_run_only_if_asked_for(database):
    plans = database({6: {"AdministeringGovt": 2}})
    assert [rules(local=local).plans(plans).sizes["plan"] for local in (False, True)] == [5, 6]


def test_a_backtest_knows_only_the_later_returns(database):
    later = {
        2: {"payroll": 4e6, "PercentReqContPaid": 0.1, "expense_TotBenefits": -2e6},
        3: {"InvestmentReturn_1yr": 0.1},
        4: {"InvestmentReturnAssumption_GASB": 0.065},
        5: {"InvestmentReturn_1yr": None},
    }
    plans = database({(n, year): own for n, own in later.items() for year in YEARS[1:]})
    rows = backtest(plans, 2015, [5, 10], rules(), population())
    assert set(rows.years) == {5}
    found = rows.pivot(index="case", columns="item", values="forecast")
    same, richer, cautious = (found.loc[f"plan-{n}"] for n in (1, 3, 4))
    pd.testing.assert_series_equal(found.loc["plan-2"], same, check_names=False)
    assert "plan-5" not in found.index
    assert richer.assets > 1.15 * same.assets
    assert cautious.funding_ratio == same.funding_ratio == same.funding_ratio_at_later_rate
    duration = same.funding_ratio / cautious.funding_ratio_at_later_rate - 1
    assert 0.09 < duration < 0.15  # plans state 10 to 14% for a point
    naive = rows.set_index(["case", "item"]).loc["plan-1", "assets"]
    assert [naive.no_change, naive.reported] == pytest.approx([14 / 1.035**5, 14])


def test_hindsight_explains_a_bond_but_not_assets_that_come_from_nowhere(database):
    richer = {"MktAssets_net": 2.4e7, "ActAssets_GASB": 2.4e7}
    bond = {"contrib_ER_tot": 5.6e5 / 1.035 + 1e7 / 1.06**1.5}  # worth 10 billion by 2015
    plans = database({(2, 2014): bond, (2, 2015): richer, (3, 2015): richer})
    rows = backtest(plans, 2015, [5], rules(), population())
    held = rows[rows["item"] == "assets"].set_index("case").hindsight
    assert held["plan-2"] - held["plan-1"] == pytest.approx(10)
    found = {(miss.case, miss.explained) for miss in misses(rows)}
    assert found == {("plan-2", True), ("plan-3", False)}


def test_a_one_off_payment_overtakes_a_plan_and_a_wrong_forecast_fits_it_badly():
    def plan(forecast, paid, required):
        reports = {"employer_payments": paid, "other_payments": 0, "required": required}
        forecasts = {ALL_PAYMENTS: forecast}
        return {"matches_reports": True, "next_forecasts": forecasts, "next_reports": reports}

    plans = {"right": plan(1, 1, 1), "bond": plan(1, 3, 1), "wrong": plan(1, 3, 3)}
    found = marks(plans | {"both": plan(1, 9, 3)}, pd.DataFrame(columns=["case", "item"]))
    assert (set(found.fitted_badly), set(found.overtaken)) == ({"wrong", "both"}, {"bond"})
    assert "paid 300% of the ADC" in found.overtaken["bond"][0]


def test_a_bond_and_a_sister_plans_statements_do_not_set_the_first_year(database):
    partial = {"MktAssets_net": 7e6, "expense_TotBenefits": -5.5e5, "contrib_ER_tot": 2.8e5}
    plans = database({(2, 2015): {"contrib_ER_tot": 3e6}, (3, 2015): partial})
    usual, bond, part = (one.settings for one in plan_profiles(plans, 2015, [], "detailed")[:3])
    assert bond[PAID] == pytest.approx(usual[PAID])
    assert [part[PAID], part[PENSIONS]] == pytest.approx([usual[PAID], usual[PENSIONS]])


def test_assets_that_the_valuation_never_counts_are_no_gain_to_come(database):
    more = {year: {"MktAssets_net": 1.2 * 1.4e7 * 1.035 ** (year - 2015)} for year in YEARS}
    plans = database({(2, year): one for year, one in more.items()} | {(3, 2015): more[2015]})
    usual, lasting, recent = plan_profiles(plans, 2015, [], "detailed")[:3]
    ratios = [one.settings["initial.funding_ratio"] for one in (usual, lasting, recent)]
    assert ratios == pytest.approx([0.7, 0.7, 0.84])
    assert "Left out 17%" in str(lasting.notes)


def test_a_repeated_liability_is_no_new_report(database):
    plans = database({(2, 2015): {"ActLiabilities_GASB": 2e7 * 1.035**-1}})
    assert [last_full_reports(plans)[number] for number in (1, 2)] == [2015, 2014]


def test_an_aggregate_normal_cost_gives_way_to_a_liability_that_cannot_hold_it(database):
    plans = database({2: {"NormCostRate_tot": 0.3, "ActCostMethCode_GASB": 4}})
    case = {"fund": study("state-plans").fund.plain(), "from_database": PLAN_SETTINGS}
    detailed = CommonRules("detailed", False, None, {}, case)
    profile = detailed.profiles(plans, 2015)["plan-2"]
    found = detailed.fund(profile, case, _members(2015), 2)
    assert not found.misfits
    assert found.valued.fund.initial.normal_cost_rate < profile.settings[NORMAL_COST] / 1.6
    assert "under another cost method" in str(found.notes)
