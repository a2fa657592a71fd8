"""Numbers and metrics as a reader expects them."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Literal

NONE = "–"
MINUS = "−"

# A cell that shows one number: its decimals, and its percent sign.
FIGURE = re.compile(rf"[+{MINUS}]?\d[\d,]*(?:\.(\d+))?(%?)")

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


def money(billions: float, currency: str = "$", decimals: int = 0) -> str:
    """An amount in a sentence, without its sign, and with at least two digits."""
    size, unit = abs(billions), "billion"
    if size >= 1000:
        size, unit, decimals = size / 1000, "trillion", 1
    elif size < 1:
        size, unit = size * 1000, "million"
    return f"{currency}{size:,.{max(decimals, int(size < 10))}f} {unit}"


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
    "prob_intervention": "Years with a change of policy",
    "prob_underfunded": "Years underfunded",
    "prob_overfunded": "Years overfunded",
    "funding_ratio_cv": "Variation of the funding ratio",
    "assets_cv": "Variation of assets",
    "liabilities_cv": "Variation of liabilities",
    "no_shock": "Without shocks",
    "cost_cvar": "Worst-case cost (CVaR)",
    "lowest_cvar": "Lowest reachable CVaR",
    "contribution_volatility": "Contribution volatility",
    "expected_cost": "Expected cost",
    "optimal_contribution_rate": "Best normal contribution rate",
    "optimal_equity_weight": "Best share in stocks",
}
_AMOUNTS = ("value_", "initial_", "cost_", "expected_cost", "lowest_cvar", "deterministic_")
_SUFFIXES = {
    "_change_to_assets": ", change over initial assets",
    "_change_to_baseline": ", relative change",
    "_change": ", change",
    "_sd": ", standard deviation",
}
STATISTICS = {"p05": "5th percentile", "p50": "median", "p95": "95th percentile", "mean": ""}


def metric_name(metric: str) -> str:
    for suffix, words in _SUFFIXES.items():
        if metric.endswith(suffix):
            return metric_name(metric.removesuffix(suffix)) + words
    known = max((name for name in METRICS if metric.startswith(name)), key=len, default="")
    rest = metric.removeprefix(known).replace("_", " ").strip()
    return ", ".join(filter(None, [METRICS[known], rest])) if known else rest.capitalize()


def metric_unit(metric: str) -> Literal["rate", "year", "amount"]:
    if metric == "depletion_year":
        return "year"
    is_rate = any(part in metric for part in ("_change_to_", "contribution_rate", "equity_weight"))
    return "amount" if metric.startswith(_AMOUNTS) and not is_rate else "rate"


def metric_format(metric: str) -> Format:
    if metric_unit(metric) == "rate":
        return lambda value: percent(value, 2 if "volatility" in metric or "gain" in metric else 1)
    is_small = metric_unit(metric) == "amount" and not metric.startswith(("value_", "initial_"))
    return lambda value: number(value, int(is_small))
