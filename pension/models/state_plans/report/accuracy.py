"""The model beside what the plans reported later: in the next year, and in the backtests."""

import math

from pension.database.backtest import LIMITS
from pension.models.state_plans.accuracy import NEXT_PAYMENTS, NEXT_PENSIONS, RATE_EFFECT
from pension.models.state_plans.report.findings import PlansFindings
from pension.models.state_plans.settings import SUM
from pension.report.blocks import Block, Folded, Section, Table
from pension.report.charts import Axis, Chart, Panel, Points, Rule
from pension.report.metrics import WORDS
from pension.report.words import counted, listing, number, percent

_FLOWS = {
    "benefits": "Pensions",
    "employer_payments": "Payments booked as employers'",
    "employer_and_other_payments": "Payments from employers and others",
}
_ITEMS = {item: words.capitalize() for item, words in WORDS["item"].items()}


def answer(findings: PlansFindings) -> list[Block]:
    parts = [_first_year(findings), _verdict(findings)]
    flagged = f"{len(findings.flags) or 'None'} of the {len(findings.ran)} plans"
    if not any(parts):
        return ["That is not known: the database has no later reports to test it on."]
    verb = "is" if len(findings.flags) < 2 else "are"
    parts.append(f"{flagged} {verb} marked as fitted badly.")
    if findings.overtaken:
        parts.append(
            f"For {counted(len(findings.overtaken), 'other plan')} a past forecast missed as "
            "widely, but later payments or discount rates explain that."
        )
    return [" ".join(filter(None, parts))]


def _first_year(findings: PlansFindings) -> str:
    misses = [
        f"{_FLOWS[flow].lower()} are {percent(abs(error), 1)} too {'high' if error > 0 else 'low'}"
        for flow in ("benefits", "employer_and_other_payments")
        if not math.isnan(error := findings.total(f"first_year_{flow}_error"))
    ]
    if not misses:
        return ""
    plans = counted(int(findings.total("reported_benefits_plans")), "plan")
    year = findings.study.database_year
    return f"Set up in {year}, and against the next reports of {plans}, total {listing(misses)}."


def _verdict(findings: PlansFindings) -> str:
    """It names each test that the model does not win."""
    if not (spans := findings.spans):
        return ""
    tests = [
        (item, span, *_typical(findings, item, span))
        for item in ("assets", "funding_ratio")
        for span in spans
    ]
    lost = [f"{LIMITS[item][0]} at {span} years" for item, span, a, b in tests if not a < b]
    outcome = (
        f"does not beat a trend that gets the same returns for {listing(lost)}"
        if lost
        else "beats a trend that gets the same returns, for assets and for the funded ratio"
    )
    ours, naive = (_shown("funding_ratio", one) for one in tests[-1][2:])
    return (
        f"Started {listing(list(map(str, spans)))} years earlier, and given the returns that each "
        f"plan then earned, the model {outcome}. After {spans[-1]} years the median plan's funded "
        f"ratio is off by {ours}, against {naive} for the trend."
    )


def _typical(findings: PlansFindings, item: str, span: int) -> tuple[float, float]:
    ours, naive = (
        findings.total(f"backtest_{item}_absolute_{kind}", span, "p50")
        for kind in ("error", "trend_error")
    )
    return ours, naive


def _shown(item: str, error: float, *, signed: bool = False) -> str:
    if item in ("assets", "benefits") or math.isnan(error):
        return percent(error, 1, signed=signed)
    return f"{number(100 * error, 1, signed=signed)} points"


def plan_errors(findings: PlansFindings, case: str) -> list[tuple[str, str]]:
    value = findings.summary.value
    facts = [
        (
            f"{_FLOWS[flow]}, in the year after {findings.study.database_year}",
            percent(error, 1, signed=True),
        )
        for flow, metric in (
            ("benefits", "first_year_benefits_error"),
            ("employer_and_other_payments", "first_year_employer_and_other_payments_error"),
        )
        if not math.isnan(error := value(case, metric))
    ]
    for span in findings.spans:
        tested = []
        for item, title in _ITEMS.items():
            ours, naive = (
                value(case, f"backtest_{item}_{kind}", span) for kind in ("error", "trend_error")
            )
            if not math.isnan(ours):
                text = _shown(item, ours, signed=True)
                text += f" (trend: {_shown(item, naive, signed=True)})" * (item in LIMITS)
                tested.append((f"{title}, {span}-year backtest", text))
        facts += tested or [(f"{span}-year backtest", "None: its reports or returns have gaps")]
    return facts


def section(findings: PlansFindings) -> Section | None:
    blocks = [*_next_year(findings), *_backtests(findings), *_flagged(findings)]
    return Section("Against what happened", blocks) if blocks else None


