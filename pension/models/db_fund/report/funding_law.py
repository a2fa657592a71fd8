"""A funding policy in words, and what a reader must know of a case that changes it."""

from collections.abc import Callable, Iterator, Mapping

from pension.models.db_fund.settings import DbFundStudy
from pension.plan.fund import Fund
from pension.plan.funding_policy import FundingPolicy
from pension.report.blocks import Table
from pension.report.words import counted, listing, money, percent

_SCHEDULES: dict[str, tuple[str, Callable[[float], str]]] = {
    "rates": ("Employer's share of pay, where it is set", lambda rate: percent(rate, 2)),
    "amounts": ("Employer's payment, where it is set", money),
    "shares": ("Share of the required payment, where it is set", percent),
    "member_rates": ("Members' share of pay, where it is set", lambda rate: percent(rate, 2)),
}


def policy_table(fund: Fund) -> Table:
    """The baseline's, as the report, the valuation report and the fiscal note all show it."""
    rows = [
        ["Discount rate, and assumed return", percent(fund.assumptions.discount_rate, 2)],
        ["Members' contribution, share of pay", percent(fund.funding.member_contribution_rate, 2)],
    ]
    if share := fund.funding.member_cost_share:
        rows.append(["Members' share of the whole cost, where that is more", percent(share)])
    rows += _employer_rules(fund.funding)
    return Table("The baseline's funding policy.", ["Item", "Value"], rows)


def _employer_rules(funding: FundingPolicy) -> Iterator[list[str]]:
    """Rows of a name and its value, for each rule that sets what the employer pays."""
    if target := funding.target:
        then = "kept there" if target.then == "maintain" else "the ADC"
        aim = f"{percent(target.ratio)} funded in {target.year}, then {then}"
        yield ["Target of a level share of pay", aim]
    if funding.statutory_rate is not None:
        yield ["Employer's fixed contribution, share of pay", percent(funding.statutory_rate, 2)]
    elif funding.amortizes:
        method = f"{funding.amortization_method}, {funding.amortization_period}".replace("_", " ")
        yield ["Amortization", f"{method.capitalize()}, {funding.amortization_years} years"]
        yield ["Share of required amortization paid", percent(funding.amortization_share)]
    for name, share, decimals in (
        ("Share of the required payment that is made", funding.employer_share, 0),
        ("Cap on the employer's share of pay", funding.employer_rate_cap, 1),
        ("Largest yearly rise in the employer's share of pay", funding.employer_rate_step, 1),
    ):
        if share not in (None, 1):
            yield [name, percent(share or 0, decimals)]
    for key, years in funding.schedule:
        if years:
            yield [_SCHEDULES[key][0], _by_year(years, _SCHEDULES[key][1])]
    if funding.extra_payments:
        yield ["One-off payments", _by_year(funding.extra_payments, money)]
    if surplus := funding.surplus:
        credit = f"Above {percent(surplus.above)} funded, over {counted(surplus.years, 'year')}"
        yield ["Credit for a surplus", credit]
    if funding.amortization_payroll:
        yield ["Payroll that bears the amortization", money(funding.amortization_payroll)]
    if funding.contribution_lag:
        yield [
            "Lag from a valuation to the payment that it sets",
            counted(funding.contribution_lag, "year"),
        ]
    if funding.employer_timing != "mid_year":
        yield ["Employers pay at", f"The {funding.employer_timing.replace('_of_', ' of the ')}"]


def _by_year(values: Mapping[int, float], show: Callable[[float], str]) -> str:
    return "\n".join(f"{show(values[year])} in {year}" for year in sorted(values))


def notes(study: DbFundStudy) -> list[str]:
    """What the cases' labels would not lead one to expect."""
    baseline = study.cases[study.baseline].fund
    cases_by_note: dict[str, list[str]] = {}
    for name, case in study.cases.items():
        for note in (*_layers(baseline.funding, case.fund.funding), *_others(case.fund)):
            cases_by_note.setdefault(note, []).append(f"“{study.label(name)}”")
    return [f"In {listing(cases)}, {note}" for note, cases in cases_by_note.items()]


def _layers(before: FundingPolicy, after: FundingPolicy) -> Iterator[str]:
    changed = any(
        getattr(before, key) != getattr(after, key)
        for key in ("amortization_years", "amortization_period")
    )
    if not changed or not after.amortizes:
        return
    years = counted(after.amortization_years, "year")
    if after.layers and after.layers == before.layers:
        yield (
            f"only new gains and losses are spread over {years}. The existing layers keep their "
            "own years; to spread them anew, set fund.funding.layers to []."
        )
    elif before.layers and not after.layers:
        yield f"the existing layers are dropped, and the whole UAAL is spread anew over {years}."
    elif not after.layers and after.amortization_period == "layered":
        yield f"no earlier layers are given, so the whole UAAL is spread anew over {years}."


def _others(fund: Fund) -> Iterator[str]:
    if fund.closure and fund.closure.pays_off(fund.funding) and fund.funding.amortizes:
        years = counted(fund.funding.amortization_years, "year")
        yield (
            "the employer is asked at least the level dollars that clear the closed plan's debt "
            f"within {years}."
        )
    if fund.returns:
        yield (
            "the fund earns the returns that fund.returns states, in the scenarios and where "
            "assumptions otherwise hold. Market values, stress tests and the bad case ignore them."
        )
    if fund.increases:
        yield "one-off increases go only to those whose pensions are in payment today."
