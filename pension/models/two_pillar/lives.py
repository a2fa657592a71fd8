"""Every cohort and skill group through one path. Compiled: a study makes billions of choices."""

import numpy as np
from numba import njit

from pension.arrays import Array

# Columns of the totals by year that `live` returns.
FIRST_PILLAR_IN, FIRST_PILLAR_OUT, INCOME, CONSUMPTION, SAVINGS, SAVINGS_GROWN = range(6)


@njit(cache=True, nogil=True, error_model="numpy")
def live(
    sizes: Array,
    returns: Array,
    real_wage: Array,
    policy: Array,
    pay: Array,
    terms: tuple[float, float, float, float, float],
    cash_points: Array,
    consumption_points: Array,
    risk_aversion: float,
    patience: float,
    first_year: int,
) -> tuple[Array, Array, Array]:
    """Lifetime utility from year 1 by (year of entry, group), its discounted years, and totals.

    `sizes` and `returns`, over wage growth, are by (year, age). The rows of `policy` are average
    pay, the two contribution rates, growth of rights and their cut or restoration. `terms` are the
    flat benefit, its two thresholds, the accrual rate and the franchise.
    """
    (years, ages), (career, groups) = sizes.shape, pay.shape
    benefit, lower, upper, accrual, franchise = terms
    utility, span, totals = np.zeros((years, groups)), np.zeros(years), np.zeros((years, 6))
    savings, rights = np.zeros((ages + 1, groups)), np.zeros((ages + 1, groups))  # row 0: entrants
    segment = np.ones((ages, groups), np.int64)
    for age in range(ages):
        earned = accrual * np.maximum(pay[min(age, career - 1)] - franchise * policy[0, 0], 0.0)
        rights[age + 1] = rights[age] + (age < career) * earned

    for year in range(years):
        average, first_rate, second_rate, growth, factor = policy[:, year]
        left = 0.0
        for age in range(1, ages if year else 0):
            grown = savings[age].mean() * returns[year, age - 1]
            left += (sizes[year - 1, age - 1] - sizes[year, age]) * grown
            totals[year, SAVINGS_GROWN] += sizes[year - 1, age - 1] * grown
        bequest = left / sizes[year].sum()

        for age in range(ages - 1, -1, -1):  # oldest first, to read each row before it moves
            entered, weight, heads = year - age, 0.0, sizes[year, age] / groups
            if year >= first_year:
                since = max(entered, first_year)
                weight = (
                    patience ** (year - since) * sizes[year, age] / sizes[since, since - entered]
                )
                span[entered] += weight
            for group in range(groups):
                if age < career:
                    insured = max(pay[age, group] - franchise * average, 0.0)
                    taxed = min(max(pay[age, group], lower * average), upper * average)
                    tax = first_rate * (taxed - lower * average)
                    held = factor * (growth * rights[age, group] + accrual * insured)
                    income = pay[age, group] - tax - second_rate * insured
                    totals[year, FIRST_PILLAR_IN] += heads * tax
                else:
                    held = factor * growth * rights[age, group]
                    income = benefit * average + held
                    totals[year, FIRST_PILLAR_OUT] += heads * benefit * average
                cash = savings[age, group] * returns[year, age - 1] + income + bequest

                at = segment[age, group]  # last year's is near
                while at < cash_points.shape[2] - 1 and cash > cash_points[age, group, at]:
                    at += 1
                while at > 1 and cash < cash_points[age, group, at - 1]:
                    at -= 1
                segment[age, group] = at
                x0, x1 = cash_points[age, group, at - 1], cash_points[age, group, at]
                y0, y1 = consumption_points[age, group, at - 1], consumption_points[age, group, at]
                spent = y0 + (cash - x0) * (y1 - y0) / (x1 - x0)

                savings[age + 1, group], rights[age + 1, group] = cash - spent, held
                totals[year, INCOME] += heads * income
                totals[year, CONSUMPTION] += heads * spent
                totals[year, SAVINGS] += heads * (cash - spent)
                if weight:
                    utility[entered, group] += weight * _utility(
                        spent * real_wage[year], risk_aversion
                    )
    return utility, span, totals


@njit(cache=True, nogil=True, error_model="numpy")
def _utility(consumption: float, risk_aversion: float) -> float:
    if risk_aversion == 2:  # the usual case, without the cost of a power
        return 1 - 1 / consumption
    if risk_aversion == 1:
        return np.log(consumption)
    return (consumption ** (1 - risk_aversion) - 1) / (1 - risk_aversion)
