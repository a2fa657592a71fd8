"""All that the report of a `two-pillar` study is written from."""

from dataclasses import dataclass

import xarray as xr

from pension.models.two_pillar.settings import TwoPillarStudy
from pension.report.findings import StudyFindings
from pension.report.words import percent


@dataclass(frozen=True, kw_only=True)
class Findings(StudyFindings):
    study: TwoPillarStudy
    cohorts: xr.Dataset
    calibration: xr.Dataset

    def rate(self, case: str, metric: str, decimals: int = 1) -> str:
        """In percent, with its Monte Carlo error if it has one."""
        text = percent(self.summary.value(case, metric), decimals)
        error = self.summary.std_error(case, metric)
        return f"{text} ± {percent(error, decimals)[:-1]}" if error > 0 else text
