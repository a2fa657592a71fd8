"""The plan as its actuary sees it: liabilities, maturity, reported figures and the projection."""

import math
from collections import defaultdict
from functools import partial
from typing import get_args

from pension.config.base import in_words
from pension.models.db_fund.report import assumptions, members
from pension.models.db_fund.report.findings import FundFindings
from pension.plan.funding_policy import FundingPolicy
from pension.plan.initial import GROUPS, STATUS_KEYS, Benefit, Initial, Reported
from pension.report.blocks import Block, Section, Table
from pension.report.words import NONE, counted, listing, money, number, percent

# Further from 1 than this, a factor says that the tables or the rules miss something large.
_CLOSE = 0.15
_BALANCE_SHEET = (
    "assets",
    "accrued_liability",
    "retirees_liability",
    "abo",
    "pbo",
    "pvb",
    "payroll",
)
_MATURITY = (
    "assets_to_payroll",
    "liability_to_payroll",
    "benefits_to_payroll",
    "cash_flow_to_assets",
)
_FLOWS = ("payroll", "benefits", "member_contributions", "employer_contributions")
_STOCKS = ("assets", "actuarial_assets", "liability")


def caveats(findings: FundFindings) -> list[str]:
    notes = _scaled_in_words(findings) + _assumed_assets(findings)
    scaled = [
        f"{label.removeprefix('Factor on ')} by {number(factor, 2)}"
        for metric, label in _factors(findings).items()
        if abs((factor := findings.baseline(metric)) - 1) > _CLOSE
    ]
    if scaled:
        notes.append(
            f"To match the reported figures, the model had to scale {'; '.join(scaled)}. Its "
            "members or rules miss something, and the projections share that gap."
        )
    notes += _part_payment(findings)
    valuation = findings.study.valuation
    charged = valuation.deducted(bool(findings.fund.tables)) != "unearned"
    if (charged or valuation.final_liabilities == "actuarial") and any(
        fund.assumptions != findings.fund.assumptions for fund in findings.funds.values()
    ):
        notes.append(
            "Rights at the horizon are net of the normal cost still to be charged. So a change of "
            "the actuary's assumptions or method moves some value between young members and "
            "taxpayers, though no pension changes."
        )
    return notes


def scaling_in_short(findings: FundFindings) -> str:
    """For the first screen of a plan with tables."""
    if findings.valuation is None:
        return ""
    if not findings.fund.initial.scales:
        return " The valuation is our own: nothing is scaled to a reported figure."
    rows = findings.valuation
    ours = rows.value[(rows["case"] == findings.study.baseline) & (rows["item"] == "aal")].sum()
    change = findings.baseline("initial_accrued_liability") / ours - 1 if ours else 0
    return (
        f" Our own AAL of {money(ours, decimals=1)} is scaled by {percent(change, 1, signed=True)} "
        "to match the reported figures."
    )


def _scaled_in_words(findings: FundFindings) -> list[str]:
    """Of a plan with tables. What is scaled by the same amount is named together."""
    by_change = defaultdict(list)
    for metric, label in ({} if findings.tables is None else _factors(findings)).items():
        if 0.0005 <= abs(change := findings.baseline(metric) - 1) <= _CLOSE:
            by_change[percent(change, 1, signed=True)].append(label.removeprefix("Factor on "))
    benefits = [label.removeprefix("Factor on ") for label in _factors(findings).values()][1:]
    scaled = [
        f"{'all benefits' if names == benefits else listing(names)} by {change}"
        for change, names in by_change.items()
    ]
    text = f"To match the reported figures, the model scales {', and '.join(scaled)}."
    return [f"{text} The file valuation.csv has the figures before that."] if scaled else []


def _assumed_assets(findings: FundFindings) -> list[str]:
    initial, default = findings.fund.initial, Initial().funding_ratio
    if findings.tables is None or initial.assets is not None or initial.liability:
        return []
    return [
        f"The assets are taken to be {percent(initial.funding_ratio)} of our own AAL"
        f"{', which is the default' * (initial.funding_ratio == default)}. To give their amount, "
        "set fund.initial.assets."
    ]


