"""The valuation report's exhibits under GASB 67 and 68 and ASOP 4 and 51, and the analysts'."""

from pension.models.db_fund.report.valuation_page import ValuationPage, left_out
from pension.report import charts
from pension.report.blocks import Block, Folded, Note, Section, Table
from pension.report.charts import Axis, Chart, Line, Mark, Panel, Rule
from pension.report.words import percent

_BOND_RATE = "exhibits.municipal_bond_rate"
_SHOCKS = ("asset_loss", "lower_rate", "longer_life", "slower_payroll")
_CHANGES = ("service_cost", "interest", "benefit_changes", "experience", "assumption_changes")
_SOURCES = {
    "_experience": "Experience",
    "_assumptions": "Changes of assumptions",
    "_investments": "Investment earnings, net",
    "": "Total",
}


def sections(page: ValuationPage) -> list[Section]:
    return [
        Section("GASB 67 and 68", [*_discount_rate(page), *_net_liability(page)]),
        Section("Risk: ASOP 4 and 51", _risk(page)),
        Section("Analysts' measures", _analysts(page)),
    ]


def _discount_rate(page: ValuationPage) -> list[Block]:
    expected, bonds = page.fund.assumptions.discount_rate, page.study.exhibits.municipal_bond_rate
    assets, benefits = (
        page.by_year(f"crossover_{name}") * page.unit.per_billion for name in ("assets", "benefits")
    )
    marks: list[Mark] = [Line("Benefits", benefits, colour=charts.VERMILION, dashed=True)]
    text = "The crossover test follows today's members alone, if assumptions hold and employers "
    text += "pay what the law asks. "
    if page.has("crossover_year"):
        year = page.calendar.year(page.value("crossover_year"))
        marks.append(Rule(x=year, name="Crossover"))
        text += f"Their assets fall short of their benefits in {year}, and are shown no further."
        if bonds is not None:
            text += (
                f" Benefits before then are worth {page.money('crossover_value_funded')} at "
                f"{percent(expected, 2)}, and later ones {page.money('crossover_value_unfunded')} "
                f"at the municipal bond rate of {percent(bonds, 2)}. The single rate that gives "
                f"the same sum is {page.show('gasb_discount_rate')}."
            )
    else:
        text += (
            f"Their assets cover all their benefits, so the single rate is {percent(expected, 2)}."
        )
    marks.insert(0, Line("Assets", assets))
    top = 3 * page.closing.aal * page.unit.per_billion
    size = Axis(page.unit.axis.label, reach=[0], top=top if assets.max() >= top else None)
    columns = [f"crossover_{name}" for name in ("assets", "contributions", "benefits", "expenses")]
    return [
        text,
        Chart(
            "Today's members' assets and benefits.", [Panel("", marks, page.calendar.axis, size)]
        ),
        Folded("The crossover test by year", [page.yearly("The crossover test", columns)]),
    ]


def _net_liability(page: ValuationPage) -> list[Block]:
    if not page.has("gasb_discount_rate"):
        return [left_out("the single rate, the net pension liability and the expense", _BOND_RATE)]
    lines = ["gasb_total_liability", "gasb_net_liability", "gasb_funded_ratio"]
    whole = ["gasb_discount_rate", lines[0], "market_assets", *lines[1:]]
    columns = page.both_years if page.has("gasb_interest") else {str(page.year): "{}"}
    steps = {
        "One point lower": "{}_minus_1pt",
        "Single rate": "{}",
        "One point higher": "{}_plus_1pt",
    }
    return [
        page.lines(
            "The net pension liability, by entry age and at market value",
            [*whole, "gasb_net_liability_to_payroll"],
            columns,
            ["gasb_net_liability"],
        ),
        page.lines(
            "The net pension liability at other discount rates",
            ["gasb_discount_rate", *lines],
            steps,
        ),
        *_roll_forward(page),
    ]


def _roll_forward(page: ValuationPage) -> list[Block]:
    if not page.has("gasb_interest"):
        needs = "last_year.gasb, with total_liability, discount_rate and service_cost"
        exhibit = "the change in the total pension liability, and the expense"
        return [left_out(exhibit, needs if page.past else "last_year")]
    lines = ["last_year_gasb_total_liability", *(f"gasb_{line}" for line in _CHANGES)]
    lines += ["flow_benefits", "gasb_total_liability"]
    caption = f"The change in the total pension liability in fiscal {page.year}"
    return [page.lines(caption, lines, totals=lines[-1:]), *_expense(page)]


