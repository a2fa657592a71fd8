"""How the fund fares in stress tests: each one given future."""

import pandas as pd

from pension.measures.stress import DOLLARS_IN_A_BILLION, STRESS_ITEMS
from pension.models.db_fund.report.findings import FundFindings
from pension.plan.valuation import AS_ASSUMED, StressTest
from pension.report import charts
from pension.report.blocks import Block, Folded, Section, Table
from pension.report.charts import Axis, Chart, Line, Mark
from pension.report.words import counted, listing, number, percent

_YEARS_SHOWN = 30
_HEADINGS = {
    "member_contributions": "Members pay",
    "employer_contributions": "Employers pay",
    "assets": "Market assets",
    "liability": "AAL",
    "uaal": "UAAL",
}


def section(findings: FundFindings) -> Section | None:
    if not (tests := findings.study.all_stress_tests):
        return None
    labels = {AS_ASSUMED: "As assumed"} | {name: test.label or name for name, test in tests.items()}
    year, summary = min(_YEARS_SHOWN, findings.horizon), findings.summary
    last = findings.calendar.year(year)
    rows = findings.stress_tests[findings.stress_tests.fiscal_year <= last]
    first_empty = rows[rows.assets == 0].groupby(["case", "test"]).fiscal_year.min().to_dict()

    def cell(case: str, test: str) -> str:
        funded = summary.value(case, f"funding_ratio_under_{test}", year)
        highest = summary.by_year(case, f"employer_rate_under_{test}").loc[:year].max()
        empty_in = first_empty.get((case, test))
        state = f"runs out in {empty_in}" if empty_in else f"{percent(funded)} funded"
        return f"{state}\npeak rate {percent(highest)}"

    caption = f"The funded ratio in {last}, and the employer's highest share of pay until then."
    own = rows[rows.case == findings.study.baseline]
    in_dollars: list[Block] = [
        _in_dollars(findings, label, own[own.test == test]) for test, label in labels.items()
    ]
    explained = (
        "Net amortization is what contributions pay beyond the service cost and the interest on "
        "the UAAL. The UAAL and the funded ratio are on actuarial assets. Once the assets have run "
        "out, employers also pay the benefits that are left. stress_tests.csv has every case."
    )
    return Section(
        "Stress tests",
        [
            Table(
                "Each test is one given future. In all else, the actuary's assumptions come true.",
                ["Test", "What happens"],
                [[labels[name], describe(test).capitalize()] for name, test in tests.items()],
                text_columns=2,
            ),
            findings.case_table(caption, "Policy", labels, cell),
            _chart(findings, labels, "funding_ratio", last),
            _chart(findings, labels, "employer_rate", last),
            Folded("The baseline in each test, by year and in dollars", [*in_dollars, explained]),
        ],
    )


def describe(test: StressTest) -> str:
    later = "the discount rate" if test.then is None else percent(test.then, 1)
    if gap := test.below_assumed:
        points = f"{100 * abs(gap):g} point{'s' * (abs(gap) != 0.01)}"
        later = f"{points} {'below' if gap > 0 else 'above'} {later}"
    first = listing([percent(rate, 1) for rate in test.returns])
    returns = f"returns of {first}, then {later}" if first else f"returns of {later}"
    if test.for_years:
        returns += f" for {counted(test.for_years, 'year')}, then the discount rate"
    parts = [returns if first or test.for_years else f"{returns} each year"]
    for name, rate in (
        ("inflation", test.inflation),
        ("wage growth", test.wage_growth),
        ("payroll growth", test.payroll_growth),
    ):
        parts += [f"{name} of {percent(rate, 1)}"] if rate is not None else []
    if test.mortality_multiplier != 1:
        parts.append(f"death rates times {number(test.mortality_multiplier, 2)}")
    if test.payments == "held":
        parts.append("employers' payments held at the dollars that the assumptions give")
    if test.share_paid != 1:
        parts.append(f"employers pay {percent(test.share_paid)} of what is asked")
    return "; ".join(parts)


def _in_dollars(findings: FundFindings, label: str, rows: pd.DataFrame) -> Table:
    *amounts, ratio = STRESS_ITEMS
    header = [_HEADINGS.get(item, item.replace("_", " ").capitalize()) for item in STRESS_ITEMS]
    cells = [
        [
            str(row["fiscal_year"]),
            *(findings.unit.show(row[item] / DOLLARS_IN_A_BILLION) for item in amounts),
            percent(row[ratio], 1),
        ]
        for row in rows.to_dict("records")
    ]
    return Table(f"{label}, in {findings.unit.name}.", ["Fiscal year", *header], cells)


def _chart(findings: FundFindings, labels: dict[str, str], metric: str, last: int) -> Chart:
    def marks(case: str) -> list[Mark]:
        lines: list[Mark] = []
        for place, (test, label) in enumerate(labels.items()):
            path = findings.dated(case, f"{metric}_under_{test}").loc[:last]
            lines.append(Line(label, path, colour=charts.colour(place), dashed=test == AS_ASSUMED))
        return lines

    name = findings.metric(metric).label
    panels = findings.case_panels(marks, findings.calendar.axis, Axis(name, "percent", reach=[0]))
    return Chart(f"{name} under each test.", panels, shared="y")
