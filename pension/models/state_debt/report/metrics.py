"""The names and formats of a `state-debt` study's metrics."""

from pension.models.state_debt.panel import VARIABLES
from pension.models.state_debt.regressions import REGRESSORS
from pension.report.replication import Wording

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


class DebtWording(Wording):
    excuse = (
        "The paper has a duration for each plan and Barclays' yield indices, neither of which "
        "ships here. A dash is a figure that this run cannot give."
    )
    names = _OF_SAMPLE | _CORRELATIONS | _ESTIMATES
    panels = Wording.panels | {"correlation": "Correlations", "estimate": "Regression estimates"}

    def name(self, metric: str) -> str:
        return self.names.get(metric) or metric.replace("_", " ").capitalize()

    def unit(self, metric: str) -> str:
        if metric == "observations" or metric.endswith("_count"):
            return "count"
        if metric in _CORRELATIONS:
            return "correlation"
        return "rate" if metric in _OF_SAMPLE else "estimate"

    def decimals(self, metric: str) -> int:
        return {"count": 0, "rate": 1, "correlation": 2, "estimate": 3}[self.unit(metric)]
