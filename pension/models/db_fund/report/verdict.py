"""What the employer must pay, and whether the money lasts if it will not pay more.

A fund whose employer pays whatever is asked hardly ever runs out, however poor it is. So the
verdict starts with the payments, and every chance of running out names what the employer pays.
"""

import math

from pension.measures.outcomes import AT_LIMIT
from pension.models.db_fund.report.findings import FundFindings
from pension.report.blocks import Section, Table
from pension.report.words import NONE, money, odds, of_scenarios, percent, signed_money, verdict

AS_ASKED = ""
"""With `AT_LIMIT`: the endings of the metrics under each condition."""

# Of a rarer event, the few scenarios that have it say little about its date or its size.
LEAST_DATED_CHANCE = 0.05


def sections(findings: FundFindings) -> list[Section]:
    return [
        Section("What must the employer pay?", [_payments(findings)]),
        Section("Will the money last?", _will_it_last(findings)),
    ]


def in_one_clause(findings: FundFindings) -> str:
    """The verdict for the front page, to follow a sentence's start."""
    base, last = findings.study.baseline, findings.calendar.year(findings.horizon)
    now = percent(findings.baseline("employer_rate", 1, "p50"), 1)
    worst = percent(bad_year(findings, base)[1], 1)
    rise = f" now, and may be asked for {worst} in a bad year" if worst != now else ""
    chance, limit = _chance(findings, base, AT_LIMIT), findings.baseline("employer_rate_limit")
    return (
        f"the employer pays {now} of pay{rise}. If it never pays more than {percent(limit, 1)}, "
        f"the assets run out by {last} in {of_scenarios(chance)}"
    )


def bad_year(findings: FundFindings, case: str) -> tuple[int, float]:
    """When the 95th percentile of the employer's rate is highest, and that rate."""
    rates = findings.dated(case, "employer_rate", "p95")
    return int(rates.idxmax()), float(rates.max())


def conditions(findings: FundFindings) -> dict[str, str]:
    """By the ending of their metrics, as a table's heading says them."""
    stated = findings.study.valuation.risk_limits.most_paid
    limit = "the first year's rate" if stated is None else f"{percent(stated, 1)} of pay"
    return {AT_LIMIT: f"paying at most {limit}", AS_ASKED: "paying all that is asked"}


def odds_table(findings: FundFindings) -> Table:
    value, last = findings.summary.value, findings.calendar.year(findings.horizon)

    def cells(case: str, condition: str) -> list[str]:
        chance = _chance(findings, case, condition)
        if chance < LEAST_DATED_CHANCE:
            return [odds(chance), NONE, _shortfall(findings, case, condition)]
        year = findings.calendar.year(value(case, f"depletion_year{condition}", statistic="p50"))
        return [odds(chance), str(year), _shortfall(findings, case, condition)]

    header = ["Policy", "Limit, share of pay"]
    for words in conditions(findings).values():
        header += [f"Runs out by {last}, {words}", "Year of running out", "Shortfall"]
    rows = [
        [findings.label(case), percent(value(case, "employer_rate_limit"), 1)]
        + [cell for condition in (AT_LIMIT, AS_ASKED) for cell in cells(case, condition)]
        for case in findings.cases
    ]
    caption = (
        "The chance of running out, with and without a limit on what the employer pays. The "
        f"shortfall is the present value of the benefits up to {last} that the fund then cannot "
        f"pay, in {findings.unit.name}. Years and shortfalls are medians of the scenarios that run "
        f"out. No year is given for a chance under {percent(LEAST_DATED_CHANCE)}."
    )
    return Table(caption, header, rows)


def _chance(findings: FundFindings, case: str, condition: str) -> float:
    return findings.summary.value(case, f"depletion_probability{condition}")


def _shortfall(findings: FundFindings, case: str, condition: str) -> str:
    return findings.unit.show(findings.summary.value(case, f"shortfall{condition}", None, "p50"))


def _payments(findings: FundFindings) -> str:
    def paid(year: int, statistic: str) -> str:
        rate = percent(findings.baseline("employer_rate", year, statistic), 1)
        billions = findings.baseline("employer_payments", year, statistic)
        amount = signed_money(billions)
        if not math.isnan(share := billions / findings.revenue(year)):
            amount += f", {percent(share, 1)} of revenue"
        return f"{rate} of pay ({amount})"

    base, later, year = findings.study.baseline, findings.first_reported, findings.calendar.year
    who = f"Under {findings.quoted(base)}, the employer" if findings.reforms else "The employer"
    text = (
        f"{who} pays {paid(1, 'p50')} in {year(1)}. If it goes on paying all that its funding "
        f"policy asks, it pays {paid(later, 'p50')} in {year(later)} in the median scenario."
    )
    when, worst = bad_year(findings, base)
    usual = [percent(findings.baseline("employer_rate", one, "p50"), 1) for one in (1, later)]
    if percent(worst, 1) not in usual:
        text += (
            f" The risk is greatest in {when}, when one scenario in twenty asks for "
            f"{paid(when - year(0), 'p95')} or more."
        )
    return f"{text} Amounts are in the dollars of their own year."


def _will_it_last(findings: FundFindings) -> list[str]:
    base, limit = findings.study.baseline, percent(findings.baseline("employer_rate_limit"), 1)
    today = findings.study.valuation.risk_limits.most_paid is None
    at_most = f"today's {limit} of pay" if today else f"{limit} of pay"
    chance = _chance(findings, base, AT_LIMIT)
    limited = (
        f"If the employer never pays more than {at_most}: {verdict(1 - chance).lower()} The fund "
        f"{_runs_out(findings, AT_LIMIT)}"
    )
    low, usual, _ = findings.summary.percentiles(base, f"final_funding_ratio{AT_LIMIT}")
    if math.isfinite(usual) and chance < 0.5:
        worst = f", and one in twenty ends under {percent(low)}" * (chance < LEAST_DATED_CHANCE)
        limited += f" The median scenario ends {percent(usual)} funded{worst}."
    if _runs_out(findings, AT_LIMIT) == _runs_out(findings, AS_ASKED):
        return [limited, "The odds are the same if it pays all that its funding policy asks."]
    asked = f"If it pays all that its funding policy asks, the fund {_runs_out(findings, AS_ASKED)}"
    if _chance(findings, base, AS_ASKED) < LEAST_DATED_CHANCE <= chance:
        asked += " The risk is then that its payments rise, as described above."
    return [limited, asked]


def _runs_out(findings: FundFindings, condition: str) -> str:
    chance, year = _chance(findings, findings.study.baseline, condition), findings.calendar.year
    text = f"runs out of assets by {year(findings.horizon)} in {of_scenarios(chance)}."
    if not chance:
        return text
    lacking = money(findings.baseline(f"shortfall{condition}", None, "p50"))
    size = f"the benefits that it then cannot pay have a present value of {lacking} or more."
    if chance < LEAST_DATED_CHANCE:
        return f"{text} In half of those few scenarios, {size}"
    when = year(findings.baseline(f"depletion_year{condition}", None, "p50"))
    return f"{text} In at least half of those it has run out by {when}. In half of them, {size}"
