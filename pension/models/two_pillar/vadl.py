"""A yield curve whose monthly deviations follow their own lag and that of other variables."""

from dataclasses import dataclass

import numpy as np

from pension.arrays import Array
from pension.economy.estimation import regress
from pension.economy.var import VAR
from pension.errors import PensionError
from pension.models.two_pillar.settings import Drivers


@dataclass(frozen=True)
class VADL:
    """x(m) = own(x(m - 1)) + response @ drivers(m - 1), for deviations x from the sample mean."""

    maturities: Array
    spreads: Array
    """The sample mean of each rate, less that of the one-year bond."""
    own: VAR
    response: Array
    drivers: Drivers = "residuals"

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
    def from_plain(cls, values: dict[str, list[float]], drivers: Drivers = "residuals") -> "VADL":
        arrays = {name: np.array(numbers) for name, numbers in values.items()}
        own = VAR(arrays["intercept"], arrays["transition"], arrays["covariance"])
        return cls(arrays["maturities"], arrays["spreads"], own, arrays["response"], drivers)


def estimate_vadl(
    maturities: Array,
    rates: Array,
    macro: Array,
    one_year_rate: Array,
    drivers: Drivers = "residuals",
) -> VADL:
    """By least squares, from arrays by month. `macro` holds the `drivers`."""
    own, other = rates - rates.mean(axis=0), macro - macro.mean(axis=0)
    var, response = (_in_one_step if drivers == "residuals" else _in_two_steps)(own, other)
    if var.roots[0] >= 1:
        raise PensionError(
            f"A yield curve is not stationary in this sample (largest root {var.roots[0]:.4f}). "
            "Choose other years under markets.curves."
        )
    return VADL(maturities, rates.mean(axis=0) - one_year_rate.mean(), var, response, drivers)


def _in_one_step(own: Array, other: Array) -> tuple[VAR, Array]:
    coefficients, residuals = regress(own[1:], np.column_stack([own, other])[:-1])
    covariance = residuals.T @ residuals / (len(residuals) - len(coefficients))
    (intercept,), transition, response = np.split(coefficients, [1, 1 + own.shape[1]])
    return VAR(intercept, transition.T, covariance), response.T


def _in_two_steps(own: Array, other: Array) -> tuple[VAR, Array]:
    """The long-run response, and then how fast the curve gets there.

    Deviations move so slowly that one step cannot tell the two apart, and comes out explosive.
    """
    long_run, gaps = regress(own, other)
    var, _ = _in_one_step(gaps, other[:, :0])
    return var, (np.eye(own.shape[1]) - var.transition) @ long_run[1:].T
