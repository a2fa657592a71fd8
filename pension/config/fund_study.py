"""What studies of funds share: one economy, one set of scenarios, and cases that change a fund."""

from typing import Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict
from pension.config.economy import Economy, Scenarios
from pension.config.fund import Fund
from pension.config.merging import value_at
from pension.config.study import Case, Study
from pension.config.valuation import Valuation


class FundCase(Case):
    fund: Fund = Fund()
    """Any `fund` settings that differ from the study's."""


class FundsOnScenarios(Study):
    """The base of the studies whose cases are funds."""

    case_model = FundCase
    case_group = "fund"
    database_settings = (
        *(f"initial.{key}" for key in ("members", "liability", "funding_ratio")),
        *(f"assumptions.{key}" for key in ("discount_rate", "salary_growth", "inflation")),
    )

    valuation_year: CalendarYear | None = None
    """Calendar year of the valuation date, which fixes birth years. The default is the year in
    which the sample ends."""
    database_year: CalendarYear | None = None
    """Takes the fund's size, funding ratio and assumed rates from the Public Plans Database for
    this fiscal year, except any that the same file, a study that extends it, or a case sets."""
    economy: Economy = Economy()
    scenarios: Scenarios = Scenarios()
    valuation: Valuation = Valuation()
    fund: Fund = Fund()
    cases: dict[str, FundCase] = Field(min_length=1, max_length=200)
    """The cases by name. The first is the baseline. A case set to `null` is dropped."""

    @property
    def first_year(self) -> int:
        return self.valuation_year or int(self.economy.sample.end[:4])

    @property
    def size(self) -> tuple[int, int]:
        return self.scenarios.paths, self.scenarios.years

    @property
    def people_sources(self) -> list[str]:
        population = [] if self.cases[self.baseline].fund.tables else ["population"]
        return [*population, "life_table_male", "life_table_female"]

    @property
    def sources(self) -> list[str]:
        plans = ["plans"] if self.database_year else []
        return [*self.economy.sources, *self.people_sources, *plans]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if (last := max(self.valuation.reporting_years, default=0)) > self.scenarios.years:
            raise Conflict(
                "valuation.reporting_years",
                f"year {last} lies past the horizon of {self.scenarios.years} years: list "
                "earlier years, or none with []",
            )
        if self.economy.term_structure.market_curve and self.scenarios.start == "mean":
            raise Conflict("scenarios.start", "market_curve needs paths from last_observed")
        if self.scenarios.files.real_world and self.scenarios.files.risk_neutral:
            unused = [f"scenarios.{key}" for key in ("seed", "start", "bonds")]
            self.refuse_changed(unused, "it has no effect on scenarios from files")
        return self

    def check_case(self, name: str) -> None:
        fund, baseline = self.cases[name].fund, self.cases[self.baseline].fund
        if fund.closure and fund.closure.year >= self.scenarios.years:
            raise Conflict(
                "fund.closure.year",
                f"a reform in year {fund.closure.year} does not fall inside the horizon of "
                f"{self.scenarios.years} years: choose an earlier year",
            )
        shared = ("entry_age", "top_age", "population_year", "entrant_growth")
        for key in ("tables", *(f"membership.{key}" for key in shared)):
            if value_at(fund.plain(), key) != value_at(baseline.plain(), key):
                raise Conflict(
                    f"fund.{key}",
                    "all cases of a study have the same members: set it for the whole study",
                )
