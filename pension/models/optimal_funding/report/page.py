"""The report of an `optimal-funding` study: the best policies, and what they rest on."""

from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd

from pension.models.optimal_funding.report.findings import FundingFindings
from pension.models.optimal_funding.report.surfaces import surfaces_section
from pension.models.optimal_funding.settings import AboveLowest, MatchedRate
from pension.report import charts
from pension.report.blocks import Block, Report, Section, Table
from pension.report.charts import Axis, Chart, Line, Mark, Panel, Rule
from pension.report.provenance import all_settings, source_tables
from pension.report.replication import replication_section
from pension.report.words import NONE, listing, number, percent

_POLICY = ("optimal_contribution_rate", "optimal_equity_weight", "contribution_volatility")
_COSTS = ("expected_cost", "cost_var", "cost_cvar", "cost_cvar_fresh", "cost_limit", "lowest_cvar")
_UNDER_VARIATION = ("cost_limit", "lowest_cvar", *_POLICY, "expected_cost")


def study_report(findings: FundingFindings) -> Report:
    inputs = [_assumptions(findings), _obligations(findings), *source_tables(findings.sources)]
    sections = [
        _best_section(findings),
        surfaces_section(findings),
        _variations_section(findings),
        replication_section(findings, f"billions of {findings.study.currency}"),
    ]
    method = [Section("Data and settings", [*inputs, all_settings(findings.study)])]
    return Report(
        findings.study, _answers(findings), _caveats(findings), sections, method, _finding(findings)
    )


def _assumptions(findings: FundingFindings) -> Table:
    study, owed, market = findings.study, findings.obligations, findings.baseline
    people = owed.people.values
    members = study.workforce.members.file if study.workforce.members else "Synthetic"
    returns = "From given parameters"
    if study.markets.series:
        returns = f"Estimated from {study.markets.series.file}, {findings.calibration.sample}"
    rows = [
        ["Workforce", members],
        ["Members", number(people.sum())],
        ["Mean age", number(np.average(range(len(people)), weights=people.sum(axis=(1, 2))), 1)],
        ["Women", percent(people[:, 1].sum() / people.sum())],
        ["Married", percent(people[:, :, 1].sum() / people.sum())],
        ["Factor on death rates", number(float(owed.mortality_multiplier), 2)],
        ["Model of returns", returns],
        ["Its largest root", number(float(findings.calibration.roots.max()), 3)],
        *(
            [
                f"Real log return on {asset}s a year: mean, standard deviation",
                f"{percent(market(f'{asset}_log_return'), 2)}, "
                f"{percent(market(f'{asset}_volatility'), 1)}",
            ]
            for asset in ("stock", "bond")
        ),
        ["Their correlation", number(market("stock_bond_correlation"), 2)],
    ]
    return Table("The workforce and the markets.", ["Item", "Value"], rows)


def _obligations(findings: FundingFindings) -> Chart:
    def amounts(name: str) -> pd.Series:
        return findings.calendar.dated(
            findings.unit.per_billion * findings.obligations[name].to_series()
        )

    axes = findings.calendar.axis, findings.unit.axis
    flows = [
        Line("Payroll", amounts("payroll")),
        Line("Pensions", amounts("pensions"), colour=charts.VERMILION, dashed=True),
    ]
    stock = [Line("Obligation", amounts("pbo"), colour=charts.GREEN)]
    return Chart(
        f"What the fund must pay for, in real terms.{findings.warning}",
        [
            Panel("Yearly payments", flows, *axes),
            Panel("Projected benefit obligation", stock, *axes),
        ],
    )


def _answers(findings: FundingFindings) -> list[Section]:
    lead = findings.study.baseline
    parts = []
    if beyond_reach := _beyond_reach(findings):
        parts.append(Section("No policy meets the limit", beyond_reach))
    if beyond_liability := _beyond_liability(findings):
        parts.append(
            Section("No policy keeps the worst case within the liability", beyond_liability)
        )
    if findings.is_met(lead):
        parts.append(Section("Which contribution rate and equity weight?", _best(findings, lead)))
    without_risk = (
        f"Its value is {findings.money(lead, 'deterministic_liability')} at a real discount rate "
        f"of {percent(findings.study.promise.discount_rate, 1)}. A fund that earned that rate for "
        "certain would need "
        f"{percent(findings.baseline('deterministic_contribution_rate'), 1)} of payroll."
    )
    return [*parts, Section("What does the promise cost?", [without_risk])]


def _finding(findings: FundingFindings) -> str:
    case = findings.study.baseline
    workforce = " and a synthetic workforce" if findings.study.workforce.synthetic else ""
    setting, limit = f"With {findings.quoted(case)}{workforce}", findings.money(case, "cost_limit")
    if not findings.is_met(case):
        return f"{setting}, no policy keeps the worst-case cost within {limit}."
    return (
        f"{setting}, contributions are steadiest at "
        f"{percent(findings.baseline('optimal_contribution_rate'), 1)} of payroll with "
        f"{percent(findings.baseline('optimal_equity_weight'))} in stocks, for a worst-case cost "
        f"of at most {limit}."
    )


def _beyond_reach(findings: FundingFindings) -> list[str]:
    return [
        f"For {findings.quoted(case)} the limit on worst-case cost is "
        f"{findings.money(case, 'cost_limit')}, and the lowest that any policy reaches is "
        f"{findings.money(case, 'lowest_cvar')}. No policy is recommended."
        for case in findings.study.cases
        if not findings.is_met(case)
    ]


