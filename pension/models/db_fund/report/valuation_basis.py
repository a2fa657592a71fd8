"""The valuation report's members, provisions and assumptions, in words."""

from collections.abc import Iterator
from typing import Any

from pension.models.db_fund.report.funding_law import policy_table
from pension.models.db_fund.report.valuation_page import ValuationPage
from pension.plan.benefits import Benefits, Indexation, Tier
from pension.plan.eligibility import Condition, Leaving
from pension.plan.fund import Fund
from pension.report.blocks import Block, Section, Table
from pension.report.provenance import all_settings
from pension.report.words import counted, number, percent

_MEMBERS = (
    *("count_of_actives", "average_age_of_actives", "average_service_of_actives"),
    *("average_pay", "count_of_retirees", "average_age_of_retirees", "average_pension"),
    *("count_of_inactives", "remaining_service_actives", "remaining_service_all"),
)
_IN_DOLLARS = ("average_pay", "average_pension")
_PAYMENTS = {
    "straight_line": "the UAAL divided by the period, with no interest",
    "level_dollar": "level in dollars",
    "level_percent": "level as a share of pay",
}
_PERIODS = {
    "open": "over {} that start anew at each valuation",
    "closed": "over a closed period with {} left",
    "layered": "with each year's gain or loss a layer of {}",
}


def sections(page: ValuationPage) -> list[Section]:
    def shown(metric: str) -> str:
        return (
            f"${number(1e9 * page.value(metric))}" if metric in _IN_DOLLARS else page.show(metric)
        )

    members = [[page.label(metric), shown(metric)] for metric in _MEMBERS if page.has(metric)]
    assumptions = _in_words("Assumptions and methods.", _assumptions(page.fund))
    caption = "The members, before any scaling. Retirees include beneficiaries."
    return [
        Section("Members", [Table(caption, ["Item", "Value"], members)]),
        Section("Provisions", list(_all_provisions(page.fund))),
        Section("Assumptions", [assumptions, policy_table(page.fund), all_settings(page.study)]),
    ]


def amortization_in_words(fund: Fund) -> str:
    policy, payments = fund.funding, _PAYMENTS[fund.funding.amortization_method]
    if policy.amortization_method == "level_percent":
        given = policy.payroll_growth
        payments += (
            f", growing {_rate(fund.assumptions.salary_growth if given is None else given)} a year"
        )
    period = _PERIODS[policy.amortization_period].format(counted(policy.amortization_years, "year"))
    return f"{payments}, {period}"


def _in_words(caption: str, rows: dict[str, Any]) -> Table:
    """A row for each item and its words. One whose words are empty, zero or None is left out."""
    said = [[item, f"{words[0].upper()}{words[1:]}."] for item, words in rows.items() if words]
    return Table(caption, ["Item", "Rule"], said, text_columns=2)


def _rate(value: float) -> str:
    return f"{100 * value:g}%"


def _joined(*parts: Any, by: str = "; ") -> str:
    return by.join(filter(None, parts))


def _all_provisions(fund: Fund) -> Iterator[Block]:
    """Each later tier shows only where it differs from the first."""
    for of_class, own in fund.all_classes.items():
        first: dict[str, Any] = {}
        for name, tier in own.all_tiers.items():
            rules = {item: words or "" for item, words in _provisions(tier, fund).items()}
            differing = {
                item: words or "none"
                for item, words in rules.items()
                if words != first.get(item, "")
            }
            caption = (
                f"Tier “{name}”, {_who(tier)}, where it differs from the first tier."
                if first
                else f"The benefits of {'the first tier' if own.tiers else 'all members'}."
            )
            yield _in_words(
                f"Class “{of_class}”. " * bool(fund.classes) + caption,
                differing or {"All rules": "the same"},
            )
            first = first or rules


def _who(tier: Tier) -> str:
    if kept := tier.grandfathered:
        return f"for those who in {kept.year} had {_any_of(kept.conditions)}"
    if tier.vested_from:
        return f"for those who vest from {tier.vested_from}"
    return (
        f"for those hired from {tier.hired_from}"
        if tier.hired_from
        else "for those stated to be in it"
    )


def _condition(one: Condition) -> str:
    return (
        _joined(
            one.age and f"age {one.age}",
            one.service and f"{counted(one.service, 'year')} of service",
            one.points and f"age and service of {one.points} together",
            by=" with ",
        )
        or "any service"
    )


def _any_of(conditions: list[Condition]) -> str:
    return ", or ".join(map(_condition, conditions))


