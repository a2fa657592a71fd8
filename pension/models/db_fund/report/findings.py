"""All that the report of a `db-fund` study is written from."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from pension.measures.fiscal_note import known_revenue, revenue_in
from pension.measures.stress import DOLLARS_IN_A_BILLION
from pension.models.db_fund.report.main_figures import groups
from pension.models.db_fund.settings import DbFundStudy
from pension.plan.changes import only_assumptions_differ
from pension.plan.fund import Fund
from pension.report.findings import StudyFindings
from pension.report.summary import Summary
from pension.report.units import Calendar, MoneyUnit

# In billions.
_NOTHING = 1e-12


@dataclass(frozen=True, kw_only=True)
class FundFindings(StudyFindings):
    study: DbFundStudy
    cohorts: xr.Dataset
    sample: xr.Dataset
    calibration: xr.Dataset
    martingale: xr.Dataset
    compared: dict[str, Summary]
    tables: xr.Dataset | None
    """The baseline's, or its first class's."""
    tables_by_key: dict[str, xr.Dataset]
    valuation: pd.DataFrame | None
    people: xr.Dataset | None
    projection: xr.Dataset | None
    """The actuary's printed table, if the plan starts from one."""
    fiscal_note: pd.DataFrame
    stress_tests: pd.DataFrame
    member_benefits: pd.DataFrame
    sensitivity: pd.DataFrame
    frontier: pd.DataFrame
    confirmed: pd.DataFrame
    best_cohorts: xr.Dataset | None

    @property
    def fund(self) -> Fund:
        """The baseline's settings."""
        return self.study.cases[self.study.baseline].fund

    @property
    def funds(self) -> dict[str, Fund]:
        """Each case's settings."""
        return {name: case.fund for name, case in self.study.cases.items()}

    @property
    def is_stylised(self) -> bool:
        return self.tables is None and self.projection is None

    def revenue(self, year: int) -> float:
        """In billions, so many years on. NaN unless all that employers pay is set against one."""
        given, finances = self.study.fiscal_note.revenue, self.sources.get("state_finances")
        revenue = known_revenue(given, self.study.first_year, finances)
        if revenue is None or revenue.payer:
            return math.nan
        dollars = revenue_in(revenue, pd.Index([self.calendar.year(year)]))
        return dollars.item() / DOLLARS_IN_A_BILLION

    @property
    def groups(self) -> dict[str, str]:
        return groups(self.study)

    @property
    def young_after(self) -> int:
        """The year after which the young are born."""
        return self.study.first_year - self.fund.membership.entry_age

    def funded(self, liability: str) -> float:
        """The baseline's market assets over the metric of that name."""
        owed = self.baseline(liability)  # a plan of new hires owes nothing yet
        return self.baseline("initial_assets") / owed if owed > _NOTHING else math.nan

    def is_clear(self, case: str, change: float, error: float) -> bool:
        """Whether a change in value is neither tiny nor within sampling error."""
        return abs(change) > max(2 * error, 0.001 * self.summary.value(case, "initial_assets"))

    def clear_changes(self, case: str) -> dict[str, float]:
        """A reform's clear effects on groups."""
        changes = {group: self.summary.estimate(case, f"{group}_change") for group in self.groups}
        return {group: one[0] for group, one in changes.items() if self.is_clear(case, *one)}

    def interval(self, case: str, metric: str) -> tuple[float, float] | None:
        """From the uncertainty of the economy's parameters, if the study has drawn them."""
        low, high = (
            self.summary.value(case, f"{metric}_interval", None, s) for s in ("p05", "p95")
        )
        return None if math.isnan(low) else (low, high)

    @cached_property
    def swept(self) -> dict[tuple[str, str], list[Any]]:
        """The rows of `sensitivity.csv`, by case and metric."""
        rows = defaultdict(list)
        for row in self.sensitivity.itertuples():
            rows[row.case, row.metric].append(row)
        return dict(rows)

    def swept_range(self, case: str, metric: str) -> tuple[float, float] | None:
        """Over the study's own settings and all that its sweeps try, one at a time."""
        tried = [row.value for row in self.swept.get((case, metric), [])]
        values = [*tried, self.summary.value(case, metric)]
        return (min(values), max(values)) if tried else None

    @property
    def horizon(self) -> int:
        return self.study.scenarios.years

    @property
    def first_reported(self) -> int:
        """The earliest of the years that get tables."""
        return self.study.valuation.years_reported(self.horizon)[0]

    @property
    def reforms(self) -> list[str]:
        return [case for case in self.cases[1:] if case not in self.changes_of_assumption]

    @cached_property
    def changes_of_assumption(self) -> list[str]:
        return [case for case, own in self.funds.items() if only_assumptions_differ(own, self.fund)]

    @property
    def classes(self) -> list[tuple[str, Fund, xr.Dataset]]:
        """Each of the baseline's, with its settings and tables. A stylised fund has none."""
        funds = {name: self.fund.of_class(name) for name in self.fund.all_classes}
        return [(n, f, self.tables_by_key[f.tables.key]) for n, f in funds.items() if f.tables]

    @property
    def calendar(self) -> Calendar:
        return Calendar.of(self.study)

    @cached_property
    def unit(self) -> MoneyUnit:
        """Of all amounts in tables and charts."""
        owed = self.baseline("initial_accrued_liability")
        return MoneyUnit.suiting(owed if owed > _NOTHING else self.baseline("initial_payroll"))

    def amount(self, case: str, metric: str, *, signed: bool = False) -> str:
        """A value in that unit, with its Monte Carlo error if it has one."""
        return self.unit.show(*self.summary.estimate(case, metric), signed=signed)

    def dated(self, case: str, metric: str, statistic: str = "mean") -> pd.Series:
        """By calendar year."""
        return self.calendar.dated(self.summary.by_year(case, metric, statistic))
