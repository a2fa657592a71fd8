"""The calibrated shocks of the two-pillar economy."""

from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from pension.arrays import Array, variable
from pension.economy.var import VAR
from pension.models.two_pillar.lee_carter import LeeCarter
from pension.models.two_pillar.vadl import VADL

MACRO = ("inflation", "wage_growth", "short_rate", "stock_return", "housing_return")
SHORT_RATE = MACRO.index("short_rate")
CURVES = ("swap", "bond")


@dataclass(frozen=True)
class ShockModel:
    var: VAR
    """Yearly, in levels: the `MACRO` variables, then swap rates, then bond yields."""
    maturities: dict[str, Array]
    mortality: LeeCarter
    mortality_index: float
    """Its trend value in year 1."""

    def split(self, states: Array) -> dict[str, Array]:
        """The `macro` variables, and each curve from a maturity of one year."""
        macro, swap, bond = np.split(states, np.cumsum([5, len(self.maturities["swap"])]), axis=-1)
        bond = np.concatenate([macro[..., SHORT_RATE, None], bond], axis=-1)
        return {"macro": macro, "swap": swap, "bond": bond}

    def by_maturity(self, curve: str, rates: Array, years: Array) -> Array:
        """Linear between the maturities of `split`, and flat past the last."""
        return rates @ self.interpolation(curve, years.max() + 1)[years].T

    def interpolation(self, curve: str, terms: int) -> Array:
        """The weights that do so, by (whole years from 0, maturity)."""
        return _interpolation(tuple(self.maturities[curve]), terms)

    def to_dataset(self) -> xr.Dataset:
        mortality = self.mortality
        return xr.Dataset(
            self.var.variables()
            | {
                f"{name}_maturities": variable(name, years, "year", f"maturities of {name} rates")
                for name, years in self.maturities.items()
            }
            | {
                "level": variable("age", mortality.level, "1", "mean log death rate"),
                "sensitivity": variable("age", mortality.sensitivity, "1", "response to the index"),
                "drift": variable("", mortality.drift, "1/year", "drift of the mortality index"),
                "volatility": variable("", mortality.volatility, "1", "size of its shocks"),
                "mortality_index": variable("", self.mortality_index, "1", "its trend in year 1"),
            }
        )

    @classmethod
    def from_dataset(cls, model: xr.Dataset) -> "ShockModel":
        mortality: dict[str, Any] = {f.name: model[f.name].values for f in fields(LeeCarter)}
        maturities = {name: model[f"{name}_maturities"].values for name in CURVES}
        index = float(model.mortality_index)
        return cls(VAR.from_dataset(model), maturities, LeeCarter(**mortality), index)


@cache
def _interpolation(known: tuple[float, ...], terms: int) -> Array:
    return np.transpose([np.interp(np.arange(terms), known, unit) for unit in np.eye(len(known))])


def joint_var(macro: VAR, curves: list[VADL]) -> VAR:
    """One yearly VAR in levels: (19) to (22), with mean curves by (33).

    Each month passes on to the curves a twelfth of the year's `macro` innovation, or else all of
    the year's deviation.
    """
    from scipy.linalg import block_diag  # slow to import, and only calibration needs it

    steps = [curve.yearly() for curve in curves]
    parts = [macro, *(own for own, _ in steps)]
    impact = np.eye(sum(len(part.intercept) for part in parts))
    impact[5:, :5] = np.vstack([response for _, response in steps])
    transition = block_diag(*(part.transition for part in parts))
    if curves[0].drivers == "deviations":
        transition = impact @ transition
    else:
        impact[5:, :5] /= 12
    covariance = impact @ block_diag(*(part.covariance for part in parts)) @ impact.T
    mean = np.concatenate([macro.mean, *(macro.mean[SHORT_RATE] + c.spreads for c in curves)])
    return VAR(np.zeros(len(mean)), transition, covariance).with_mean(mean)
