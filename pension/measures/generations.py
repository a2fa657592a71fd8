"""Value-based ALM: what the plan is worth to each cohort of members and of taxpayers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from pension.arrays import Array, ratio, variable
from pension.blocks import Blocks, reduce_blocks
from pension.errors import PensionError
from pension.measures.figures import Figure
from pension.montecarlo import Estimate, RunningMean, paired_error
from pension.plan.valuation import ValuationSettings

GROUPS = ("participants", "taxpayers")
GENERATION_YEARS = 10

_BLOCKS_AT_ONCE = 5  # opening a cube takes longer than valuing a block of it


@dataclass(frozen=True)
class GenerationalAccounts:
    """One case's values on each path of a block."""

    by_cohort: Array
    """By (path, group, age)."""
    totals: dict[str, Array]
    """For each metric, by path."""
    components: dict[str, Array]


def generational_accounts(
    cube: xr.Dataset, baseline: xr.Dataset, valuation: ValuationSettings
) -> GenerationalAccounts:
    """From cubes of `present_values`.

    Taxpayers have the members' ages and share each year's cost by the baseline's mean incomes.
    They share the residual by the income that remains to them at the horizon.
    """

    def read(name: str) -> Array:
        return np.asarray(cube.variables[name].values, float)

    def shares(name: str) -> Array:
        incomes = baseline.variables[name].values
        return incomes / incomes.sum(axis=-1, keepdims=True)

    payments, residual = read("taxpayers"), read("residual").sum(axis=1)
    taxpayers = payments @ shares("mean_income")
    if valuation.residual == "taxpayers":
        taxpayers += residual[:, None] * shares("mean_remaining_income")
    by_cohort = np.stack([read("participants"), taxpayers], axis=1)

    first_old = np.searchsorted(read("age"), read("entry_age"))
    totals: dict[str, Array] = {}
    for group, values in zip(GROUPS, by_cohort.swapaxes(0, 1), strict=True):
        young, old = values[:, :first_old].sum(axis=1), values[:, first_old:].sum(axis=1)
        totals |= {f"value_{group}_young": young, f"value_{group}_old": old}
        totals[f"value_{group}"] = young + old
    totals |= {"value_taxpayer_payments": payments.sum(axis=1), "value_residual": residual}
    totals["value_earned_rights"] = read("earned_rights")
    components = {
        f"value_{name}_{part}": values
        for name, stored in cube.data_vars.variables.items()
        if "part" in stored.dims
        for part, values in zip(cube.variables["part"].values, read(str(name)).T, strict=True)
    }
    # All claims on the fund less its initial assets. Nothing forces this to be near zero.
    claims = totals["value_participants"] + totals["value_taxpayer_payments"] + residual
    claims += components.get("value_expenses_db", 0)
    return GenerationalAccounts(
        by_cohort, totals, components | {"balance_error": claims - read("initial_assets")}
    )


class Values:
    """A case's mean values on some paths, and its changes from the baseline.

    Changes are taken path by path, so their errors are small.
    """

    def __init__(
        self, cube: xr.Dataset, baseline: xr.Dataset, valuation: ValuationSettings
    ) -> None:
        self._ages, self._assets = cube.age.values, float(cube.initial_assets)
        self._baseline_assets = float(baseline.initial_assets)
        self._means: dict[tuple[str, str], RunningMean] = defaultdict(RunningMean)
        case, before = (generational_accounts(one, baseline, valuation) for one in (cube, baseline))
        for metric, values in (case.totals | case.components).items():
            self._means[metric, "level"].add(values)
        for metric, values in before.totals.items():
            self._means[metric, "baseline"].add(values)
            self._means[metric, "change"].add(case.totals[metric] - values)
        self._means["cohorts", "value"].add(case.by_cohort)
        self._means["cohorts", "change"].add(change := case.by_cohort - before.by_cohort)
        generation = self._ages // GENERATION_YEARS
        members = (generation[:, None] == np.unique(generation)).astype(float)
        income = baseline.mean_lifetime_income.values @ members
        self._means["generations", "loss"].add(ratio(-change @ members, income, 0))

    def join(self, other: "Values") -> Self:
        for key, mean in self._means.items():
            mean.join(other._means[key])
        return self

    def _estimate(self, metric: str, kind: str = "level") -> Estimate:
        return self._means[metric, kind].estimate

    def figures(self) -> Iterator[Figure]:
        def figure(metric: str, estimate: Estimate, over: float | Array = 1) -> Figure:
            return Figure(metric, None, "mean", *(float(part / over) for part in estimate))

        for metric, kind in self._means:
            if kind == "level":
                yield figure(metric, self._estimate(metric))
            elif kind == "baseline":
                level, change, before = (
                    self._estimate(metric, k) for k in ("level", "change", kind)
                )
                yield figure(f"{metric}_change", change)
                yield figure(f"{metric}_change_to_assets", change, self._baseline_assets or np.nan)
                if before.value:
                    # The delta method: the denominator is an estimate too.
                    error = paired_error(level, before, change, 1, level.value / before.value)
                    relative = Estimate(change.value, error)
                    yield figure(f"{metric}_change_to_baseline", relative, abs(before.value))
        losses = self._estimate("generations", "loss")
        for group, loss, error in zip(GROUPS, *losses, strict=True):
            worst = loss.argmax()
            found = (
                Estimate(loss[worst], error[worst]) if loss[worst] > 0 else Estimate(*np.zeros(2))
            )
            yield figure(f"largest_loss_{group}", found)

    def require_balance(self, name: str = "a case") -> None:
        members = float(self._estimate("value_participants").value)
        require_balance(self._estimate("balance_error"), max(self._assets, abs(members)), name)

    def by_cohort(self) -> xr.Dataset:
        variables = {}
        for name, description in (
            ("value", "market value"),
            ("change", "change in market value from the baseline"),
        ):
            value, std_error = self._estimate("cohorts", name)
            variables[name] = variable("group age", value, "1e9 USD", description)
            variables[f"{name}_std_error"] = variable(
                "group age", std_error, "1e9 USD", f"Monte Carlo error of the {description}"
            )
        age = variable("age", self._ages, "year", "age at the valuation date")
        return xr.Dataset(variables, coords={"group": list(GROUPS), "age": age})


def market_values(
    cubes: Mapping[str, Blocks], baseline: Blocks, valuation: ValuationSettings
) -> dict[str, Values]:
    """By case, from cubes of `present_values`. Raises `PensionError` if claims do not add up."""

    def work(paths: slice) -> list[Values]:
        before = baseline.block(paths)
        blocks = (before if cube is baseline else cube.block(paths) for cube in cubes.values())
        return [Values(block, before, valuation) for block in blocks]

    def join(so_far: list[Values], more: list[Values]) -> list[Values]:
        return list(map(Values.join, so_far, more))

    found = reduce_blocks(work, baseline.paths, join, "valuing", _BLOCKS_AT_ONCE)
    values = dict(zip(cubes, found, strict=True))
    for case, own in values.items():
        own.require_balance(f"case {case}")
    return values


def require_balance(error: Estimate, size: float, name: str = "a case") -> None:
    # Half a year's return is taken as the root of a year's, which is slightly too low on average.
    if not abs(error.value) <= 0.01 * size + 5 * error.std_error:
        raise PensionError(
            f"The values of {name} miss its initial assets by {error.value:,.4g} billion, with a "
            f"standard error of {error.std_error:,.2g}, so they cannot be trusted. Use more "
            "scenarios.paths; if the miss stays, report it as a fault."
        )
