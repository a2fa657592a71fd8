"""A block of scenarios as plans and valuations use it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from pension.arrays import Array, compound
from pension.economy.term_structure import Affine


@dataclass(frozen=True)
class Paths:
    """Arrays by (path, t), where year t runs from t to t + 1 years after the valuation date.

    Returns and growth are gross: 1.05 for 5%.
    """

    stock_return: Array
    bond_return: Array
    inflation: Array
    wage_growth: Array
    mid_year_discount: Array
    discount: Array
    """To the end of year t."""
    states: Array
    """By (path, t, state) at the start of year t, and at the horizon."""
    bond_price: Affine
    """Of 1 paid in the middle of the year that starts n years ahead."""
    price_outlook: Affine
    """Expected price level n years ahead, relative to now."""
    wage_outlook: Affine
    """Expected wage level n years ahead, relative to now."""

    @classmethod
    def from_dataset(cls, cube: xr.Dataset) -> "Paths":
        def read(name: str) -> Array:
            return cube[name].values.astype(float)

        def curve(name: str) -> Affine:
            return Affine(read(f"{name}_constant"), read(f"{name}_loading"))

        start = np.tile(read("start"), (cube.sizes["scenario"], 1, 1))
        return cls(
            stock_return=1 + read("stock_return"),
            bond_return=1 + read("bond_return"),
            inflation=1 + read("inflation"),
            wage_growth=1 + read("wage_growth"),
            mid_year_discount=read("mid_year_discount"),
            discount=read("discount"),
            states=np.concatenate([start, read("states")], axis=1),
            bond_price=curve("bond_price"),
            price_outlook=curve("price_outlook"),
            wage_outlook=curve("wage_outlook"),
        )

    @property
    def count(self) -> int:
        return self.inflation.shape[0]

    @property
    def years(self) -> int:
        return self.inflation.shape[1]

    @cached_property
    def price_index(self) -> Array:
        return compound(self.inflation)

    @cached_property
    def wage_index(self) -> Array:
        return compound(self.wage_growth)

    def portfolio_return(self, equity_weight: float) -> Array:
        return equity_weight * self.stock_return + (1 - equity_weight) * self.bond_return
