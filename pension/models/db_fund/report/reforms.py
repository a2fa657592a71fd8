"""One line for each reform: its cost, its risk, and who pays."""

from pension.models.db_fund.report.findings import Findings
from pension.report.blocks import Block, Table
from pension.report.words import money, odds, percent, signed_money


def blocks(findings: Findings) -> list[Block]:
    first, soon, last = map(findings.calendar.year, (1, findings.first_reported, findings.horizon))
    low = findings.study.valuation.risk_limits.funding_ratio
    header = [
        "Policy",
        f"Employer's share of pay in {first}",
        "Its share in a bad year",
        f"Under {100 * low:g}% funded by {soon}",
        f"Runs out by {last}",
        "Taxpayers' cost at market prices",
        "Who pays",
    ]
    rows = [_row(findings, case) for case in findings.cases]
    young, old = (findings.groups[f"value_participants_{age}"].lower() for age in ("young", "old"))
    apart = " “Who pays” shows that part by itself." * ("value_residual" in findings.groups)
    accounts = (
        " A cash balance plan also runs out if the accounts' own fund does, which its funding "
        "ratio leaves out."
    ) * any(case.fund.has_cash_balance for case in findings.study.cases.values())
    return [
        Table("Each reform beside the baseline, which is first.", header, rows, cards=True),
        "The share in a bad year is passed in one scenario in twenty, in the year in which it is "
        "highest. Taxpayers' cost counts what is owed at the end, so merely paying later does "
        f"not lower it.{apart} {young.capitalize()} and young taxpayers were born after "
        f"{findings.young_after}, or are unborn; {old} and older taxpayers are the rest."
        f"{accounts}",
    ]


def taxpayers_cost(findings: Findings, case: str) -> float:
    """Their payments up to the horizon, and the shortfall that is left then."""
    value = findings.summary.value
    return -value(case, "value_taxpayer_payments") - value(case, "value_residual")


def bad_year(findings: Findings, case: str) -> tuple[int, float]:
    """When the 95th percentile of the employer's rate is highest, and that rate."""
    rates = findings.dated(case, "employer_rate", "p95")
    return int(rates.idxmax()), float(rates.max())


def _row(findings: Findings, case: str) -> list[str]:
    value = findings.summary.value
    risks = [
        findings.label(case),
        percent(value(case, "employer_rate", 1, "p50"), 1),
        percent(bad_year(findings, case)[1], 1),
        odds(value(case, "low_funding_by", findings.first_reported)),
        odds(value(case, "depletion_probability")),
    ]
    if case == findings.study.baseline:
        return [*risks, signed_money(taxpayers_cost(findings, case)), ""]
    return [*risks, _change_in_cost(findings, case), _who_pays(findings, case)]


def _change_in_cost(findings: Findings, case: str) -> str:
    # Taxpayers owe what members get beyond the assets. Their own value says the same with the noise
    # of the fund's returns, in which chance alone would make some reforms look cheap.
    summary, members = findings.summary, "value_participants_change"
    more_assets = summary.value(case, "initial_assets") - findings.baseline("initial_assets")
    change = summary.value(case, members) - more_assets
    if not findings.is_clear(case, change, summary.std_error(case, members)):
        return "The same" if change == 0 else "About the same"
    return f"{money(change)} {'more' if change > 0 else 'less'}"


def _who_pays(findings: Findings, case: str) -> str:
    names = findings.groups | {"value_residual": "The fund at the end"}
    changes = sorted(findings.clear_changes(case).items(), key=lambda item: item[1])
    losers = [f"{names[group]}, {money(change)}" for group, change in changes if change < 0]
    return "\n".join(losers) or "No group clearly"
