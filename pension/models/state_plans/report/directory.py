"""One entry for each plan: its figures, its rules in words, and how well it is fitted."""

from pension.database.keys import PERIOD
from pension.models.state_plans.report import accuracy
from pension.models.state_plans.report.findings import AT_LAST_RATE, PlansFindings, state_name
from pension.models.state_plans.report.other_names import other_names
from pension.plan.benefits import Indexation
from pension.plan.fund import Fund
from pension.plan.funding_policy import FundingPolicy
from pension.report.blocks import Directory, DirectoryEntry
from pension.report.words import odds, percent, signed_money, with_range

Facts = list[tuple[str, str]]
_METHODS = {
    "straight_line": "in equal parts without interest",
    "level_dollar": "in level dollars",
    "level_percent": "as a level share of pay",
}
_RANGE = "the median, and nine scenarios in ten"
_PERIODS = {"open": "renewed each year", "closed": "running down", "layered": "for each loss apart"}


def plan_directory(findings: PlansFindings) -> Directory:
    left_out = [case for case, plan in findings.plans.items() if not plan["fund"]]
    entries = [_entry(findings, case) for case in (*findings.ran, *left_out)]
    return Directory("A plan's name, initials, state or number", entries)


def _entry(findings: PlansFindings, case: str) -> DirectoryEntry:
    plan = findings.plans[case]
    names = [plan["full_name"], state_name(plan["state"]), case.replace("-", " ")]
    also = other_names(plan)
    detail = " · ".join(name for name in names if name and name != plan["name"])
    faults = [(figure, f"{found}. {done}.") for figure, found, done in plan["notes"]]
    if not plan["fund"]:
        return DirectoryEntry(case, plan["name"], detail, {"Left out": faults}, other_names=also)
    fund = Fund.model_validate(plan["fund"])
    parts = {
        "Where it stands": [
            ("Fiscal year", f"{plan['year']}. {plan.get('rolled', '')}".rstrip(". ")),
            *_position(findings, case),
        ],
        "Outlook: the median, and nine scenarios in ten": _outlook(
            findings, case, closed=bool(fund.closure)
        ),
        "What was assumed": _assumed(findings, case, fund),
        "Errors of the model": accuracy.plan_errors(findings, case),
        "Faults in its data": faults,
    }
    if findings.is_detailed and not fund.closure:
        outlook, *_ = (title for title in parts if title.startswith("Outlook"))
        asked = "follow the law" if findings.source(case, "law") else "pay the ADC"
        futures = {
            f"If employers {asked}: {_RANGE}": parts.pop(outlook),
            f"If they keep their last rate: {_RANGE}": _at_last_rate(findings, case),
        }
        parts = dict([*parts.items()][:1]) | futures | parts
    warning = ""
    if reasons := findings.flags.get(case):
        warning = f"The model fits this plan badly: {'; '.join(reasons)}."
    elif reasons := findings.overtaken.get(case):
        warning = f"Later events overtook a past forecast of this plan: {'; '.join(reasons)}."
    return DirectoryEntry(
        case, plan["name"], detail, {k: v for k, v in parts.items() if v}, warning, also
    )


def _position(findings: PlansFindings, case: str) -> Facts:
    gains = findings.plans[case]["fund"]["initial"]["unrecognised_gains"]
    smoothed = gains / findings.liability(case)

    def amount(metric: str) -> tuple[str, str]:
        value = signed_money(findings.summary.value(case, metric), decimals=1)
        return findings.metric(metric).label, value

    return [
        amount("initial_accrued_liability"),
        amount("initial_assets"),
        ("Funded ratio on market assets", percent(findings.funded(case))),
        ("Funded ratio on actuarial assets", percent(findings.funded(case) - smoothed)),
        amount("value_earned_rights"),
        ("Unfunded ABO at market prices", signed_money(findings.unfunded_abo(case), decimals=1)),
        amount("first_year_benefits"),
        amount("first_year_employer_payments"),
    ]


