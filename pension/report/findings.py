"""What every model's report is written from, and the parts that the reports have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import xarray as xr

from pension.config.claims import Claim
from pension.config.study import Study
from pension.report.blocks import Table
from pension.report.charts import Axis, Line, Mark, Panel, colour
from pension.report.claims import ClaimTest
from pension.report.metrics import Definition, define
from pension.report.summary import Summary


@dataclass(frozen=True, kw_only=True)
class StudyFindings:
    """A model's subclass narrows `study`, and adds the files that only that model has."""

    study: Study
    summary: Summary
    sources: dict[str, xr.Dataset]
    replication: pd.DataFrame | None
    claims: Sequence[Claim] = ()
    """The main findings of the paper that `replication` compares with."""

    @property
    def cases(self) -> list[str]:
        return list(self.study.cases)

    @cached_property
    def tested_claims(self) -> list[ClaimTest]:
        """Each of the paper's main findings, tested on our figures."""
        if (cells := self.replication) is None:
            return []
        return [ClaimTest.of(claim, cells, self.summary) for claim in self.claims]

    def label(self, case: str) -> str:
        return self.study.label(case)

    def quoted(self, case: str) -> str:
        """Its label, for a sentence."""
        return f"“{self.label(case)}”"

    def metric(self, name: str) -> Definition:
        """Its label and unit, from the catalogue."""
        return define(dict(self.study)["model"], name)

    def headings(self, *metrics: str) -> dict[str, str]:
        """Their labels, by name."""
        return {name: self.metric(name).label for name in metrics}

    def baseline(self, metric: str, year: int | None = None, statistic: str = "mean") -> float:
        return self.summary.value(self.study.baseline, metric, year, statistic)

    def case_table(
        self,
        caption: str,
        heading: str,
        columns: Mapping[str, str],
        cell: Callable[[str, str], str],
        cases: Sequence[str] = (),
    ) -> Table:
        """A row for each case, by default all. `cell` gets a case and a key of `columns`."""
        rows = [[self.label(c), *(cell(c, key) for key in columns)] for c in cases or self.cases]
        return Table(caption, [heading, *columns.values()], rows)

    def case_colour(self, case: str) -> str:
        """The same in every chart."""
        return colour(self.cases.index(case))

    def case_lines(
        self, values: Callable[[str], pd.Series], cases: Sequence[str] = (), *, dots: bool = False
    ) -> list[Mark]:
        """A line with a switch for each case, by default all."""
        return [
            Line(
                self.label(case),
                values(case),
                colour=self.case_colour(case),
                case=self.label(case),
                dashed=place % 2 == 1,  # for print without colour
                dots=dots,
            )
            for place, case in enumerate(self._baseline_first(cases))
        ]

    def case_panels(
        self, marks: Callable[[str], Sequence[Mark]], x: Axis, y: Axis, cases: Sequence[str] = ()
    ) -> list[Panel]:
        """A panel with a switch for each case, by default all."""
        ordered = self._baseline_first(cases)
        return [Panel(self.label(c), marks(c), x, y, self.label(c)) for c in ordered]

    def _baseline_first(self, cases: Sequence[str]) -> list[str]:
        """A chart starts with its first few cases, and the answer is about the baseline."""
        return sorted(cases or self.cases, key=lambda case: case != self.study.baseline)
