"""The calibrated economy: one VAR under each of the two measures."""

from dataclasses import dataclass

import xarray as xr

from pension.arrays import Array, Variable, variable
from pension.config.economy import MEASURES
from pension.economy.term_structure import INFLATION, UNIT, WAGE_GROWTH
from pension.economy.var import VAR


@dataclass(frozen=True)
class EconomicModel:
    real_world: VAR
    risk_neutral: VAR
    last_state: Array
    wages_are_real: bool

    @property
    def nominal_wage_weights(self) -> Array:
        """Times the state, this gives the log growth of nominal wages."""
        return UNIT[WAGE_GROWTH] + self.wages_are_real * UNIT[INFLATION]

    def variables(self) -> dict[str, Variable]:
        both = (self.real_world, self.risk_neutral)
        return {
            "intercept": variable(
                "measure state", [var.intercept for var in both], "1/quarter", "VAR intercept"
            ),
            "transition": variable(
                "measure state lagged_state", [var.transition for var in both], "1", "VAR matrix"
            ),
            "covariance": variable(
                "state lagged_state", self.real_world.covariance, "1/quarter", "shock covariance"
            ),
            "last_state": variable("state", self.last_state, "1/quarter", "last observed state"),
            "wages_are_real": variable(
                "", int(self.wages_are_real), "1", "1 if the state has real wage growth"
            ),
        }

    @classmethod
    def from_dataset(cls, calibration: xr.Dataset) -> "EconomicModel":
        real_world, risk_neutral = (VAR.from_dataset(calibration.sel(measure=m)) for m in MEASURES)
        last_state = calibration.last_state.values
        return cls(real_world, risk_neutral, last_state, bool(calibration.wages_are_real))
