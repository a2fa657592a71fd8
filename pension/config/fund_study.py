"""A `db-fund` study: one economy, one set of scenarios, and the policies compared on them."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict
from pension.config.economy import Economy, Scenarios
from pension.config.fund import Fund
from pension.config.study import Case, Name, Study
from pension.config.valuation import Valuation


class FundCase(Case):
    fund: Fund = Fund()
    """Any `fund` settings that differ from the study's."""


class FundStudy(Study):
    case_model = FundCase
    case_group = "fund"

    compare_with: list[Name] = []
    """Studies whose taxpayer payments the report sets beside this one's. Not inherited."""
    model: Literal["db-fund"] = "db-fund"
    """The kind of study."""
    valuation_year: CalendarYear | None = None
    """Calendar year of the valuation date, which fixes birth years. The default is the year in
    which the sample ends."""
    database_year: CalendarYear | None = None
    """Takes `fund.initial` and the three assumed rates from the Public Plans Database for this
    fiscal year, except any that the same file, a study that extends it, or a case sets."""
    economy: Economy = Economy()
    scenarios: Scenarios = Scenarios()
    valuation: Valuation = Valuation()
    fund: Fund = Fund()
    cases: dict[str, FundCase] = Field(min_length=1, max_length=200)
    """The cases by name. The first is the baseline. A case set to `null` is dropped."""

    @property
    def compared_studies(self) -> list[str]:
        return self.compare_with

    @property
    def first_year(self) -> int:
        return self.valuation_year or int(self.economy.sample.end[:4])

    @property
    def size(self) -> tuple[int, int]:
        return self.scenarios.paths, self.scenarios.years

    @property
    def sources(self) -> list[str]:
        plans = ["plans"] if self.database_year else []
        return [*self.economy.sources, "population", "life_table_male", "life_table_female", *plans]

    @model_validator(mode="after")
    def _reports_within_horizon(self) -> Self:
        if (last := max(self.valuation.reporting_years, default=0)) > self.scenarios.years:
            raise Conflict(
                "valuation.reporting_years",
                f"year {last} lies past the horizon of {self.scenarios.years} years: list "
                "earlier years, or none with []",
            )
        return self

    def check_case(self, name: str) -> None:
        fund, baseline = self.cases[name].fund, self.cases[self.baseline].fund
        if fund.closure and fund.closure.year >= self.scenarios.years:
            raise Conflict(
                "fund.closure.year",
                f"a reform in year {fund.closure.year} does not fall inside the horizon of "
                f"{self.scenarios.years} years: choose an earlier year",
            )
        for key in ("entry_age", "top_age", "population_year", "entrant_growth"):
            if getattr(fund.membership, key) != getattr(baseline.membership, key):
                raise Conflict(
                    f"fund.membership.{key}",
                    "all cases of a study have the same members: set it for the whole study",
                )
