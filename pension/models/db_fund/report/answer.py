"""A trustee's first page: the answers in plain words, and what to know before quoting them."""

from pension.config.base import in_words
from pension.models.db_fund.report import (
    actuarial_view,
    assumptions,
    first_screen,
    funding_law,
    new_tiers,
    uncertainty,
    verdict,
)
from pension.models.db_fund.report.economy import EconomyReport
from pension.models.db_fund.report.findings import FundFindings
from pension.plan.fund import Fund
from pension.plan.printed import NO_MEMBERS
from pension.report.blocks import Block, Footnote, Section, Table
from pension.report.provenance import stand_in_note
from pension.report.words import listing, money, odds, percent, signed_money

# What the cases' labels may abbreviate.
_IN_LABELS = {
    "ADC": " The ADC is the actuarially determined contribution.",
    "COLA": " A COLA is a cost-of-living adjustment.",
}


def answers(findings: FundFindings, economy: EconomyReport) -> list[Section]:
    parts = [
        *economy.opening(),
        first_screen.outlook(findings),
        *verdict.sections(findings),
    ]
    if findings.reforms:
        study, by_key = findings.study, findings.tables_by_key
        added = [one for case in findings.reforms for one in new_tiers.tables(study, case, by_key)]
        parts.append(Section("What would each reform do?", [*_reforms(findings), *added]))
    parts += filter(None, [assumptions.changes_section(findings)])
    if not findings.study.is_printed:
        parts.append(Section("What do the benefits cost at market prices?", _cost(findings)))
    if certainty := uncertainty.answer(findings):
        parts.append(Section("How sure is this?", certainty))
    return parts


def finding(findings: FundFindings, economy: EconomyReport) -> str:
    base, last = findings.study.baseline, findings.calendar.year(findings.horizon)
    subject = "The stylised fund" if findings.is_stylised else "The plan"
    funded = f"{subject} is {first_screen.funded_in_words(findings)}"
    outlook = f"{funded}, and {verdict.in_one_clause(findings)}"
    if economy.opening() or findings.study.is_printed:  # it has no market values to quote
        return f"{outlook}."
    cost = _taxpayers_cost(findings, base)
    costs = f"{'cost' if cost >= 0 else 'leave'} taxpayers {money(cost)} at market prices"
    closed = [name for name in findings.reforms if findings.funds[name].closure]
    if closed and closed == findings.reforms and not findings.fund.closure:
        after = [_taxpayers_cost(findings, case) for case in closed]
        return (
            f"{funded}, and the benefits earned up to {last} {costs}; closing it makes the "
            f"cost {uncertainty.money_range(min(after), max(after))}, and members bear the "
            "difference."
        )
    return f"{outlook}. The benefits earned up to then {costs}."


def _cost(findings: FundFindings) -> list[Block]:
    study = findings.study
    prices = f"the market prices of {in_words(study.priced_on)}"
    if study.scenarios.files.risk_neutral or study.scenarios.start == "mean":
        prices = "the scenarios' prices"
    metrics = ("value_participants", "value_taxpayer_payments", "value_residual")
    members, paid, left = map(findings.baseline, metrics)
    return [
        "The accumulated benefit obligation (ABO) is the pensions that members have earned by "
        f"their service and pay so far. At {prices} it is "
        f"{_worth(findings, 'value_earned_rights')}, of which market assets cover "
        f"{percent(findings.funded('value_earned_rights'))}. On the actuary's assumptions it is "
        f"{money(findings.baseline('initial_abo'))}. The funded ratio is not measured on the ABO, "
        f"but on the accrued liability of {money(findings.baseline('initial_accrued_liability'))}.",
        f"Counting all service up to {findings.calendar.year(findings.horizon)}, and net of their "
        f"own contributions, current and future members {'receive' if members >= 0 else 'lose'} a "
        f"value of {_worth(findings, 'value_participants')}. Beyond today's assets, taxpayers "
        f"{'pay' if paid <= 0 else 'get back'} {money(paid)}, and a "
        f"{'deficit' if left < 0 else 'surplus'} of {money(left)} is left at the end. All are "
        f"present values in {study.first_year}.",
    ]


def _worth(findings: FundFindings, metric: str) -> str:
    own, ends = findings.baseline(metric), findings.swept_range(findings.study.baseline, metric)
    if not ends or len(set(map(signed_money, ends))) == 1:
        return money(own)
    low, high = sorted(end if own >= 0 else -end for end in ends)  # a loss is told as its size
    return f"{money(own)} ({uncertainty.money_range(low, high)} over the settings tried)"


