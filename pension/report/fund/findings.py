"""All that the report of a `db-fund` study is written from."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from pension.config.fund_study import FundStudy
from pension.report.summary import Summary


@dataclass(frozen=True)
class Findings:
    study: FundStudy
    summary: Summary
    cohorts: xr.Dataset
    sample: xr.Dataset
    calibration: xr.Dataset
    martingale: xr.Dataset
    sources: dict[str, xr.Dataset]
    compared: dict[str, Summary]
    replication: pd.DataFrame | None
    plan_facts: dict[str, dict[str, float]] | None

    @property
    def horizon(self) -> int:
        return self.study.scenarios.years

    @property
    def reforms(self) -> list[str]:
        return list(self.study.cases)[1:]

    @property
    def entry_age(self) -> int:
        return self.study.cases[self.study.baseline].fund.membership.entry_age

    def label(self, case: str) -> str:
        return self.study.label(case)