def _beyond_liability(findings: FundingFindings) -> list[str]:
    value = findings.summary.value
    relaxed = {
        name: case.funding.cost_limit.above_lowest
        for name, case in findings.study.cases.items()
        if isinstance(case.funding.cost_limit, AboveLowest)
        and value(name, "lowest_cvar") > value(name, "deterministic_liability")
    }
    if not relaxed:
        return []
    case = next(iter(relaxed))
    which = listing(list(map(findings.quoted, relaxed)))
    if len(relaxed) == len(findings.cases):
        which = "every case"
    return [
        "The natural limit on worst-case cost is what the promise would cost without risk, "
        f"{findings.money(case, 'deterministic_liability')}. That is out of reach for {which}: "
        f"for {findings.quoted(case)} the lowest is {findings.money(case, 'lowest_cvar')}. So "
        f"this study sets its limit {percent(relaxed[case], 1)} above that lowest figure."
    ]


def _best(findings: FundingFindings, case: str) -> list[str]:
    value = partial(findings.summary.value, case)
    tail = findings.study.cases[case].funding.tail
    return [
        f"For {findings.quoted(case)}, pay {percent(value('optimal_contribution_rate'), 1)} of "
        f"payroll and hold {percent(value('optimal_equity_weight'))} in stocks. That gives the "
        f"steadiest contributions among policies whose worst {100 * tail:g}% of outcomes cost at "
        f"most {findings.money(case, 'cost_limit')} on average. The expected cost is "
        f"{findings.money(case, 'expected_cost')}, and actual contributions stray from the normal "
        f"rate by {number(100 * value('contribution_rms_deviation'), 1)} points of payroll in a "
        "typical year.",
        f"On fresh scenarios, which the search did not see, its worst case costs "
        f"{findings.money(case, 'cost_cvar_fresh')}: {_fresh_verdict(findings, case)}.",
    ]


def _fresh_verdict(findings: FundingFindings, case: str) -> str:
    summary = findings.summary
    excess = summary.value(case, "cost_cvar_fresh") - summary.value(case, "cost_limit")
    if excess <= 0:
        return "within the limit"
    errors = (summary.std_error(case, metric) for metric in ("cost_cvar", "cost_cvar_fresh"))
    noise = 2 * sum(error**2 for error in errors) ** 0.5
    return f"above the limit by {'less' if excess < noise else 'more'} than sampling error"


def _caveats(findings: FundingFindings) -> list[str]:
    study, text = findings.study, []
    if study.workforce.synthetic:
        text.append(
            "The workforce is synthetic: it is built from averages, not from members' records."
        )
    if not all(table.attrs["origin"] == "own" for table in findings.sources.values()):
        text.append("US death rates stand in for the members' own.")
    if isinstance(target := study.promise.mortality_multiplier, MatchedRate):
        text.append(
            f"Death rates are scaled to give a contribution rate of "
            f"{percent(target.contribution_rate, 1)} at a discount rate of "
            f"{percent(target.discount_rate, 1)}, so that figure is an input and not a finding."
        )
    text.append("Expected costs count a risk premium as income; they are not market values.")
    return [" ".join(text)]


def _best_section(findings: FundingFindings) -> Section:
    cases = findings.cases
    labels = findings.headings(*_POLICY, "contribution_rms_deviation", *_COSTS)
    rows = [[label, *(findings.cell(c, metric) for c in cases)] for metric, label in labels.items()]
    caption = f"The best policies. Amounts are in {findings.unit.name}, ± one standard error."
    blocks: list[Block] = [
        "The sponsor fixes a normal contribution rate and a share in stocks. Deficits raise what "
        "it pays and surpluses lower it, spread over a period. Cost is the present value of "
        "all payments, with penalties on extra ones and on withdrawals. Contribution volatility is "
        "the root of the summed squared deviations from the normal rate, divided by the years.",
        Table(caption + findings.warning, ["", *map(findings.label, cases)], rows),
    ]
    if met := [case for case in cases if findings.is_met(case)]:
        groups = groupby(met, lambda case: _fresh_verdict(findings, case))
        verdicts = [
            f"On fresh scenarios the worst case is {verdict}, for "
            f"{listing(list(map(findings.quoted, group)))}."
            for verdict, group in groups
        ]
        blocks += [" ".join(verdicts), _paths(findings, met)]
    return Section("The best policies", blocks)


def _paths(findings: FundingFindings, cases: list[str]) -> Chart:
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
    caption = f"Total contributions under the best policy.{findings.warning}"
    return Chart(caption, findings.case_panels(marks, *axes, cases), shared="y")


def _variations_section(findings: FundingFindings) -> Section | None:
    blocks: list[Block] = []
    for name, objective in findings.study.variations.items():
        if objective is None:
            continue
        caption = (
            f"Penalties of {percent(objective.shortfall_penalty)} on extra payments and "
            f"{percent(objective.withdrawal_penalty)} on withdrawals, and the worst "
            f"{100 * objective.tail:g}% of outcomes. Amounts are in {findings.unit.name}."
        )
        header = ["Case", *findings.headings(*_UNDER_VARIATION).values()]
        rows = [_variation(findings, case, f"_{name}") for case in findings.cases]
        blocks.append(Table(caption + findings.warning, header, rows))
    return Section("Other objectives", blocks) if blocks else None


def _variation(findings: FundingFindings, case: str, suffix: str) -> list[str]:
    cells = [findings.label(case), *(findings.cell(case, m + suffix) for m in _UNDER_VARIATION)]
    if findings.is_met(case, suffix):
        return cells
    return [*cells[:3], "No policy meets it", NONE, NONE, NONE]
