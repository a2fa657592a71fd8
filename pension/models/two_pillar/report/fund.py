"""How the fund and its policy behave under each way of discounting."""

from collections.abc import Mapping

from pension.models.two_pillar.report.findings import Findings
from pension.report.blocks import Section
from pension.report.charts import (
    Axis,
    Chart,
    Panel,
)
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


def fund_section(findings: Findings) -> Section:
    ladder, years = findings.study.second_pillar.ladder, findings.study.reporting_years
    caption = f"Shares of the first {years} years, ± one standard error, and median variation."
    own = _ratio_panels("funding_ratio")
    own["Chance of underfunding"] = ("yearly_prob_underfunded", "mean")
    market = _ratio_panels("market_funding_ratio")
    return Section(
        "The funding ratio",
        [
            f"The fund is underfunded below {percent(ladder.underfunded)} and overfunded from "
            f"{percent(ladder.overfunded)}. Variation is half the interquartile range over the "
            "median, across scenarios. Assets and liabilities are relative to total pay.",
            findings.case_table(caption, "Discounting", _STATISTICS, findings.rate),
            _lines(findings, own, "The funding ratio that the fund acts on."),
            _lines(
                findings, market, "The same funds' ratio at market rates, which they do not act on."
            ),
        ],
    )


def _ratio_panels(ratio: str) -> dict[str, tuple[str, str]]:
    return {"Median": (ratio, "p50"), "Variation": (f"yearly_{ratio}_cv", "mean")}


def policy_section(findings: Findings) -> Section:
    def cell(case: str, name: str) -> str:
        if name not in _INSTRUMENTS:
            return findings.rate(case, name)
        mean, spread = (findings.summary.value(case, m) for m in (f"average_{name}", f"{name}_sd"))
        return f"{percent(mean, 1)} ({percent(spread)})"

    caption = "Means, with standard deviations in brackets."
    columns = _INSTRUMENTS | {"prob_rights_cut": "Years with a cut in rights"}
    means = {title: (name, "mean") for name, title in _INSTRUMENTS.items()}
    return Section(
        "Contributions and indexation",
        [
            "Indexation of 100% follows prices or productivity in full. More makes up for what "
            "was missed, or hands out a surplus.",
            findings.case_table(caption, "Discounting", columns, cell),
            _lines(findings, means, "Mean policy by year."),
        ],
    )


def _lines(findings: Findings, figures: Mapping[str, tuple[str, str]], caption: str) -> Chart:
    def panel(title: str, metric: str, statistic: str) -> Panel:
        lines = findings.case_lines(lambda case: findings.summary.by_year(case, metric, statistic))
        return Panel(title, lines, Axis("Year", "year"), Axis(kind="percent"))

    return Chart(caption, [panel(title, *figure) for title, figure in figures.items()], shown=4)
