"""The data and the settings behind a study."""

import numpy as np

from pension.actuarial.pay import relative_pay
from pension.models.db_fund.database_totals import database_totals
from pension.models.db_fund.report.economy import EconomyReport
from pension.models.db_fund.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Block, Chart, Section, Table
from pension.report.provenance import all_settings, source_tables
from pension.report.words import number, percent


def section(findings: Findings, economy: EconomyReport) -> Section:
    text, chart = economy.history()
    blocks: list[Block] = [
        text,
        *source_tables(findings.sources, findings.study.economy.fill_of),
        chart,
    ]
    if "population" in findings.sources:
        blocks.append(_people_chart(findings))
    if year := findings.study.database_year:
        blocks.append(_database_totals(database_totals(findings.sources["plans"], year), year))
    return Section("Data", blocks)


def _people_chart(findings: Findings) -> Chart:
    membership = findings.fund.membership
    born = findings.study.first_year - membership.retirement_age
    titles = [
        f"Population in {membership.population_year}, millions",
        f"Yearly death rate if born in {born}",
        "Pay relative to that at entry",
    ]
    figure, (people, deaths, pay) = charts.panels(titles, "Age", "", share_y=False)
    population = findings.sources["population"].people.sel(year=membership.population_year)
    for sex, name, colour in (("male", "Men", charts.BLUE), ("female", "Women", charts.VERMILION)):
        dashed = sex == "female"
        charts.line(people, population.sel(sex=sex).to_series() / 1e6, colour, name, dashed=dashed)
        rates = findings.sources[f"life_table_{sex}"].death_rate.sel(
            birth_year=born, method="nearest"
        )
        shown = rates.to_series().loc[membership.entry_age : membership.top_age]
        charts.line(deaths, shown, colour, name, dashed=dashed)
    charts.in_percent(deaths)
    career = np.arange(membership.entry_age, membership.retirement_age)
    scale = relative_pay(membership.pay_scale, career)
    pay.plot(career, scale / scale[0], color=charts.GREEN)
    return charts.finish(figure, "The people. Members have the population's ages and sexes.")


def _database_totals(facts: dict[str, dict[str, float]], year: int) -> Table:
    rows = [
        [
            name.replace("_", " ").capitalize() + (", billions" if name == "liability" else ""),
            number(fact["value"])
            if name in ("members", "liability")
            else percent(fact["value"], 2),
            number(fact["plans"]),
        ]
        for name, fact in facts.items()
    ]
    caption = (
        f"Totals and medians of the Public Plans Database for {year}. Settings can override them."
    )
    return Table(caption, ["Figure", "Value", "Plans reporting"], rows)


def settings_section(findings: Findings) -> Section:
    fund = findings.fund
    funding = fund.funding
    method = f"{funding.amortization_method}, {funding.amortization_period}".replace("_", " ")
    rows = [
        ["Cost method", fund.assumptions.cost_method.replace("_", " ").capitalize()],
        ["Actuary's discount rate", percent(fund.assumptions.discount_rate, 2)],
        ["Pension for each year of service, share of pay", percent(fund.benefits.accrual_rate, 2)],
        ["Members' contribution, share of pay", percent(funding.member_contribution_rate, 1)],
        ["Amortization", f"{method.capitalize()}, {funding.amortization_years} years"],
        ["Share of required amortization paid", percent(funding.amortization_share)],
        *(
            [f"Assets in {name.replace('_', ' ')}", percent(weight)]
            for name, weight in (fund.weights or {"stocks": fund.equity_weight}).items()
        ),
    ]
    table = Table("The baseline's main rules.", ["Item", "Value"], rows)
    return Section("Settings", [table, all_settings(findings.study)])
