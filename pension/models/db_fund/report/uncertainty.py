"""How far the figures move with parameters and settings, and which conclusions hold throughout."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pension.models.db_fund.report.economy import EconomyReport
from pension.models.db_fund.report.findings import FundFindings
from pension.report import charts
from pension.report.blocks import Block, Folded, Section, Table
from pension.report.charts import Axis, Bars, Chart, Mark, Panel, Rule
from pension.report.words import listing, odds, signed_money

_FAILURES = ("not_stationary", "pricing_not_stationary", "not_fitted")
_YOUNG = "value_participants_young"
_IF_PAID = "if all that is asked is paid"


@dataclass(frozen=True)
class Conclusion:
    text: str
    broken_by: list[str]

    @property
    def holds(self) -> bool:
        return not self.broken_by


def _sweep_labels(findings: FundFindings) -> dict[str, str]:
    """By setting."""
    return {s.setting: s.label or s.setting for s in findings.study.sweeps.values()}


def _conclusions(findings: FundFindings) -> list[Conclusion]:
    """Each says on which side of a line a figure lies. It holds if the figure's whole interval
    does, and the figure under every swept setting."""
    labels, found = _sweep_labels(findings), []
    for text, case, metric, line in _claims(findings):
        side = 1 if findings.summary.value(case, metric) > line else -1
        broken = [
            f"{labels[row.setting]} at {row.setting_value}"
            for row in findings.swept.get((case, metric), [])
            if side * (row.value - line) <= 0
        ]
        if any(side * (end - line) <= 0 for end in findings.interval(case, metric) or ()):
            broken.insert(0, "Uncertain parameters")
        found.append(Conclusion(text, broken))
    return found


def _claims(findings: FundFindings) -> Iterator[tuple[str, str, str, float]]:
    summary, last = findings.summary, findings.calendar.year(findings.horizon)
    for case in findings.study.cases:
        likely = summary.value(case, "depletion_probability") > 0.5
        fate = "runs out by" if likely else "lasts to"
        text = f"{_IF_PAID}, the money more likely than not {fate} {last}"
        yield f"{findings.label(case)}: {text}", case, "depletion_probability", 0.5
    for case in findings.reforms:
        for metric, change in findings.clear_changes(case).items():
            verb = ("gain" if change > 0 else "lose") + "s" * (metric == "value_residual")
            text = f"{findings.label(case)}: {findings.groups[metric].lower()} {verb}"
            yield text, case, f"{metric}_change", 0


def answer(findings: FundFindings) -> list[str]:
    base = findings.study.baseline
    ranges = []
    if ends := findings.interval(base, _YOUNG):
        ranges.append(f"{money_range(*ends)} in nine of ten re-estimates of the economy")
    if ends := findings.swept_range(base, _YOUNG):
        ranges.append(f"{money_range(*ends)} over the settings tried")
    if not ranges:
        return []
    found = _conclusions(findings)
    failed = [conclusion for conclusion in found if not conclusion.holds]
    about = "conclusions on who gains or loses, and on whether the money lasts"
    verdict = f"All {len(found)} {about} {_IF_PAID}, hold throughout."
    if len(found) == 1:
        holds = "does not hold" if failed else "holds"
        verdict = f"The conclusion on whether the money lasts {_IF_PAID} {holds} throughout."
    elif failed:
        named = listing([f"“{conclusion.text}”" for conclusion in failed[:3]])
        verdict = (
            f"Of {len(found)} {about} {_IF_PAID}, {len(failed)} can be overturned"
            f"{', among them' if len(failed) > 3 else ':'} {named}."
        )
    own = signed_money(findings.baseline(_YOUNG))
    return [
        f"The value to {findings.groups[_YOUNG].lower()} is {own}. It is {listing(ranges)}. "
        f"{verdict} The odds with a limit on the employer's payments were not tested in this way."
    ]


def money_range(low: float, high: float) -> str:
    ends = signed_money(low), signed_money(high)
    return ends[0] if ends[0] == ends[1] else f"between {ends[0]} and {ends[1]}"


def section(findings: FundFindings, economy: EconomyReport) -> Section | None:
    settings, sweeps = findings.study.uncertainty, findings.study.sweeps
    if not settings.draws and not sweeps:
        return None
    paths = min(settings.paths, findings.study.scenarios.paths)
    blocks: list[Block] = [
        "Beside sampling error there are two other doubts: the economy's estimated parameters, and "
        f"the settings that were chosen. Each run below uses the study's first {paths:,} paths, "
        "and its difference from the study on those paths is added to the study's full result.",
        *(_draws(findings, economy) if settings.draws else []),
    ]
    if sweeps:
        blocks += [_tornado(findings), _sweeps(findings)]
    found = _conclusions(findings)
    if failed := [conclusion for conclusion in found if not conclusion.holds]:
        blocks.append(_verdicts("Conclusions that do not hold throughout.", failed))
    table = _verdicts("Every conclusion, and what it withstands.", found)
    return Section("How sure the figures are", [*blocks, Folded("All conclusions", [table])])


def _draws(findings: FundFindings, economy: EconomyReport) -> list[Block]:
    total, used = (int(findings.baseline(f"parameter_draws{part}")) for part in ("", "_used"))
    failures = findings.headings(*(f"parameter_draws_{failure}" for failure in _FAILURES))
    lost = [
        label.replace("Draws", str(count))
        for metric, label in failures.items()
        if (count := int(findings.baseline(metric)))
    ]
    text = (
        f"The economy was estimated again on {total} histories {economy.resampling()}, and every "
        "case was revalued. Today's prices, and any long-run means that the study sets, stay as "
        "they are. "
    ) + (
        f"Left out are {listing(lost)}." if lost else "Every one of these estimates was stationary."
    )
    if not findings.interval(findings.study.baseline, "depletion_probability"):
        return [f"{text} Too few are left for intervals."]
    rows = []
    for case in findings.cases:
        chance = odds(findings.summary.value(case, "depletion_probability"))
        ends = findings.interval(case, "depletion_probability") or ()
        rows.append([findings.label(case), chance, " to ".join(map(odds, ends))])
    return [
        f"{text} Each interval in this report holds nine in ten of the {used} estimates that were "
        "used. The intervals allow neither for a wrong model nor for a change of regime.",
        Table(f"{_running_out(findings)}.", ["Policy", "Estimate", "90% interval"], rows),
    ]


def _running_out(findings: FundFindings) -> str:
    return f"Chance of running out by {findings.calendar.year(findings.horizon)}, paying as asked"


def _setting_text(value: Any) -> str:
    value = value if isinstance(value, str) else json.dumps(value)
    value = "none" if value == "null" else value
    return value.replace("_", " ").replace("-", "−")


def _baseline(findings: FundFindings) -> pd.DataFrame:
    """By (setting, its value), with a column for each metric."""
    own = findings.sensitivity[findings.sensitivity.case == findings.study.baseline]
    return (
        own.groupby(["setting", "setting_value", "metric"], sort=False)
        .value.first()
        .unstack(sort=False)
    )


def _tornado(findings: FundFindings) -> Chart:
    results, labels = _baseline(findings), _sweep_labels(findings)
    shown = results[[_YOUNG, "value_taxpayers", "depletion_probability"]]
    ends = shown.groupby("setting", sort=False).agg(["min", "max"])
    own = findings.baseline(_YOUNG)
    spans = ends[_YOUNG]["max"].clip(lower=own) - ends[_YOUNG]["min"].clip(upper=own)
    ends = ends.loc[spans.sort_values(ascending=False).index].rename(index=labels)

    def panel(title: str, metric: str, axis: Axis, scale: float) -> Panel:
        centre, reach = scale * findings.baseline(metric), scale * ends[metric]
        marks: list[Mark] = [
            Bars("Lowest", reach["min"].clip(upper=centre), centre, colour=charts.VERMILION),
            Bars("Highest", reach["max"].clip(lower=centre), centre),
            Rule(x=centre, name="The study's figure"),
        ]
        return Panel(title, marks, axis)

    amounts = findings.unit.axis, findings.unit.per_billion
    panels = [
        panel(f"Value to {findings.groups[_YOUNG].lower()}", _YOUNG, *amounts),
        panel("Value to all taxpayers", "value_taxpayers", *amounts),
        panel(_running_out(findings), "depletion_probability", Axis(kind="odds"), 1),
    ]
    return Chart("The baseline's figures as one setting at a time is varied.", panels)


def _sweeps(findings: FundFindings) -> Table:
    labels = _sweep_labels(findings)
    groups = {"value_earned_rights": "ABO at market prices"} | findings.groups
    rows = [
        [
            labels[setting],
            _setting_text(findings.study.setting(setting)),
            _setting_text(value),
            odds(figures.depletion_probability),
            *(findings.unit.show(figures[metric]) for metric in groups),
        ]
        for (setting, value), figures in _baseline(findings).iterrows()
    ]
    caption = f"The baseline under each setting tried. Values are in {findings.unit.name}."
    runs_out = f"Runs out by {findings.calendar.year(findings.horizon)}, paying as asked"
    return Table(caption, ["Setting", "In the study", "Tried", runs_out, *groups.values()], rows)


def _verdicts(caption: str, found: list[Conclusion]) -> Table:
    rows = [[one.text, "; ".join(one.broken_by) or "Nothing that was tried"] for one in found]
    return Table(caption, ["Conclusion", "Overturned by"], rows, 2)