def caveats(findings: FundFindings, economy: EconomyReport) -> list[str]:
    basis, *others = economy.caveats()
    if findings.projection is not None:
        basis = (
            f"The plan is known only by its actuary's projection, in {findings.projection.file}. "
            "Its payroll, benefits and liability are as printed in every scenario, and only "
            "returns vary, so the ranges leave out inflation and wages. Market values, values by "
            f"generation and what a member gets are left out: {NO_MEMBERS}."
        )
    notes = [*actuarial_view.caveats(findings), basis, *others]
    notes += filter(None, [stand_in_note(findings.sources).strip()])
    notes += funding_law.notes(findings.study)
    if findings.is_stylised:
        stylised = "This is a stylised fund: everyone joins at one age and retires at another."
        notes.insert(0, stylised)
    for measure, file in findings.study.scenarios.files.plain().items():
        figures = "Odds and percentiles" if measure == "real_world" else "Market values"
        if file:
            notes.append(f"{figures} come from the scenarios in {file}, not from our model.")
    rules = _rules(findings.fund)
    backdated = [
        findings.quoted(c)
        for c, fund in findings.funds.items()
        if c in findings.reforms and _rules(fund) != rules
    ]
    if backdated:
        retirees = " and to pensions in payment" if findings.tables is None else ""
        notes.append(
            f"The benefit rules of {listing(backdated)} apply to past service{retirees} too, not "
            "only from now on."
        )
    return notes


def _rules(fund: Fund) -> tuple[object, ...]:
    benefits = [own.benefits for own in fund.all_classes.values()]
    return benefits, fund.membership.retirement_age, fund.membership.pay_scale


def _reforms(findings: FundFindings) -> list[Block]:
    first, soon, last = map(findings.calendar.year, (1, findings.first_reported, findings.horizon))
    low = findings.study.valuation.risk_limits.funding_ratio
    header = [
        "Policy",
        f"Employer's share of pay in {first}",
        "Its share in a bad year",
        f"Under {100 * low:g}% funded by {soon}",
        *(f"Runs out by {last}, {words}" for words in verdict.conditions(findings).values()),
        "Taxpayers' cost at market prices",
        "Who pays",
    ]
    rows = [_reform_row(findings, case) for case in (findings.study.baseline, *findings.reforms)]
    caption = "Each reform beside the baseline, which is first."
    risks = (
        "The share in a bad year is the rate that one scenario in twenty exceeds, in the year in "
        "which that rate is highest."
    )
    if findings.study.valuation.risk_limits.most_paid is None:
        risks += (
            " Each policy is held to its own first year's rate, so a reform that lowers that rate "
            "can raise the chance of running out."
        )
    if findings.study.is_printed:
        return [Table(caption, header[:-2], rows, cards=True), Footnote(risks)]
    young, old = (findings.groups[f"value_participants_{age}"].lower() for age in ("young", "old"))
    apart = " “Who pays” shows that part by itself." * ("value_residual" in findings.groups)
    accounts = (
        " A cash balance plan also runs out if the accounts' own fund does, which its funded "
        "ratio leaves out."
    ) * any(fund.has_cash_balance for fund in findings.funds.values())
    spelled = "".join(text for word, text in _IN_LABELS.items() if any(word in r[0] for r in rows))
    return [
        Table(caption, header, rows, cards=True),
        Footnote(
            f"{risks} Taxpayers' cost counts what is owed at the end, so merely paying later "
            f"does not lower it.{apart} {young.capitalize()} and young taxpayers were born after "
            f"{findings.young_after}, or are unborn; {old} and older taxpayers are the rest."
            f"{accounts}{spelled}"
        ),
    ]


def _taxpayers_cost(findings: FundFindings, case: str) -> float:
    """Their payments up to the horizon, and the deficit that is left then."""
    value = findings.summary.value
    return -value(case, "value_taxpayer_payments") - value(case, "value_residual")


def _reform_row(findings: FundFindings, case: str) -> list[str]:
    value = findings.summary.value
    risks = [
        findings.label(case),
        percent(value(case, "employer_rate", 1, "p50"), 1),
        percent(verdict.bad_year(findings, case)[1], 1),
        odds(value(case, "low_funding_by", findings.first_reported)),
        *(odds(value(case, f"depletion_probability{one}")) for one in verdict.conditions(findings)),
    ]
    if findings.study.is_printed:
        return risks
    if case == findings.study.baseline:
        return [*risks, signed_money(_taxpayers_cost(findings, case)), ""]
    return [*risks, _change_in_cost(findings, case), _who_pays(findings, case)]


def _change_in_cost(findings: FundFindings, case: str) -> str:
    # Taxpayers owe what members get beyond the assets. Their own value says the same with the noise
    # of the fund's returns, in which chance alone would make some reforms look cheap.
    summary, members = findings.summary, "value_participants_change"
    more_assets = summary.value(case, "initial_assets") - findings.baseline("initial_assets")
    change = summary.value(case, members) - more_assets
    if not findings.is_clear(case, change, summary.std_error(case, members)):
        return "The same" if change == 0 else "About the same"
    return f"{money(change)} {'more' if change > 0 else 'less'}"


def _who_pays(findings: FundFindings, case: str) -> str:
    names = findings.groups | {"value_residual": "The fund at the end"}
    changes = sorted(findings.clear_changes(case).items(), key=lambda item: item[1])
    losers = [f"{names[group]}, {money(change)}" for group, change in changes if change < 0]
    return "\n".join(losers) or "No group clearly"
