"""What the report of an `optimal-funding` study reads, and how it writes a figure."""

from dataclasses import dataclass, replace

import xarray as xr

from pension.models.optimal_funding.settings import OptimalFundingStudy
from pension.report.findings import StudyFindings
from pension.report.metrics import Definition
from pension.report.units import Calendar, MoneyUnit
from pension.report.words import signed_money


@dataclass(frozen=True, kw_only=True)
class FundingFindings(StudyFindings):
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
        """The unit of all amounts in tables and charts. Tail costs are known to three digits at
        best."""
        liability, currency = self.baseline("deterministic_liability"), self.study.currency
        if liability >= 10:
            return MoneyUnit(f"billions of {currency}", 1, 1)
        return MoneyUnit.suiting(liability, currency)

    @property
    def warning(self) -> str:
        """For the end of a caption, so that no figure is copied without it."""
        return " Synthetic workforce." if self.study.workforce.synthetic else ""

    def metric(self, name: str) -> Definition:
        """A figure under one of the study's `policies` is named by what that policy does."""
        defined = super().metric(name)
        figure, _, policy_name = name.partition("_at_")
        if not (policy := self.study.policies.get(policy_name)):
            return defined
        label = (
            f"{super().metric(figure).label} when paying {100 * policy.contribution_rate:g}% of "
            f"payroll with {100 * policy.equity_weight:g}% in stocks"
        )
        return replace(defined, label=label)

    def money(self, case: str, metric: str) -> str:
        return signed_money(self.summary.value(case, metric), self.study.currency, decimals=1)

    def cell(self, case: str, metric: str) -> str:
        """A rate in percent, or an amount with its standard error."""
        unit, (value, error) = self.metric(metric).unit, self.summary.estimate(case, metric)
        return unit.show(value) if unit.in_percent else self.unit.show(value, error)

    def is_met(self, case: str, suffix: str = "") -> bool:
        """Whether any policy meets the limit on cost. `suffix` names one of the `variations`."""
        return bool(self.summary.value(case, f"limit_is_met{suffix}"))
