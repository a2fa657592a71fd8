"""What the report of a `state-debt` study reads, and the chart that its parts share."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from pension.models.state_debt.settings import SAMPLE, StateDebtStudy
from pension.report.charts import Axis, Chart, Line, Panel, colour
from pension.report.findings import StudyFindings


@dataclass(frozen=True, kw_only=True)
class DebtFindings(StudyFindings):
    name: str
    study: StateDebtStudy
    panel: xr.Dataset
    gaps: pd.DataFrame
    not_estimated: dict[str, str]
    """The regressions that the data do not allow, and why."""
    yields: xr.Dataset | None

    def sample(self, metric: str) -> float:
        return self.summary.value(SAMPLE, metric)

    def cell(self, case: str, metric: str) -> str:
        return self.metric(metric).unit.show(self.summary.value(case, metric))

    @property
    def latest_year(self) -> int:
        return int(self.panel.year[-1])

    @property
    def sample_panel(self) -> xr.Dataset:
        return self.panel.sel(year=self.study.years)

    def latest(self, metric: str) -> float:
        """A total of the panel's last year, which may lie after the sample."""
        followed_up = self.latest_year > self.study.last_year
        return self.sample(f"{'latest' if followed_up else 'final'}_{metric}")

    @property
    def estimated(self) -> list[str]:
        """The cases whose regression was run."""
        return [case for case in self.study.regressions if self.summary.has(case, "observations")]

    @property
    def invented(self) -> bool:
        return bool(self.study.municipal_yields and self.study.municipal_yields.invented)

    def labelled(self, text: str) -> str:
        """For any caption or sentence that rests on the municipal yields."""
        return f"{text} The municipal yields are invented." if self.invented else text


def median_chart(findings: DebtFindings, lines: dict[str, str], unit: str, caption: str) -> Chart:
    """The median state by year. `lines` gives a title for each variable of the panel."""
    marks = [
        Line(title, findings.panel[name].to_pandas().median(), colour=colour(place), dots=True)
        for place, (name, title) in enumerate(lines.items())
    ]
    return Chart(caption, [Panel("", marks, Axis("Fiscal year", "year"), Axis(unit, "percent"))])