def _part_payment(findings: FundFindings) -> list[str]:
    """The defaults are a paper's, and a real plan gets them by leaving two lines out."""
    papers = FundingPolicy()
    names = [
        findings.quoted(case)
        for case, fund in findings.funds.items()
        if (fund.tables or fund.projection)
        and (fund.funding.amortizes or fund.has_cash_balance)
        and fund.funding.amortization_share == papers.amortization_share
    ]
    if not names:
        return []
    return [
        f"In {listing(names)}, only {percent(papers.amortization_share)} of the required "
        "amortization is paid, which is the default. To pay it all, set "
        "fund.funding.amortization_share to 1."
    ]


def _factors(findings: FundFindings) -> dict[str, str]:
    """The labels of the calibration's factors, by metric. The first is that on pay."""
    scaled = ("leavers",) if findings.tables is None else ("later_service", "retirees", "former")
    names = findings.headings(*(f"calibration_factor_{key}" for key in ("pay", "workers", *scaled)))
    reach = "and future hires" if findings.tables is None else "for service so far"
    names["calibration_factor_workers"] += f" {reach}"
    return names


def section(findings: FundFindings) -> Section:
    blocks: list[Block] = [_balance_sheet(findings), *_other_rates(findings), _maturity(findings)]
    # A plan with tables has a section of its own for its scaling.
    if findings.is_stylised and not math.isnan(findings.baseline("uncalibrated_liability")):
        blocks += [_fit(findings), _factors_table(findings)]
    if findings.tables is not None:
        blocks += members.by_class_and_tier(findings)
        blocks += [assumptions.conventions(findings), *members.by_age(findings)]
    return Section("The plan today", blocks)


def _balance_sheet(findings: FundFindings) -> Table:
    items = findings.headings(*(f"initial_{item}" for item in _BALANCE_SHEET))
    base = findings.study.baseline
    rows = [
        [one, findings.amount(base, m)] for m, one in items.items() if findings.summary.has(base, m)
    ]
    caption = f"The baseline in {findings.study.first_year}, in {findings.unit.name}."
    return Table(caption, ["Item", "Value"], rows)


def _other_rates(findings: FundFindings) -> list[Block]:
    if findings.study.is_printed:
        return []
    assumed, market = findings.fund.assumptions.discount_rate, "treasury_equivalent_rate"
    base, rows = findings.study.baseline, []
    for name, rate, metric in (
        ("One point higher", assumed + 0.01, "initial_liability_plus_1pt"),
        ("As assumed", assumed, "initial_accrued_liability"),
        ("One point lower", assumed - 0.01, "initial_liability_minus_1pt"),
        ("Treasury yields", findings.baseline(market), "initial_liability_treasury"),
    ):
        liability, funded = findings.amount(base, metric), percent(findings.funded(metric))
        rows.append([name, percent(rate, 2), liability, funded])
    header = ["Discount rate", "Rate", "AAL", "Funded ratio on market assets"]
    return [
        Table(f"The AAL at other discount rates, in {findings.unit.name}.", header, rows),
        "The Treasury rate is the single rate that gives projected benefits the same value as "
        f"the yield curve of {in_words(findings.study.priced_on)}.",
    ]


def _maturity(findings: FundFindings) -> Table:
    years = [year for year in (0, 10, 20, 30) if year < findings.horizon]
    rows = [
        [name, *(percent(findings.baseline(metric, year), int("cash" in metric)) for year in years)]
        for metric, name in findings.headings(*_MATURITY).items()
    ]
    return Table(
        "How mature the plan is if all its assumptions come true. The larger its assets are beside "
        "payroll, the more a poor return costs as a share of pay.",
        ["Measure", *(str(findings.calendar.year(year)) for year in years)],
        rows,
    )


def _fit(findings: FundFindings) -> Table:
    base, owed = findings.study.baseline, findings.baseline("initial_accrued_liability")
    reported = findings.unit.show(findings.fund.initial.liability or owed)
    before = percent(findings.baseline("uncalibrated_normal_cost_rate"), 2)
    after = findings.baseline("normal_cost_rate", 1) - findings.fund.funding.expense_rate
    unscaled = findings.amount(base, "uncalibrated_liability")
    fit = [
        [f"AAL, {findings.unit.name}", unscaled, reported],
        ["Normal cost without expenses, share of pay", before, percent(after, 2)],
    ]
    caption = "The model's benefits are scaled to the reported figures. The report uses the result."
    return Table(caption, ["Item", "Before scaling", "As used"], fit)


def _factors_table(findings: FundFindings) -> Table:
    rows = [
        [name, number(findings.baseline(metric), 3)]
        for metric, name in _factors(findings).items()
        if findings.summary.has(findings.study.baseline, metric)
    ]
    caption = "The factors that scale the model's pay and benefits to the reported figures."
    return Table(caption, ["Factor", "Value"], rows)


