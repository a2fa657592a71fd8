"""What a study concludes, and whether other parameters or settings would overturn it."""

from collections.abc import Iterator
from dataclasses import dataclass

from pension.models.db_fund.report.findings import Findings


@dataclass(frozen=True)
class Conclusion:
    text: str
    broken_by: list[str]

    @property
    def holds(self) -> bool:
        return not self.broken_by


def sweep_labels(findings: Findings) -> dict[str, str]:
    """By setting."""
    return {s.setting: s.label or s.setting for s in findings.study.sweeps.values()}


def conclusions(findings: Findings) -> list[Conclusion]:
    """Each says on which side of a line a figure lies. It holds if the figure's whole interval
    does, and the figure under every swept setting."""
    labels, swept, found = sweep_labels(findings), findings.sensitivity, []
    for text, case, metric, line in _claims(findings):
        side = 1 if findings.summary.value(case, metric) > line else -1
        own = swept[(swept.case == case) & (swept.metric == metric)]
        crossing = own[side * (own.value - line) <= 0]
        broken = [f"{labels[row.setting]} at {row.setting_value}" for row in crossing.itertuples()]
        if any(side * (end - line) <= 0 for end in findings.interval(case, metric) or ()):
            broken.insert(0, "Uncertain parameters")
        found.append(Conclusion(text, broken))
    return found


def _claims(findings: Findings) -> Iterator[tuple[str, str, str, float]]:
    summary = findings.summary
    for case in findings.study.cases:
        likely = summary.value(case, "depletion_probability") > 0.5
        text = f"the money more likely than not {'runs out' if likely else 'lasts'}"
        yield f"{findings.label(case)}: {text}", case, "depletion_probability", 0.5
    for case in findings.reforms:
        for metric, change in findings.clear_changes(case).items():
            verb = ("gain" if change > 0 else "lose") + "s" * (metric == "value_residual")
            text = f"{findings.label(case)}: {findings.groups[metric].lower()} {verb}"
            yield text, case, f"{metric}_change", 0
