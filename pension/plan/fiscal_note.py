"""Settings of the fiscal note."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from pension.config.base import (
    CalendarYear,
    Conflict,
    PositiveBillions,
    Rate,
    Settings,
)
from pension.config.study import Name
from pension.config.us_states import STATES

# The name of the future that the note sets beside the assumptions.
BAD_CASE = "bad_case"
USUAL_YEARS = 30


class Revenue(Settings):
    """The sponsor's revenue, against which the fiscal note measures its contributions."""

    amount: PositiveBillions | None = None
    """The sponsor's revenue in one year, in billions of dollars."""
    state: str | None = None
    """The name or postal code of a state, in place of `amount`. Its general revenue, less federal
    and local transfers, is read from the Census Bureau's `state_finances`."""
    year: CalendarYear | None = None
    """The fiscal year of that revenue. The default is the valuation year or, for a `state`, the
    last year up to then that the Census Bureau's file has."""
    growth: Rate | None = None
    """The yearly growth of revenue from that year on. It is required with `amount`. For a `state`,
    the default is its growth over the ten years before."""
    payer: Name | None = None
    """The name, under `funding.payers`, of the payer whose revenue this is. By default it is that
    of all employers."""

    @field_validator("state")
    @classmethod
    def _is_a_state(cls, state: str | None) -> str | None:
        if state is None:
            return None
        for code, name in STATES.items():
            if state.lower() in (code.lower(), name.lower()):
                return code
        raise ValueError(f"'{state}' is not a state: write its name or its code, such as TX")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.amount is None) == (self.state is None):
            raise Conflict("amount", "give just one of amount and state")
        if self.amount and self.growth is None:
            raise Conflict("growth", "it is needed beside amount: add it, or 0 for none")
        return self


class FiscalNote(Settings):
    years: int | None = Field(None, ge=1)
    """The number of fiscal years that the note covers. The default is 30, or the horizon if that is
    shorter."""
    bad_case: Name | None = None
    """The name of the stress test that the note shows as its bad case. The default is a loss of
    20%, followed by 20 years of returns 2 points below the discount rate."""
    revenue: Revenue | None = None
    """The sponsor's revenue. With it, the note also gives contributions as a share of revenue."""

    def years_covered(self, horizon: int) -> int:
        return self.years or min(USUAL_YEARS, horizon)
