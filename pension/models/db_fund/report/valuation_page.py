"""What the sections of the valuation report are written from, and the tables that they share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pension.models.db_fund.settings import DbFundStudy
from pension.plan.exhibits import Closing, PastYear
from pension.plan.fund import Fund
from pension.report.blocks import Note, Table
from pension.report.metrics import define
from pension.report.summary import Summary
from pension.report.units import Calendar, MoneyUnit
from pension.report.words import money, percent


@dataclass(frozen=True)
class ValuationPage:
    study: DbFundStudy
    rows: pd.DataFrame
    """Those of `exhibits.csv`."""
    closing: Closing
    past: PastYear | None

    @cached_property
    def fund(self) -> Fund:
        """The baseline's settings, with all that has carried over."""
        return Fund.model_validate(self.closing.fund)

    @property
    def year(self) -> int:
        return self.closing.year

    @property
    def calendar(self) -> Calendar:
        return Calendar.of(self.study)

    @cached_property
    def unit(self) -> MoneyUnit:
        """Finer than the main report's, since a year's gains are small beside the AAL."""
        return MoneyUnit.suiting(self.closing.aal / 10)

    @cached_property
    def _summary(self) -> Summary:
        return Summary(self.rows)

    def has(self, metric: str) -> bool:
        return self._summary.has(self.study.baseline, metric)

    def value(self, metric: str, year: int | None = None) -> float:
        """NaN if there is none. By default it is the first year's."""
        return self._summary.value(self.study.baseline, metric, year)

    def by_year(self, metric: str) -> pd.Series:
        """By fiscal year."""
        return self.calendar.dated(self._summary.by_year(self.study.baseline, metric))

    def named(self, prefix: str) -> list[str]:
        """The metrics that start so, in the order in which they were worked out."""
        return [name for name in self.rows.metric.unique() if name.startswith(prefix)]

    def label(self, metric: str) -> str:
        return define("db-fund", metric).label

    def show(self, metric: str, year: int | None = None, sign: int = 1) -> str:
        """For a table. Amounts are in the page's unit."""
        unit, value = define("db-fund", metric).unit, sign * self.value(metric, year)
        return self.unit.show(value) if unit.kind == "amount" else unit.show(value)

    def money(self, metric: str) -> str:
        """For a sentence, and without its sign."""
        return money(self.value(metric))

    def of_pay(self, metric: str) -> str:
        return f"{percent(self.value(f'{metric}_to_payroll'), 2)} of pay"

    def table(
        self,
        caption: str,
        header: Sequence[str],
        rows: Iterable[Sequence[str]],
        totals: Iterable[int] = (),
    ) -> Table:
        """The caption's first sentence gets the unit."""
        first, _, rest = caption.partition(". ")
        caption = f"{first}, in {self.unit.name}. {rest}".rstrip()
        return Table(caption, header, list(rows), totals=list(totals))

    def lines(
        self,
        caption: str,
        metrics: Iterable[str],
        columns: Mapping[str, str] | None = None,
        totals: Iterable[str] = (),
    ) -> Table:
        """A row for each of the metrics that there is. By its heading, each of the `columns` has
        the pattern of its metrics' names, such as `last_year_{}`."""
        columns = columns or {"Amount": "{}"}
        shown = [one for one in metrics if any(self.has(p.format(one)) for p in columns.values())]
        rows = (
            [self.label(one), *(self.show(p.format(one)) for p in columns.values())]
            for one in shown
        )
        return self.table(
            caption, ["Item", *columns], rows, (shown.index(one) for one in totals if one in shown)
        )

    def yearly(self, caption: str, metrics: Sequence[str]) -> Table:
        """A row for each fiscal year, and a column for each metric."""
        columns = pd.DataFrame({metric: self.by_year(metric) for metric in metrics})
        rows = ([str(year), *map(self.unit.show, row)] for year, row in columns.iterrows())
        return self.table(caption, ["Fiscal year", *map(self.label, metrics)], rows)

    @property
    def both_years(self) -> dict[str, str]:
        """The `columns` of this valuation, and of last year's if it is known."""
        return {str(self.year): "{}"} | ({str(self.year - 1): "last_year_{}"} if self.past else {})

    def is_nil(self, metric: str) -> bool:
        """Whether there is no such amount, or it shows as zero."""
        return math.isnan(self.value(metric)) or self.show(metric) == self.unit.show(0)


def left_out(exhibit: str, needs: str) -> Note:
    return Note(f"Left out: {exhibit}. It needs {needs}.")
