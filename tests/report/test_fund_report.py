"""A fund's report: its charts against `summary.csv`, and its first page on odd results."""

import html
import re

import pytest

from pension.api import run_study
from pension.report.words import money, odds, verdict
from tests.browser import (
    LAPTOP,
    PHONE,
    faults,
    in_first_screen,
    inaccessible,
    offline_page,
    printed,
)

MARKUP = "<img src=x onerror=alert(1)>"
SMALL = {"extends": "us-2015", "scenarios": {"paths": 200, "years": 30}, "inherit_cases": False}
CASES = {
    "base": {"label": "Today"},
    "stocks": {"fund": {"equity_weight": 1}},
    "members": {"label": MARKUP, "fund": {"funding": {"member_contribution_rate": 0.1}}},
    "later": {"fund": {"funding": {"amortization_share": 0}}},
}


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return {"results_dir": str(tmp_path_factory.mktemp("results"))}


@pytest.fixture(scope="module")
def results(config):
    size = {"initial": {"liability": 6, "members": 40_000, "funding_ratio": 0.85}}
    return run_study("fund", SMALL | {"fund": size, "cases": CASES}, config=config)


@pytest.fixture
def page(browser, results):
    complaints = []
    yield offline_page(browser, results.folder / "report.html", complaints)
    assert not complaints


def figure(results, case, metric, year=None, statistic="mean"):
    rows = results.summary().query(
        "case == @case and metric == @metric and statistic == @statistic"
    )
    return (rows if year is None else rows[rows.year == year]).value.item()


def first_page(results):
    page = (results.folder / "report.html").read_text("utf-8")
    return html.unescape(re.sub("<[^>]*>", "", page[page.index("<h1>") : page.index('="detail"')]))


def test_the_pointer_reads_the_summarys_figure_of_a_case_that_is_switched_on(page, results):
    chart = page.locator(".chart", has_text="Employer's contribution rate")
    tip = chart.locator(".tip")

    def point_at(year):
        chart.locator(".plot").scroll_into_view_if_needed()
        tick = chart.locator("svg text", has_text=str(year)).bounding_box()
        page.mouse.move(tick["x"] + tick["width"] / 2, tick["y"] - 80)
        return [row.split("\n") for row in tip.locator(".row").all_inner_texts()]

    def fan(case):
        levels = (figure(results, case, "employer_rate", 15, s) for s in ("p50", "p05", "p95"))
        return "{:.1%} ({:.1%} to {:.1%})".format(*levels)

    assert point_at(2030) == [["Today", fan("base")], ["stocks", fan("stocks")]]
    assert tip.locator("strong").inner_text() == "2030"
    chart.get_by_role("checkbox", name="stocks").uncheck()
    chart.get_by_role("checkbox", name=MARKUP).check()
    assert point_at(2030) == [["Today", fan("base")], [MARKUP, fan("members")]]
    assert chart.locator("[aria-label=area] path").count() == 1
    chart.get_by_role("button", name="First only").click()
    assert point_at(2030) == [["Today", fan("base")]]
    assert not page.locator("img").count()


def test_the_first_screen_has_the_key_figures_and_on_a_laptop_both_charts(page, results):
    payroll, paid = (
        figure(results, "base", *m) for m in (["initial_payroll"], ["employer_rate", 1])
    )
    # The baseline pays half of the amortization that is due.
    due = paid + figure(results, "base", "amortization_rate", 1)
    values = page.locator(".opening .value").all_inner_texts()
    assert values == ["85%", "$900 million", money(due * payroll), money(paid * payroll)]
    assert values[3] == money(figure(results, "base", "projected_employer_contributions", 1))
    assert f"{due:.1%} of pay" in page.inner_text(".opening")
    assert in_first_screen(page, ".opening .key-figures", PHONE)
    assert in_first_screen(page, ".answer .plot", LAPTOP)
    titles = page.locator(".answer .heading b").all_inner_texts()
    assert titles == ["Funded ratio", "What the employer pays"]


def test_the_report_is_accessible_and_prints_on_full_pages(page):
    pages = printed(page, "Letter")
    assert pages[0].has("What the employer pays")
    assert min(one.filled for one in pages[:-1]) > 0.3
    assert not inaccessible(page, [(LAPTOP, "dark")])


