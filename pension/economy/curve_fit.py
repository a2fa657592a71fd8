"""The shift of the risk-neutral VAR that makes it reprice the curves of the valuation date.

Adding a fixed path m(q) to the state lowers the log price of an n-quarter bond by the sum of the
short rate's m(0), ..., m(n - 1), so each gap between forward rates gives one m(q). It amounts to
prices of risk that depend on time. The real-world VAR is left as it is.
"""

import numpy as np
from scipy.interpolate import CubicSpline

from pension.arrays import Array
from pension.config.economy import MarketCurve
from pension.economy.model import SHIFT_QUARTERS
from pension.economy.term_structure import INFLATION, SHORT_RATE, bond_prices
from pension.economy.var import VAR

Yields = tuple[Array, Array]  # years, and continuously compounded zero yields


def fit_shift(var: VAR, state: Array, nominal: Yields, real: Yields, rule: MarketCurve) -> Array:
    """m by (quarter, state). Inflation has a shift of its own only if there are real yields."""
    model, model_real = (bond_prices(var, SHIFT_QUARTERS, r).log(state) for r in (False, True))
    target = _extended(_through(model, *nominal), nominal[0], rule)
    short_rate = np.diff(model - target)
    inflation = None
    if len(real[0]):
        # The gap between the curves is the price of inflation. Its last forward rate goes on.
        real_target = _through(model_real + target - model, *real)
        break_even = _extended(real_target - target[: len(real_target)], real[0], MarketCurve())
        inflation = np.diff(break_even - (model_real - model))

    shift = np.zeros((SHIFT_QUARTERS, len(state)))
    for quarter in range(1, SHIFT_QUARTERS):
        shift[quarter] = var.transition @ shift[quarter - 1]
        shift[quarter, SHORT_RATE] = short_rate[quarter]
        if inflation is not None:
            shift[quarter, INFLATION] = inflation[quarter - 1]
    return shift


def _through(model: Array, years: Array, yields: Array) -> Array:
    """Log prices by quarter up to the last maturity: the model's, plus a smooth correction.

    The first quarter keeps the model's price, which for a nominal bond is the bill's.
    """
    quarters = np.rint(4 * years).astype(int)
    gaps = -yields * years - model[quarters]
    spline = CubicSpline([0, 1, *quarters], [0, 0, *gaps], bc_type="natural")
    return model[: quarters[-1] + 1] + spline(np.arange(quarters[-1] + 1))


def _extended(log_prices: Array, years: Array, rule: MarketCurve) -> Array:
    """Past the last maturity, from the forward rate between the last two."""
    span = round(4 * np.diff(np.sort(years), prepend=0)[-1])
    forward = np.full(
        SHIFT_QUARTERS + 1 - len(log_prices), (log_prices[-1 - span] - log_prices[-1]) / span
    )
    if rule.ultimate_rate is not None:
        ultimate = np.log1p(rule.ultimate_rate) / 4
        left = 0.5 ** (np.arange(1, len(forward) + 1) / (4 * rule.half_life))
        forward = ultimate + (forward - ultimate) * left
    return np.concatenate([log_prices, log_prices[-1] - np.cumsum(forward)])
