"""What every model's report is written from, and the parts that the reports have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pension.config.study import Study
from pension.report import charts
from pension.report.blocks import Table
from pension.report.summary import Summary


@dataclass(frozen=True, kw_only=True)
class StudyFindings:
    """A model's `Findings` narrow `study`, and add the files that only it has."""

    study: Study
    summary: Summary
    sources: dict[str, xr.Dataset]
    replication: pd.DataFrame | None

    @property
    def cases(self) -> list[str]:
        return list(self.study.cases)

    def label(self, case: str) -> str:
        return self.study.label(case)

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

    def case_panels(
        self, x_label: str, y_label: str, cases: Sequence[str] = (), *, share_y: bool = True
    ) -> tuple[Figure, dict[str, Axes]]:
        """A panel for each case, by default all."""
        cases = cases or self.cases
        figure, axes = charts.panels([*map(self.label, cases)], x_label, y_label, share_y=share_y)
        return figure, dict(zip(cases, axes, strict=True))
