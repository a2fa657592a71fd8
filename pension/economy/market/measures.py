"""The measures that paths are drawn under. Each only gives the risk-neutral shocks a mean."""

from dataclasses import dataclass

import numpy as np

from pension.arrays import Array
from pension.config.economy import MAX_YEARS
from pension.config.market import NUMERAIRE_YEARS, MarketEconomy
from pension.economy.market.assets import Assets
from pension.economy.market.factors import LEVEL, STATES, TRANSITORY, WAGE_GAP
from pension.economy.market.pricing import Pricing

# Premiums build up at this pace, and a surprise in the level of rates fades at least as fast.
_HALF_LIFE = 7


@dataclass(frozen=True)
class Premiums:
    """In year t the factors' shocks have the mean `shocks[t] + feedback @ state`."""

    shocks: Array
    feedback: Array
    own: Array
    """The mean of each class's own shock."""


def pricing_premiums(pricing: Pricing, assets: Assets) -> Premiums:
    """Those under which a rolling long real bond is the numeraire.

    Pensions resemble that bond, so their discounted values vary little from path to path. Under
    the risk-neutral measure itself, a few paths of low rates would make up most of a value.
    """
    factors = pricing.factors
    mean = factors.covariance @ factors.exposure(factors.prices, NUMERAIRE_YEARS)
    return Premiums(
        np.tile(mean, (MAX_YEARS, 1)),
        np.zeros_like(factors.covariance),
        np.zeros(len(assets.names)),
    )


def real_world_premiums(pricing: Pricing, assets: Assets, economy: MarketEconomy) -> Premiums:
    """Those that give cash, inflation and each class the means that the study expects."""
    factors, expected = pricing.factors, economy.expected
    cash = _expected_path(
        -np.diff(pricing.nominal[::2]),
        np.log1p(economy.ultimate_rate) - np.log1p(expected.long_run_cash),
        expected.cash,
        expected.years,
    )
    inflation = _expected_path(
        np.diff((pricing.real - pricing.nominal)[::2]),
        np.log1p(economy.ultimate_break_even) - np.log1p(expected.long_run_inflation),
        expected.inflation,
        expected.years,
    )
    mean = _mean_states(pricing, cash, inflation)
    shocks = mean[1:] - mean[:-1] @ factors.transition.T

    feedback = np.zeros_like(factors.covariance)
    feedback[LEVEL, LEVEL] = min(0.5 ** (1 / _HALF_LIFE) - factors.persistence[LEVEL], 0)

    first = slice(expected.years)
    wanted = np.log1p([one.compound_return for one in economy.asset_classes.values()])
    from_factors = cash[first].mean() + assets.exposure @ shocks[first].mean(axis=0)
    own = wanted - from_factors + np.diag(assets.covariance) / 2
    return Premiums(shocks - mean[:-1] @ feedback.T, feedback, own)


def _expected_path(forwards: Array, premium: float, compound: float | None, years: int) -> Array:
    """Forward rates less a premium that builds up, and a hump that meets the board's mean."""
    t = np.arange(MAX_YEARS + 1)
    path = forwards[t] - premium * (1 - 0.5 ** (t / _HALF_LIFE))
    if compound is None:
        return path
    hump = t / years * np.exp(-t / years)
    return path + hump * (np.log1p(compound) - path[:years].mean()) / hump[:years].mean()


def _mean_states(pricing: Pricing, cash: Array, inflation: Array) -> Array:
    """By (date, state). The slope carries no premium."""
    factors, mean = pricing.factors, np.zeros((len(cash), len(STATES)))
    mean[:, LEVEL] = cash - pricing.rate_path[: len(cash)]
    lasting = pricing.inflation_path[: len(cash)] + mean @ factors.prices.start
    mean[1:, TRANSITORY] = (inflation - lasting)[:-1]
    # Nor does nominal pay: the mean shock to real pay undoes that to prices.
    for t in range(1, len(mean)):
        mean[t, WAGE_GAP] = factors.persistence[WAGE_GAP] * mean[t - 1, WAGE_GAP]
        mean[t, WAGE_GAP] -= mean[t, TRANSITORY]
    return mean
