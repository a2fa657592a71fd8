"""Numbers and metrics as a reader expects them."""

import math
from collections.abc import Callable, Sequence

NONE = "–"
MINUS = "−"

Format = Callable[[float], str]


def number(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    if math.isnan(value):
        return NONE
    if round(value, decimals) == 0:
        return f"{0:.{decimals}f}"
    return f"{value:{'+' if signed else ''},.{decimals}f}".replace("-", MINUS)


def percent(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    return NONE if math.isnan(value) else f"{number(100 * value, decimals, signed=signed)}%"


def odds(value: float) -> str:
    """Never rounded to a certainty that the scenarios do not show."""
    if 0 < value < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= value < 1 else percent(value, 1)


def dollars(billions: float) -> str:
    """An amount in a sentence, without its sign."""
    size = abs(billions)
    if size >= 1000:
        return f"${size / 1000:,.1f} trillion"
    if size >= 1:
        return f"${size:,.{0 if size >= 10 else 1}f} billion"
    return f"${size * 1000:,.{0 if size >= 0.01 else 2}f} million"


def listing(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


METRICS = {
    "contribution_rate": "Total contribution rate",
    "actuarial_contribution_rate": "Normal cost and amortization",
    "normal_cost_rate": "Normal cost",
    "amortization_rate": "Amortization",
    "sponsor_support_rate": "Sponsor support",
    "employer_rate": "Employer's cost",
    "funding_ratio": "Policy funding ratio",
    "economic_funding_ratio": "Economic funding ratio",
    "pension_result": "Pension result",
    "depletion_probability": "Chance of running out",
    "depletion_year": "Year of running out",
    "value_participants": "Value to members",
    "value_participants_young": "Value to future members",
    "value_participants_old": "Value to current members",
    "value_taxpayers": "Value to taxpayers",
    "value_taxpayers_young": "Value to young taxpayers",
    "value_taxpayers_old": "Value to older taxpayers",
    "value_taxpayer_payments": "Taxpayers' payments",
    "value_taxpayer_payments_account": "Taxpayers' payments to accounts",
    "value_residual": "Residual",
}
_CHANGES = {
    "_change_to_assets": ", change over initial assets",
    "_change_to_baseline": ", relative change",
    "_change": ", change",
}
STATISTICS = {"p05": "5th percentile", "p50": "median", "p95": "95th percentile", "mean": ""}


def metric_name(metric: str) -> str:
    for suffix, words in _CHANGES.items():
        if metric.endswith(suffix):
            return metric_name(metric.removesuffix(suffix)) + words
    return METRICS.get(metric, metric.replace("_", " ").capitalize())


def metric_format(metric: str) -> Format:
    is_amount = metric.startswith(("value_", "initial_")) and "_change_to_" not in metric
    return number if is_amount or "year" in metric else lambda value: percent(value, 1)
