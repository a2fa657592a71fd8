"""The charts of every policy that the search's grid holds."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from pension.models.optimal_funding.report.findings import FundingFindings
from pension.report import charts
from pension.report.blocks import Section
from pension.report.charts import Axis, Chart, Contours, Mark, Panel, Points

_RATE, _WEIGHT = "Normal contribution rate", "Share in stocks"


def surfaces_section(findings: FundingFindings) -> Section:
    """Contours of cost and volatility over all policies, and the frontier of the best ones."""

    def chart(caption: str, marks: Callable[[str], list[Mark]]) -> Chart:
        axes = Axis(_RATE, "percent"), Axis(_WEIGHT, "percent", reach=(0, 1))
        return Chart(caption + findings.warning, findings.case_panels(marks, *axes), shared="xy")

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


def _heights(findings: FundingFindings, case: str, variable: str) -> pd.DataFrame:
    grid = findings.policies.sel(case=case)
    heights = grid[variable].values.T
    return pd.DataFrame(heights, grid.equity_weight.values, grid.contribution_rate.values)


def _worst_case(findings: FundingFindings, case: str) -> Contours:
    heights = findings.unit.per_billion * _heights(findings, case, "cost_cvar")
    unit = Axis(f"CVaR in {findings.unit.name}")
    return Contours("Worst-case cost", heights, unit, colour=charts.VERMILION)


def _volatility(findings: FundingFindings, case: str) -> Contours:
    heights = _heights(findings, case, "contribution_volatility")
    return Contours("Volatility", heights, Axis("Contribution volatility", "percent"))


def _optimum(findings: FundingFindings, case: str) -> list[Mark]:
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


def _frontier(findings: FundingFindings) -> Chart:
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
    return Chart(caption + findings.warning, panels)
