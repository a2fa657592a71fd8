"""The best policy in plain words. Where a limit is out of reach, that comes first."""

from functools import partial

from pension.models.optimal_funding.report.findings import Findings
from pension.models.optimal_funding.settings import AboveLowest, MatchedRate
from pension.report.blocks import Section
from pension.report.words import listing, number, percent


def answers(findings: Findings) -> list[Section]:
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


def finding(findings: Findings) -> str:
    case = findings.study.baseline
    workforce = " and a synthetic workforce" if findings.study.workforce.synthetic else ""
    setting, limit = f"With “{findings.label(case)}”{workforce}", findings.money(case, "cost_limit")
    if not findings.is_met(case):
        return f"{setting}, no policy keeps the worst-case cost within {limit}."
    return (
        f"{setting}, contributions are steadiest at "
        f"{percent(findings.baseline('optimal_contribution_rate'), 1)} of payroll with "
        f"{percent(findings.baseline('optimal_equity_weight'))} in stocks, for a worst-case cost "
        f"of at most {limit}."
    )


def _beyond_reach(findings: Findings) -> list[str]:
    return [
        f"For “{findings.label(case)}” the limit on worst-case cost is "
        f"{findings.money(case, 'cost_limit')}, and the lowest that any policy reaches is "
        f"{findings.money(case, 'lowest_cvar')}. No policy is recommended."
        for case in findings.study.cases
        if not findings.is_met(case)
    ]


def _beyond_liability(findings: Findings) -> list[str]:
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
    which = listing([f"“{findings.label(name)}”" for name in relaxed])
    if len(relaxed) == len(findings.cases):
        which = "every case"
    return [
        "The natural limit on worst-case cost is what the promise would cost without risk, "
        f"{findings.money(case, 'deterministic_liability')}. That is out of reach for {which}: "
        f"for “{findings.label(case)}” the lowest is {findings.money(case, 'lowest_cvar')}. So "
        f"this study sets its limit {percent(relaxed[case], 1)} above that lowest figure."
    ]


def _best(findings: Findings, case: str) -> list[str]:
    value = partial(findings.summary.value, case)
    tail = findings.study.cases[case].funding.tail
    return [
        f"For “{findings.label(case)}”, pay {percent(value('optimal_contribution_rate'), 1)} of "
        f"payroll and hold {percent(value('optimal_equity_weight'))} in stocks. That gives the "
        f"steadiest contributions among policies whose worst {100 * tail:g}% of outcomes cost at "
        f"most {findings.money(case, 'cost_limit')} on average. The expected cost is "
        f"{findings.money(case, 'expected_cost')}, and actual contributions stray from the normal "
        f"rate by {number(100 * value('contribution_rms_deviation'), 1)} points of payroll in a "
        "typical year.",
        f"On fresh scenarios, which the search did not see, its worst case costs "
        f"{findings.money(case, 'cost_cvar_fresh')}: {fresh_verdict(findings, case)}.",
    ]


def fresh_verdict(findings: Findings, case: str) -> str:
    summary = findings.summary
    excess = summary.value(case, "cost_cvar_fresh") - summary.value(case, "cost_limit")
    if excess <= 0:
        return "within the limit"
    errors = (summary.std_error(case, metric) for metric in ("cost_cvar", "cost_cvar_fresh"))
    noise = 2 * sum(error**2 for error in errors) ** 0.5
    return f"above the limit by {'less' if excess < noise else 'more'} than sampling error"


def caveats(findings: Findings) -> list[str]:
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
