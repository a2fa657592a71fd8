"""The fiscal note in tables: a section of the report, and a page that stands alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import xarray as xr

from pension.measures.fiscal_note import (
    EMPLOYERS,
    FINAL_UAAL,
    MEMBERS,
    SHARE_OF_REVENUE,
    known_revenue,
    revenue_column,
)
from pension.measures.stress import DOLLARS_IN_A_BILLION
from pension.models.db_fund.report import funding_law, made_up
from pension.models.db_fund.report.stress import describe
from pension.models.db_fund.settings import DbFundStudy
from pension.plan.fiscal_note import BAD_CASE
from pension.plan.fund import Fund
from pension.plan.funding_law import ALL_PAYERS
from pension.plan.valuation import AS_ASSUMED
from pension.report.blocks import Block, Folded, Note, Section, Table
from pension.report.units import Calendar, MoneyUnit
from pension.report.words import money, number, percent

_FUTURES = {AS_ASSUMED: "if assumptions hold", BAD_CASE: "in the bad case"}
_SUMS = {"total_": "Total", "present_value_": "Present value"}
_RATIOS = ("employer_rate", SHARE_OF_REVENUE, "funded_ratio")

Key = tuple[str, str]
"""An item and its payer."""


@dataclass(frozen=True)
class FiscalNoteReport:
    study: DbFundStudy
    rows: pd.DataFrame
    """Those of `fiscal_note.csv`."""
    data: Mapping[str, xr.Dataset]
    """Any `state_finances`. The page that stands alone also needs the plan's tables and census."""

    def section(self) -> Section:
        """For the report, and so for a sheet of the workbook."""
        by_case = [Folded(self.study.label(c), self._by_year(c)) for c in self.study.cases]
        return Section("Fiscal note", [self._basis(), *self._totals(), *by_case])

    def page(self, notices: Sequence[str] = ()) -> list[Section]:
        """The note that stands alone, and so opens with the study's `notices`."""
        warnings = [*made_up.notices_in(self._fund, self.data), *notices]
        opening: list[Block] = [*map(Note, warnings)]
        opening += [self.study.description] if self.study.description else []
        baseline, *reforms = self.study.cases
        return [
            Section("Summary", [*opening, self._basis(), *self._totals()]),
            *(Section(self.study.label(c), [self._effect(c), *self._by_year(c)]) for c in reforms),
            Section(f"The baseline: {self.study.label(baseline)}", self._by_year(baseline)),
            Section("What the note rests on", self._grounds()),
        ]

    def _basis(self) -> str:
        years, ends = self._years, Calendar.of(self.study).ends
        return (
            f"The note covers the fiscal years {years[0]} to {years[-1]}"
            f"{f', which end on {ends}' if ends else ''}. Amounts are in {self._unit.name} of each "
            f"year. Present values are at {percent(self._fund.assumptions.discount_rate, 2)} in "
            f"{self.study.first_year}. The bad case is one given future, with no odds attached: "
            f"{describe(self.study.bad_case)}."
        )

    def _totals(self) -> list[Table]:
        last = self._years[-1]
        columns = {
            f"Employers pay in {self._years[0]}": (EMPLOYERS, ALL_PAYERS, self._years[0]),
            "Employers pay in all": (f"total_{EMPLOYERS}", ALL_PAYERS, 0),
            "Employers pay, present value": (f"present_value_{EMPLOYERS}", ALL_PAYERS, 0),
            "Members pay, present value": (f"present_value_{MEMBERS}", "", 0),
            f"UAAL left in {last}, present value": (FINAL_UAAL, "", 0),
        }

        def table(future: str, words: str) -> Table:
            rows = [
                [self.study.label(case)]
                + [
                    self._cell(case, future, *key, change=case != self.study.baseline)
                    for key in columns.values()
                ]
                for case in self.study.cases
            ]
            changes = (
                " The first row is the baseline, and each other row is the change from it."
                * (len(rows) > 1)
            )
            caption = f"Totals {words}, in {self._unit.name}.{changes}"
            return Table(caption, ["Policy", *columns], rows)

        return [table(*future) for future in _FUTURES.items()]

    def _effect(self, case: str) -> str:
        def change(future: str, item: str, payer: str = ALL_PAYERS, year: int = 0) -> str:
            dollars = self._figures.get((case, future, item, payer, year), (0, 0))[1]
            if abs(dollars) < 100:
                return "the same"
            return f"{money(dollars / DOLLARS_IN_A_BILLION)} {'more' if dollars > 0 else 'less'}"

        worth, first, last = f"present_value_{EMPLOYERS}", self._years[0], self._years[-1]
        text = (
            f"If assumptions hold, employers pay {change(AS_ASSUMED, EMPLOYERS, year=first)} in "
            f"{first}, and {change(AS_ASSUMED, f'total_{EMPLOYERS}')} in all up to {last}. As a "
            f"present value that is {change(AS_ASSUMED, worth)}, and in the bad case "
            f"{change(BAD_CASE, worth)}."
        )
        if (case, AS_ASSUMED, FINAL_UAAL, "", 0) in self._figures:
            left = change(AS_ASSUMED, "uaal", "", last)
            text += f" The unfunded liability (UAAL) in {last} is {left}, if assumptions hold."
        if self.study.cases[case].fund.assumptions != self._fund.assumptions:
            text += (
                " This case changes the actuary's assumptions or method. Where it changes a rate, "
                "both of its futures follow the new rate."
            )
        return text

    def _by_year(self, case: str) -> list[Block]:
        plan: dict[Key, str] = {
            (EMPLOYERS, ALL_PAYERS): "Employers pay",
            ("employer_rate", ALL_PAYERS): "Share of pay",
        }
        if revenue := self.study.fiscal_note.revenue:
            whose = f", {revenue.payer}" if revenue.payer else ""
            plan[SHARE_OF_REVENUE, revenue.payer or ALL_PAYERS] = f"Share of revenue{whose}"
        plan |= {("normal_cost", ""): "Normal cost", ("uaal", ""): "UAAL"}
        plan["funded_ratio", ""] = "Funded ratio"
        rows = self.rows[self.rows.case == case]
        own = rows[rows["item"] == EMPLOYERS]
        payers = {(EMPLOYERS, name): name for name in own.payer.unique() if name != ALL_PAYERS}
        payers[MEMBERS, ""] = "Members"
        members = rows[rows["item"] == MEMBERS]
        is_divided = len(payers) > 1 or (members.change.abs() > 1).any()
        return [
            self._table(case, future, subject, columns)
            for future in _FUTURES
            for subject, columns in (("The plan", plan), ("Who pays", payers))
            if columns is plan or is_divided
        ]

    def _table(self, case: str, future: str, subject: str, columns: dict[Key, str]) -> Table:
        header, cells = ["Fiscal year"], []
        for (item, payer), heading in columns.items():
            header.append(heading)
            cells.append((item, payer, False))
            if case != self.study.baseline and item not in ("employer_rate", SHARE_OF_REVENUE):
                header.append("Change, points" if item in _RATIOS else "Change")
                cells.append((item, payer, True))

        def row(name: str, year: int, prefix: str = "") -> list[str]:
            shown = (self._cell(case, future, prefix + i, p, year, change=c) for i, p, c in cells)
            return [name, *shown]

        opening = [self.study.first_year] * (("uaal", "") in columns)
        rows = [row(str(year), year) for year in (*opening, *self._years)]
        rows += [row(name, 0, prefix) for prefix, name in _SUMS.items()]
        caption = (
            f"{subject} under “{self.study.label(case)}”, {_FUTURES[future]}, in {self._unit.name}."
        )
        return Table(caption, header, rows)

    def _cell(
        self, case: str, future: str, item: str, payer: str, year: int, *, change: bool
    ) -> str:
        value = self._figures.get((case, future, item, payer, year), (math.nan,) * 2)[change]
        if math.isnan(value):
            return ""
        if item not in _RATIOS:
            return self._unit.show(value / DOLLARS_IN_A_BILLION, signed=change)
        return number(100 * value, 1, signed=True) if change else percent(value, 1)

    def _grounds(self) -> list[Block]:
        return [
            funding_law.policy_table(self._fund),
            "The normal cost includes the members' part and what is paid into individual accounts. "
            "The unfunded liability (UAAL) and the funded ratio are on actuarial assets, at the "
            "end of each year. Employers' payments include any benefits that they must pay "
            "directly because the assets have run out.",
            *self._revenue(),
            *funding_law.notes(self.study),
            "This note is a calculation from the study's settings, not an actuary's opinion.",
        ]

    def _revenue(self) -> list[str]:
        given, finances = self.study.fiscal_note.revenue, self.data.get("state_finances")
        if (revenue := known_revenue(given, self.study.first_year, finances)) is None:
            return []
        source = "as the study states it"
        if finances is not None:
            title = finances[revenue_column(finances)].long_name
            source = f"which is {revenue.state}'s {title} in the state finances"
        return [
            f"Revenue is {money(revenue.amount or 0)} in {revenue.year}, {source}. It grows by "
            f"{percent(revenue.growth or 0, 2)} a year in both futures."
        ]

    @property
    def _fund(self) -> Fund:
        return self.study.cases[self.study.baseline].fund

    @cached_property
    def _years(self) -> list[int]:
        return sorted(self.rows.fiscal_year[self.rows["item"] == EMPLOYERS].unique())

    @cached_property
    def _unit(self) -> MoneyUnit:
        """Fine enough for a change of a small share of payroll."""
        payroll = self.rows.value[self.rows["item"] == "payroll"].iloc[0]
        return MoneyUnit.suiting(payroll / DOLLARS_IN_A_BILLION / 3)

    @cached_property
    def _figures(self) -> dict[tuple[str, str, str, str, int], tuple[float, float]]:
        """Each value and its change, by case, future, item, payer and year: 0 for a sum."""
        rows = self.rows.fillna({"payer": "", "fiscal_year": 0})
        keys = rows[["case", "future", "item", "payer", "fiscal_year"]].itertuples(False, None)
        return dict(zip(keys, zip(rows.value, rows.change, strict=True), strict=True))
