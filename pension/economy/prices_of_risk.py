"""The risk-neutral VAR, by the restricted least squares of Lekniūtė (2020), appendix 3.B.2.

Prices of risk (β0, β1) turn the VAR's intercept into α - Σβ0 and its transition into Γ - Σβ1, so
fitting them is fitting that VAR. Stocks must earn the short rate (3.59), inflation has a constant
premium (3.71), and wage growth has none (3.72). That leaves the short rate's equation and perhaps
the inflation premium.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from pension.arrays import Array
from pension.economy.estimation import regress
from pension.economy.term_structure import EXCESS_RETURN, INFLATION, SHORT_RATE, UNIT, bond_prices
from pension.economy.var import VAR
from pension.errors import PensionError

# The criterion has local minima, so the search starts from several persistences of the short rate.
_STARTING_PERSISTENCE = (0.9, 0.97, 0.995)


@dataclass(frozen=True)
class CurveTarget:
    """What the data say about one curve."""

    real: bool
    quarters: Array
    loadings: Array
    """Regression coefficients of log prices on the state, by (maturity, state)."""
    last_log_prices: Array

    @classmethod
    def from_yields(
        cls, states: Array, years: Array, yields: Array, today: Array, real: bool
    ) -> "CurveTarget":
        """`yields` are continuously compounded, by (quarter, maturity), NaN before they exist."""
        log_prices = -yields * years
        loadings = [
            regress(series[~np.isnan(series)], states[~np.isnan(series)])[0][1:]
            for series in log_prices.T
        ]
        return cls(real, np.rint(4 * years).astype(int), np.array(loadings), -today * years)


def fit_risk_neutral(
    real_world: VAR, targets: list[CurveTarget], last_state: Array, inflation_premium: float | None
) -> VAR:
    """Minimise the sum of (3.78), (3.79), (3.82) and (3.84).

    `inflation_premium` is per quarter; None leaves it free.
    """
    restricted = _restricted(real_world, inflation_premium or 0)
    free = [SHORT_RATE, INFLATION] if inflation_premium is None else [SHORT_RATE]

    def best_given(short_rate_row: Array) -> tuple[VAR, Array]:
        transition = restricted.transition.copy()
        transition[SHORT_RATE] = short_rate_row
        var = replace(restricted, transition=transition)
        return _fit_intercepts(var, targets, last_state, free)

    with np.errstate(over="ignore", invalid="ignore"):
        fits = [
            least_squares(
                lambda row: best_given(row)[1],
                persistence * UNIT[SHORT_RATE],
                x_scale="jac",
                ftol=1e-14,
                xtol=1e-14,
            )
            for persistence in _STARTING_PERSISTENCE
        ]
    if not (converged := [fit for fit in fits if fit.success]):
        raise PensionError(
            "The fit of the yield curve did not converge. Check the yields, or choose other "
            "economy.term_structure.maturities or another sample."
        )
    return best_given(min(converged, key=lambda fit: fit.cost).x)[0]


def _restricted(real_world: VAR, inflation_premium: float) -> VAR:
    intercept, transition = real_world.intercept.copy(), real_world.transition.copy()
    transition[EXCESS_RETURN] = 0
    intercept[EXCESS_RETURN] = -real_world.covariance[EXCESS_RETURN, EXCESS_RETURN] / 2
    intercept[INFLATION] += inflation_premium
    return VAR(intercept, transition, real_world.covariance)


def _fit_intercepts(
    var: VAR, targets: list[CurveTarget], last_state: Array, free: list[int]
) -> tuple[VAR, Array]:
    """Log prices are linear in the intercepts, so those have a closed form. Returns all misses."""
    loading_misses, price_misses, slopes = [], [], []
    for target in targets:
        prices = bond_prices(var, target.quarters.max(), target.real)
        loading_misses.append((prices.loading[target.quarters] - target.loadings).ravel())
        price_misses.append(target.last_log_prices - prices[target.quarters].log(last_state))
        exposure = np.cumsum(prices.loading + target.real * UNIT[INFLATION], axis=0)
        slopes.append(exposure[target.quarters - 1][:, free])
    miss, slope = np.concatenate(price_misses), np.concatenate(slopes)
    intercept = var.intercept.copy()
    if np.isfinite(miss).all():  # an explosive trial overflows, and the search backs off
        shift = np.linalg.lstsq(slope, miss)[0]
        intercept[free] += shift
        miss = miss - slope @ shift
    return replace(var, intercept=intercept), np.concatenate([*loading_misses, miss])
