"""Settings that are accepted with a notice, since they may not do what was meant."""

from pathlib import Path

import pytest

from pension.errors import PensionError
from pension.studies import SHIPPED_STUDIES, read_study, study_paths


@pytest.fixture
def notices(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def notices(*texts, first="example-plan"):
        """Of the last of these studies, each of which extends the one before."""
        for number, text in enumerate(texts):
            parent = f"s{number - 1}" if number else first
            (path := Path(f"s{number}.yaml")).write_text(f"extends: {parent}\n{text}")
        return " ".join(read_study(path).notices)

    return notices


def test_no_shipped_study_raises_a_notice():
    files = map(read_study, study_paths(SHIPPED_STUDIES).values())
    assert {file.name: file.notices for file in files if file.notices} == {}


def test_a_studys_own_notices_reach_all_that_build_on_it(notices):
    assert notices("notices: [It fits badly.]", "", "title: Mine") == "It fits badly."
    assert not notices("notices: [It fits badly.]", "notices: []")


def test_the_warning_of_an_earlier_release_is_inherited_too(notices):
    warning = "From the plan's record in the Public Plans Database for fiscal 2022. A first look."
    assert notices(f"description: {warning}", "title: Mine") == warning
    assert not notices("description: My plan.", "title: Mine")


def test_a_bare_path_names_the_settings_that_it_drops(notices):
    parent = "fund: {tables: {pay_year: last, pay_rises: merit, completed_years: [age]}}"
    bare = "fund: {tables: other}"
    assert "settings: pay_year, completed_years. To keep them, write tables: {path:" in notices(
        parent, bare
    )
    assert "settings: completed_years." in notices(
        parent, bare, "fund: {tables: {pay_year: coming}}"
    )
    assert "single value" not in notices(parent, "fund: {tables: {path: other}}")
    assert "fund.census is given as a single value" in notices(
        "fund: {census: {files: a.csv, rounding: nearest}}", "fund: {census: b.csv}"
    )


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("fund: {benefits: {accrual_rate: 0.015}}", "benefits.accrual_rate"),
        ("fund: {assumptions: {discount_rate: 0.06}}", "assumptions.discount_rate"),
        ("fund: {every_tier: {benefits: {maximum: 0.5}}}", "benefits.maximum"),
        ("cases: {open: {fund: {tiers: {new: {hired_from: 2015}}}}}", "tiers.new.hired_from"),
    ],
)
def test_a_change_of_the_baseline_that_is_scaled_away_is_named(notices, text, named):
    assert f"The baseline changes {named}, but" in notices(text)
    assert "belongs under cases" in notices(text, "title: A study of that one")


@pytest.mark.parametrize("members", ["tables: {path: mine}", "census: mine.csv"])
def test_other_members_under_an_inherited_liability_are_named(notices, members):
    assert "still scaled to that study's liability of $6.4" in notices(f"fund: {{{members}}}")
    assert not notices(f"fund: {{{members}, initial: {{liability: 7}}}}")


@pytest.mark.parametrize(
    "text",
    [
        "fund: {benefits: {accrual_rate: 0.015}, initial: {liability: 6.4}}",
        "fund: {benefits: {accrual_rate: 0.015}, initial: {liability: null}}",
        "fund: {benefits: {accrual_rate: 0.020}, funding: {member_contribution_rate: 0.07}}",
        "fund: {tiers: {third: {hired_from: 2028, benefits: {accrual_rate: 0.015}}}}",
        "cases: {cut: {fund: {benefits: {accrual_rate: 0.015}}}}",
    ],
)
def test_a_change_that_is_not_scaled_away_raises_no_notice(notices, text):
    assert not notices(text)


@pytest.mark.parametrize(
    ("funding", "key"),
    [
        ("extra_payments: {2028: 250}", "extra_payments.2028"),
        ("schedule: {amounts: {2028: 250}}", "schedule.amounts.2028"),
        ("payers: {city: {amount: 250}, state: {}}", "payers.city.amount"),
        ("amortization_payroll: 250", "amortization_payroll"),
    ],
)
def test_an_amount_in_millions_is_refused(notices, funding, key):
    with pytest.raises(PensionError, match=rf"{key}: \$250 billion .* 0.25 for \$250 million"):
        notices(f"fund: {{funding: {{{funding}}}}}")


def test_a_large_payment_into_a_large_plan_is_questioned(notices):
    plan = "fund: {initial: {liability: 400}, funding: {extra_payments: {2028: %s}}}"
    assert "is $250 billion, or 62% of the liability" in notices(plan % 250)
    assert not notices(plan % 0.25)
