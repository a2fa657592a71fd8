import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pension.measures.present_values import present_values
from pension.plan.fund import Fund
from pension.plan.valuation import ValuationSettings
from tests.projection.reference import ReferenceFund
from tests.projection.vectorised import VectorisedFund, with_engine
from tests.support import draw, stylised_fund

YEARS = 45


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"funding": {"amortization_share": 0}, "equity_weight": 0, "indexation": {"floor": None}},
        {
            "indexation": {"conditional": {}, "cap": 0.03},
            "assumptions": {"liability_measure": "abo", "payment_timing": "mid_year"},
            "benefits": {"averaging_years": 5, "accrual_rate": 0.015},
        },
        {
            "membership": {"entry_age": 35, "retirement_age": 60, "top_age": 85},
            "assumptions": {"liability_measure": "pbo"},
            "funding": {"smoothing_years": 1, "amortization_years": 10},
            "benefits": {"averaging_years": 1},
        },
        {"assumptions": {"liability_measure": "pvb"}, "indexation": {"share": 0.5}},
    ],
    ids=["baseline", "depleted", "conditional", "other ages", "pvb"],
)
def test_the_engine_matches_the_equations(settings):
    valued, paths, path = stylised_fund(YEARS, **settings), draw(count=4, years=YEARS), 3
    records, values = ReferenceFund(valued.fund, paths, path).run(YEARS)
    projection = valued.project(paths, ValuationSettings(future_indexation="full"))
    db, benefits = projection.db, projection.ledgers["db"].benefits.total()
    ours = (
        db.assets,
        db.funded_ratio,
        db.ledger.normal_cost,
        db.ledger.amortization,
        db.ledger.pay_as_you_go,
        benefits,
    )
    np.testing.assert_allclose([row[path, :YEARS] for row in ours], records.T, rtol=1e-9, atol=1e-9)
    by_cohort = present_values(projection).participants.sel(age=sorted(values))[path]
    np.testing.assert_allclose(by_cohort, [values[age] for age in sorted(values)], rtol=1e-9)
    if settings.get("equity_weight") == 0:
        assert db.ledger.pay_as_you_go[path].any()


def test_the_engine_matches_the_version_that_it_is_timed_against():
    valued, paths = stylised_fund(YEARS), draw(years=YEARS)
    plain = VectorisedFund(valued.fund, paths, YEARS).run(paths)
    for ours, theirs in zip(with_engine(valued, paths), plain, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9)


@given(
    discount_rate=st.floats(0.01, 0.09),
    salary_growth=st.floats(0, 0.06),
    inflation=st.floats(0, 0.04),
    retirement_age=st.integers(55, 70),
    averaging_years=st.integers(1, 10),
    cost_method=st.sampled_from(["entry_age", "projected_unit_credit"]),
)
def test_a_fully_funded_plan_stays_so_when_all_assumptions_come_true(
    retirement_age, averaging_years, **rates
):
    valued = stylised_fund(
        initial={"funding_ratio": 1},
        assumptions=rates | {"payment_timing": "mid_year"},
        membership={"retirement_age": retirement_age},
        benefits={"averaging_years": averaging_years},
        funding={"amortization_share": 1},
    )
    db = valued.as_assumed().db
    np.testing.assert_allclose(db.funded_ratio, 1, rtol=1e-9)
    np.testing.assert_allclose(db.ledger.amortization, 0, atol=1e-6)


def test_valuing_payments_at_the_start_of_the_year_gains_half_a_years_interest_on_them():
    valued = stylised_fund(initial={"funding_ratio": 1})
    projection = valued.as_assumed()
    db = projection.db
    outflow = projection.ledgers["db"].benefits.total()[0, 0] - db.ledger.normal_cost[0, 0]
    surplus = db.assets[0, 1] * (1 - 1 / db.funded_ratio[0, 1])
    assert surplus == pytest.approx(outflow * (1.0775 - 1.0775**0.5))


def test_liability_measures_are_ordered():
    valued = stylised_fund()
    abo, pbo, accrued, pvb = map(valued.valuation.liability, ("abo", "pbo", "accrued", "pvb"))
    assert abo < pbo < accrued < pvb
    assert accrued == pytest.approx(3900)


def test_actuarial_liabilities_by_cohort_add_up_to_the_funding_ratios():
    db = stylised_fund(20).project(draw(years=20)).db
    total = db.benefits.liabilities.actuarial(20).sum(axis=1)
    np.testing.assert_allclose(db.actuarial_assets[:, 20] / total, db.funded_ratio[:, 20])


def test_a_repriced_normal_cost_leaves_a_new_member_with_almost_no_rights():
    valued, paths = stylised_fund(20), draw(years=20)
    charged, repriced = (
        valued.project(
            paths, ValuationSettings(future_normal_cost=basis)
        ).db.benefits.liabilities.economic(20)[:, 1]
        for basis in ("actuarial", "market")
    )
    assert (repriced > 0).all()
    assert repriced.mean() < 0.1 * charged.mean()


def test_a_case_keeps_the_baselines_pay_assets_and_pensions_in_payment():
    base = stylised_fund()
    prudent = stylised_fund(baseline=Fund(), assumptions={"discount_rate": 0.05, "inflation": 0.02})
    assert prudent.valuation.factors == base.valuation.factors
    assert prudent.assets == base.assets
    np.testing.assert_allclose(
        *(s.valuation.expected.tiers[0].streams.on_wages for s in (prudent, base))
    )
    assert prudent.valuation.liability("accrued") > 4500
