"""All that a study's report is written from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from pension.config.study import Study


class Summary:
    """Look-ups in `summary.csv`. A figure that does not exist is NaN."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._groups = dict(iter(table.groupby(["case", "metric", "statistic"])))
        self.baseline = table["case"].iloc[0]

    def has(self, case: str, metric: str) -> bool:
        return any((case, metric, statistic) in self._groups for statistic in ("mean", "p50"))

    def by_year(self, case: str, metric: str, statistic: str = "mean") -> pd.Series:
        if (rows := self._groups.get((case, metric, statistic))) is None:
            return pd.Series(dtype=float)
        return pd.Series(rows["value"].to_numpy(), rows["year"].to_numpy(int))

    def value(
        self, case: str, metric: str, year: int | None = None, statistic: str = "mean"
    ) -> float:
        return self._cell("value", case, metric, year, statistic)

    def std_error(self, case: str, metric: str) -> float:
        return self._cell("std_error", case, metric, None, "mean")

    def _cell(self, column: str, case: str, metric: str, year: int | None, statistic: str) -> float:
        rows = self._groups.get((case, metric, statistic))
        if rows is not None and year is not None:
            rows = rows[rows["year"] == year]
        return np.nan if rows is None or rows.empty else float(rows[column].iloc[0])


@dataclass(frozen=True)
class Findings:
    study: Study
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
        label = self.study.cases[case].label if case in self.study.cases else case
        return case if label == case else f"{label} ({case})"
