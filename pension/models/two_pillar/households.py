"""What households consume and save, for every cohort and skill group on every path.

Money is in units of the wage index. A case makes 300 million choices, so a year of them is
compiled. Paths are the last axis and the innermost loop, which lets the processor take several at
once. The loops are written out, since an expression on whole arrays takes seconds to compile.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from pension.arrays import Array
from pension.models.two_pillar.consumption import Segments

_CACHE_LINE_BYTES = 64

_compiled_part = register_jitable(error_model="numpy")


class Times(NamedTuple):
    """What households live through, by (year, path). Returns are gross, over wage growth."""

    real_wage: Array
    bonds: Array
    stocks: Array
    housing: Array
    average_pay: Array
    first_pillar_rate: Array
    contribution_rate: Array
    rights_growth: Array
    rights_factor: Array


class Terms(NamedTuple):
    """What holds on every path."""

    pay: Array
    """By (working age, skill group)."""
    stock_share: Array
    housing_share: Array
    benefit: float
    lower_threshold: float
    upper_threshold: float
    accrual_rate: float
    franchise: float
    risk_aversion: float
    patience: float
    first_year: int


class Lifetimes(NamedTuple):
    """What households consume, save and enjoy on each path."""

    utility: Array
    """Over the life from year 1 of those alive then, by (year of entry, skill group, path)."""
    unborn: Array
    """Of later cohorts, summed over the groups, by (year of entry, path)."""
    span: Array
    """The discounted years of those lives, by (year of entry, path)."""
    consumption: Array
    """Everyone's together, by (year, path); as are the next two."""
    savings: Array
    savings_grown: Array
    """Last year's savings with their return, those of the dead included."""


class _Cohorts(NamedTuple):
    """What cohorts carry from year to year, by (row, skill group, path) or by (row, path).

    A cohort keeps the row `year of entry % ages` for life. It leaves no savings in it.
    """

    savings: Array
    rights: Array
    """The yearly pension that has been earned from the fund."""
    mean_savings: Array
    returns: Array
    """On the savings of the year before."""
    weight: Array
    """Of this year's utility: patience and survival since entry, or since year 1 if later."""


def live(sizes: Iterable[Array], times: Times, terms: Terms, rules: Segments) -> Lifetimes:
    """Take every cohort and skill group through all years. `sizes` gives each year's cohorts, by
    (age, path)."""
    (years, paths), (ages, groups) = times.real_wage.shape, rules.scale.shape
    utility = np.zeros((terms.first_year + 1, groups, paths))
    lives = Lifetimes(utility, *np.zeros((5, years, paths)))
    rights = _first_rights(times, terms, ages)
    cohorts = _Cohorts(np.zeros(rights.shape), rights, *np.zeros((3, ages, paths)))
    bequest, spent, bucket = np.zeros(paths), np.zeros((groups, paths)), np.zeros(paths, np.int32)
    before = None
    for year, now in enumerate(sizes):
        before = now if before is None else before
        _grow_older(year, before, now, times, terms, cohorts, bequest, lives)
        bequest /= now.sum(axis=0)
        cohorts.rights[year % ages] = 0
        _live_a_year(year, now, times, terms, rules, cohorts, bequest, spent, bucket, lives)
        before = now
    return lives


def _first_rights(times: Times, terms: Terms, ages: int) -> Array:
    """As if the first year's average pay had always held, in the rows of `_Cohorts`."""
    insured = (terms.pay[..., None] - terms.franchise * times.average_pay[0]).clip(0)
    earned = np.pad(terms.accrual_rate * insured, ((1, ages - len(insured) - 1), (0, 0), (0, 0)))
    return earned.cumsum(axis=0)[-np.arange(ages)]


@njit(cache=True, nogil=True, error_model="numpy")
def _grow_older(
    year: int,
    before: Array,
    now: Array,
    times: Times,
    terms: Terms,
    cohorts: _Cohorts,
    bequests: Array,
    lives: Lifetimes,
) -> None:
    """From cohorts of the sizes `before` to those `now`: fill in their returns and weights, and
    the `bequests` of all who have died."""
    ages, paths = now.shape
    for p in range(paths):
        bequests[p], cohorts.weight[year % ages, p] = 0.0, 1.0
    for age in range(1, ages):
        row = (year - age) % ages
        stocks, housing = terms.stock_share[age - 1], terms.housing_share[age - 1]
        returns, weight = cohorts.returns[row], cohorts.weight[row]
        for p in range(paths):
            bonds = times.bonds[year, p]
            returns[p] = (
                bonds
                + stocks * (times.stocks[year, p] - bonds)
                + housing * (times.housing[year, p] - bonds)
            )
        for p in range(paths):
            each = cohorts.mean_savings[row, p] * returns[p]
            lives.savings_grown[year, p] += before[age - 1, p] * each
            bequests[p] += (before[age - 1, p] - now[age, p]) * each
        for p in range(paths):
            discounted = weight[p] * terms.patience * now[age, p] / before[age - 1, p]
            weight[p] = discounted if year > terms.first_year else 1.0


