"""Value-based ALM: what the plan and each reform are worth to each generation."""

from functools import partial

import xarray as xr

from pension.models.db_fund.report.findings import FundFindings
from pension.report import charts
from pension.report.blocks import Folded, Section, Table
from pension.report.charts import Axis, Chart, Line, Mark, Rule
from pension.report.words import percent


def levels_section(findings: FundFindings) -> Section:
    base, valuation = findings.study.baseline, findings.study.valuation
    residual = "counts as taxpayers'" if valuation.residual == "taxpayers" else "is shown apart"
    basis = "market prices" if valuation.final_liabilities == "economic" else "the actuary's value"
    members = "young members" if findings.tables is not None else "future members"
    return Section(
        "What the benefits cost",
        [
            "A market value is what it would cost to buy the same risky cash flows with stocks and "
            f"bonds. Members' values include the rights they hold at the horizon, at {basis}. "
            f"The residual is the assets less the liabilities at the horizon, and {residual}. "
            f"Young taxpayers and {members} are those born after {findings.young_after}.",
            _levels(findings),
            _cohort_chart(findings, [base], "value", "Value of the baseline to each birth cohort."),
        ],
    )


def _levels(findings: FundFindings) -> Table:
    base, claims = findings.study.baseline, findings.groups
    names = claims | {
        "": "Sum",
        "initial_assets": "Initial assets, equal to the sum but for sampling error",
    }
    names["value_earned_rights"] = "The ABO, which is a part of members' values"
    total = findings.unit.show(sum(map(findings.baseline, claims)))
    columns = {"Value": [findings.amount(base, metric) if metric else total for metric in names]}
    caption = f"Value of the baseline in {findings.unit.name}, ± one standard error of sampling"
    if findings.interval(base, "value_participants"):
        columns["90% interval"] = [_span(findings, findings.interval(base, m)) for m in names]
        caption += ", with the interval that uncertain parameters give"
    if findings.study.sweeps:
        ranges = (findings.swept_range(base, metric) if metric else None for metric in names)
        columns["Over the settings tried"] = [_span(findings, ends) for ends in ranges]
    rows = list(zip(names.values(), *columns.values(), strict=True))
    return Table(f"{caption}.", ["Group", *columns], rows)


def changes_section(findings: FundFindings) -> Section | None:
    if not findings.reforms:
        return None

    def in_money(case: str, group: str) -> str:
        change = findings.amount(case, f"{group}_change", signed=True)
        interval = _span(findings, findings.interval(case, f"{group}_change"), signed=True)
        return f"{change}\n({interval})" if len(set(interval.split(" to "))) > 1 else change

    def relative(case: str, group: str) -> str:
        return percent(findings.summary.value(case, f"{group}_change_to_assets"), signed=True)

    reforms = findings.reforms
    table = partial(findings.case_table, heading="Reform", columns=findings.groups, cases=reforms)
    caption = f"Change from the baseline in {findings.unit.name}, ± one standard error of sampling."
    if findings.interval(findings.study.baseline, "value_participants"):
        caption += " Below each is the 90% interval that uncertain parameters give."
    by_cohort = "Change in value to each birth cohort. Each panel has its own scale."
    return Section(
        "Who pays for a reform",
        [
            "What one group gains, others lose. Taxpayers share each year's cost in proportion to "
            "their income, so paying sooner shifts the burden from the young to the old.",
            table(caption, cell=in_money),
            Folded(
                "The same, relative to initial assets",
                [table("Change from the baseline, over initial assets.", cell=relative)],
            ),
            _cohort_chart(findings, reforms, "change", by_cohort),
        ],
    )


def _span(findings: FundFindings, ends: tuple[float, float] | None, *, signed: bool = False) -> str:
    return " to ".join(findings.unit.show(end, signed=signed) for end in ends) if ends else ""


def _cohort_chart(findings: FundFindings, cases: list[str], variable: str, caption: str) -> Chart:
    def marks(case: str) -> list[Mark]:
        return cohort_marks(findings, findings.cohorts[variable].sel(case=case))

    born = Axis("Year of birth", "year")
    return Chart(caption, findings.case_panels(marks, born, findings.unit.axis, cases))


def cohort_marks(findings: FundFindings, by_group_and_age: xr.DataArray) -> list[Mark]:
    # The youngest cohort joins only at the horizon, and has no stake.
    today, by_age = findings.calendar.start, by_group_and_age.to_pandas().iloc[:, 1:].T
    values = findings.unit.per_billion * by_age.set_axis(today - by_age.index).sort_index()
    return [
        Rule(y=0),
        Rule(x=today, name=f"Born in {today}"),
        Line("Members", values["participants"]),
        Line("Taxpayers", values["taxpayers"], colour=charts.VERMILION, dashed=True),
    ]


def cohort_changes(findings: FundFindings, cohorts: xr.Dataset) -> dict[str, float]:
    """One policy's clear changes in value, in billions by group, with the largest loss first.

    The cohorts' errors are added up, which can only overstate the error of their sum.
    """
    is_young = cohorts.age < findings.fund.membership.entry_age
    changes = {}
    for group in cohorts.group.values:
        for age, members in (("young", is_young), ("old", ~is_young)):
            total = cohorts.sel(group=group).where(members).sum()
            change, error = float(total.change), float(total.change_std_error)
            if findings.is_clear(findings.study.baseline, change, error):
                changes[findings.groups[f"value_{group}_{age}"]] = change
    return dict(sorted(changes.items(), key=lambda item: item[1]))