def _expense(page: ValuationPage) -> list[Block]:
    assert page.past
    if not page.has("gasb_expense"):
        needs = "last_year.gasb.deferred_flows, which is [] if nothing was deferred"
        return [left_out("the pension expense, with the deferred outflows and inflows", needs)]
    lines = [*page.named("gasb_expense_"), "gasb_expense"]
    balances = (
        [name, *(page.show(f"gasb_deferred_{side}{source}") for side in ("outflows", "inflows"))]
        for source, name in _SOURCES.items()
    )
    blocks: list[Block] = [
        page.lines(f"The pension expense of fiscal {page.year}", lines, totals=lines[-1:]),
        "This year's experience and changes of assumptions are recognised over "
        f"{page.show('gasb_recognition_years')} years, the mean remaining service of all members. "
        "Differences in investment earnings are recognised over five.",
        page.table(
            "Deferred outflows and inflows of resources",
            ["Source", "Outflows", "Inflows"],
            balances,
            [3],
        ),
    ]
    if page.has("gasb_to_be_recognised"):
        blocks.append(
            page.yearly(
                "What the deferred resources add to later years' expense", ["gasb_to_be_recognised"]
            )
        )
    if not page.past.gasb.deferred_flows:
        text = f"Nothing is deferred from before fiscal {page.year}. If the plan has such balances"
        blocks.append(Note(f"{text}, give them under last_year.gasb.deferred_flows."))
    return blocks


def _risk(page: ValuationPage) -> list[Block]:
    source = "The study states its rate."
    if page.study.exhibits.low_default_risk_rate is None:
        source = f"Its rate is that of the Treasury curve of {page.study.priced_on:%B %Y}."
    ldrom = ["ldrom", "ldrom_rate", "ldrom_less_aal", "ldrom_funded_ratio"]
    payments = {"Amount": "{}", "Share of pay": "{}_to_payroll"}
    shocks = (
        [
            page.label(f"aal_added_by_{shock}").removeprefix("AAL added by ").capitalize(),
            *(page.show(f"{measure}_added_by_{shock}") for measure in ("aal", "adc", "adc_rate")),
        ]
        for shock in _SHOCKS
    )
    header = ["Event", "Added to the AAL", "Added to the ADC", "Share of pay"]
    maturity = [[page.label(name), page.show(name)] for name in page.named("maturity_")]
    return [
        "The low-default-risk measure is what the accrued liability would be if the fund held only "
        f"safe bonds. {source} It is neither a basis for contributions nor the price of ending "
        "the plan.",
        page.lines("The low-default-risk measure", ldrom, {"Value": "{}"}),
        _reasonable(page),
        page.lines(
            f"Contributions for fiscal {page.year + 1}",
            ["reasonable_adc", "adc", "employer_payment"],
            payments,
        ),
        page.table("What each event would add, with no lag and no smoothing", header, shocks),
        "Slower growth of payroll changes no liability. It raises the ADC only where amortization "
        "counts on that growth. The larger the assets are beside payroll, the more a loss costs.",
        Table("How mature the plan is.", ["Measure", "Value"], maturity),
    ]


def _reasonable(page: ValuationPage) -> str:
    if page.value("uaal") <= 0:
        return "The plan has no UAAL, so a reasonable ADC has no amortization."
    side = (
        "less than"
        if page.value("employer_payment") < page.value("reasonable_adc") - 1e-9
        else "at least"
    )
    return (
        f"A reasonable ADC here pays off the UAAL in {page.show('reasonable_adc_years')} years. "
        "That is the longest closed period, up to the plan's own, in which the UAAL never grows. "
        f"Employers pay {side} that ADC. ASOP 4 leaves the choice to the actuary, who may find "
        "others reasonable too."
    )


def _analysts(page: ValuationPage) -> list[Block]:
    rates = {"6pct": "6.00% (Fitch)"}
    if (given := page.study.exhibits.adjusted_rate) is not None:
        rates["adjusted"] = percent(given, 2)
    rows = (
        [
            name,
            *(
                page.show(f"{m}_at_{which}_rate")
                for m in ("liability", "net_liability", "funded_ratio")
            ),
        ]
        for which, name in rates.items()
    )
    header = ["Discount rate", "Liability", "Less market assets", "Funded ratio"]
    blocks: list[Block] = [
        "These measures follow the rating agencies' definitions, but no agency worked them out.",
        *_payments(page),
        page.table("The entry age liability at other rates", header, rows),
    ]
    if given is None:
        blocks.append(
            left_out("the liability at a bond rate, as Moody's has it", "exhibits.adjusted_rate")
        )
    return blocks


def _payments(page: ValuationPage) -> list[Block]:
    if not page.has("tread_water"):
        return [left_out("tread water, with minimum funding progress", _BOND_RATE)]
    lines, known = ["tread_water", "minimum_funding_progress"], page.has("last_year_tread_water")
    before = [*(f"last_year_{line}" for line in lines), "flow_employer_contributions"]
    rows = (
        [
            page.label(line),
            page.show(line),
            page.show(f"{line}_to_payroll"),
            *[page.show(then)] * known,
        ]
        for line, then in zip([*lines, "employer_payment"], before, strict=True)
    )
    header = ["Item", f"Fiscal {page.year + 1}", "Share of pay", *[f"Fiscal {page.year}"] * known]
    return [
        "Employers tread water if they pay their part of the service cost and the interest on the "
        "net pension liability. They make minimum progress if they also pay off a thirtieth of "
        "that liability.",
        page.table("Those two measures beside what employers pay", header, rows),
    ]
