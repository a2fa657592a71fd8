"""The calibrated market model, and how a file holds it."""

from dataclasses import dataclass

import xarray as xr

from pension.arrays import Variable, variable
from pension.economy.market.assets import Assets
from pension.economy.market.factors import Factors
from pension.economy.market.measures import Premiums
from pension.economy.market.pricing import Pricing


@dataclass(frozen=True)
class MarketModel:
    pricing: Pricing
    assets: Assets
    real_world: Premiums
    stock_class: str
    bond_class: str

    @property
    def pricing_root(self) -> float:
        """Below 1, shocks to the pricing paths die out."""
        return float(abs(self.pricing.factors.persistence).max())

    def variables(self) -> dict[str, Variable]:
        pricing, factors, assets = self.pricing, self.pricing.factors, self.assets
        states, classes = "state lagged_state", "asset_class other_class"
        return {
            "persistence": variable("state", factors.persistence, "1", "risk-neutral persistence"),
            "covariance": variable(states, factors.covariance, "1/year", "shock covariance"),
            "inflation_on_level": variable(
                "", factors.inflation_on_level, "1", "loading of inflation on the level of rates"
            ),
            "nominal_log_price": variable("term", pricing.nominal, "1", "log price of a bond"),
            "real_log_price": variable("term", pricing.real, "1", "log price of a real bond"),
            "real_wage_growth": variable(
                "", pricing.real_wage_growth, "1/year", "growth of pay above prices"
            ),
            "class_covariance": variable(
                classes, assets.covariance, "1/year", "covariance of log returns"
            ),
            "class_exposure": variable(
                "asset_class state", assets.exposure, "1", "loading of log returns on shocks"
            ),
            "shock_premium": variable(
                "year state", self.real_world.shocks, "1/year", "real-world mean of shocks"
            ),
            "premium_feedback": variable(
                states, self.real_world.feedback, "1", "loading of that mean on the state"
            ),
            "class_premium": variable(
                "asset_class", self.real_world.own, "1/year", "real-world mean of own shocks"
            ),
        }

    @classmethod
    def from_dataset(cls, stored: xr.Dataset) -> "MarketModel":
        factors = Factors(
            stored.persistence.values, stored.covariance.values, float(stored.inflation_on_level)
        )
        curves = stored.nominal_log_price.values, stored.real_log_price.values
        names = stored.asset_class.values.tolist()
        return cls(
            Pricing(factors, *curves, float(stored.real_wage_growth)),
            Assets(names, stored.class_covariance.values, stored.class_exposure.values),
            Premiums(
                stored.shock_premium.values,
                stored.premium_feedback.values,
                stored.class_premium.values,
            ),
            stored.attrs["stock_class"],
            stored.attrs["bond_class"],
        )