@njit(cache=True, nogil=True, error_model="numpy")
def _live_a_year(
    year: int,
    sizes: Array,
    times: Times,
    terms: Terms,
    rules: Segments,
    cohorts: _Cohorts,
    bequest: Array,
    spent: Array,
    bucket: Array,
    lives: Lifetimes,
) -> None:
    """Each cohort earns, consumes and saves. Add the year to `lives`. `spent`, by (skill group,
    path), and `bucket` are room to work in."""
    ages, groups, paths = cohorts.savings.shape
    for age in range(ages):
        entered, row = year - age, (year - age) % ages
        wealth, mean = cohorts.savings[row], cohorts.mean_savings[row]
        _earn(times, terms, year, age, cohorts.returns[row], bequest, cohorts.rights[row], wealth)
        _consume(rules, age, wealth, bucket, spent)
        for p in range(paths):
            mean[p] = 0.0
        for group in range(groups):
            for p in range(paths):
                wealth[group, p] -= spent[group, p]
                mean[p] += wealth[group, p] * (1 / groups)
                lives.consumption[year, p] += sizes[age, p] * spent[group, p] * (1 / groups)
        for p in range(paths):
            lives.savings[year, p] += sizes[age, p] * mean[p]
        if year >= terms.first_year:
            _enjoy(spent, times.real_wage[year], cohorts.weight[row], terms, entered, lives)


@_compiled_part
def _earn(
    times: Times,
    terms: Terms,
    year: int,
    age: int,
    returns: Array,
    bequest: Array,
    rights: Array,
    wealth: Array,
) -> None:
    """Bring a cohort's `rights` up to this year, and its `wealth` from last year's savings to this
    year's cash on hand. Both are by (skill group, path)."""
    groups, paths = wealth.shape
    average, growth = times.average_pay[year], times.rights_growth[year]
    first_rate, second_rate = times.first_pillar_rate[year], times.contribution_rate[year]
    factor = times.rights_factor[year]
    for group in range(groups):
        if age >= len(terms.pay):
            for p in range(paths):
                rights[group, p] *= factor[p] * growth[p]
                income = terms.benefit * average[p] + rights[group, p]
                wealth[group, p] = wealth[group, p] * returns[p] + bequest[p] + income
            continue
        pay = terms.pay[age, group]
        for p in range(paths):
            insured = max(pay - terms.franchise * average[p], 0.0)
            lower, upper = terms.lower_threshold * average[p], terms.upper_threshold * average[p]
            taxed = min(max(pay, lower), upper) - lower
            earned = terms.accrual_rate * insured
            rights[group, p] = factor[p] * (growth[p] * rights[group, p] + earned)
            income = pay - first_rate[p] * taxed - second_rate[p] * insured
            wealth[group, p] = wealth[group, p] * returns[p] + bequest[p] + income


@_compiled_part
def _consume(rules: Segments, age: int, cash: Array, bucket: Array, spent: Array) -> None:
    """Fill in `spent`. Unsigned indices spare the check for negative ones."""
    groups, paths = cash.shape
    ends, first = rules.ends[age], rules.first_in_bucket[age]
    intercepts, slopes, last = rules.intercepts[age], rules.slopes[age], first.shape[1] - 1.0
    for group in range(groups):
        # This sum is overwritten below. Reading the rule in order brings it into the cache much
        # faster than the scattered look-ups would, which saves a fifth of the time.
        read = 0.0
        for place in range(0, ends.shape[1], _CACHE_LINE_BYTES // 8):
            read += ends[group, place] + intercepts[group, place] + slopes[group, place]
        for place in range(0, first.shape[1], _CACHE_LINE_BYTES):
            read += first[group, place]
        spent[group, 0] = read

        kink, scale = ends[group, 0], rules.scale[age, group]
        for p in range(paths):
            bucket[p] = np.int32(min(np.sqrt(max(cash[group, p] - kink, 0.0)) * scale, last))
        for p in range(paths):
            line = np.uint64(first[group, np.uint32(bucket[p])])
            line += np.uint64(cash[group, p] > ends[group, line])
            spent[group, p] = intercepts[group, line] + slopes[group, line] * cash[group, p]


@_compiled_part
def _enjoy(
    spent: Array, wage: Array, weight: Array, terms: Terms, entered: int, lives: Lifetimes
) -> None:
    """Add the year's weighted utility to that of the cohort which `entered` in that year."""
    (groups, paths), power = spent.shape, 1 - terms.risk_aversion
    for p in range(paths):
        lives.span[entered, p] += weight[p]
    for group in range(groups):
        born = entered <= terms.first_year
        utility = lives.utility[entered, group] if born else lives.unborn[entered]
        if terms.risk_aversion == 2:  # the usual case, without the cost of a power
            for p in range(paths):
                utility[p] += weight[p] * (1 - 1 / (spent[group, p] * wage[p]))
        else:
            for p in range(paths):
                real = spent[group, p] * wage[p]
                utility[p] += weight[p] * ((real**power - 1) / power if power else np.log(real))
