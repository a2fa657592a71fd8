"""All that the report of an `optimal-funding` study is written from."""

from dataclasses import dataclass

import xarray as xr

from pension.models.optimal_funding.settings import OptimalFundingStudy
from pension.report.findings import StudyFindings
from pension.report.units import Calendar, MoneyUnit
from pension.report.words import money


@dataclass(frozen=True, kw_only=True)
class Findings(StudyFindings):
    study: OptimalFundingStudy
    policies: xr.Dataset
    obligations: xr.Dataset
    calibration: xr.Dataset

    @property
    def cases(self) -> list[str]:
        """From the shortest spread period to the longest."""
        return sorted(self.study.cases, key=lambda case: self.study.cases[case].funding.period)

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.study.valuation_year)

    @property
    def unit(self) -> MoneyUnit:
        """Of all amounts in tables and charts. Tail costs are known to three digits at best."""
        liability, currency = self.baseline("deterministic_liability"), self.study.currency
        if liability >= 10:
            return MoneyUnit(f"billions of {currency}", 1, 1)
        return MoneyUnit.suiting(liability, currency)

    @property
    def on(self) -> str:
        """For the end of a caption, so that no figure travels without the warning."""
        return " Synthetic workforce." if self.study.workforce.synthetic else ""

    def money(self, case: str, metric: str) -> str:
        amount = self.summary.value(case, metric)
        return ("minus " if amount < 0 else "") + money(amount, self.study.currency, decimals=1)

    def is_met(self, case: str, suffix: str = "") -> bool:
        return bool(self.summary.value(case, f"limit_is_met{suffix}"))
