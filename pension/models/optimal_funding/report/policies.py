"""The best policies, the surfaces that they lie on, and the frontier."""

from collections.abc import Callable
from functools import partial
from itertools import groupby

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from pension.models.optimal_funding.report.answer import fresh_verdict
from pension.models.optimal_funding.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Block, Chart, Section, Table
from pension.report.words import NONE, listing, number, percent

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
    caption = f"The best policies. Amounts are in {findings.billions}, ± one standard error."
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
    liability = summary.value(case, "deterministic_liability")
    decimals = 1 + sum(liability < size for size in (10, 1, 0.1, 0.01))
    text, error = number(summary.value(case, metric), decimals), summary.std_error(case, metric)
    return f"{text} ± {number(error, decimals)}" if error > 0 else text


def _paths(findings: Findings, cases: list[str]) -> Chart:
    summary = findings.summary
    figure, panels = findings.case_panels("Year", "Share of payroll", cases)
    for case, panel in panels.items():
        normal = summary.value(case, "optimal_contribution_rate")
        panel.axhline(normal, color=charts.GREY, linewidth=0.9, label="Normal rate")
        charts.line(panel, summary.by_year(case, "contribution_rate"), charts.BLUE, "Mean")
        high = summary.by_year(case, "contribution_rate", "p95")
        charts.line(panel, high, charts.VERMILION, "95th percentile", dashed=True)
        charts.in_percent(panel)
    return charts.finish(figure, f"Total contributions under the best policy.{findings.on}")


def surfaces_section(findings: Findings) -> Section:
    cvar = _contours(findings, "cost_cvar", 1, charts.VERMILION)
    volatility = _contours(findings, "contribution_volatility", 100, charts.BLUE)
    optimum = _policy_maps(findings, partial(_optimum, findings))
    return Section(
        "Every policy",
        [
            charts.finish(cvar, f"Worst-case cost (CVaR) in {findings.billions}.{findings.on}"),
            charts.finish(volatility, f"Contribution volatility in percent.{findings.on}"),
            charts.finish(
                optimum,
                "The best policy lies where a line of equal volatility touches those that meet "
                f"the limit. The lines are interpolated from the grid.{findings.on}",
            ),
            _frontier(findings),
        ],
    )


def _contours(findings: Findings, variable: str, scale: float, colour: str) -> Figure:
    def draw(panel: Axes, case: str) -> None:
        grid = findings.policies.sel(case=case)
        axes, heights = (grid.contribution_rate, grid.equity_weight), grid[variable].values.T
        lines = panel.contour(*axes, scale * heights, 7, colors=colour, linewidths=1)
        for label in panel.clabel(lines, fmt="%g", fontsize=8, inline=False):
            label.set(rotation=0, bbox={"facecolor": "white", "linewidth": 0, "pad": 0.5})

    figure = _policy_maps(findings, draw)
    _drop_crowded_labels(figure)
    return figure


def _drop_crowded_labels(figure: Figure) -> None:
    """Remove each text inside a panel that would cross its edge, or an earlier text."""
    figure.draw_without_rendering()
    for panel in figure.axes:
        kept: list[Bbox] = []
        for label in list(panel.texts):
            box = label.get_window_extent().padded(2)
            if box.count_overlaps(kept) or panel.bbox.count_contains(box.corners()) < 4:
                label.remove()
            else:
                kept.append(box)


def _policy_maps(findings: Findings, draw: Callable[[Axes, str], None]) -> Figure:
    figure, panels = findings.case_panels(_RATE, _WEIGHT)
    for case, panel in panels.items():
        panel.grid(visible=False)
        draw(panel, case)
        panel.set(xlim=(0, findings.study.cases[case].funding.max_contribution_rate), ylim=(0, 1))
        charts.in_percent(panel, axes="xy")
    return figure


def _optimum(findings: Findings, panel: Axes, case: str) -> None:
    value = partial(findings.summary.value, case)
    safest = value("lowest_cvar_contribution_rate"), value("lowest_cvar_equity_weight")
    panel.plot(*safest, "x", color=charts.VERMILION, label="Lowest CVaR", clip_on=False)
    if not findings.is_met(case):
        return
    grid = findings.policies.sel(case=case)
    axes = grid.contribution_rate, grid.equity_weight

    def contour(variable: str, level: float, colour: str, style: str, name: str) -> None:
        panel.contour(*axes, grid[variable].values.T, [level], colors=colour, linestyles=style)
        panel.plot([], [], style, color=colour, label=name)

    limit, volatility = value("cost_limit"), value("contribution_volatility")
    contour("cost_cvar", limit, charts.VERMILION, style="--", name="CVaR at the limit")
    contour("contribution_volatility", volatility, charts.BLUE, style="-", name="Equal volatility")
    best = value("optimal_contribution_rate"), value("optimal_equity_weight")
    panel.plot(*best, "o", color="black", markersize=5, label="Best policy", clip_on=False)


def _frontier(findings: Findings) -> Chart:
    shown = {
        "Contribution volatility": "volatility",
        _RATE: "contribution_rate",
        _WEIGHT: "equity_weight",
    }
    x_label = f"Limit on worst-case cost, {findings.billions}"
    figure, axes = charts.panels(list(shown), x_label, "", share_y=False)
    for panel, variable in zip(axes, shown.values(), strict=True):
        by_limit = [
            pd.Series(best[f"frontier_{variable}"].values, best.frontier_limit.values)
            for best in (findings.policies.sel(case=case) for case in findings.cases)
        ]
        charts.marked_lines(panel, [*map(findings.label, findings.cases)], by_limit, markersize=3.5)
    caption = (
        "The frontier: the best policy for each limit, from the lowest that can be met to one "
        "that no longer binds."
    )
    return charts.finish(figure, caption + findings.on)


def variations_section(findings: Findings) -> Section | None:
    blocks: list[Block] = []
    for name, objective in findings.study.variations.items():
        if objective is None:
            continue
        caption = (
            f"Penalties of {percent(objective.shortfall_penalty)} on extra payments and "
            f"{percent(objective.withdrawal_penalty)} on withdrawals, and the worst "
            f"{100 * objective.tail:g}% of outcomes. Amounts are in {findings.billions}."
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
