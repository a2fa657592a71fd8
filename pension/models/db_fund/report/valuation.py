"""The valuation report, in the order that a board expects, and its exhibits on funding."""

import pandas as pd

from pension.models.db_fund.report import valuation_basis, valuation_standards
from pension.models.db_fund.report.first_screen import valued_in_words
from pension.models.db_fund.report.valuation_page import ValuationPage, left_out
from pension.report import charts
from pension.report.blocks import Block, Folded, KeyFigure, KeyFigures, Report, Section, Table
from pension.report.charts import Axis, Bars, Chart, Line, Panel
from pension.report.words import counted, listing, mid_sentence, percent, signed_money

NO_OPINION = (
    "This is a calculation, and no actuary's signed opinion. No one has certified its data, "
    "assumptions or methods."
)
_SUMMARY = (
    *("initial_pvb", "initial_accrued_liability", "actuarial_assets", "uaal"),
    *("actuarial_funded_ratio", "market_assets", "market_uaal", "market_funded_ratio"),
    *("initial_payroll", "normal_cost", "adc", "employer_payment"),
)
_MEASURES = {
    "pvfb": "PVFB",
    "future_normal_cost": "Less future normal costs",
    "aal": "AAL",
    "normal_cost": "Normal cost",
}
_GROUPINGS = {
    "status": "The liability by status",
    "class": "The liability by class",
    "tier": "The liability by tier. Pensions whose tier is not known count in the first tier.",
    "cause": "The actives' liability, by the cause for which they will leave",
}
_SOURCES = ("gain_assets", "gain_liabilities", "gain_benefits", "gain_assumptions")
_STATUSES = {"active": "Actives", "retired": "Retirees and beneficiaries", "inactive": "Inactives"}


def valuation_report(page: ValuationPage, notices: list[str]) -> Report:
    """`notices` say what is in doubt about the plan's tables."""
    sections = [
        Section("Liabilities", _liabilities(page)),
        Section("Assets", _assets(page)),
        Section("Amortization", _amortization(page)),
        Section("The contribution", _contribution(page)),
        Section("Gain and loss", _gain_and_loss(page)),
        *valuation_standards.sections(page),
        *valuation_basis.sections(page),
    ]
    title = f"{page.study.title}: valuation of {page.year}"
    summary = page.lines(
        "The valuation. Payroll and contributions are those of the year after it.",
        _SUMMARY,
        page.both_years,
        ["uaal", "adc"],
    )
    return Report(
        page.study.model_copy(update={"title": title}),
        [Section("Main results", [*_scaling(page), summary])],
        caveats=[],
        sections=sections,
        notices=[*notices, NO_OPINION],
        headline=_headline(page),
    )


def _headline(page: ValuationPage) -> KeyFigures:
    market, uaal = percent(page.value("market_funded_ratio"), 1), page.value("uaal")
    figures = [
        KeyFigure(
            "Funded ratio",
            page.show("actuarial_funded_ratio"),
            f"On actuarial assets. On market assets it is {market}.",
        ),
        KeyFigure(
            page.label("uaal") if uaal >= 0 else "Surplus",
            page.money("uaal"),
            f"The accrued liability (AAL) is {page.money('initial_accrued_liability')}.",
        ),
        KeyFigure(
            f"Required in {page.year + 1} (ADC)",
            signed_money(page.value("adc")),
            f"{page.of_pay('adc')}. Employers pay {page.of_pay('employer_payment')}.",
        ),
    ]
    if page.has("gasb_net_liability"):
        net = page.value("gasb_net_liability")
        name = f"Net pension {'liability' if net >= 0 else 'asset'} (GASB)"
        rate = f"At a single discount rate of {page.show('gasb_discount_rate')}."
        figures.append(KeyFigure(name, page.money("gasb_net_liability"), rate))
    return KeyFigures(figures, valued_in_words(page.study, page.fund))


def _scaling(page: ValuationPage) -> list[str]:
    notes = []
    if page.closing.is_scaled:
        notes.append(
            "Pay or benefits are scaled to the reported figures under fund.initial, and every "
            "liability here rests on that. The file valuation.csv has the figures before scaling."
        )
    if page.past and page.past.is_scaled not in (None, page.closing.is_scaled):
        notes.append(
            "Only one of the two years is scaled to a reported AAL, so the effect of that scaling "
            "shows as members' experience. State fund.initial.liability in both, or in neither."
        )
    return notes