def _provisions(tier: Tier, fund: Fund) -> dict[str, Any]:
    rules, leaving, death = tier.benefits, tier.benefits.leaving, tier.benefits.death
    own_rate, account, drop = rules.member_contribution_rate, rules.defined_contribution, rules.drop
    paid = fund.funding.member_contribution_rate if own_rate is None else own_rate
    disabled_after = (
        leaving.vesting_years if leaving.disability_years is None else leaving.disability_years
    )
    unreduced = _any_of(leaving.unreduced or []) or _joined(
        f"age {leaving.normal_age}",
        leaving.unreduced_service and f"{leaving.unreduced_service} years of service",
        by=", or ",
    )
    return {
        "Pension": _pension(rules),
        "Unreduced retirement": unreduced,
        "Early retirement": _early(leaving),
        "Leaving sooner": f"a deferred pension after {counted(leaving.vesting_years, 'year')}, "
        f"or contributions back with {_rate(leaving.refund_interest)} interest",
        "Disability": _joined(
            f"the earned pension, after {counted(disabled_after, 'year')}",
            leaving.disability_minimum and f"at least {_rate(leaving.disability_minimum)} of pay",
            leaving.duty_disability_minimum
            and f"in the line of duty, at least {_rate(leaving.duty_disability_minimum)}",
        ),
        "Death in service": _joined(
            f"{_rate(death.balance_multiple)} of the member's contributions",
            death.pay_multiple
            and f"or {death.pay_multiple:g} times pay"
            + (f" up to ${death.pay_limit:,.0f}" if death.pay_limit else ""),
            death.spouse_pension
            and f"or {_rate(death.spouse_pension)} of the pension for the spouse",
            death.duty_pension and f"in the line of duty, {_rate(death.duty_pension)} of pay",
        ),
        "Death in retirement": _joined(
            death.survivor_share and f"{_rate(death.survivor_share)} goes on to the spouse",
            death.certain_years and f"{death.certain_years} years of pension are certain",
            death.lump_sum and f"a lump sum of ${death.lump_sum:,.0f}",
        ),
        "Cost-of-living adjustment": _cola(tier.indexation, fund),
        "Deferred retirement (DROP)": drop
        and f"{drop.years} years, at {_rate(drop.interest)} interest",
        "Individual account": account
        and f"{_rate(account.total)} of pay, with {_rate(account.employer_rate)} from the employer",
        "Members' contributions": f"{_rate(paid)} of pay",
    }


def _pension(rules: Benefits) -> str:
    if formula := rules.cash_balance:
        credit, interest = _rate(formula.pay_credit), _rate(formula.interest)
        return f"what an account buys, which gets {credit} of pay and {interest} interest"
    if not rules.accrual_rate:
        return ""
    return _joined(
        f"{_rate(rules.accrual_rate)} of the last {rules.averaging_years} years' mean pay, "
        "for each year of service",
        *(f"{_rate(grade.rate)} from {_condition(grade)}" for grade in rules.graded),
        rules.maximum and f"at most {_rate(rules.maximum)} of that pay",
        rules.minimum and f"at least ${rules.minimum:,.0f} a year",
        rules.minimum_per_year and f"at least ${rules.minimum_per_year:,.0f} for each year served",
        rules.pay_limit and f"pay counts up to ${rules.pay_limit.amount:,.0f}",
    )


def _early(leaving: Leaving) -> str:
    def reduction(own: float | str | None) -> str:
        if isinstance(own, str):
            return "reduced by a table"
        return f"less {_rate(leaving.early_reduction if own is None else own)} for each year"

    if leaving.unreduced is None:
        return f"{reduction(None)} early, unless the plan's table of factors says otherwise"
    return "; ".join(
        f"{_condition(one)}, {reduction(one.reduction)}"
        + f" before {one.before_age}" * bool(one.before_age)
        for one in leaving.reduced
    )


def _cola(rule: Indexation, fund: Fund) -> str:
    if rule.fixed == 0:
        return "none"
    size = "inflation" if rule.share == 1 else f"{_rate(rule.share)} of inflation"
    size = "it follows the fund's returns" if rule.on_returns else size
    assumed = rule.assumed_rate(fund.assumptions.inflation)
    return _joined(
        size if rule.fixed is None else f"{_rate(rule.fixed)} a year",
        rule.cap is not None and f"at most {_rate(rule.cap)}",
        rule.conditional and f"in full from a funded ratio of {percent(rule.conditional.full_at)}",
        rule.simple and "not compounded",
        rule.delay_years and f"none for the first {counted(rule.delay_years, 'year')}",
        rule.from_age and f"from age {rule.from_age}",
        rule.service_before and f"for the share of service before {rule.service_before}",
        rule.base_limit and f"on the first ${rule.base_limit.amount:,.0f}",
        assumed != rule.fixed and f"valued at {_rate(assumed)} a year",
    )


def _assumptions(fund: Fund) -> dict[str, Any]:
    assumed, policy, mortality = fund.assumptions, fund.funding, fund.mortality
    methods = {"entry_age": "entry age normal, as a level share of pay"}
    scale = "includes" if fund.tables and fund.tables.pay_rises == "total" else "is added to"
    corridor = policy.smoothing_corridor
    smoothed = f"gains and losses are smoothed over {policy.smoothing_years} years"
    return {
        "Inflation": _rate(assumed.inflation),
        "Pay rises": f"the plan's salary scale, which {scale} general growth of "
        f"{_rate(assumed.salary_growth)} a year",
        "Retirement, withdrawal and disability": "the plan's tables of rates",
        "Death rates": _joined(
            f"the plan's own tables, or else {mortality.table or 'those of the US population'}",
            mortality.improvement and f"improving by Scale {mortality.improvement}",
        ),
        "Marriage": f"{_rate(fund.membership.married)} have a spouse",
        "Cost method": methods.get(assumed.cost_method, "projected unit credit"),
        "Timing": "payments are valued "
        + ("at mid-year" if assumed.payment_timing == "mid_year" else "at the year's start"),
        "Assets": "at market value"
        if policy.smoothing_years == 1
        else smoothed + (f", within {_rate(corridor)} of market value" if corridor else ""),
        # The table of the funding policy has it too, if it decides what employers pay.
        "Amortization in the ADC": not policy.amortizes and amortization_in_words(fund),
        "Expenses": policy.expense_rate and f"{_rate(policy.expense_rate)} of payroll",
    }
