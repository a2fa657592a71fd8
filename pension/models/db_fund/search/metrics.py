"""The rows of the summary that a search can aim at, and how a study names them."""

from collections.abc import Collection
from dataclasses import dataclass

from pension.errors import suggest

_ONCE = (
    "employer_cost_rate",
    "employer_cost_rate_cvar",
    "employer_rate_volatility",
    "depletion_probability",
    "low_funding_probability",
    "pension_cut_ever_probability",
)
_ODDS_BY_YEAR = ("depleted_by", "low_funding_by", "high_employer_rate_by", "fast_employer_rise_by")
_RATES_BY_YEAR = (
    "funding_ratio",
    "pension_result",
    "employer_rate",
    "member_rate",
    "contribution_rate",
    "actuarial_contribution_rate",
    "normal_cost_rate",
    "amortization_rate",
    "sponsor_support_rate",
    "required_employer_rate",
    "replacement_rate",
    "later_replacement_rate",
)
CAREERS = tuple(
    f"{when}replacement_rate_{career}_career"
    for when in ("", "later_")
    for career in ("full", "short")
)
_TOTALS = (
    *(f"{group}{age}" for group in ("participants", "taxpayers") for age in ("", "_young", "_old")),
    "taxpayer_payments",
    "residual",
    "earned_rights",
)
_CHANGES = ("", "_change", "_change_to_assets", "_change_to_baseline")
_VALUES = (
    *(f"value_{total}{change}" for total in _TOTALS for change in _CHANGES),
    "largest_loss_participants",
    "largest_loss_taxpayers",
)
_STRESSED = ("funding_ratio_under_", "employer_rate_under_")
_PERCENTILES = ("p05", "p50", "p95")


@dataclass(frozen=True)
class Metric:
    name: str
    statistic: str = "mean"
    year: int | None = None

    @classmethod
    def named(cls, text: str) -> "Metric":
        """From `name`, `name.year` or `name.statistic.year`."""
        name, _, last = text.rpartition(".")
        year = int(last) if name and last.isdecimal() else None
        name = text if year is None else name
        first, _, statistic = name.rpartition(".")
        if statistic in (*_PERCENTILES, "mean"):
            return cls(first, statistic, year)
        return cls(name, year=year)

    @property
    def at_market_prices(self) -> bool:
        return self.name in _VALUES

    @property
    def under_stress(self) -> bool:
        return self.name.startswith(_STRESSED)

    def fault(self, horizon: int, stress_tests: Collection[str]) -> str | None:
        """Why the summary has no such row, and the fix."""
        stressed = [prefix + test for prefix in _STRESSED for test in stress_tests]
        by_year = [*_RATES_BY_YEAR, *_ODDS_BY_YEAR, *stressed]
        if self.name not in (known := [*_ONCE, *CAREERS, *_VALUES, *by_year]):
            return f"a search knows no such metric. {suggest(self.name, known).rstrip('.')}"
        if self.statistic != "mean" and self.name not in (*_RATES_BY_YEAR, *CAREERS):
            return f"it has no percentiles: remove '.{self.statistic}'"
        if self.name not in by_year:
            return None if self.year is None else f"it has no years: remove '.{self.year}'"
        if not 1 <= (self.year or 0) <= horizon:
            return f"add a year from 1 to {horizon}, as in {self.name}.{horizon}"
        return None