def test_the_funded_ratio_and_the_unfunded_liability_are_on_the_same_assets(config):
    fund = {"initial": {"liability": 100, "funding_ratio": 0.7, "unrecognised_gains": -10}}
    text = first_page(
        run_study("smooth", SMALL | {"fund": fund, "cases": {"a": {}}}, config=config)
    )
    assert "80%On actuarial assets of $80.0 billion. On market assets it is 70%." in text
    assert "(UAAL)$20.0 billion" in text


def test_each_reform_has_a_line_with_its_cost_its_risk_and_who_pays(page, results):
    rows = [row.locator("td").all_inner_texts() for row in page.locator(".cards tbody tr").all()]
    lines = dict(zip(CASES, rows, strict=True))
    for case, (_, rate, _, _, at_limit, runs_out, _, _) in lines.items():
        assert rate == f"{figure(results, case, 'employer_rate', 1, 'p50'):.1%}"
        assert at_limit == f"{figure(results, case, 'depletion_probability_at_limit'):.1%}"
        assert runs_out == f"{figure(results, case, 'depletion_probability'):.1%}"
    assert lines["base"][6] == money(figure(results, "base", "value_taxpayers"))
    # What members pay more, taxpayers pay less.
    paid = [figure(results, case, "value_member_contributions_db") for case in ("base", "members")]
    assert lines["members"][6] == f"{money(paid[1] - paid[0])} less"
    assert "taxpayers" not in lines["members"][7]
    assert lines["later"][6] == lines["stocks"][6] == "The same"
    assert lines["later"][7].startswith("Young taxpayers, $")


def test_a_small_plan_is_shown_in_millions_on_a_sound_page(browser, results):
    assert not faults(browser, results.folder / "report.html")
    page = (results.folder / "report.html").read_text("utf-8")
    assert '<td class="text">Actuarial accrued liability (AAL)</td><td>6,000</td>' in page


def test_a_fund_in_surplus_with_one_case(config):
    fund = {"initial": {"funding_ratio": 2}}
    text = first_page(run_study("rich", SMALL | {"fund": fund, "cases": {"a": {}}}, config=config))
    assert "Surplus$3.9 trillion" in text
    assert "very likely. The fund runs out of assets by 2045 in none of the scenarios." in text
    assert not re.search("half of those|reform", text)


def test_a_fund_that_is_sure_to_run_out(config):
    fund = {"initial": {"funding_ratio": 0.1}, "funding": {"amortization_share": 0}}
    results = run_study("poor", SMALL | {"fund": fund, "cases": {"a": {}}}, config=config)
    assert "(ADC)–The policy pays no amortization" in first_page(results)
    year = 2015 + figure(results, "a", "depletion_year_at_limit", statistic="p50")
    shortfall = figure(results, "a", "shortfall_at_limit", statistic="p50")
    assert (
        "almost certainly not. The fund runs out of assets by 2045 in all of the scenarios. In at "
        f"least half of those it has run out by {year:.0f}. In half of them, the benefits that it "
        f"then cannot pay have a present value of {money(shortfall)} or more."
    ) in first_page(results)


@pytest.mark.parametrize(
    ("funded", "funding"),
    [(0.7, {"employer_timing": "end_of_year"}), (1.5, {"surplus": {"above": 1.1, "years": 30}})],
)
def test_the_adc_does_not_depend_on_the_share_of_it_that_is_paid(config, funded, funding):
    def adc(share):
        policy = funding | {"amortization_share": share, "amortization_method": "level_percent"}
        fund = {"initial": {"funding_ratio": funded}, "funding": policy}
        study = SMALL | {"fund": fund, "cases": {"a": {}}}
        text = first_page(run_study("share", study, config=config))
        return re.search(r"\(ADC\)(.*? of pay)", text)[1]

    assert adc(0.25) == adc(1)


def test_a_rare_event_gets_no_date(results):
    assert 0 < figure(results, "base", "depletion_probability") < 0.05
    assert "run out by" not in first_page(results).partition("If it pays all")[2].partition("\n")[0]


def test_odds_are_not_rounded_to_certainty_and_even_odds_are_no_comfort():
    assert [odds(p) for p in (0.0001, 0.9999)] == ["under 0.1%", "over 99.9%"]
    assert verdict(0.51) == "The odds are about even."
