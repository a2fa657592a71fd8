"""Settings of the valuation."""

from typing import Annotated, Literal

from pydantic import Field

from pension.config.base import Settings


class Valuation(Settings):
    reporting_years: list[Annotated[int, Field(ge=1)]] = [25]
    """Years that get tables and an economic funding ratio. The horizon always does."""
    residual: Literal["taxpayers", "apart"] = "taxpayers"
    """Whether assets less liabilities at the horizon count toward taxpayers' values."""
    final_liabilities: Literal["economic", "actuarial"] = "economic"
    """Whether DB rights at the horizon count at market prices or as the actuary values them."""
    future_normal_cost: Literal["actuarial", "market"] = "actuarial"
    """The normal cost that economic liabilities deduct: what the actuary charges, or that cost
    rescaled so that it covers a new member's pension at market rates."""

    def years_reported(self, horizon: int) -> list[int]:
        return sorted({*self.reporting_years, horizon})
