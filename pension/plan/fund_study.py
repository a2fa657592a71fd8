"""What studies of funds share: one economy, one set of scenarios, and cases that change a fund."""

from collections.abc import Iterable
from datetime import date
from typing import Any, Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict, MonthEnd, in_words, last_day, quarter_of
from pension.config.economy import AnyEconomy, Economy, Scenarios
from pension.config.market import MarketEconomy
from pension.config.study import Case, Study
from pension.errors import suggest
from pension.plan.fund import Fund, MemberClass
from pension.plan.plan_tables import MEMBER_TABLES, Tables
from pension.plan.valuation import ValuationSettings
from pension.plan.years import check_years, names_years


class FundCase(Case):
    fund: Fund = Fund()
    """The settings of `fund` that this case changes."""


class FundsOnScenarios(Study):
    """The base of the studies whose cases are funds."""

    case_model = FundCase
    case_group = "fund"
    database_settings = (
        *(f"initial.{key}" for key in ("members", "liability", "funding_ratio")),
        *(f"assumptions.{key}" for key in ("discount_rate", "salary_growth", "inflation")),
    )

    valuation_date: MonthEnd | None = None
    """The valuation date, such as `2026-06-30`, which must be the last day of a month. The market
    model takes its prices from that day. With the papers' VAR it must be the last day of
    `economy.sample.end`."""
    valuation_year: CalendarYear | None = None
    """The calendar year in which the members have the ages that the data give, which fixes their
    years of birth. Set it if the members' data are of another year than the market prices, whose
    year is the default."""
    database_year: CalendarYear | None = None
    """A fiscal year of the Public Plans Database, from which the fund then takes the size, funded
    ratio and assumed rates of all plans together. A figure that is set in the same file, in a study
    that extends it or in a case is kept."""
    economy: AnyEconomy = Economy()
    """The model of interest rates, inflation, wages and returns from which scenarios are drawn."""
    scenarios: Scenarios = Scenarios()
    """How many scenarios are drawn, and for how many years."""
    valuation: ValuationSettings = ValuationSettings()
    """The years and the risks that the report shows, and how market values are measured."""
    fund: Fund = Fund()
    """The plan: its members, benefits, assumptions, funding policy and assets."""
    cases: dict[str, FundCase] = Field(min_length=1, max_length=200)
    """The cases to compare, by name. Each gives only what it changes, and the first is the
    baseline. An inherited case that is set to `null` is dropped."""

    @property
    def priced_on(self) -> date:
        """The day whose market prices the study uses."""
        if isinstance(self.economy, Economy):
            return last_day(self.economy.sample.end)
        assert self.valuation_date is not None
        return self.valuation_date

    @property
    def dated_by_database(self) -> dict[str, Any] | None:
        """What to ask the Public Plans Database, if only its records can date the study."""
        return None

    @property
    def first_year(self) -> int:
        """The calendar year of the valuation."""
        return self.valuation_year or self.priced_on.year

    @property
    def valued_on(self) -> date:
        """The day on which the members are counted: that of the prices, in their own year."""
        day = self.priced_on
        is_leap_day = (day.month, day.day) == (2, 29) and day.year != self.first_year
        return day.replace(year=self.first_year, day=day.day - is_leap_day)

    @property
    def size(self) -> tuple[int, int]:
        return self.scenarios.paths, self.scenarios.years

    def tables_of(self, cases: Iterable[str]) -> dict[str, Tables]:
        """The tables that the classes of the baseline and of these cases read, by their key."""
        funds = (self.cases[name].fund for name in (self.baseline, *cases))
        return {tables.key: tables.as_read for fund in funds for tables in fund.all_tables}

    @property
    def people_sources(self) -> list[str]:
        """The sources of data on the population and its death rates that the study reads."""
        fund = self.cases[self.baseline].fund
        if fund.projection:
            return []
        population = [] if fund.tables or fund.initial.pensions else ["population"]
        return [*population, "life_table_male", "life_table_female"]

    @property
    def sources(self) -> list[str]:
        plans = ["plans"] if self.database_year else []
        return [*self.economy.sources, *self.people_sources, *plans]

    @property
    def own_download(self) -> str:
        tables = self.cases[self.baseline].fund.tables
        return tables.filename if tables and tables.is_download else ""

    @property
    def in_place_of_data(self) -> str:
        if isinstance(self.economy, Economy) or not self.economy.real_sources:
            return ""
        day = in_words(self.valuation_date) if self.valuation_date else "the valuation date"
        return (
            f"Or state the real par yields of {day} as economy.real_yields, "
            "such as {5: 0.0193, 10: 0.022}, or that day's economy.break_even."
        )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if (last := max(self.valuation.reporting_years, default=0)) > self.scenarios.years:
            raise Conflict(
                "valuation.reporting_years",
                f"year {last} lies past the horizon of {self.scenarios.years} years: list "
                "earlier years, or none with []",
            )
        if isinstance(self.economy, Economy):
            self._check_var(self.economy)
        else:
            self._check_market(self.economy)
        if self.scenarios.files.real_world and self.scenarios.files.risk_neutral:
            unused = [f"scenarios.{key}" for key in ("seed", "start", "bonds")]
            self.refuse_changed(unused, "it has no effect on scenarios from files")
        return self

    def _check_var(self, economy: Economy) -> None:
        if economy.term_structure.market_curve and self.scenarios.start == "mean":
            raise Conflict("scenarios.start", "market_curve needs paths from last_observed")
        if (day := self.valuation_date) and day != self.priced_on:
            quarter, fix = quarter_of(day), "Set economy.model to market"
            if day == last_day(quarter):
                fix += f", or economy.sample.end to {quarter}"
            problem = f"the VAR prices markets at the end of its sample, {in_words(self.priced_on)}"
            raise Conflict("valuation_date", f"{problem}. {fix}")

    def _check_market(self, economy: MarketEconomy) -> None:
        if self.valuation_date is None and not self.dated_by_database:
            raise Conflict("valuation_date", "the market model needs it: add one, as in 2026-06-30")
        self.refuse_changed(["scenarios.start"], "the market model starts from the day's prices")
        self.refuse_changed(["scenarios.bonds"], "the market model's are in economy.asset_classes")
        day, end = self.valuation_date, economy.history.end
        if day and end and last_day(end) > day:
            raise Conflict("economy.history.end", "it lies after valuation_date: move it back")

    def _check_weights(self, fund: Fund) -> None:
        if all(self.scenarios.files.plain().values()):  # the files say which classes there are
            return
        holdings = self.economy.holdings
        if fund.weights and not holdings:
            raise Conflict(
                "fund.weights",
                "the VAR has only stocks and bonds: set equity_weight, or economy.model to market",
            )
        for name in fund.weights or {}:
            if name not in holdings:
                hint = suggest(name, holdings).rstrip(".")
                raise Conflict(f"fund.weights.{name}", f"there is no such asset class. {hint}")

    def check_case(self, name: str) -> None:
        self.check_fund(self.cases[name].fund, self.cases[self.baseline].fund)

    def check_fund(self, fund: Fund, baseline: Fund) -> None:
        self._check_weights(fund)
        if fund.closure and fund.closure.year >= self.scenarios.years:
            raise Conflict(
                "fund.closure.year",
                f"a reform in year {fund.closure.year} does not fall inside the horizon of "
                f"{self.scenarios.years} years: choose an earlier year",
            )
        if fund.returns and len(fund.returns.first) > self.scenarios.years:
            raise Conflict("fund.returns.first", "they go on past the horizon: list fewer")
        if names_years(fund) and (self.valuation_year or not self.dated_by_database):
            check_years(fund, self.first_year, self.scenarios.years)
        self.check_members(fund, baseline)

    def check_members(self, fund: Fund, baseline: Fund) -> None:
        if (fund.initial.pensions is None) != (baseline.initial.pensions is None):
            raise Conflict("fund.initial.pensions", "set it for the whole study, or for no case")
        if fund.initial.pensions != baseline.initial.pensions:
            raise Conflict(
                "fund.initial.pensions",
                "the members' ages are fitted to it, so a case that changed it would have other "
                "members. To raise pensions, use fund.increases",
            )
        if fund.projection and fund.assumptions.discount_rate != baseline.assumptions.discount_rate:
            problem = "a printed projection holds only at its own rate: use a stress test"
            raise Conflict("fund.assumptions.discount_rate", problem)
        ours, theirs = _who_is_valued(fund), _who_is_valued(baseline)
        for key in ours | theirs:
            if ours.get(key) != theirs.get(key):
                rates = " For other rates, name their file under tables.files" * ("tables" in key)
                raise Conflict(
                    f"fund.{key}",
                    "all cases of a study have the same members: set it for the whole study"
                    + f".{rates}" * bool(rates),
                )


def _who_is_valued(fund: Fund) -> dict[str, Any]:
    """The settings that say who the members are, by dotted key."""
    shared = ("entry_age", "top_age", "population_year", "entrant_growth")
    found = {f"membership.{key}": getattr(fund.membership, key) for key in shared}
    found |= {
        "projection": fund.projection,
        "classes": list(fund.classes),
        "census": fund.census and fund.census.model_dump(exclude={"rounding"}),
    }
    for name, own in fund.all_classes.items():
        place = f"classes.{name}." * bool(fund.classes)
        if isinstance(own, MemberClass):
            found |= {place + key: getattr(own, key) for key in ("totals", "share", "part_of")}
        people: dict[str, Any] = dict.fromkeys(("path", "url", "actives", "retirees"), True)
        people["files"] = set(MEMBER_TABLES)
        found[f"{place}tables"] = own.tables and own.tables.model_dump(include=people)
    return found
