"""Value-based ALM: what the plan is worth to each cohort of members and of taxpayers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from pension import montecarlo
from pension.arrays import Array, variable
from pension.config.valuation import Valuation
from pension.errors import PensionError
from pension.valuation.figures import Figure, mean

GROUPS = ("participants", "taxpayers")


@dataclass(frozen=True)
class Accounts:
    """One case's values on each path."""

    by_cohort: dict[str, Array]
    """For each group, by (path, age)."""
    totals: dict[str, Array]
    """For each metric, by path."""
    components: dict[str, Array]
    ages: Array
    initial_assets: float


def generational_accounts(cube: xr.Dataset, baseline: xr.Dataset, valuation: Valuation) -> Accounts:
    """From cubes of `present_values`.

    Taxpayers have the members' ages and share each year's cost by the baseline's mean incomes.
    They share the residual by the income that remains to them at the horizon.
    """

    def read(name: str) -> Array:
        return cube[name].values.astype(float)

    def shares(name: str) -> Array:
        return (baseline[name] / baseline[name].sum("age")).values

    payments, residual = read("taxpayers"), read("residual").sum(axis=1)
    by_cohort = {
        "participants": read("participants"),
        "taxpayers": payments @ shares("mean_income"),
    }
    if valuation.residual == "taxpayers":
        by_cohort["taxpayers"] += residual[:, None] * shares("mean_remaining_income")

    young = cube.age.values < int(cube.entry_age)
    totals = {}
    for group, values in by_cohort.items():
        totals[f"value_{group}_young"] = values[:, young].sum(axis=1)
        totals[f"value_{group}_old"] = values[:, ~young].sum(axis=1)
        totals[f"value_{group}"] = values.sum(axis=1)
    totals |= {"value_taxpayer_payments": payments.sum(axis=1), "value_residual": residual}
    components = {
        f"value_{name}_{part}": values
        for name in map(str, cube.data_vars)
        if "part" in cube[name].dims
        for part, values in zip(cube.part.values, read(name).T, strict=True)
    }
    return Accounts(by_cohort, totals, components, cube.age.values, float(cube.initial_assets))


def value_figures(case: Accounts, baseline: Accounts) -> Iterator[Figure]:
    """Levels, and changes from the baseline. Those are taken path by path, so errors are small."""
    for metric, values in (case.totals | case.components).items():
        yield mean(metric, values)
    for metric, values in case.totals.items():
        change, before = values - baseline.totals[metric], baseline.totals[metric]
        yield mean(f"{metric}_change", change)
        yield mean(f"{metric}_change_to_assets", change / baseline.initial_assets)
        if level := before.mean():
            # The delta method: the denominator is an estimate too.
            linearised = change - change.mean() / level * (before - level)
            yield mean(f"{metric}_change_to_baseline", linearised / abs(level))
    yield balance_error(case)


def balance_error(case: Accounts) -> Figure:
    """All claims on the fund less its initial assets. Nothing forces this to be near zero."""
    claims = ("value_participants", "value_taxpayer_payments", "value_residual")
    return mean("balance_error", np.sum([case.totals[c] for c in claims], 0) - case.initial_assets)


def require_balance(case: Accounts) -> None:
    error = balance_error(case)
    # Half a year's return is taken as the root of a year's, which is slightly too low on average.
    allowance = 0.01 * max(case.initial_assets, abs(case.totals["value_participants"].mean()))
    if not abs(error.value) <= allowance + 5 * error.std_error:
        raise PensionError(
            f"The values of a case miss its initial assets by {error.value:,.0f} billion, with a "
            f"standard error of {error.std_error:,.0f}, so they cannot be trusted. Use more "
            "scenarios.paths; if the miss stays, report it as a fault."
        )


def cohort_values(case: Accounts, baseline: Accounts) -> xr.Dataset:
    levels = np.stack([case.by_cohort[group] for group in GROUPS], axis=1)
    changes = levels - np.stack([baseline.by_cohort[group] for group in GROUPS], axis=1)
    variables = {}
    for name, samples, description in (
        ("value", levels, "market value"),
        ("change", changes, "change in market value from the baseline"),
    ):
        value, std_error = montecarlo.mean(samples)
        variables[name] = variable("group age", value, "1e9 USD", description)
        variables[f"{name}_std_error"] = variable(
            "group age", std_error, "1e9 USD", f"Monte Carlo error of the {description}"
        )
    age = variable("age", case.ages, "year", "age at the valuation date")
    return xr.Dataset(variables, coords={"group": list(GROUPS), "age": age})
