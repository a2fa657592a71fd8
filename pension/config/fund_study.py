"""A `db-fund` study: one economy, one set of scenarios, and the policies compared on them."""

from functools import reduce
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict
from pension.config.economy import Economy, Scenarios
from pension.config.fund import Fund
from pension.config.layers import validate
from pension.config.merging import merge, nested
from pension.config.study import Case, Name, Study
from pension.config.uncertainty import Sweep, Uncertainty
from pension.config.valuation import AS_ASSUMED, StressTest, Valuation
from pension.config.yaml_file import Document
from pension.errors import PensionError

_SWEPT_GROUPS = ("economy", "scenarios", "valuation", "fund")
_NEVER_SWEPT = (
    "scenarios.paths",
    "scenarios.files",
    "valuation.risk_limits",
    "valuation.reporting_years",
    "fund.tables",
)


class FundCase(Case):
    fund: Fund = Fund()
    """Any `fund` settings that differ from the study's."""


class FundsOnScenarios(Study):
    """What `db-fund` and `state-plans` studies share."""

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
            if _at(fund.plain(), key) != _at(baseline.plain(), key):
                raise Conflict(
                    f"fund.{key}",
                    "all cases of a study have the same members: set it for the whole study",
                )


class FundStudy(FundsOnScenarios):
    compare_with: list[Name] = []
    """Studies whose taxpayer payments the report sets beside this one's. Not inherited."""
    model: Literal["db-fund"] = "db-fund"
    """The kind of study."""
    stress_tests: dict[Name, StressTest | None] = Field({}, max_length=12)
    """Given returns to run every case on, by name. One set to `null` is dropped."""
    uncertainty: Uncertainty = Uncertainty()
    """Intervals and sensitivities for the headline figures. Not inherited."""

    @property
    def compared_studies(self) -> list[str]:
        return self.compare_with

    @model_validator(mode="after")
    def _extras_fit(self) -> Self:
        for name, test in self.stress_tests.items():
            if name == AS_ASSUMED:
                raise Conflict(f"stress_tests.{name}", "that test is always run: rename yours")
            if test and len(test.returns) > self.scenarios.years:
                raise Conflict(f"stress_tests.{name}.returns", "they go on past the horizon")
        if any(self.scenarios.files.plain().values()):
            self.refuse_changed(["uncertainty"], "scenarios from files have no parameters to vary")
        return self

    def check_whole(self) -> None:
        for name, sweep in self.uncertainty.sweeps.items():
            key, setting = f"uncertainty.sweeps.{name}", sweep.setting
            if setting.split(".")[0] not in _SWEPT_GROUPS or setting.startswith(_NEVER_SWEPT):
                groups = ", ".join(_SWEPT_GROUPS)
                raise Conflict(key, f"name a setting under {groups} that moves headline figures")
            try:
                variants = [self.variant(sweep, value) for value in sweep.values]
            except (PensionError, Conflict) as error:
                raise Conflict(key, str(error).removesuffix(".")) from error
            if not self.database_year and all(variant == self for variant in variants):
                raise Conflict(key, "its values are the study's own: give others")

    def variant(self, sweep: Sweep, value: Any) -> "FundStudy":
        values, change = self.plain(), nested(sweep.setting, value)
        before = _at(values["cases"][self.baseline], sweep.setting)
        if "fund" in change:
            cases = values["cases"].items()
            change["cases"] = {n: dict(change) for n, c in cases if _at(c, sweep.setting) == before}
        variant = validate(FundStudy, [Document(f"with the value {value}", merge(values, change))])
        for case in variant.cases:
            variant.check_case(case)
        return variant

    def setting(self, key: str) -> Any:
        """The baseline's value of a dotted key."""
        return _at(self.plain() | self.cases[self.baseline].plain(), key)


def _at(values: dict[str, Any], key: str) -> Any:
    def step(inner: Any, name: str) -> Any:
        return inner.get(name) if isinstance(inner, dict) else None

    return reduce(step, key.split("."), values)
