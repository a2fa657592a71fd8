"""How the fund and its policy behave under each way of discounting."""

from collections.abc import Mapping
from typing import Any

from pension.models.two_pillar.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Chart, Section, Table
from pension.report.words import percent

_STATISTICS = {
    "prob_underfunded": "Underfunded",
    "prob_overfunded": "Overfunded",
    "prob_intervention": "Policy changes",
    "funding_ratio_cv": "Variation of the ratio",
    "assets_cv": "Of assets",
    "liabilities_cv": "Of liabilities",
    "asset_liability_correlation": "Their correlation",
}
_INSTRUMENTS = {
    "contribution_rate": "Contribution rate",
    "price_indexation": "Price indexation",
    "productivity_indexation": "Productivity indexation",
}

# More lines than this cannot be told apart.
_MOST_LINES = 4


def fund_section(findings: Findings) -> Section:
    ladder, years = findings.study.second_pillar.ladder, findings.study.reporting_years
    rows = [
        [findings.label(case), *(findings.rate(case, metric) for metric in _STATISTICS)]
        for case in findings.cases
    ]
    return Section(
        "The funding ratio",
        [
            f"The fund is underfunded below {percent(ladder.underfunded)} and overfunded from "
            f"{percent(ladder.overfunded)}. Variation is half the interquartile range over the "
            "median, across scenarios. Assets and liabilities are relative to total pay.",
            Table(
                f"Shares of the first {years} years, ± one standard error, and median variation.",
                ["Discounting", *_STATISTICS.values()],
                rows,
            ),
            _lines(
                findings,
                {
                    "Median": ("funding_ratio", "p50"),
                    "Variation": ("yearly_funding_ratio_cv", "mean"),
                    "Chance of underfunding": ("yearly_prob_underfunded", "mean"),
                },
                "The funding ratio that the fund acts on.",
            ),
            _lines(
                findings,
                {
                    "Median": ("market_funding_ratio", "p50"),
                    "Variation": ("yearly_market_funding_ratio_cv", "mean"),
                },
                "The same funds' ratio at market rates, which they do not act on.",
            ),
        ],
    )


def policy_section(findings: Findings) -> Section:
    def mean_and_spread(case: str, name: str) -> str:
        value = findings.summary.value
        return (
            f"{percent(value(case, f'average_{name}'), 1)} ({percent(value(case, f'{name}_sd'))})"
        )

    rows = [
        [
            findings.label(case),
            *(mean_and_spread(case, name) for name in _INSTRUMENTS),
            findings.rate(case, "prob_rights_cut"),
        ]
        for case in findings.cases
    ]
    return Section(
        "Contributions and indexation",
        [
            "Indexation of 100% follows prices or productivity in full. More makes up for what "
            "was missed, or hands out a surplus.",
            Table(
                "Means, with standard deviations in brackets.",
                ["Discounting", *_INSTRUMENTS.values(), "Years with a cut in rights"],
                rows,
            ),
            _lines(
                findings,
                {title: (name, "mean") for name, title in _INSTRUMENTS.items()},
                "Mean policy by year.",
            ),
        ],
    )


def _lines(findings: Findings, panels: Mapping[str, tuple[str, str]], caption: str) -> Chart:
    figure, axes = charts.panels(list(panels), "Year", "", share_y=False)
    cases = findings.cases[:_MOST_LINES]
    for panel, (metric, statistic) in zip(axes, panels.values(), strict=True):
        for case, (colour, marker) in zip(cases, charts.series_styles(), strict=False):
            series = findings.summary.by_year(case, metric, statistic)
            style: dict[str, Any] = {
                "marker": marker,
                "markevery": 10,
                "markersize": 4,
                "linewidth": 1.2,
            }
            panel.plot(series.index, series, color=colour, label=findings.label(case), **style)
        charts.in_percent(panel)
    more = f" The first {_MOST_LINES} cases are shown." if findings.cases[_MOST_LINES:] else ""
    return charts.finish(figure, caption + more)
