"""A reform does what it says, or the report names the tiers that it misses."""

import pytest

from pension.config.yaml_file import Document
from pension.errors import PensionError
from pension.models.db_fund.report.overridden import unreached_tiers
from pension.studies import SHIPPED_STUDIES, resolve_study

NO_RAISES = {"indexation": {"fixed": 0}}


def study(cases=None, **settings):
    cases = {"base": {}} | {name: {"fund": fund} for name, fund in (cases or {}).items()}
    values = {"extends": "example-plan", "inherit_cases": False, "cases": cases} | settings
    return resolve_study("x", Document("x", values), SHIPPED_STUDIES).study


def swept(setting, value, **settings):
    whole = study(
        uncertainty={"sweeps": {"x": {"setting": setting, "values": [value]}}}, **settings
    )
    return whole, whole.variant(whole.uncertainty.sweeps["x"], value)


def test_a_case_that_skips_a_tier_is_named_and_every_tier_reaches_it():
    by_hand = {"tiers": {"new": {"indexation": {"fixed": 0, "cap": None, "assumed": None}}}}
    found = study({"a": NO_RAISES, "b": NO_RAISES | by_hand, "c": {"every_tier": NO_RAISES}})
    assert found.cases["c"].fund.plain() == found.cases["b"].fund.plain()
    (notice,) = unreached_tiers(found)
    assert notice.startswith("“a” does not reach tier “new”, which keeps its own fund.indexation.")


def test_only_benefits_that_a_tier_has_of_its_own_are_missed():
    cut = {"benefits": {"accrual_rate": 0.015, "maximum": 0.7}}
    found = study({"a": cut, "b": {"every_tier": cut}})
    (notice,) = unreached_tiers(found)
    assert "own fund.benefits.accrual_rate. " in notice
    tier = found.cases["b"].fund.tiers["new"].benefits
    assert (tier.accrual_rate, tier.maximum, tier.averaging_years) == (0.015, 0.7, 5)


def test_every_tier_amends_each_rule_and_a_later_change_wins():
    found = study({"a": NO_RAISES}, fund={"every_tier": {"indexation": {"delay_years": 2}}})
    base, case = (found.cases[name].fund for name in ("base", "a"))
    rules = [tier.indexation for tier in base.all_tiers.values()]
    assert [(r.fixed, r.cap, r.delay_years) for r in rules] == [(0.02, None, 2), (None, 0.02, 2)]
    assert (case.indexation.fixed, case.indexation.delay_years) == (0, 2)


def test_the_shipped_plans_cases_reach_all_tiers():
    assert not unreached_tiers(study(inherit_cases=True))


def test_a_rule_for_inflation_over_a_fixed_one_says_how_to_clear_that():
    half = {"indexation": {"share": 0.5, "cap": 0.03, "assumed": 0.0125}}
    with pytest.raises(PensionError, match="fixed: null"):
        study({"half": half})
    assert study({"half": {"every_tier": half}}).cases["half"].fund.indexation.fixed is None


def test_a_sweep_reaches_the_tiers_that_inherit_its_setting():
    whole, variant = swept("fund.benefits.maximum", 0.6)
    assert variant.cases["base"].fund.tiers["new"].benefits.maximum == 0.6
    assert not unreached_tiers(whole)
    heir = {"tiers": {"heir": {"hired_from": 2020}}}
    whole, variant = swept("fund.indexation.fixed", 0.01, fund=heir)
    tiers = variant.cases["base"].fund.all_tiers.values()
    assert [tier.indexation.fixed for tier in tiers] == [0.01, None, 0.01]
    assert "sweep of fund.indexation.fixed does not reach tier “new”" in unreached_tiers(whole)[0]


def test_a_sweep_of_every_tier_reaches_all():
    key = "fund.every_tier.benefits.accrual_rate"
    whole, variant = swept(key, 0.01)
    assert {t.benefits.accrual_rate for t in variant.cases["base"].fund.all_tiers.values()} == {
        0.01
    }
    assert (whole.setting(key), variant.setting(key)) == (0.02, 0.01)


def test_a_new_size_of_rises_keeps_each_tiers_form():
    smaller = {"every_tier": {"indexation": {"fixed": 0.01}}}
    found = study({"a": smaller}, fund={"indexation": {"simple": True}})
    rules = [tier.indexation for tier in found.cases["a"].fund.all_tiers.values()]
    assert [(r.fixed, r.cap, r.simple) for r in rules] == [(0.01, None, True), (0.01, None, False)]


@pytest.mark.parametrize(("group", "notices"), [("benefits", 1), ("every_tier.benefits", 0)])
def test_a_lever_that_skips_a_tier_is_named(group, notices):
    search = {
        "levers": {f"{group}.accrual_rate": [0.01, 0.015]},
        "objectives": {"depletion_probability": "lowest"},
    }
    assert len(unreached_tiers(study(search=search))) == notices
