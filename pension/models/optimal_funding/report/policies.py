"""The best policies, the surfaces that they lie on, and the frontier."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby

import pandas as pd

from pension.models.optimal_funding.report.answer import fresh_verdict
from pension.models.optimal_funding.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Block, Section, Table
from pension.report.charts import (
    Axis,
    Chart,
    Contours,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
)
from pension.report.words import NONE, listing, percent

_RATE, _WEIGHT = "Normal contribution rate", "Share in stocks"


def best_section(findings: Findings) -> Section:
    cases, summary = findings.cases, findings.summary

    def rates(metric: str, decimals: int = 1) -> list[str]:
        return [percent(summary.value(case, metric), decimals) for case in cases]

    def amounts(metric: str) -> list[str]:
        return [_amount(findings, case, metric) for case in cases]

    rows = [
        [_RATE, *rates("optimal_contribution_rate")],
        [_WEIGHT, *rates("optimal_equity_weight")],
        ["Contribution volatility", *rates("contribution_volatility", 2)],
        ["Root mean square deviation", *rates("contribution_rms_deviation")],
        ["Expected cost", *amounts("expected_cost")],
        ["Value at risk", *amounts("cost_var")],
        ["Worst-case cost (CVaR)", *amounts("cost_cvar")],
        ["The same on fresh scenarios", *amounts("cost_cvar_fresh")],
        ["Limit", *amounts("cost_limit")],
        ["Lowest reachable CVaR", *amounts("lowest_cvar")],
    ]
    caption = f"The best policies. Amounts are in {findings.unit.name}, ± one standard error."
    blocks: list[Block] = [
        "The sponsor fixes a normal contribution rate and a share in stocks. Deficits raise what "
        "it pays and surpluses lower it, spread over a period. Cost is the present value of "
        "all payments, with penalties on extra ones and on withdrawals. Contribution volatility is "
        "the root of the summed squared deviations from the normal rate, divided by the years.",
        Table(caption + findings.on, ["", *map(findings.label, cases)], rows),
    ]
    if met := [case for case in cases if findings.is_met(case)]:
        groups = groupby(met, lambda case: fresh_verdict(findings, case))
        verdicts = [
            f"On fresh scenarios the worst case is {verdict}, for "
            f"{listing([f'“{findings.label(case)}”' for case in group])}."
            for verdict, group in groups
        ]
        blocks += [" ".join(verdicts), _paths(findings, met)]
    return Section("The best policies", blocks)


def _amount(findings: Findings, case: str, metric: str) -> str:
    summary = findings.summary
    return findings.unit.show(summary.value(case, metric), summary.std_error(case, metric))


def _paths(findings: Findings, cases: list[str]) -> Chart:
    def marks(case: str) -> list[Mark]:
        mean, high = (
            findings.calendar.dated(findings.summary.by_year(case, "contribution_rate", statistic))
            for statistic in ("mean", "p95")
        )
        return [
            Rule(y=findings.summary.value(case, "optimal_contribution_rate"), name="Normal rate"),
            Line("Mean", mean),
            Line("95th percentile", high, colour=charts.VERMILION, dashed=True),
        ]

    axes = findings.calendar.axis, Axis("Share of payroll", "percent")
    caption = f"Total contributions under the best policy.{findings.on}"
    return Chart(caption, findings.case_panels(marks, *axes, cases), shared="y")


def surfaces_section(findings: Findings) -> Section:
    def chart(caption: str, marks: Callable[[str], list[Mark]]) -> Chart:
        axes = Axis(_RATE, "percent"), Axis(_WEIGHT, "percent", reach=(0, 1))
        return Chart(caption + findings.on, findings.case_panels(marks, *axes), shared="xy")

    return Section(
        "Every policy",
        [
            chart(
                f"Worst-case cost (CVaR) in {findings.unit.name}.",
                lambda case: [_worst_case(findings, case)],
            ),
            chart("Contribution volatility.", lambda case: [_volatility(findings, case)]),
            chart(
                "The best policy lies where a line of equal volatility touches those that meet "
                "the limit. The lines are interpolated from the grid.",
                partial(_optimum, findings),
            ),
            _frontier(findings),
        ],
    )


def _heights(findings: Findings, case: str, variable: str) -> pd.DataFrame:
    grid = findings.policies.sel(case=case)
    heights = grid[variable].values.T
    return pd.DataFrame(heights, grid.equity_weight.values, grid.contribution_rate.values)


def _worst_case(findings: Findings, case: str) -> Contours:
    heights = findings.unit.per_billion * _heights(findings, case, "cost_cvar")
    unit = Axis(f"CVaR in {findings.unit.name}")
    return Contours("Worst-case cost", heights, unit, colour=charts.VERMILION)


def _volatility(findings: Findings, case: str) -> Contours:
    heights = _heights(findings, case, "contribution_volatility")
    return Contours("Volatility", heights, Axis("Contribution volatility", "percent"))


def _optimum(findings: Findings, case: str) -> list[Mark]:
    value = partial(findings.summary.value, case)

    def policy(name: str, prefix: str) -> Points:
        rate, weight = value(f"{prefix}_contribution_rate"), value(f"{prefix}_equity_weight")
        return Points(name, [rate], [weight], colour=charts.BLACK, marked=True)

    safest = replace(policy("Lowest CVaR", "lowest_cvar"), colour=charts.VERMILION, symbol="cross")
    if not findings.is_met(case):
        return [safest]
    limit = replace(_worst_case(findings, case), name="CVaR at the limit", dashed=True)
    steadiest = replace(_volatility(findings, case), name="Equal volatility")
    return [
        replace(limit, levels=[findings.unit.per_billion * value("cost_limit")]),
        replace(steadiest, levels=[value("contribution_volatility")]),
        safest,
        policy("Best policy", "optimal"),
    ]


def _frontier(findings: Findings) -> Chart:
    def by_limit(variable: str, case: str) -> pd.Series:
        best = findings.policies.sel(case=case)
        limits = findings.unit.per_billion * best.frontier_limit.values
        return pd.Series(best[f"frontier_{variable}"].values, limits)

    axes = Axis(f"Limit on worst-case cost, {findings.unit.name}"), Axis(kind="percent")
    panels = [
        Panel(title, findings.case_lines(partial(by_limit, variable), dots=True), *axes)
        for title, variable in (
            ("Contribution volatility", "volatility"),
            (_RATE, "contribution_rate"),
            (_WEIGHT, "equity_weight"),
        )
    ]
    caption = (
        "The frontier: the best policy for each limit, from the lowest that can be met to one "
        "that no longer binds."
    )
    return Chart(caption + findings.on, panels)


def variations_section(findings: Findings) -> Section | None:
    blocks: list[Block] = []
    for name, objective in findings.study.variations.items():
        if objective is None:
            continue
        caption = (
            f"Penalties of {percent(objective.shortfall_penalty)} on extra payments and "
            f"{percent(objective.withdrawal_penalty)} on withdrawals, and the worst "
            f"{100 * objective.tail:g}% of outcomes. Amounts are in {findings.unit.name}."
        )
        header = ["Case", "Limit", "Lowest CVaR", _RATE, _WEIGHT, "Volatility", "Expected cost"]
        rows = [_variation(findings, case, f"_{name}") for case in findings.cases]
        blocks.append(Table(caption + findings.on, header, rows))
    return Section("Other objectives", blocks) if blocks else None


def _variation(findings: Findings, case: str, suffix: str) -> list[str]:
    def rate(metric: str, decimals: int) -> str:
        return percent(findings.summary.value(case, metric + suffix), decimals)

    limits = [_amount(findings, case, metric + suffix) for metric in ("cost_limit", "lowest_cvar")]
    if not findings.is_met(case, suffix):
        return [findings.label(case), *limits, "No policy meets it", NONE, NONE, NONE]
    return [
        findings.label(case),
        *limits,
        rate("optimal_contribution_rate", 1),
        rate("optimal_equity_weight", 1),
        rate("contribution_volatility", 2),
        _amount(findings, case, f"expected_cost{suffix}"),
    ]
