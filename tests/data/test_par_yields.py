import numpy as np
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from pension.data.sources.markets import zero_from_par

YEARS = np.arange(1, 31)


@given(st.floats(-0.01, 0.15))
def test_a_flat_par_curve_is_a_flat_zero_curve(rate):
    zero = zero_from_par(np.array([1.0, 30.0]), np.array([rate, rate]), YEARS)
    np.testing.assert_allclose(zero, 2 * np.log1p(rate / 2), atol=1e-13)


def test_it_matches_quantlib():
    maturities, par = np.array([0.5, 2, 10, 30]), np.array([0.001, 0.006, 0.024, 0.031])
    today, days, calendar = ql.Date(15, 6, 2015), ql.SimpleDayCounter(), ql.NullCalendar()
    ql.Settings.instance().evaluationDate = today
    bonds = []
    for half_years in range(1, 61):
        dates = ql.Schedule([today + ql.Period(6 * n, ql.Months) for n in range(half_years + 1)])
        coupon = float(np.interp(half_years / 2, maturities, par))
        price = ql.QuoteHandle(ql.SimpleQuote(100))
        bonds.append(ql.FixedRateBondHelper(price, 0, 100, dates, [coupon], days, ql.Unadjusted))
    curve = ql.PiecewiseLogLinearDiscount(0, calendar, bonds, days)
    expected = [curve.zeroRate(float(year), ql.Continuous).rate() for year in YEARS]
    np.testing.assert_allclose(zero_from_par(maturities, par, YEARS), expected, atol=1e-9)
