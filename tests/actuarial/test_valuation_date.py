"""The figures of the valuation date have a formula of their own, apart from the projection's."""

import numpy as np
import pytest

from pension.config.merging import merge
from pension.plan.fund import Fund
from tests.projection.provisions import PROVISIONS, people, settings
from tests.support import stylised_fund, unscaled_fund

PLANS = {
    "all and more": {},
    "dc tier": {"membership": {"payroll_growth": 0.02}},
    "drop": {"closure": {"year": 2, "successor": "dc", "to": "new_accrual"}},
    "start_of_year": {"assumptions": {"cost_method": "projected_unit_credit"}},
}


def valuation_of(name):
    if name == "stylised":
        return stylised_fund(5, tiers={"new": {"hired_from": 2018}}).valuation
    fund = Fund.model_validate(merge(settings(PROVISIONS[name]), PLANS[name]))
    return unscaled_fund(fund, people(PROVISIONS[name].get("with", ())), 5).valuation


@pytest.mark.parametrize("name", [*PLANS, "stylised"])
def test_they_are_those_with_which_a_projection_starts(name):
    valuation = valuation_of(name)
    expected = valuation.expected
    tiers = [tier.as_valued_in(0) for tier in expected.tiers]
    in_payment = sum(tier.in_payment.sum() for tier in tiers)
    wages = expected.with_history(np.ones((1, 1)))[0]
    for measure in ("accrued", "abo", "pbo", "pvb"):
        weights = sum(tier.actives_liability(0, measure) for tier in tiers)
        projected = weights[: len(wages)] @ wages + in_payment
        assert valuation.liability(measure) == pytest.approx(projected, rel=1e-10)

    assumed, payments = valuation.assumptions, valuation.cash_flows()
    discount = assumed.delay / (1 + assumed.discount_rate) ** (payments.index - 1)
    assert payments @ discount == pytest.approx(valuation.pvfb, rel=1e-10)


def test_future_hires_are_not_worked_out_for_them():
    valuation = valuation_of("drop")
    valuation.by_status(), valuation.cash_flows()
    assert not any("future_careers" in vars(own) for own in valuation.members.classes.values())
    assert max(tier.careers.hires.entry_year.max() for tier in valuation.expected.tiers) == 5