def _next_year(findings: PlansFindings) -> list[Block]:
    total = findings.total
    rows = [
        [
            title,
            number(total(f"reported_{flow}_plans")),
            number(reported * (1 + total(f"first_year_{flow}_error")), 1),
            number(reported, 1),
            percent(total(f"first_year_{flow}_error"), 1, signed=True),
            percent(total(f"first_year_{flow}_absolute_error", None, "p50"), 1),
        ]
        for flow, title in _FLOWS.items()
        if not math.isnan(reported := total(f"reported_{flow}"))
    ]
    caption = (
        "The first year beside the plans' reports of it, in billions of dollars. The database "
        "books some states' payments as other than the employer's. The first year's pensions, and "
        "a detailed plan's payments, carry on the last year's, so this tests little of the model."
    )
    header = ["Flow", "Plans", "Model", "Reported", "Error", "Median plan's miss"]
    return [Table(caption, header, rows)] if rows else []


def _backtests(findings: PlansFindings) -> list[Block]:
    untested = [str(n) for n in findings.study.backtest_years if n not in findings.spans]
    lacking = "The plans' file lacks the reports or returns for a backtest of"
    gap: list[Block] = [f"{lacking} {listing(untested)} years."] if untested else []
    if not findings.spans:
        return gap
    rows = [
        [
            title,
            str(span),
            number(findings.total(f"backtest_{item}_plans", span)),
            *(_shown(item, miss) for miss in _typical(findings, item, span)),
            _shown(item, findings.total(f"backtest_{item}_absolute_hindsight_error", span, "p50")),
            _shown(item, findings.total(f"backtest_{item}_error", span, "p50"), signed=True),
        ]
        for item, title in _ITEMS.items()
        for span in findings.spans
    ]
    header = ["Figure", "Years", "Plans", "Model's miss", "Trend's miss"]
    header += ["Miss with hindsight", "Model's bias"]
    effects = [
        f"{_shown('', effect, signed=True)} over {span} years"
        for span in findings.spans
        if not math.isnan(effect := findings.total(RATE_EFFECT, span, "p50"))
    ]
    caption = (
        "Medians over plans. A miss is an error without its sign; a bias above zero means that the "
        "model is too high. With hindsight, the model also gets what employers paid and the later "
        "discount rate."
    )
    blocks: list[Block] = [
        "A backtest sets a plan up from an earlier year's report, and gives it only the returns "
        "that it then earned. It tests the cash flows and the liability, and not the odds. Its "
        "rival gets the same returns, and carries on the last five years' growth of the plan's "
        "benefits, contributions and liability. Neither knows any law.",
        Table(caption, header, rows),
    ]
    if effects:
        blocks.append(
            "Plans changed their discount rates, which no forecast knew. For the median plan, "
            f"that alone moved the funded ratio by {listing(effects)}."
        )
    return [*blocks, _chart(findings), *gap]


def _chart(findings: PlansFindings) -> Chart:
    ratios = findings.backtest[findings.backtest["item"] == "funding_ratio"]
    axes, panels = (Axis("Reported", "percent"), Axis("Model", "percent")), []
    for span, rows in ratios.groupby("years"):
        names = list(map(findings.name, rows.case))
        plans = Points("Plans", rows.reported.tolist(), rows.forecast.tolist(), labels=names)
        panels.append(Panel(f"Started {span} years earlier", [plans, Rule(name="No error")], *axes))
    caption = f"Market assets over the AAL in fiscal {findings.study.database_year}."
    return Chart(caption, panels, shared="xy")


def _flagged(findings: PlansFindings) -> list[Block]:
    if not findings.flags and not findings.overtaken:
        return []
    blocks: list[Block] = [
        "A plan is marked if its members cannot match its figures; if the first year misses "
        f"its pensions by over {percent(NEXT_PENSIONS)} or its employers' payments by over "
        f"{percent(NEXT_PAYMENTS)}; or if a backtest misses its assets or pensions by over "
        f"{percent(LIMITS['assets'][1])}, or its funded ratio by over "
        f"{100 * LIMITS['funding_ratio'][1]:.0f} points. It counts as overtaken by events if its "
        "record explains every such miss: employers made a one-off payment, or the backtest keeps "
        "within all those limits with hindsight. Otherwise it counts as fitted badly."
    ]
    for marked, title, advice in (
        (findings.flags, "The plans that are fitted badly", "Quote their odds with care."),
        (findings.overtaken, "The plans that events overtook", "Such events can come again."),
    ):
        if marked:
            share = sum(map(findings.liability, marked)) / findings.liability(SUM)
            rows = [[findings.name(c), "; ".join(marked[c])] for c in findings.ran if c in marked]
            caption = f"They have {percent(share)} of all liabilities. {advice}"
            blocks.append(Folded(title, [Table(caption, ["Plan", "Why"], rows, 2)]))
    return blocks
