"""What a study rests on: the checks of its economic model, its data and its settings."""

from functools import partial

import numpy as np
import pandas as pd

from pension.actuarial.annuities import relative_pay
from pension.database.selection import database_totals
from pension.economy.martingale import (
    ASSETS,
    MAX_STANDARD_ERRORS,
    asset_in_words,
    inconclusive_from,
    standard_errors_off,
)
from pension.economy.var import MAX_PLAUSIBLE_SHARPE_RATIO
from pension.models.db_fund.report.economy import EconomyReport
from pension.models.db_fund.report.findings import FundFindings
from pension.models.db_fund.report.funding_law import policy_table
from pension.report import charts
from pension.report.blocks import Block, Folded, Note, Section, Table
from pension.report.charts import Axis, Chart, Fan, Line, Panel
from pension.report.provenance import all_settings, source_tables
from pension.report.words import listing, number, percent


def checks_section(findings: FundFindings, economy: EconomyReport) -> Section:
    balance = findings.case_table(
        f"All claims on the fund less its initial assets, in {findings.unit.name}, ± one standard "
        "error. In theory this is zero. The model does not force it to be, so it is a test.",
        "Policy",
        findings.headings("balance_error"),
        partial(findings.amount, signed=True),
    )
    blocks = [
        *([] if findings.study.scenarios.files.risk_neutral else economy.prices()),
        *_martingales(findings),
        *_sharpe_ratio(findings),
        *economy.estimates(),
        *([] if findings.study.is_printed else [Folded("Whether the values add up", [balance])]),
    ]
    return Section("Checks of the model", blocks)


def _sharpe_ratio(findings: FundFindings) -> list[str]:
    if not findings.summary.has(findings.study.baseline, "sharpe_ratio"):
        return []
    return [
        "The highest Sharpe ratio that any portfolio has in the model is "
        f"{number(findings.baseline('sharpe_ratio'), 2)} on average. If it were above "
        f"{MAX_PLAUSIBLE_SHARPE_RATIO:g}, it would reward risk more than markets are known to."
    ]


def _martingales(findings: FundFindings) -> list[Block]:
    largest = float(standard_errors_off(findings.martingale).max())
    return [
        "Valued on the pricing scenarios, any traded asset must be worth its price today. The "
        f"largest miss is {number(largest, 1)} standard errors; a miss of more than "
        f"{MAX_STANDARD_ERRORS:g} would have stopped the run.",
        *_inconclusive(findings),
        _martingale_chart(findings),
    ]


def _inconclusive(findings: FundFindings) -> list[Note]:
    assets = [
        f"{asset_in_words(asset).replace('_', ' ')} from {findings.calendar.year(year)}"
        for asset, year in inconclusive_from(findings.martingale).items()
    ]
    text = (
        f"Sampling error is too large for this check to tell anything of {listing(assets)}. Values "
        "that rest on such an asset that far off are imprecise."
    )
    return [Note(text)] if assets else []


def _martingale_chart(findings: FundFindings) -> Chart:
    axes = Axis("Years held", "year"), Axis("Simulated value over price", decimals=4)
    ends, panels = ("two standard errors below 1", "two above"), []
    for asset, name in ASSETS.items():
        check = findings.martingale.sel(asset=asset)
        check = check.isel(year=check.checked == 1)
        if check.year.size:
            band = (2 * check.std_error).clip(max=1).to_series()
            ratio = Fan("Simulated", check.ratio.to_series(), 1 - band, 1 + band, ends)
            panels.append(Panel(name.capitalize(), [ratio], *axes))
    return Chart("The martingale check: each line should stay near 1.", panels)


def data_section(findings: FundFindings, economy: EconomyReport) -> Section:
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


def _people_chart(findings: FundFindings) -> Chart:
    membership = findings.fund.membership
    born = findings.study.first_year - membership.retirement_age
    population = findings.sources["population"].people.sel(year=membership.population_year)
    people, deaths, age = [], [], Axis("Age", "year")
    for sex, name, colour in (("male", "Men", charts.BLUE), ("female", "Women", charts.VERMILION)):
        line = partial(Line, name, colour=colour, dashed=sex == "female")
        people.append(line(population.sel(sex=sex).to_series() / 1e6))
        table = findings.sources[f"life_table_{sex}"].sel(birth_year=born, method="nearest")
        rates = table.death_rate.to_series()
        deaths.append(line(rates.loc[membership.entry_age : membership.last_age]))
    career = np.arange(membership.entry_age, membership.retirement_age)
    scale = relative_pay(membership.pay_scale, career)
    pay = Line("Pay", pd.Series(scale / scale[0], career), colour=charts.GREEN)
    panels = [
        Panel(f"Population in {membership.population_year}, millions", people, age),
        Panel(f"Yearly death rate if born in {born}", deaths, age, Axis("", "percent", decimals=2)),
        Panel("Pay relative to that at entry", [pay], age),
    ]
    return Chart("The people. Members have the population's ages and sexes.", panels)


def _database_totals(facts: dict[str, dict[str, float]], year: int) -> Table:
    rows = []
    for name, fact in facts.items():
        label = name.replace("_", " ").capitalize() + (", billions" if name == "liability" else "")
        is_total = name in ("members", "liability")
        value = number(fact["value"]) if is_total else percent(fact["value"], 2)
        rows.append([label, value, number(fact["plans"])])
    caption = (
        f"Totals and medians of the Public Plans Database for {year}. Settings can override them."
    )
    return Table(caption, ["Figure", "Value", "Plans reporting"], rows)


def settings_section(findings: FundFindings) -> Section:
    fund, rows = findings.fund, []
    if not fund.projection:  # whose benefits and cost method are in the printed figures
        rows.append(["Cost method", fund.assumptions.cost_method.replace("_", " ").capitalize()])
        for name, own in fund.all_classes.items():
            for tier, rules in own.all_tiers.items():
                whose = f", class {name}" * bool(fund.classes) + f", tier {tier}" * bool(own.tiers)
                accrual = percent(rules.benefits.accrual_rate, 2)
                rows.append([f"Pension for each year of service, share of pay{whose}", accrual])
    for name, weight in (fund.weights or {"stocks": fund.equity_weight}).items():
        rows.append([f"Assets in {name.replace('_', ' ')}", percent(weight)])
    others = Table("The baseline's other main rules.", ["Item", "Value"], rows)
    return Section("Settings", [policy_table(fund), others, all_settings(findings.study)])
