"""A case's figures: how often the fund is in trouble, how much it and its policy swing, and its
welfare against the baseline's, by equations 24 to 29 of Bucciol and Beetsma (2009).

All cases have the same shocks, which keeps the sampling errors of their differences small.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np
import xarray as xr

from pension.arrays import Array, add, variable
from pension.blocks import split_paths
from pension.measures.figures import Figure, single
from pension.measures.tally import Tally, split_chunks, tally
from pension.models.two_pillar.settings import Ladder
from pension.montecarlo import Estimate, RunningMean, pair_means, paired_error

_INSTRUMENTS = ("contribution_rate", "price_indexation", "productivity_indexation")
_REGULAR = "regular_price_indexation"
_RATES = (*_INSTRUMENTS, "first_pillar_rate", _REGULAR)
_RATIOS = ("funding_ratio", "market_funding_ratio")
_SIZES = {"assets": "assets_to_income", "liabilities": "liabilities_to_income"}
_NOMINAL = {f"nominal_{name}": stored for name, stored in _SIZES.items()}

# Above the rounding of single precision, and below any change that matters.
_UNCHANGED = 1e-5

_RESAMPLES = 200
_BATCHES = 1000  # of pairs of paths


def fund_figures(cube: xr.Dataset, ladder: Ladder) -> Iterator[Figure]:
    """One case's rows of the summary: the fund without shocks, the odds of each state and measure,
    and how much its balance sheet and instruments vary."""
    for name in map(str, cube.data_vars):
        if name.startswith("no_shock_"):
            years = cube.year.values if cube[name].dims else [None]
            for year, value in zip(years, np.ravel(cube[name]), strict=True):
                yield Figure(name, year, "mean", float(value))
    found = tally(
        lambda paths: _samples(cube.isel(scenario=paths), ladder),
        cube.sizes["scenario"],
        ranked=dict.fromkeys([*_RATIOS, *_SIZES, *_NOMINAL]),
        more_levels=(0.25, 0.75),
    )
    for name in found:
        if name.startswith(("prob_", "average_", "path_")):
            yield from found[name].figures(name, [None])
    yield from _swings(found, cube.year.values)


def _swings(found: dict[str, Tally], years: Array) -> Iterator[Figure]:
    """How the balance sheet and the policy vary, across paths and over the years."""

    def covariance(first: str, second: str) -> Array:
        means = (found[name].mean.value for name in (first, second))
        return found[f"{first} * {second}"].mean.value - np.multiply(*means)

    variances = covariance("assets", "assets") * covariance("liabilities", "liabilities")
    correlations = covariance("assets", "liabilities") / np.sqrt(variances)
    yield single("asset_liability_correlation", np.median(correlations))
    for name in (*_SIZES, *_NOMINAL, *_RATIOS):
        yield single(f"{name}_cv", np.median(_variation(found[name])))
    for name in _RATIOS:
        for year, spread in zip(years, _variation(found[name]), strict=True):
            yield Figure(f"yearly_{name}_cv", year, "mean", spread)
    for name in (*_RATIOS, "yearly_prob_underfunded", *_RATES):
        yield from found[name].figures(name, years)
    for name in _RATES:
        variance = np.mean(covariance(name, name)) + np.var(found[name].mean.value)
        yield single(f"{name}_sd", np.sqrt(np.maximum(variance, 0)))


def _samples(chunk: xr.Dataset, ladder: Ladder) -> Iterator[tuple[str, Array]]:
    ratio = chunk.funding_ratio.values
    chunk = chunk.assign({_REGULAR: chunk.price_indexation - chunk.surplus_indexation})
    changed = [np.abs(np.diff(chunk[name].values)) > _UNCHANGED for name in _INSTRUMENTS]
    yield "prob_intervention", np.any(changed, axis=0).mean(axis=1)
    yield "prob_underfunded", (ratio < ladder.underfunded).mean(axis=1)
    yield "prob_overfunded", (ratio >= ladder.overfunded).mean(axis=1)
    yield "prob_rights_cut", (chunk.rights_factor.values < 1 - _UNCHANGED).mean(axis=1)
    yield "yearly_prob_underfunded", ratio < ladder.underfunded
    yield from ((name, chunk[name].values) for name in _RATIOS)
    for name, stored in (_SIZES | {name: name for name in _RATES}).items():
        values = chunk[stored].values.astype(float)
        yield name, values
        yield f"{name} * {name}", values**2
        if name in _RATES:
            yield f"average_{name}", values.mean(axis=1)
    assets, owed = (chunk[stored].values.astype(float) for stored in _SIZES.values())
    yield "assets * liabilities", assets * owed
    nominal = [size * chunk.nominal_income_index.values for size in (assets, owed)]
    yield from zip(_NOMINAL, nominal, strict=True)
    yield "path_correlation", _correlation_over_years(*nominal)


def _correlation_over_years(first: Array, second: Array) -> Array:
    first, second = (values - values.mean(axis=1, keepdims=True) for values in (first, second))
    return np.vecdot(first, second) / np.sqrt(np.vecdot(first, first) * np.vecdot(second, second))


def _variation(figure: Tally) -> Array:
    """Half the interquartile range over the median, by year."""
    _, median, _, low, high = np.transpose([estimate.value for estimate in figure.quantiles])
    return (high - low) / 2 / median


def certain_consumption(utility: Array, risk_aversion: float) -> Array:
    """The sure consumption that gives this utility a year: (1 + (1 - g) u)^(1 / (1 - g)) for a risk
    aversion g, and exp(u) if g is 1."""
    if risk_aversion == 1:
        return np.exp(utility)
    return (1 + (1 - risk_aversion) * utility) ** (1 / (1 - risk_aversion))


class Comparison:
    """Mean utilities a year of a case and of the baseline, from blocks by (path, ...)."""

    def __init__(self, risk_aversion: float) -> None:
        self.risk_aversion, self._means = risk_aversion, [RunningMean() for _ in range(3)]

    def add(self, case: Array, baseline: Array) -> Self:
        """Take in one more block of paths."""
        for mean, utility in zip(self._means, (case, baseline, case - baseline), strict=True):
            mean.add(utility)
        return self

    def consumption(self) -> Estimate:
        """The case's certain consumption."""
        utility, error = self._means[0].estimate
        level = certain_consumption(utility, self.risk_aversion)
        return Estimate(level, error * level**self.risk_aversion)

    def gain(self) -> Estimate:
        """The relative change in certain consumption."""
        case, baseline, gap = (mean.estimate for mean in self._means)
        ours, theirs = (certain_consumption(u.value, self.risk_aversion) for u in (case, baseline))
        # The delta method: d ln c = du * c^(risk aversion - 1).
        slopes = (level ** (self.risk_aversion - 1) for level in (ours, theirs))
        return Estimate(
            ours / theirs - 1, ours / theirs * paired_error(case, baseline, gap, *slopes)
        )


