"""Many plans on one set of scenarios: each plan's odds and values, and those of groups of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from pension.arrays import variable
from pension.blocks import split_paths
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.montecarlo import Estimate, RunningMean
from pension.plans.fund import project_fund
from pension.plans.fund_setup import FundSetup
from pension.valuation.figures import Figure, single
from pension.valuation.generations import generational_accounts, require_balance
from pension.valuation.present_values import present_values

_VALUES = ("value_taxpayers", "value_taxpayer_payments", "value_participants", "value_residual")
_CHUNK_PATHS = 5000


def plan_outcomes(
    funds: Mapping[str, FundSetup], valuation: Valuation, real_world: Paths, risk_neutral: Paths
) -> xr.Dataset:
    """For one block of paths."""
    years, columns = valuation.years_reported(real_world.years), defaultdict(list)
    for setup in funds.values():
        support = project_fund(setup, real_world, valuation).total("sponsor_support")
        needed = support.cumsum(axis=1) > 0
        columns["depleted"].append(needed[:, np.subtract(years, 1)])
        cube = present_values(project_fund(setup, risk_neutral, valuation))
        accounts = generational_accounts(cube, cube, valuation)
        for name in (*_VALUES, "balance_error"):
            columns[name].append((accounts.totals | accounts.components)[name])
    by_path = {name: np.stack(values, axis=1) for name, values in columns.items()}
    depleted = by_path.pop("depleted")
    variables = {
        name: variable(
            "scenario case", values, "1e9 USD", f"{name.replace('_', ' ')}, risk-neutral"
        )
        for name, values in by_path.items()
    }
    variables["depleted"] = variable("scenario case year", depleted, "1", "1 if so, real-world")
    assets = [setup.initial_assets for setup in funds.values()]
    owed = [setup.settings.initial.liability for setup in funds.values()]
    for name, amounts in (("initial_assets", assets), ("initial_accrued_liability", owed)):
        variables[name] = variable("case", amounts, "1e9 USD", name.replace("_", " "))
    return xr.Dataset(variables, {"case": list(funds), "year": years})


def group_figures(
    cube: xr.Dataset, groups: Mapping[str, Sequence[str]]
) -> Iterator[tuple[str, Figure]]:
    """From a cube of `plan_outcomes`. A group runs out if any of its plans does."""
    member = np.array([np.isin(cube.case.values, cases) for cases in groups.values()], float).T
    assets, liability = cube.initial_assets.values, cube.initial_accrued_liability.values
    share = member * liability[:, None] / (liability @ member)
    means: dict[str, RunningMean] = defaultdict(RunningMean)
    for paths in split_paths(cube.sizes["scenario"], _CHUNK_PATHS):
        chunk = cube.isel(scenario=paths)
        depleted = chunk.depleted.values.swapaxes(1, 2)
        means["depleted_by"].add(depleted @ member > 0)
        means["depletion_probability"].add(depleted[:, -1] @ member > 0)
        means["depleted_share"].add(depleted[:, -1] @ share)
        for name in (*_VALUES, "balance_error"):
            means[name].add(chunk[name].values @ member)
    estimates = {name: np.array(mean.estimate) for name, mean in means.items()}

    for place, group in enumerate(groups):
        own = {name: values[..., place] for name, values in estimates.items()}
        held, owed = assets @ member[:, place], liability @ member[:, place]
        size = max(held, abs(own["value_participants"][0]))
        require_balance(Estimate(*own["balance_error"]), size, group)
        yield group, single("initial_assets", held)
        yield group, single("initial_accrued_liability", owed)
        for year, estimate in zip(cube.year.values, own.pop("depleted_by").T, strict=True):
            yield group, Figure("depleted_by", year, "mean", *estimate)
        yield from ((group, single(name, *pair)) for name, pair in own.items())
