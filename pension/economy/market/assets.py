"""Asset classes: the board's covariances, split into what the factors explain and the rest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from pension.arrays import Array
from pension.config.asset_classes import AssetClass, correlation_matrix
from pension.economy.market.factors import MONEY, STATES, Factors

# Were a portfolio all but a hedge of the factors, any premium on it would be an arbitrage.
MAX_EXPLAINED = 0.85


@dataclass(frozen=True)
class Assets:
    """Log returns are the one-year rate - variance / 2 + exposure @ shocks + own shocks."""

    names: list[str]
    covariance: Array
    exposure: Array
    """By (class, state)."""

    def own_covariance(self, factors: Factors) -> Array:
        return self.covariance - self.exposure @ factors.covariance @ self.exposure.T


def fit_assets(classes: Mapping[str, AssetClass], factors: Factors) -> Assets:
    """Bonds move as a zero-coupon bond of their duration, and others by regression on the bonds."""
    volatilities = np.array([one.volatility for one in classes.values()])
    covariance = correlation_matrix(classes) * np.outer(volatilities, volatilities)
    bonds = {
        place: factors.exposure(factors.prices if one.indexed else MONEY, one.duration)
        for place, one in enumerate(classes.values())
        if one.duration
    }
    places, of_bonds = list(bonds), np.reshape(list(bonds.values()), (-1, len(STATES)))
    exposure = covariance[:, places] @ np.linalg.solve(covariance[np.ix_(places, places)], of_bonds)
    explained = eigh(exposure @ factors.covariance @ exposure.T, covariance, eigvals_only=True)[-1]
    shrinkage = np.sqrt(MAX_EXPLAINED / max(explained, MAX_EXPLAINED))
    return Assets(list(classes), covariance, shrinkage * exposure)