def _outlook(findings: PlansFindings, case: str, *, closed: bool) -> Facts:
    first, last, named = findings.years[0], findings.years[-1], findings.calendar.year

    def spread(metric: str) -> str:
        return with_range(*map(percent, findings.summary.percentiles(case, metric, first)))

    facts = [(f"Funded in {named(first)}, on market assets", spread("market_funding_ratio"))]
    if not closed:  # whose payroll dwindles, so that a share of it says little
        facts.append(("Employers' share of pay at first", percent(findings.first_rate(case))))
        facts.append((f"That share in {named(first)}", spread("employer_rate")))
    facts += [(f"Runs out by {named(n)}", odds(findings.chance(case, n))) for n in findings.years]
    return facts + [
        (f"{label}: runs out by {named(last)}", odds(findings.chance(case, last, sweep)))
        for sweep, label in findings.sweeps.items()
        if sweep != AT_LAST_RATE
    ]


def _at_last_rate(findings: PlansFindings, case: str) -> Facts:
    first, named = findings.years[0], findings.calendar.year
    funded = findings.summary.percentiles(case, f"market_funding_ratio{AT_LAST_RATE}", first)
    return [
        (f"Funded in {named(first)}, on market assets", with_range(*map(percent, funded))),
        *(
            (f"Runs out by {named(n)}", odds(findings.chance(case, n, AT_LAST_RATE)))
            for n in findings.years
        ),
    ]


def _assumed(findings: PlansFindings, case: str, fund: Fund) -> Facts:
    plan, assumed, policy = findings.plans[case], fund.assumptions, fund.funding
    paid_off = payment_rule(policy)
    if stated := plan["stated"].get(PERIOD):
        paid_off += f". The database has {stated}, which fits its ADC less well."
    elif len(policy.layers) == 1:
        paid_off += f". Today's takes {policy.layers[0].years}, to fit its ADC."
    rates = (assumed.discount_rate, assumed.salary_growth, assumed.inflation)
    known = " (assumed)" * plan["indexation_assumed"]
    known += " for the first tier" * bool(fund.tiers)
    sources = [
        (title, findings.source(case, rule) or "None is known")
        for rule, title in (
            ("law", "Source of its funding law"),
            ("benefits", "Source of its COLA"),
        )
        if findings.is_detailed
    ]
    return [
        ("Discount rate; growth of pay; inflation", "; ".join(percent(rate, 2) for rate in rates)),
        ("Members pay", f"{percent(policy.member_contribution_rate, 1)} of pay"),
        ("Employers pay", _employer_rule(policy)),
        ("The ADC pays off the unfunded liability", paid_off),
        ("Years of asset smoothing", str(policy.smoothing_years)),
        ("New members", "join another plan" if fund.closure else "join"),
        ("COLA", cola_rule(fund.indexation) + known),
        ("Portfolio", _portfolio(fund)),
        *sources,
    ]


def cola_rule(rule: Indexation) -> str:
    if rule.fixed is not None:
        text = f"rise by {percent(rule.fixed, 1)} a year" if rule.fixed else "do not rise"
    else:
        text = "follow " + ("prices" if rule.share == 1 else f"{percent(rule.share)} of inflation")
        text += "" if rule.cap is None else f" up to {percent(rule.cap, 1)} a year"
    text += ", not compounded" * rule.simple
    text += f", for service before {rule.service_before}" * bool(rule.service_before)
    return f"pensions {text}{', as far as funding allows' if rule.conditional else ''}"


def payment_rule(policy: FundingPolicy) -> str:
    share = policy.amortization_share
    return (
        f"{_METHODS[policy.amortization_method]} over {policy.amortization_years} years, "
        f"{_PERIODS[policy.amortization_period]}"
        + ("" if share == 1 else f", of which {percent(share)} is paid")
    )


def _employer_rule(policy: FundingPolicy) -> str:
    if policy.statutory_rate is not None:
        return f"{percent(policy.statutory_rate, 1)} of pay"
    if target := policy.target:
        return f"the level share of pay that reaches {percent(target.ratio)} by {target.year}"
    if rates := policy.schedule.rates:
        return f"set rates until {max(rates)}, and then the ADC"
    share = percent(policy.employer_share)
    limits = ", within limits" if policy.limits_employer else ""
    return f"{share} of the actuarially determined contribution (ADC){limits}"


def _portfolio(fund: Fund) -> str:
    weights = fund.weights or {"stocks": fund.equity_weight, "bonds": 1 - fund.equity_weight}
    return ", ".join(
        f"{name.replace('_', ' ')} {percent(weight)}"
        for name, weight in sorted(weights.items(), key=lambda held: -held[1])
        if abs(weight) >= 0.005
    )
