"""Other histories that the estimated VAR could have had: a residual bootstrap."""

import numpy as np

from pension.arrays import Array
from pension.economy.calibration import History
from pension.economy.estimation import regress

# Yields' residuals must die out, or they could not be residuals.
_MAX_PERSISTENCE = 0.99


def resample(history: History, generator: np.random.Generator) -> History:
    """From the first observed state, with the shocks of quarters drawn with replacement.

    Yields are their regression on the state plus a residual that follows an AR(1), whose
    innovations come from the same quarters.
    """
    observed = history.states
    coefficients, shocks = regress(observed[1:], observed[:-1])
    quarters = generator.integers(len(shocks), size=len(shocks))
    # Residuals are smaller than the shocks that they estimate.
    shocks = shocks[quarters] * np.sqrt(len(shocks) / (len(shocks) - len(coefficients)))
    states = observed.copy()
    for quarter, shock in enumerate(shocks):
        states[quarter + 1] = coefficients[0] + states[quarter] @ coefficients[1:] + shock

    def curve(yields: Array) -> Array:
        drawn = np.full_like(yields, np.nan)
        for maturity, series in enumerate(yields.T):
            first = int(np.isnan(series).sum())  # real and long yields start late
            slopes, residuals = regress(series[first:], observed[first:])
            errors = _resampled(residuals, (quarters[first:] - first) % (len(residuals) - 1))
            drawn[first:, maturity] = slopes[0] + states[first:] @ slopes[1:] + errors
        return drawn

    return History(states, curve(history.nominal_yields), curve(history.real_yields))


def _resampled(residuals: Array, quarters: Array) -> Array:
    (_, persistence), _ = regress(residuals[1:], residuals[:-1])
    persistence = min(persistence, _MAX_PERSISTENCE)
    innovations = residuals[1:] - persistence * residuals[:-1]
    series = [residuals[0]]
    for innovation in (innovations - innovations.mean())[quarters]:
        series.append(persistence * series[-1] + innovation)
    return np.array(series)
