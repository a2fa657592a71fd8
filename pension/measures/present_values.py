"""Discounted cash flows on each path: the input of value-based ALM.

Their means are market values on the pricing paths: (3.8) to (3.10) of Lekniūtė (2020).
"""

import numpy as np
import xarray as xr

from pension.arrays import Array, Variable, add, as_stored, variable
from pension.projection.fund import FundProjection

PARTS = ("db", "account")
MONEY = "1e9 USD"

# The attribute of a cube of batches: how many paths each of its rows stands for.
BATCH_PATHS = "batch_paths"
# A batch holds whole pairs of paths, and a block of paths holds whole pairs of batches.
_BATCH_SIZES, _LEAST_BATCHES = (500, 100, 50, 20, 10, 2), 1000


def present_values(projection: FundProjection) -> xr.Dataset:
    """Each group's cash flows, and the incomes by which taxpayers share theirs."""
    expected, paths = projection.expected, projection.paths
    weights = paths.likelihood_ratio  # so that no share depends on how the paths were drawn
    pay = (weights * paths.wage_index[:, :-1]).mean(axis=0)[:, None] * expected.payroll[
        : expected.years
    ]
    income = pay + sum(one.obligation.mean_benefits() for one in projection.ledgers.values())
    entry_age = projection.fund.membership.entry_age
    remaining = _remaining_income(projection)
    lifetime = _income_to_horizon(projection) + remaining
    variables = _discounted(projection) | {
        "mean_income": variable("year age", income, MONEY, "pay and pensions of a cohort"),
        "mean_remaining_income": variable(
            "age", remaining, MONEY, "discounted income past the horizon"
        ),
        "mean_lifetime_income": variable("age", lifetime, MONEY, "discounted income from now on"),
        "initial_assets": variable("", projection.db.assets[0, 0], MONEY, "initial assets"),
        "entry_age": variable("", entry_age, "year", "first age of the old"),
        "earned_rights": variable(
            "scenario", projection.market_abo, MONEY, "discounted benefits already earned"
        ),
    }
    age = variable("age", expected.survival.initial_ages, "year", "age at the valuation date")
    year = variable("year", np.arange(1, expected.years + 1), "year", "year of projection")
    return xr.Dataset(variables, coords={"age": age, "year": year, "part": list(PARTS)})


def _discounted(projection: FundProjection) -> dict[str, Variable]:
    """Money that a group receives is positive, and money that it pays is negative."""
    paths = projection.paths
    discount, final = paths.mid_year_discount, paths.discount[:, -1]
    by_cohort = np.zeros((paths.count, len(projection.expected.survival.initial_ages)))
    by_year = np.zeros_like(discount)
    components: dict[str, Array] = {}
    for part, ledger in projection.ledgers.items():
        to_members = {
            "benefits": ledger.obligation.discounted(),
            "member_contributions": -ledger.member_contributions.present_value(discount),
            "final_liabilities": final[:, None] * ledger.obligation.final_liabilities(),
        }
        to_taxpayers = -ledger.discounted_employer_payments
        by_cohort += sum(to_members.values())
        by_year += to_taxpayers
        totals = {name: values.sum(axis=1) for name, values in to_members.items()}
        totals |= {
            "taxpayer_payments": to_taxpayers.sum(axis=1),
            "amortization": -(ledger.employer_discount * ledger.amortization).sum(axis=1),
            "sponsor_support": -(discount * ledger.pay_as_you_go).sum(axis=1),
            "residual": final * ledger.final_assets - totals["final_liabilities"],
        }
        if ledger.expenses is not None:
            totals["expenses"] = (discount * ledger.expenses).sum(axis=1)
        for name, values in totals.items():
            components.setdefault(name, np.zeros((paths.count, len(PARTS))))
            components[name][:, PARTS.index(part)] = values
    return {
        name: variable("scenario part", values, MONEY, f"discounted {name.replace('_', ' ')}")
        for name, values in components.items()
    } | {
        "participants": variable("scenario age", by_cohort, MONEY, "discounted net benefit"),
        "taxpayers": variable("scenario year", by_year, MONEY, "discounted employer payment"),
    }


def _income_to_horizon(projection: FundProjection) -> Array:
    """Mean value of pay and pensions, by cohort."""
    expected, discount = projection.expected, projection.paths.mid_year_discount
    wages = (discount * projection.paths.wage_index[:, :-1]).mean(axis=0)
    pensions = sum(ledger.obligation.mean_discounted() for ledger in projection.ledgers.values())
    return wages @ expected.payroll[: expected.years] + pensions


def _remaining_income(projection: FundProjection) -> Array:
    """Mean value of the pay that members have yet to earn, and of the rights that they hold."""
    paths, to_earn = projection.paths, projection.members.liabilities.pay_after_horizon()
    # A pension yet to be earned is worth the normal cost to come, beside the rights held.
    held = (ledger.obligation.final_liabilities() for ledger in projection.ledgers.values())
    return to_earn + paths.discount[:, -1] @ add(held) / paths.count


def batch_size(paths: int) -> int:
    return next(size for size in _BATCH_SIZES if paths >= size * _LEAST_BATCHES)


def in_batches(block: xr.Dataset, size: int) -> xr.Dataset:
    """Present values as means over batches of paths, where there are too many paths to keep.

    Every value is linear in them, so it stays exact. Its error follows from the batches' spread.
    """
    if size == 1:
        return block
    means = {
        name: (one.dims, one.values.reshape(-1, size, *one.shape[1:]).mean(1, float), one.attrs)
        for name, one in block.data_vars.variables.items()
        if "scenario" in one.dims
    }
    return as_stored(block.drop_dims("scenario").assign(means))
