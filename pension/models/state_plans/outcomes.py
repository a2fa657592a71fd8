"""Many plans on one set of scenarios: each plan's odds and values, and those of groups of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from pension.arrays import Array, ratio, variable
from pension.database.funds import held_at_first_rate
from pension.economy.paths import Paths
from pension.measures.figures import Figure, single
from pension.measures.generations import generational_accounts, require_balance
from pension.measures.present_values import present_values
from pension.measures.tally import Tally, tally
from pension.montecarlo import Estimate
from pension.plan.valuation import ValuationSettings
from pension.projection.fund import FundProjection, ValuedFund

_ACCOUNTS = (
    *("value_taxpayers", "value_taxpayer_payments", "value_participants", "value_residual"),
    "balance_error",
)
_EARNED = "value_earned_rights"
_AT_LAST_RATE, _FOLLOW_PAYMENTS = "_at_last_rate", ("depleted", "assets", "employer_payments")
_KINDS = {2: ("scenario case", "risk-neutral"), 3: ("scenario case year", "real-world")}
_RATIOS = {
    "market_funding_ratio": ("assets", "liability"),
    "employer_rate": ("employer_payments", "payroll"),
}


def plan_outcomes(
    funds: Iterable[tuple[str, ValuedFund]],
    valuation: ValuationSettings,
    real_world: Paths,
    risk_neutral: Paths,
    *,
    in_full: bool = True,
    last_rate: bool = False,
) -> xr.Dataset:
    """Every fund's outcomes on one block of paths, by scenario, case and reporting year.

    Unless `in_full`, they are only depletion and the value of the rights already earned. With
    `last_rate`, they include the future in which employers keep their first year's share of pay.
    """
    years, columns = valuation.years_reported(real_world.years), defaultdict(list)
    cases, assets, owed = [], [], []
    for case, valued in funds:
        cases.append(case)
        assets.append(valued.assets)
        owed.append(valued.fund.initial.known_liability)
        real, priced = (valued.project(one, valuation) for one in (real_world, risk_neutral))
        found = {"depleted": _depleted(real, years), _EARNED: priced.market_abo}
        if last_rate:
            held = held_at_first_rate(real)
            other = _amounts(held, years) | {"depleted": _depleted(held, years)}
            found |= {name + _AT_LAST_RATE: other[name] for name in _FOLLOW_PAYMENTS}
        if in_full:
            cube = present_values(priced)
            accounts = generational_accounts(cube, cube, valuation)
            found |= {name: (accounts.totals | accounts.components)[name] for name in _ACCOUNTS}
            found |= _amounts(real, years)
        for name, values in found.items():
            columns[name].append(values)
    by_path = {name: np.stack(values, axis=1) for name, values in columns.items()}
    variables = {
        name: variable(dims, values, "1", "1 if so, real-world")
        if name.startswith("depleted")
        else variable(dims, values, "1e9 USD", f"{name.replace('_', ' ')}, {measure}")
        for name, values in by_path.items()
        for dims, measure in [_KINDS[values.ndim]]
    }
    for name, amounts in (("initial_assets", assets), ("initial_accrued_liability", owed)):
        variables[name] = variable("case", amounts, "1e9 USD", name.replace("_", " "))
    return xr.Dataset(variables, {"case": cases, "year": years})


def _depleted(projection: FundProjection, years: list[int]) -> Array:
    needed = projection.total("pay_as_you_go").cumsum(axis=1) > 0
    return needed[:, np.subtract(years, 1)]


def at_last_rate(cube: xr.Dataset) -> xr.Dataset:
    """The cube of that future, with no values but the rights already earned."""
    own = {name: cube[name + _AT_LAST_RATE] for name in _FOLLOW_PAYMENTS}
    return cube.drop_vars(_ACCOUNTS).assign(own)


def _amounts(projection: FundProjection, years: list[int]) -> dict[str, Array]:
    """By (path, reporting year). Stocks are at its end."""
    flows = np.subtract(years, 1)
    return {
        "assets": projection.db.assets[:, years],
        "liability": projection.db.liability[:, years],
        "employer_payments": projection.total("employer_payments")[:, flows],
        "payroll": projection.payroll[:, flows],
    }


def group_figures(
    cube: xr.Dataset, groups: Mapping[str, Sequence[str]]
) -> Iterator[tuple[str, Figure]]:
    """Each group's figures, from a cube of `plan_outcomes`. It runs out if any plan does."""
    member = np.array([np.isin(cube.case.values, cases) for cases in groups.values()], float).T
    assets, liability = cube.initial_assets.values, cube.initial_accrued_liability.values
    share, years = member * liability[:, None] / (liability @ member), cube.year.values
    values = [name for name in (*_ACCOUNTS, _EARNED) if name in cube]
    ratios = {name: parts for name, parts in _RATIOS.items() if parts[0] in cube}

    def samples(paths: slice) -> Iterator[tuple[str, Array]]:
        chunk = cube.isel(scenario=paths)
        depleted = chunk.depleted.values.swapaxes(1, 2)
        yield "depleted_by", depleted @ member > 0
        yield "depletion_probability", depleted[:, -1] @ member > 0
        yield "depleted_share", depleted[:, -1] @ share
        yield from ((name, chunk[name].values @ member) for name in values)
        for name, parts in ratios.items():
            totals = ((member.T @ chunk[part].values).reshape(len(depleted), -1) for part in parts)
            yield name, ratio(*totals)

    found = tally(samples, cube.sizes["scenario"], dict.fromkeys(ratios))
    estimates = {name: np.array(found[name].mean) for name in found if name not in _RATIOS}
    for place, group in enumerate(groups):
        own = {name: values[..., place] for name, values in estimates.items()}
        held, owed = assets @ member[:, place], liability @ member[:, place]
        if "balance_error" in own:
            size = max(held, abs(own["value_participants"][0]))
            require_balance(Estimate(*own["balance_error"]), size, group)
        yield group, single("initial_assets", held)
        yield group, single("initial_accrued_liability", owed)
        for year, estimate in zip(years, own.pop("depleted_by").T, strict=True):
            yield group, Figure("depleted_by", year, "mean", *estimate)
        yield from ((group, single(name, *pair)) for name, pair in own.items())
        columns = slice(place * len(years), (place + 1) * len(years))
        for name in ratios:
            mean, quantiles = found[name]
            part = Tally(Estimate(*(values[columns] for values in mean)), quantiles[columns])
            yield from ((group, figure) for figure in part.figures(name, years))


def sweep_figures(
    cube: xr.Dataset, groups: Mapping[str, Sequence[str]], sweep: str
) -> Iterator[tuple[str, Figure]]:
    for group, figure in group_figures(cube, groups):
        if not figure.metric.startswith("initial_"):
            yield group, figure._replace(metric=f"{figure.metric}_under_{sweep}")