def welfare(
    case: xr.Dataset, baseline: xr.Dataset, risk_aversion: float
) -> tuple[list[Figure], xr.Dataset]:
    """A case's gains in certain consumption over the baseline, as fractions: the summary's rows for
    the living and for all, and a table by age and skill group."""
    ours, theirs, paths = _Utilities(case), _Utilities(baseline), case.sizes["scenario"]
    comparisons = {name: Comparison(risk_aversion) for name in ("cohorts", "alive", "all")}
    batches = np.zeros((min(paths // 2, _BATCHES), *case.utility.shape[1:]))
    for chunk in split_paths(paths, 2 * _BATCHES):
        own, base = ours.on(chunk), theirs.on(chunk)
        for name, comparison in comparisons.items():
            comparison.add(own[name], base[name])
        pairs = pair_means(own["cohorts"] - base["cohorts"])
        batches[: len(pairs)] += pairs

    figures, cohorts = [_majority(batches, ours.share)], comparisons.pop("cohorts")
    for name, comparison in comparisons.items():
        figures.append(single(f"consumption_equivalent_{name}", *comparison.consumption()))
        figures.append(single(f"welfare_gain_{name}", *comparison.gain()))
    level, (change, error) = cohorts.consumption().value, cohorts.gain()
    variables = {
        "consumption": variable("age skill", level, "1", "certainty-equivalent consumption"),
        "change": variable("age skill", change, "1", "its relative change from the baseline"),
        "change_std_error": variable("age skill", error, "1", "Monte Carlo error of the change"),
    }
    return figures, xr.Dataset(variables, {"age": case.age.values, "skill": case.skill.values})


def _majority(gains: Array, shares: Array) -> Figure:
    """The share of the living who gain. A count of signs has no useful derivative, so its error
    comes from resampling batches of paths."""
    count = len(gains)
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    support = (np.tensordot(draws, gains, 1) > 0).mean(axis=-1) @ shares
    majority = (gains.sum(axis=0) > 0).mean(axis=-1) @ shares
    return single("majority_support", majority, support.std(ddof=1))


class _Utilities:
    """One case's stored utilities, with its cohorts' mean shares and lifespans over all paths."""

    def __init__(self, cube: xr.Dataset) -> None:
        self.cube, chunks = cube, split_chunks(cube.sizes["scenario"])
        self.share, self.lifespan = (
            add(cube[name][chunk].values.sum(axis=0, dtype=float) for chunk in chunks)
            / chunks[-1].stop
            for name in ("share", "lifespan")
        )

    def on(self, paths: slice) -> dict[str, Array]:
        """Lifetime utility over expected discounted years, by (path, age, skill). Then by path the
        social welfare of the living, and of all, over the years left to one of mean age."""
        chunk = self.cube.isel(scenario=paths)
        utility = chunk.utility.values.astype(float)
        living = np.vecdot(chunk.share.values.astype(float), utility.mean(axis=2))
        years = self.lifespan[int(self.share @ np.arange(len(self.share)))]
        everyone = living + chunk.unborn_utility.values
        by_cohort = utility / self.lifespan[:, None]
        return {"cohorts": by_cohort, "alive": living / years, "all": everyone / years}
