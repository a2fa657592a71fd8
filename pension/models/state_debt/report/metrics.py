"""The names and formats of a `state-debt` study's metrics."""

from functools import partial

from pension.models.state_debt.panel import VARIABLES
from pension.models.state_debt.regressions import REGRESSORS
from pension.report.replication import Wording
from pension.report.words import Format, number, percent

SUFFIXES = {
    "_count": "Observations",
    "_sd": "Standard deviation",
    "_min": "Lowest",
    "_max": "Highest",
    "": "Mean",
    "_before_crisis": "Mean before the crisis",
    "_since_crisis": "Mean since the crisis",
}
_CHANGES = {
    "_change_min": "Lowest change of any state",
    "_change_max": "Highest change of any state",
}
_OF_SAMPLE = {
    name + suffix: f"{title}: {words.lower()}"
    for name, title in VARIABLES.items()
    for suffix, words in (SUFFIXES | _CHANGES).items()
}
_CORRELATIONS = {
    f"correlation_{one}_with_{other}": f"Correlation: {VARIABLES[one]}; {VARIABLES[other]}"
    for one in VARIABLES
    for other in VARIABLES
}
_ESTIMATES = {
    f"{kind}_{name}": f"{title}: {words}"
    for name, title in REGRESSORS.items()
    for kind, words in (("coefficient", "coefficient"), ("std_error", "standard error"))
} | {
    "within_r2": "Within R²",
    "adjusted_r2": "Adjusted R²",
    "equal_effects_p_value": "Equal effects: p-value",
}


def _name(metric: str) -> str:
    known = _OF_SAMPLE.get(metric) or _CORRELATIONS.get(metric) or _ESTIMATES.get(metric)
    return known or metric.replace("_", " ").capitalize()


def _unit(metric: str) -> str:
    if metric == "observations" or metric.endswith("_count"):
        return "count"
    if metric in _CORRELATIONS:
        return "correlation"
    return "rate" if metric in _OF_SAMPLE else "estimate"


def metric_format(metric: str) -> Format:
    if (unit := _unit(metric)) == "rate":
        return partial(percent, decimals=1)
    return partial(number, decimals={"count": 0, "correlation": 2, "estimate": 3}[unit])


WORDING = Wording(
    _name,
    metric_format,
    _unit,
    "The paper has a duration for each plan and Barclays' yield indices, neither of which ships "
    "here. A dash is a figure that this run cannot give.",
)