def _liabilities(page: ValuationPage) -> list[Block]:
    blocks: list[Block] = [
        "The present value of future benefits (PVFB) is all that today's members are expected to "
        "receive. Future normal costs will pay for a part of it. The rest is the actuarial accrued "
        "liability (AAL)."
    ]
    totals = ("initial_pvb", "future_normal_cost", "initial_accrued_liability", "normal_cost")
    for grouping, caption in _GROUPINGS.items():
        prefix = f"pvfb_of_{grouping}_"
        rows = [
            [
                name.replace("_", " ").capitalize(),
                *(page.show(f"{measure}_of_{grouping}_{name}") for measure in _MEASURES),
            ]
            for name in (metric.removeprefix(prefix) for metric in page.named(prefix))
        ]
        if grouping == "status":
            rows.append(["All members", *map(page.show, totals)])
        if len(rows) > 1:
            header = [grouping.capitalize(), *_MEASURES.values()]
            blocks.append(
                page.table(caption, header, rows, [len(rows) - 1] * (grouping == "status"))
            )
    return blocks


def _assets(page: ValuationPage) -> list[Block]:
    rows = [
        [page.label("market_assets"), page.show("market_assets")],
        ["Less deferred gains, or plus deferred losses", page.show("deferred_gains", sign=-1)],
        *([page.label(name), page.show(name)] for name in page.named("corridor")),
        [page.label("actuarial_assets"), page.show("actuarial_assets")],
    ]
    blocks: list[Block] = [
        page.table("The actuarial value of assets", ["Item", "Amount"], rows, [len(rows) - 1])
    ]
    if page.has("asset_gain"):
        caption = "Gains on market assets that are being smoothed"
        blocks.append(page.yearly(caption, ["asset_gain", "deferred_gain"]))
    if not page.past:
        return [*blocks, left_out("the year's change in assets", "last_year")]
    flows = [name for name in page.named("flow_") if not page.is_nil(name)]
    lines = ["last_year_market_assets", *flows, "market_assets", *page.named("return_on_")]
    return [*blocks, page.lines(f"The fund in fiscal {page.year}", lines, totals=["market_assets"])]


def _amortization(page: ValuationPage) -> list[Block]:
    policy, count = page.fund.funding, len(page.named("layer_")) // 3
    if not count:
        return ["Actuarial assets cover the AAL, so there is nothing to amortize."]
    names = [f"Layer {place}" for place in range(1, count)]
    names.append(f"New in {page.year}" if names else "The whole UAAL")
    rows = [
        [name, *(page.show(f"layer_{place}_{item}") for item in ("balance", "years", "payment"))]
        for place, name in enumerate(names, 1)
    ]
    rows += [["Total", page.show("uaal"), "", page.show("scheduled_payment")]] * (count > 1)
    header = ["Layer", "Balance", "Years", f"Payment in {page.year + 1}"]
    text = f"Payments on the UAAL are {valuation_basis.amortization_in_words(page.fund)}."
    if policy.contribution_lag and count > 1:
        text += f" Those on the new layer start in {page.year + 1 + policy.contribution_lag}."
    if policy.amortization_share != 1 and policy.amortizes:
        paid = percent(policy.amortization_share)
        text += f" The ADC includes them in full, but employers pay only {paid} of them."
    end = "is not paid off within 100 years"
    if page.has("funding_period"):
        years = int(page.value("funding_period"))
        end = f"is paid off in {page.year + years}, after {counted(years, 'year')}"
    course = Line("UAAL", page.by_year("projected_uaal") * page.unit.per_billion)
    size = Axis(page.unit.axis.label, reach=[0])
    return [
        text,
        page.table("The amortization schedule", header, rows, [count] * (count > 1)),
        f"If all assumptions come true and employers pay what the law asks, the UAAL {end}.",
        Chart("The UAAL in that future.", [Panel("", [course], page.calendar.axis, size)]),
        Folded(
            "That future by year",
            [
                page.yearly(
                    "The amortization and the UAAL by year",
                    ["projected_amortization", "projected_uaal"],
                )
            ],
        ),
    ]


