"""The answers in plain words, and what a reader must know before quoting them."""

import math

from pension.config.dates import in_words
from pension.config.fund import Fund
from pension.models.db_fund.report import actuarial_view, uncertainty
from pension.models.db_fund.report.economy import EconomyReport
from pension.models.db_fund.report.findings import Findings
from pension.report.blocks import Section
from pension.report.provenance import stand_in_note
from pension.report.words import listing, money, odds, percent, signed_money


def answers(findings: Findings, economy: EconomyReport) -> list[Section]:
    parts = [
        *economy.opening(),
        Section("What are the rights already earned worth?", [_earned(findings)]),
        Section("Will the money last?", [_will_it_last(findings)]),
        Section("What does the promise cost at market prices?", [_cost(findings)]),
    ]
    if findings.reforms:
        parts.append(Section("Who pays for a reform?", _who_pays(findings)))
    if certainty := uncertainty.answer(findings):
        parts.append(Section("How sure is this?", certainty))
    return parts


def _earned(findings: Findings) -> str:
    metrics = ("value_earned_rights", "initial_abo", "initial_assets")
    worth, reported, assets = map(findings.baseline, metrics)
    study = findings.study
    prices = f"the market prices of {in_words(study.priced_on)}"
    if study.scenarios.files.risk_neutral or study.scenarios.start == "mean":
        prices = "the scenarios' prices"
    return (
        f"At {prices}, the pensions that members have earned by their service and pay so far are "
        f"worth {money(worth)}{_over_sweeps(findings, 'value_earned_rights')}. The fund's "
        f"{money(assets)} covers {percent(assets / worth)} of that. On the actuary's assumptions, "
        f"with a discount rate of {percent(findings.fund.assumptions.discount_rate, 2)}, the same "
        f"pensions come to {money(reported)}."
    )


def _over_sweeps(findings: Findings, metric: str) -> str:
    ends = findings.swept_range(findings.study.baseline, metric)
    if not ends or len(set(map(signed_money, ends))) == 1:
        return ""
    return f" ({uncertainty.money_range(*ends)} over the settings tried)"


def _will_it_last(findings: Findings) -> str:
    summary, horizon = findings.summary, findings.horizon
    chance = findings.baseline("depletion_probability")
    verdict = next(
        words
        for limit, words in (
            (0.9, "Almost certainly not."),
            (0.5, "Probably not."),
            (0.1, "Probably, but not safely."),
            (0, "Very likely."),
        )
        if chance >= limit
    )
    text = (
        f"{verdict} Under the baseline policy the fund runs out of assets within {horizon} years "
        f"in {odds(chance) if chance else 'none'} of the scenarios"
    )
    if not math.isnan(year := findings.baseline("depletion_year", statistic="p50")):
        text += f", in half of those by {findings.study.first_year + math.ceil(year)}"
    first, last = (findings.baseline("contribution_rate", y, "p50") for y in (1, horizon))
    text += (
        f". The median contribution is {percent(first)} of pay in the first year and "
        f"{percent(last)} in the last."
    )
    chances = {case: summary.value(case, "depletion_probability") for case in findings.reforms}
    if chances and chances[best := min(chances, key=chances.__getitem__)] < chance - 0.01:
        text += f" The chance is lowest, at {odds(chances[best])}, under “{findings.label(best)}”."
    return text


def _cost(findings: Findings) -> str:
    metrics = ("value_participants", "value_taxpayer_payments", "value_residual", "initial_assets")
    members, paid, left, assets = map(findings.baseline, metrics)
    return (
        f"After their own contributions, current and future members "
        f"{'receive' if members >= 0 else 'lose'} a value of {money(members)}"
        f"{_over_sweeps(findings, 'value_participants')}. The fund holds "
        f"{money(assets)}. Taxpayers {'pay' if paid <= 0 else 'get back'} "
        f"{money(paid)} over {findings.horizon} years, and a "
        f"{'shortfall' if left < 0 else 'surplus'} of {money(left)} is left at the end. All are "
        f"present values in {findings.study.first_year}."
    )


def _who_pays(findings: Findings) -> list[str]:
    groups = {metric: name.lower() for metric, name in findings.groups.items()}
    groups["value_taxpayers_young"] = "young and unborn taxpayers"
    if "value_residual" in groups:
        groups["value_residual"] = "whoever inherits the fund at the horizon"
    shifts = {}
    for case in findings.reforms:
        changes = {groups[m]: change for m, change in findings.clear_changes(case).items()}
        if min(changes.values(), default=0) < 0 < max(changes.values(), default=0):
            shifts[case] = changes
    if not shifts:
        return ["No reform here moves value between groups by clearly more than sampling error."]

    def describe(case: str) -> str:
        changes = shifts[case]
        losers = [f"{name} {money(change)}" for name, change in changes.items() if change < 0]
        winner = max(changes, key=changes.__getitem__)
        return (
            f"“{findings.label(case)}” costs {listing(losers)}; the largest gain, "
            f"{money(changes[winner])}, goes to {winner}."
        )

    # The largest reform for each group that can be the main loser.
    largest: dict[str, str] = {}
    for case in sorted(shifts, key=lambda case: min(shifts[case].values())):
        largest.setdefault(min(shifts[case], key=shifts[case].__getitem__), case)
    return [describe(case) for case in largest.values()]


def caveats(findings: Findings, economy: EconomyReport) -> list[str]:
    basis, *others = economy.caveats()
    notes = [*actuarial_view.caveats(findings), basis + stand_in_note(findings.sources), *others]
    if findings.tables is None:
        notes[0] = f"This is a stylised fund, not any one plan. {notes[0]}"
    for measure, file in findings.study.scenarios.files.plain().items():
        figures = "Odds and percentiles" if measure == "real_world" else "Market values"
        if file:
            notes.append(f"{figures} come from the scenarios in {file}, not from our model.")
    backdated = [
        f"“{findings.label(name)}”"
        for name, case in findings.study.cases.items()
        if _rules(case.fund) != _rules(findings.fund)
    ]
    if backdated:
        retirees = " and to pensions in payment" if findings.tables is None else ""
        notes.append(
            f"The benefit rules of {listing(backdated)} apply to past service{retirees} too, not "
            "only from now on."
        )
    return notes


def _rules(fund: Fund) -> tuple[object, ...]:
    return fund.benefits, fund.membership.retirement_age, fund.membership.pay_scale
