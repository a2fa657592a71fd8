"""All that the report of a `state-debt` study is written from."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from pension.models.state_debt.settings import SAMPLE, StateDebtStudy
from pension.report.findings import StudyFindings


@dataclass(frozen=True, kw_only=True)
class Findings(StudyFindings):
    name: str
    study: StateDebtStudy
    panel: xr.Dataset
    gaps: pd.DataFrame
    not_estimated: dict[str, str]
    """The regressions that the data do not allow, and why."""
    yields: xr.Dataset | None

    def sample(self, metric: str) -> float:
        return self.summary.value(SAMPLE, metric)

    @property
    def estimated(self) -> list[str]:
        return [case for case in self.study.regressions if self.summary.has(case, "observations")]

    @property
    def invented(self) -> bool:
        return bool(self.study.municipal_yields and self.study.municipal_yields.invented)

    def labelled(self, text: str) -> str:
        """For any caption or sentence that rests on the municipal yields."""
        return f"{text} The municipal yields are invented." if self.invented else text
