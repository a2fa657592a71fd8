"""What one member gets, by length of career, if all assumptions come true.

The member is hired now under a tier's rules, and is paid as the plan's new hires of that age are.
The pension is the one that the rules give, without the factors that calibrate the valuation.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pension.actuarial.annuities import geometric
from pension.actuarial.careers import TierName
from pension.actuarial.designs import OWN_ACCOUNT, Account, NotionalAccount
from pension.actuarial.tier import TierValuation
from pension.arrays import Array
from pension.measures.stress import DOLLARS_IN_A_BILLION
from pension.plan.fund import ONLY_CLASS
from pension.projection.fund import FundProjection, ValuedFund

COLUMNS = [
    *("tier", "hire_age", "years_served", "pension_age"),
    *("last_pay", "pension", "from_account", "replacement_rate"),
]
_LAST_LEAVING_AGE = 70


def member_benefits(valued: ValuedFund, hire_ages: Iterable[int]) -> pd.DataFrame:
    """A case's rows of `member_benefits.csv`. Amounts are yearly, in the dollars of the valuation
    date: a pension that starts later has lost to inflation while it waited."""
    projection, rows = valued.as_assumed(), []
    tiers = dict(zip(valued.of_members.tiers, projection.expected.tiers, strict=True))
    hiring = {name.member_class for name, tier in tiers.items() if tier.careers.actives.any()}
    for name, tier in tiers.items():
        label = f"{name.member_class}/{name.tier}" if hiring != {ONLY_CLASS} else name.tier
        for age in hire_ages if name.member_class in hiring and not name.own_cola else ():
            rows.append(_careers(projection, name, tier, age).assign(tier=label, hire_age=age))
    table = pd.concat(rows, ignore_index=True)[COLUMNS]
    if not valued.fund.tables:  # no total needs a stylised fund's head count to be right
        table[["last_pay", "pension", "from_account"]] = np.nan
    return table


def _careers(
    projection: FundProjection, name: TierName, tier: TierValuation, age: int
) -> pd.DataFrame:
    account, assumed = tier.design.account, tier.assumptions
    # A plan that closes to new members leaves its earlier tiers as they are.
    if account and account.new_members_only and not _takes_hires(tier, account.from_year):
        account = None
    own = None if account else tier.design.benefits.defined_contribution
    account = OWN_ACCOUNT if own else account
    hired = account.from_year if account else 0
    pay, pension, starts = projection.expected.members.pension_on_leaving(name, age, hired)
    served = 1 + np.arange(min(len(pay), _LAST_LEAVING_AGE - age))
    pay, pension, starts = pay[: len(served)], pension[: len(served)], starts[: len(served)]
    from_account = np.zeros(len(served))
    if account:
        rate = own.total if own else _contribution_rate(projection, age, hired)
        from_account = _annuities(projection, account, age, rate * pay, starts)
        pension = account.pension_share * pension + from_account

    def in_todays_dollars(billions: Array, years_on: Array) -> Array:
        return DOLLARS_IN_A_BILLION * billions / (1 + assumed.inflation) ** (hired + years_on)

    last_pay, pension = in_todays_dollars(pay, served), in_todays_dollars(pension, starts - age)
    return pd.DataFrame(
        {
            "years_served": served,
            "pension_age": starts,
            "last_pay": last_pay.round(),
            "pension": pension.round(),
            "from_account": in_todays_dollars(from_account, starts - age).round(),
            "replacement_rate": pension / last_pay,
        }
    )


def _takes_hires(tier: TierValuation, year: int) -> bool:
    return bool((tier.careers.hires.entry_year == year).any())


def _annuities(
    projection: FundProjection, design: Account, age: int, paid_in: Array, starts: Array
) -> Array:
    """By years served: the pension that an account buys at the age at which it `starts`.

    As in the fund, contributions come at mid-year, and those who die leave their balances to the
    others of their age.
    """
    accounts, expected, assumed = (
        projection.accounts,
        projection.expected,
        projection.fund.assumptions,
    )
    assert accounts is not None
    hired, ages = design.from_year, expected.survival.initial_ages
    cohort = int(np.clip(age - hired - ages[0], 0, len(ages) - 1))
    alive = expected.savers.alive[hired:, cohort]
    growth = (accounts.index[1:, 0] / accounts.index[:-1, 0])[hired:]
    growth = np.pad(growth, (0, max(len(alive) - len(growth), 0)), "edge")
    index = np.append(1, growth.cumprod())
    years = slice(len(paid_in))
    paid_in = paid_in * alive[years]
    balances = np.cumsum(paid_in / (index[years] * np.sqrt(growth[years]))) * index[starts - age]
    if isinstance(design, NotionalAccount):
        discount = 1 / geometric(assumed.salary_growth, len(alive))
    else:
        rate = assumed.discount_rate
        discount = 1 / geometric(rate, len(alive)) / np.sqrt(1 + rate)
    return balances / np.array([alive[n:] @ discount[: len(alive) - n] for n in starts - age])


def _contribution_rate(projection: FundProjection, age: int, hired: int) -> float:
    """The share of pay that goes to the accounts of that year's hires who are nearest in age."""
    expected = projection.expected
    tier = next(tier for tier in expected.tiers if _takes_hires(tier, hired))
    hires = tier.careers.hires
    gap = abs(expected.survival.initial_ages[hires.cohort] + hired - age).astype(float)
    gap[(hires.entry_year != hired) | (hires.heads <= 0)] = np.inf
    nearest, factor = gap == gap.min(), expected.payroll_factor
    return tier.account_contributions(factor)[nearest].sum() / tier.payroll[nearest].sum() / factor
