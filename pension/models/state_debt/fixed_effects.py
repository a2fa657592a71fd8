"""Least squares with a fixed effect for each state, and Arellano's (1987) standard errors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

# With fewer clusters the errors mean nothing.
MIN_STATES = 10


class NotEstimable(Exception):
    """The data do not allow a regression. The message says why."""


@dataclass(frozen=True)
class Fit:
    coefficients: pd.Series
    covariance: pd.DataFrame
    """Clustered by state, with no correction for the size of the sample."""
    observations: int
    states: int
    within_r2: float

    @property
    def degrees_of_freedom(self) -> int:
        return self.observations - self.states - len(self.coefficients)

    @property
    def adjusted_r2(self) -> float:
        return 1 - (1 - self.within_r2) * (self.observations - 1) / self.degrees_of_freedom

    def std_error(self, name: str) -> float:
        return float(np.sqrt(self.covariance.loc[name, name]))

    def test(self, weights: dict[str, float]) -> tuple[float, float]:
        """F and its p-value for the claim that this weighted sum of coefficients is zero."""
        vector = pd.Series(weights).reindex(self.coefficients.index, fill_value=0)
        statistic = (vector @ self.coefficients) ** 2 / (vector @ self.covariance @ vector)
        return statistic, stats.f.sf(statistic, 1, self.degrees_of_freedom)


def fit_fixed_effects(outcome: pd.Series, regressors: pd.DataFrame) -> Fit:
    """Both have `state` in their index, and no gaps."""
    states = outcome.index.get_level_values("state")
    if states.nunique() < MIN_STATES:
        raise NotEstimable(f"{states.nunique()} states have its data, and it needs {MIN_STATES}")
    if len(outcome) <= states.nunique() + regressors.shape[1]:
        raise NotEstimable(f"its {len(outcome)} observations are too few")
    y, x = ((v - v.groupby(states).transform("mean")).to_numpy() for v in (outcome, regressors))
    if np.linalg.matrix_rank(x, tol=1e-10) < x.shape[1]:
        raise NotEstimable("a regressor is constant within states, or follows from the others")
    inverse = np.linalg.pinv(x)
    coefficients = inverse @ y
    residuals = y - x @ coefficients
    if np.abs(residuals).max() < 1e-12:
        raise NotEstimable("the yields leave no error to estimate")
    # What each state's errors add to the coefficients: (X'X)^-1 X_i' e_i.
    influence = pd.DataFrame(inverse.T * residuals[:, None]).groupby(states).sum().to_numpy()
    names = regressors.columns
    return Fit(
        coefficients=pd.Series(coefficients, names),
        covariance=pd.DataFrame(influence.T @ influence, names, names),
        observations=len(y),
        states=states.nunique(),
        within_r2=1 - residuals @ residuals / (y @ y),
    )
