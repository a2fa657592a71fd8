"""Estimating a VAR by least squares."""

import numpy as np

from pension.arrays import Array
from pension.economy.var import VAR
from pension.errors import PensionError


class NotStationary(PensionError):
    """A VAR whose shocks do not die out."""


def regress(targets: Array, regressors: Array) -> tuple[Array, Array]:
    """Coefficients, the intercept's first, and residuals. Rows are observations."""
    design = np.column_stack([np.ones(len(regressors)), regressors])
    coefficients = np.linalg.lstsq(design, targets)[0]
    return coefficients, targets - design @ coefficients


def estimate(observations: Array) -> VAR:
    """Fit observations by (time, variable). A VAR that is not stationary is refused."""
    if np.linalg.matrix_rank(observations - observations[0]) < observations.shape[1]:
        raise PensionError(
            "The VAR cannot be estimated: a series is constant over the sample, or a combination "
            "of the others. Check the data, or lengthen the sample."
        )
    coefficients, residuals = regress(observations[1:], observations[:-1])
    covariance = residuals.T @ residuals / (len(residuals) - len(coefficients))
    var = VAR(coefficients[0], coefficients[1:].T, covariance)
    if var.roots[0] >= 1:
        raise NotStationary(
            f"The estimated VAR is not stationary: its largest root is {var.roots[0]:.4f}, so "
            "scenarios would drift without bound. Choose a longer or a different sample."
        )
    return var
