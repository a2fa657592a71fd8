"""Value-based ALM: what the plan and each reform are worth to each generation."""

from matplotlib.axes import Axes

from pension.models.db_fund.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Chart, Folded, Section, Table
from pension.report.words import number, percent

_AGE = "Age at the valuation date (negative: not yet born)"


def levels_section(findings: Findings) -> Section:
    base, valuation = findings.study.baseline, findings.study.valuation
    residual = "count as taxpayers'" if valuation.residual == "taxpayers" else "are shown apart"
    basis = "market prices" if valuation.final_liabilities == "economic" else "the actuary's value"
    claims = findings.groups
    total = sum(findings.summary.value(base, metric) for metric in claims)
    rows = [[name, amount(findings, base, metric)] for metric, name in claims.items()]
    rows += [
        ["Sum", amount_of(findings, total)],
        ["Initial assets", amount(findings, base, "initial_assets")],
    ]
    header, caption = ["Group", "Value"], "± one standard error of sampling"
    if findings.interval(base, "value_participants"):
        header.append("90% interval")
        caption += ", with the interval that uncertain parameters give"
        for row, metric in zip(rows, [*claims, "", ""], strict=True):
            row.append(span(findings, base, metric))
    members = "Young members" if findings.tables is not None else "future members"
    return Section(
        "What the promise costs",
        [
            "A market value is what it would cost to buy the same risky cash flows with stocks and "
            f"bonds. Members' values include the rights they hold at the horizon, at {basis}. "
            f"Assets less liabilities at the horizon, the residual, {residual}. Young taxpayers "
            f"and {members.lower()} are under {findings.entry_age} or not yet born.",
            Table(f"Value of the baseline in billions of dollars, {caption}.", header, rows),
            _cohort_chart(findings, [base], "value", "Value of the baseline to each birth cohort."),
        ],
    )


def changes_section(findings: Findings) -> Section | None:
    if not findings.reforms:
        return None
    groups, summary = findings.groups, findings.summary
    header = ["Reform", *groups.values()]
    in_money = [
        [
            findings.label(case),
            *(_change(findings, case, f"{metric}_change") for metric in groups),
        ]
        for case in findings.reforms
    ]
    relative = [
        [
            findings.label(case),
            *(percent(summary.value(case, f"{m}_change_to_assets"), signed=True) for m in groups),
        ]
        for case in findings.reforms
    ]
    caption = "Change from the baseline in billions of dollars, ± one standard error of sampling."
    if findings.interval(findings.study.baseline, "value_participants"):
        caption += " Below each is the 90% interval that uncertain parameters give."
    return Section(
        "Who pays for a reform",
        [
            "What one group gains, others lose. Taxpayers share each year's cost in proportion to "
            "their income, so paying sooner shifts the burden from the young to the old.",
            Table(caption, header, in_money),
            Folded(
                "The same, relative to initial assets",
                [Table("Change from the baseline, over initial assets.", header, relative)],
            ),
            _cohort_chart(
                findings,
                findings.reforms,
                "change",
                "Change in value to each birth cohort. Each panel has its own scale.",
            ),
        ],
    )


def _change(findings: Findings, case: str, metric: str) -> str:
    change, interval = (
        amount(findings, case, metric, signed=True),
        span(findings, case, metric, signed=True),
    )
    return f"{change}\n({interval})" if len(set(interval.split(" to "))) > 1 else change


def amount(findings: Findings, case: str, metric: str, *, signed: bool = False) -> str:
    """A value in billions, with its Monte Carlo error if it has one."""
    text = amount_of(findings, findings.summary.value(case, metric), signed=signed)
    error = findings.summary.std_error(case, metric)
    return f"{text} ± {amount_of(findings, error)}" if error > 0 else text


def amount_of(findings: Findings, billions: float, *, signed: bool = False) -> str:
    """With more decimals for a smaller fund."""
    assets = findings.summary.value(findings.study.baseline, "initial_assets")
    return number(billions, sum(assets < size for size in (1000, 100, 10, 1)), signed=signed)


def span(findings: Findings, case: str, metric: str, *, signed: bool = False) -> str:
    """The parameter interval of a value, if there is one."""
    ends = findings.interval(case, metric)
    return " to ".join(amount_of(findings, end, signed=signed) for end in ends) if ends else ""


def _cohort_chart(findings: Findings, cases: list[str], variable: str, caption: str) -> Chart:
    titles = [findings.label(case) for case in cases]
    figure, axes = charts.panels(titles, _AGE, charts.BILLIONS, share_y=False)
    for panel, case in zip(axes, cases, strict=True):
        _cohort_lines(panel, findings, case, variable)
    return charts.finish(figure, caption)


def _cohort_lines(panel: Axes, findings: Findings, case: str, variable: str) -> None:
    # The youngest cohort joins only at the horizon, and has no stake.
    values = findings.cohorts[variable].sel(case=case).to_pandas().iloc[:, 1:]
    panel.axhline(0, color=charts.GREY, linewidth=0.8)
    charts.line(panel, values.loc["participants"], charts.BLUE, "Members")
    charts.line(panel, values.loc["taxpayers"], charts.VERMILION, "Taxpayers", dashed=True)