def valuation_sections(findings: FundFindings) -> list[Section]:
    if findings.is_stylised:
        return []
    by_year = Section("Projection by year", [_full_funding(findings), _projection(findings)])
    initial = findings.fund.initial
    if findings.study.is_printed or not (initial.scales or initial.by_benefit):
        return [by_year]
    return [Section("Beside the valuation", _comparison(findings)), by_year]


def _comparison(findings: FundFindings) -> list[Block]:
    initial, unit = findings.fund.initial, findings.unit

    def row(item: str, reported: float | None) -> list[str]:
        metric = findings.metric(f"uncalibrated_{item}")
        name, ours = metric.label.removesuffix(", uncalibrated"), findings.baseline(metric.name)
        is_rate = metric.unit.in_percent
        show = metric.unit.show if is_rate else unit.show
        if reported is None or not (reported or is_rate):
            return [name, show(ours), NONE, NONE]
        if is_rate:
            gap = f"{number(100 * (ours - reported), 2, signed=True)} points"
        else:
            gap = percent(ours / reported - 1, 1, signed=True)
        return [name, show(ours), show(reported), gap]

    groups = {STATUS_KEYS[status]: part for status, part in initial.by_status.items()}
    if len(lacking := set(GROUPS) - groups.keys()) == 1 and initial.liability:
        groups[lacking.pop()] = round(initial.liability - sum(groups.values()), 9)
    kinds = {kind: initial.by_benefit.get(kind, Reported()) for kind in get_args(Benefit)}
    rows = [
        *(row(f"liability_{group}", groups.get(group)) for group in GROUPS),
        row("liability", initial.liability),
        *(row(f"pvb_{kind}", one.value) for kind, one in kinds.items()),
        *(row(f"normal_cost_rate_{kind}", one.normal_cost_rate) for kind, one in kinds.items()),
        row("normal_cost_rate", initial.normal_cost_rate),
    ]
    pay = findings.baseline("calibration_factor_pay")
    scaled_pay = (
        f" In this table pay is already multiplied by {number(pay, 3)}, to match the reported "
        "payroll. So its AAL differs from that before any scaling."
    )
    return [
        Table(
            f"Our figures, before benefits are scaled, beside the reported ones of "
            f"{findings.study.first_year}. Amounts are in {unit.name}.",
            ["Item", "Ours, before scaling", "Reported", "Difference"],
            rows,
        ),
        "The actives' PVFB is the present value of all the benefits that they are expected to "
        "receive. The normal cost is a share of their pay, without expenses."
        + scaled_pay
        * (pay != 1),
        *([_factors_table(findings)] if initial.scales else []),
    ]


def _full_funding(findings: FundFindings) -> str:
    years, start = findings.baseline("full_funding_year"), "If all assumptions come true, the plan"
    if math.isnan(years):
        return f"{start} is not fully funded by {findings.calendar.year(findings.horizon)}."
    if not years:
        return "The plan is fully funded today."
    when = f"{findings.calendar.year(years)}, after {counted(int(years), 'year')}"
    statutory = findings.fund.funding.statutory_rate is not None
    period = " That is the funding period of its statutory rate." if statutory else ""
    return f"{start} is fully funded in {when}.{period}"


def _projection(findings: FundFindings) -> Table:
    by_year, unit = partial(findings.summary.by_year, findings.study.baseline), findings.unit
    names = findings.headings(*(f"projected_{name}" for name in (*_FLOWS, *_STOCKS)))
    ratio, series = by_year("projected_funding_ratio"), {name: by_year(name) for name in names}
    if findings.summary.has(findings.study.baseline, "projected_expenses"):
        series["projected_benefits"] += by_year("projected_expenses")
        names["projected_benefits"] += " and expenses"
    rows = [
        [
            str(findings.calendar.year(year)),
            *(unit.show(series[key].get(year, math.nan)) for key in series),
            percent(ratio[year], 1),
        ]
        for year in ratio.index
    ]
    return Table(
        f"The baseline if all assumptions come true, in {unit.name}. Payroll and payments are for "
        "the whole fiscal year, and the other figures are at its end. Benefits include refunds.",
        ["Year", *names.values(), findings.metric("projected_funding_ratio").label],
        rows,
    )