def _contribution(page: ValuationPage) -> list[Block]:
    years = [int(year) - page.year for year in page.by_year("adc").index]
    lines = [*(f"adc_{part}" for part in ("normal_cost", "expenses", "amortization"))]
    lines += ["adc_member_contributions", "adc", "employer_payment"]
    rows = (
        [
            page.label(line),
            *(page.show(line + form, t) for t in years for form in ("", "_to_payroll")),
        ]
        for line in lines
    )
    header = [text for t in years for text in (f"Fiscal {page.year + t}", "Share of pay")]
    blocks: list[Block] = [page.table("The ADC from its parts", ["Item", *header], rows, [4])]
    if len(years) > 1:
        blocks.append(
            f"Because of the funding policy's lag, this valuation sets the amortization of fiscal "
            f"{page.year + years[-1]}. Earlier valuations set it for the years before. The later "
            "year's figures are those expected if assumptions hold and all the amortization "
            "before it is paid."
        )
    if page.fund.funding.amortization_payroll:
        blocks.append("Amortization is a share of the wider payroll that bears it.")
    return blocks


def _gain_and_loss(page: ValuationPage) -> list[Block]:
    if not page.past:
        return [left_out("the change in the UAAL by source", "last_year")]
    lines = [*page.named("expected_uaal_"), "expected_uaal"]
    rows = [[page.label(line), page.show(line)] for line in lines]
    rows += [[page.label(source), page.show(source, sign=-1)] for source in _SOURCES]
    rows.append([f"UAAL in {page.year}", page.show("uaal")])
    caption = "From last year's UAAL to this year's. A loss adds to it."
    effects = [
        f"{mid_sentence(page.label(source))} {'took off' if page.value(source) > 0 else 'added'} "
        + page.money(source)
        for source in _SOURCES
        if not page.is_nil(source)
    ]
    side = "less" if page.value("gain_total") > 0 else "more"
    opening = f"The UAAL is {page.money('gain_total')} {side} than expected: {listing(effects)}."
    return [
        opening if effects else "The UAAL is as expected.",
        page.table(caption, ["Item", "Amount"], rows, [len(lines) - 1, len(rows) - 1]),
        _gains_chart(page, "What each source added to the UAAL.", list(_SOURCES)),
        "Experience is measured first, on last year's benefits and assumptions. Changes of "
        "benefits are measured next, and changes of assumptions last. "
        + _how_changes_were_found(page),
        *_experience(page),
    ]


def _how_changes_were_found(page: ValuationPage) -> str:
    past, stated = page.past, page.study.last_year
    assert past
    assert stated
    if stated.study:
        return (
            "Today's members were valued on last year's settings and rates, to find those changes."
        )
    if past.fund:
        return "A change in a table of rates counts as experience, unless its amount is stated."
    return (
        "A change counts as experience unless it is in the discount rate, or is stated under "
        "last_year.benefit_changes or last_year.assumption_changes."
    )


def _gains_chart(page: ValuationPage, caption: str, metrics: list[str]) -> Chart:
    added = pd.Series({page.label(m): -page.value(m) * page.unit.per_billion for m in metrics})
    bars = [
        Bars("Loss", added.clip(lower=0), colour=charts.VERMILION),
        Bars("Gain", added.clip(upper=0), colour=charts.BLUE),
    ]
    return Chart(caption, [Panel("", bars, page.unit.axis)])


def _experience(page: ValuationPage) -> list[Block]:
    if not (causes := page.named("gain_from_")):
        needs = "last_year.study, and in both years a fund.census with members' ids"
        return [left_out("experience by cause, with the change in members by status", needs)]
    caption = "Members' experience by cause. A loss adds to the UAAL."
    added = ([page.label(one), page.show(one, sign=-1)] for one in [*causes, "gain_liabilities"])
    sources = _STATUSES | {"new": "New since then", "all": f"Members in {page.year}"}
    ends = _STATUSES | {"gone": "Died or paid out", "all": f"Members in {page.year - 1}"}
    rows = [
        [name, *(page.show(f"members_{was}_to_{now}") for now in ends)]
        for was, name in sources.items()
    ]
    return [
        page.table(caption, ["Cause", "Amount"], added, [len(causes)]),
        _gains_chart(page, "What each cause added to the UAAL.", causes),
        Table(
            "Members by last year's status, in the rows, and by this year's.",
            ["A year ago", *ends.values()],
            rows,
            totals=[len(rows) - 1],
        ),
    ]
