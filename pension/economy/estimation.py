"""Estimating a VAR by least squares, with the checks that its users need."""

from dataclasses import dataclass

import numpy as np
from statsmodels.tsa.vector_ar import var_model

from pension.arrays import Array
from pension.economy.var import VAR
from pension.errors import PensionError

AUTOCORRELATION_LAGS = 4
WHITENESS_LAGS = 8


@dataclass(frozen=True)
class Estimation:
    var: VAR
    autocorrelation: Array
    """Of each equation's residuals, by (lag, variable) from lag 1."""
    whiteness_p_value: float
    """Of the adjusted portmanteau test that the residuals are not autocorrelated."""


def estimate(observations: Array) -> Estimation:
    """Fit observations by (time, variable). A VAR that is not stationary is refused."""
    if np.linalg.matrix_rank(observations - observations[0]) < observations.shape[1]:
        raise PensionError(
            "The VAR cannot be estimated: a series is constant over the sample, or a combination "
            "of the others. Check the data, or lengthen the sample."
        )
    fit = var_model.VAR(observations).fit(1)
    var = VAR(fit.intercept, fit.coefs[0], np.asarray(fit.sigma_u))
    if var.roots[0] >= 1:
        raise PensionError(
            f"The estimated VAR is not stationary: its largest root is {var.roots[0]:.4f}, so "
            "scenarios would drift without bound. Choose a longer or a different sample."
        )
    return Estimation(
        var,
        np.diagonal(fit.resid_acorr(AUTOCORRELATION_LAGS)[1:], axis1=1, axis2=2),
        float(fit.test_whiteness(WHITENESS_LAGS, adjusted=True).pvalue),
    )
