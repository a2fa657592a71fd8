"""The check that risk-neutral scenarios give back the prices that they were built from."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from pension.arrays import variable
from pension.economy.paths import Paths
from pension.economy.term_structure import bond_prices
from pension.economy.var import VAR
from pension.errors import PensionError
from pension.montecarlo import pair_means

ASSETS = {
    "stocks": "stocks",
    "bond_portfolio": "the bond portfolio",
    "nominal_bond": "a nominal zero-coupon bond",
    "real_bond": "a real zero-coupon bond",
}

# Hundreds of correlated tests run at once, and a sound set should fail none of them.
MAX_STANDARD_ERRORS = 5.0
_STORAGE_ROUNDING = 1e-6


def martingale_ratios(blocks: Iterable[Paths], risk_neutral: VAR) -> xr.Dataset:
    """For each asset and year, its mean discounted payoff over its price, which should be 1."""
    moments, pairs = np.zeros(1), 0
    for paths in blocks:
        nominal, real = (
            bond_prices(risk_neutral, 4 * paths.years, real)[4::4](paths.states[0, 0])
            for real in (False, True)
        )
        payoffs = [
            np.cumprod(paths.stock_return, axis=1),
            np.cumprod(paths.bond_return, axis=1),
            np.ones_like(paths.discount) / nominal,
            paths.price_index[:, 1:] / real,
        ]
        ratios = np.stack(payoffs, axis=1) * paths.discount[:, None]
        miss, logs = pair_means(ratios) - 1, np.log(ratios)
        terms = (miss, miss**2, pair_means(logs), pair_means(logs**2))
        moments = moments + np.sum(terms, axis=1)
        pairs += len(miss)
    miss, squared_miss, log, squared_log = moments / pairs
    # A sample of skewed payoffs that lacks the rare large ones understates its own variance, so
    # that of a lognormal with mean 1 is the floor. Its log has variance -2 times its mean.
    lognormal_variance = np.cosh(np.maximum(squared_log - log**2, -2 * log)) - 1
    std_error = np.sqrt(np.maximum(squared_miss - miss**2, lognormal_variance) / (pairs - 1))
    return xr.Dataset(
        {
            "ratio": variable("asset year", 1 + miss, "1", "simulated value over price"),
            "std_error": variable("asset year", std_error, "1", "Monte Carlo error of the ratio"),
        },
        coords={"asset": list(ASSETS), "year": np.arange(1, miss.shape[1] + 1)},
    )


def standard_errors_off(ratios: xr.Dataset) -> xr.DataArray:
    miss = (abs(ratios.ratio - 1) - _STORAGE_ROUNDING).clip(min=0)
    off = (miss / ratios.std_error).where(miss != 0, 0)
    return off.where(np.isfinite(ratios.std_error)).fillna(np.inf)


def inconclusive_from(ratios: xr.Dataset) -> dict[str, int]:
    """The year from which an asset's error is so large that even a value of 0 would pass."""
    vague = ratios.std_error * MAX_STANDARD_ERRORS >= 1
    first = vague.idxmax("year")
    return {asset: int(first.sel(asset=asset)) for asset in ASSETS if vague.sel(asset=asset).any()}


def require_martingales(ratios: xr.Dataset) -> None:
    wrong = standard_errors_off(ratios) > MAX_STANDARD_ERRORS
    if not (failures := np.argwhere(wrong.values.T)).size:
        return
    year, asset = failures[0]
    cell = ratios.isel(year=year, asset=asset)
    raise PensionError(
        f"The risk-neutral scenarios fail the martingale check: in year {int(cell.year)}, the "
        f"simulated value of {ASSETS[str(cell.asset.item())]} is {float(cell.ratio):.6g} times its "
        f"price, with a standard error of {float(cell.std_error):.2g}. Market values from them "
        "could be wrong. Use more scenarios.paths, a shorter horizon, or another calibration."
    )
