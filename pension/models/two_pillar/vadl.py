"""A yield curve whose monthly deviations follow their own lag and that of other variables."""

from dataclasses import dataclass

import numpy as np

from pension.arrays import Array
from pension.economy.var import VAR
from pension.errors import PensionError


@dataclass(frozen=True)
class VADL:
    """x(m) = own(x(m - 1)) + response @ drivers(m - 1), for deviations x from the sample mean."""

    maturities: Array
    spreads: Array
    """The sample mean of each rate, less that of the one-year bond."""
    own: VAR
    response: Array

    def yearly(self) -> tuple[VAR, Array]:
        """Twelve months as one step, with the drivers constant: its VAR and its response."""
        powers = [np.linalg.matrix_power(self.own.transition, month) for month in range(13)]
        summed = np.sum(powers[:12], axis=0)
        covariance = np.sum([power @ self.own.covariance @ power.T for power in powers[:12]], 0)
        return VAR(summed @ self.own.intercept, powers[12], covariance), summed @ self.response

    def plain(self) -> dict[str, list[float]]:
        arrays = {"maturities": self.maturities, "spreads": self.spreads, "response": self.response}
        return {name: values.tolist() for name, values in (arrays | vars(self.own)).items()}

    @classmethod
    def from_plain(cls, values: dict[str, list[float]]) -> "VADL":
        arrays = {name: np.array(numbers) for name, numbers in values.items()}
        own = VAR(arrays["intercept"], arrays["transition"], arrays["covariance"])
        return cls(arrays["maturities"], arrays["spreads"], own, arrays["response"])


def estimate_vadl(maturities: Array, rates: Array, drivers: Array, one_year_rate: Array) -> VADL:
    """By least squares, from arrays by month."""
    own, other = rates - rates.mean(axis=0), drivers - drivers.mean(axis=0)
    regressors = np.column_stack([np.ones(len(own)), own, other])[:-1]
    coefficients = np.linalg.lstsq(regressors, own[1:])[0]
    residuals = own[1:] - regressors @ coefficients
    covariance = residuals.T @ residuals / (regressors.shape[0] - regressors.shape[1])
    (intercept,), transition, response = np.split(coefficients, [1, 1 + len(maturities)])
    var = VAR(intercept, transition.T, covariance)
    if var.roots[0] >= 1:
        raise PensionError(
            f"A yield curve is not stationary in this sample (largest root {var.roots[0]:.4f}). "
            "Choose other years under markets.curves."
        )
    return VADL(maturities, rates.mean(axis=0) - one_year_rate.mean(), var, response.T)
