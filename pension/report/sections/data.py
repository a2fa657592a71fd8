"""The data and the settings behind a study."""

import json

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from pension.report import charts
from pension.report.blocks import Block, Chart, Code, Folded, Section, Table
from pension.report.findings import Findings
from pension.report.sections.checks import state_names
from pension.report.sections.values import amount
from pension.report.words import NONE, number, percent

_ORIGINS = {"snapshot": "Shipped snapshot", "publishers": "Publisher's file", "own": "Own file"}


def section(findings: Findings) -> Section:
    sample = findings.study.economy.sample
    rows, credits = [], []
    for name, table in findings.sources.items():
        source = json.loads(table.attrs["settings"])["source"]
        fill = sample.fill_of(name)
        rows.append(
            [source["title"], _provenance(table, source), _coverage(table), _gaps(table, fill)]
        )
        checksum = json.loads(table.attrs["input_sha256"])["file"][:12]
        credits.append([source["title"], source["publisher"], source["terms"], checksum])
    blocks: list[Block] = [
        f"The economy is estimated from {sample.start} to {sample.end}.{_means(findings)}",
        Table("The files behind this study.", ["Series", "Origin", "Covers", "Gaps"], rows, 4),
        Folded(
            "Publishers, terms and checksums",
            [
                Table(
                    "The usual publisher of each series, and the start of the file's SHA-256.",
                    ["Series", "Publisher", "Terms", "Checksum"],
                    credits,
                    4,
                )
            ],
        ),
        _sample_chart(findings),
        _people_chart(findings),
    ]
    if findings.plan_facts:
        blocks.append(_plan_facts(findings.plan_facts, findings.study.database_year))
    return Section("Data", blocks)


def _means(findings: Findings) -> str:
    attributes = findings.sample.attrs
    if "forecasts" not in attributes:
        return " Its long-run means are those of that period."
    origin = f"the survey of {attributes['survey']}" if "survey" in attributes else "the settings"
    means = json.loads(attributes["forecasts"])
    listed = ", ".join(f"{key.replace('_', ' ')} {percent(rate, 2)}" for key, rate in means.items())
    return f" Its long-run means come from {origin}: {listed}."


def _provenance(table: xr.Dataset, source: dict[str, dict[str, str]]) -> str:
    origin, column = table.attrs["origin"], table.attrs.get("column", "value")
    series = "" if column in ("value", "mkt_rf") else f", series {column.upper()}"
    parts = [f"{_ORIGINS[origin]} {table.attrs['file']}{series}."]
    if origin == "snapshot":
        stand_in = "Stand-in: " if source["snapshot"]["stand_in"] else ""
        parts.append(stand_in + source["snapshot"]["note"])
    parts += [table.attrs.get("download", ""), table.attrs.get("vintage", "")]
    return " ".join(filter(None, parts))


def _coverage(table: xr.Dataset) -> str:
    if "date" in table.dims:
        first, last = table.indexes["date"][[0, -1]].to_period(_frequency(table))
        return f"{_date(first)} to {_date(last)}"
    if table.sizes.get("birth_year") == 1:
        return "All cohorts"
    years = table["birth_year" if "birth_year" in table.dims else "year"].values
    return f"{'Born ' if 'birth_year' in table.dims else ''}{years[0]} to {years[-1]}"


def _date(period: pd.Period) -> str:
    return period.strftime("%b\xa0%Y") if period.freqstr == "M" else str(period)


def _frequency(table: xr.Dataset) -> str:
    return "M" if table.attrs.get("frequency") == "monthly" else "Q"


def _gaps(table: xr.Dataset, fill: str | None) -> str:
    if "frequency" not in table.attrs:
        return NONE
    frame = pd.DataFrame(table["value"].to_pandas()).to_period(_frequency(table))
    gaps = frame.index[(frame.isna() & frame.ffill().notna()).any(axis=1)]
    if gaps.empty:
        return "None"
    more = f" and {len(gaps) - 3} more" if len(gaps) > 3 else ""
    rule = {"interpolate": "interpolated", "previous": "filled with the value before"}
    treatment = f"{rule[fill]} where used" if fill else "not used by this study"
    return f"{', '.join(map(_date, gaps[:3]))}{more}; {treatment}"


def _sample_chart(findings: Findings) -> Chart:
    sample = findings.sample
    quarters = pd.PeriodIndex(sample.quarter.values, freq="Q")
    years = quarters.year + quarters.quarter / 4
    series = dict(zip(state_names(findings), 4 * sample.states.values.T, strict=True))
    for kind in ("nominal", "real"):
        observed = sample[f"{kind}_yield"].to_pandas()
        if observed.size:
            longest = observed.columns.max()
            series[f"{longest:g}-year {kind} yield"] = observed[longest].to_numpy()
    figure, axes = charts.panels(list(series), "Year", "Log rate a year", share_y=False)
    for panel, values in zip(axes, series.values(), strict=True):
        panel.plot(years, values, color=charts.BLUE, linewidth=1.1)
        panel.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10], integer=True)
        charts.in_percent(panel)
    return charts.finish(figure, "The quarterly sample, at annual rates.")


def _people_chart(findings: Findings) -> Chart:
    study = findings.study
    membership = study.cases[study.baseline].fund.membership
    born = study.first_year - membership.retirement_age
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
    ages, levels = zip(*sorted(membership.pay_scale.items()), strict=True)
    career = np.arange(membership.entry_age, membership.retirement_age)
    scale = np.interp(career, ages, levels)
    pay.plot(career, scale / scale[0], color=charts.GREEN)
    return charts.finish(figure, "The people. Members have the population's ages and sexes.")


def _plan_facts(facts: dict[str, dict[str, float]], year: int | None) -> Table:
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
    study, base = findings.study, findings.study.baseline
    fund = study.cases[base].fund
    rows = [
        ["Members, millions", number(fund.initial.members / 1e6, 2)],
        ["Assets, billions", amount(findings, base, "initial_assets")],
        [
            "Accrued liability (entry age), billions",
            amount(findings, base, "initial_accrued_liability"),
        ],
        *(
            [f"{name}, billions", amount(findings, base, f"initial_{metric}")]
            for metric, name in (
                ("abo", "Rights earned on pay so far (ABO)"),
                ("pbo", "Rights earned, on projected pay (PBO)"),
                ("pvb", "All projected benefits (PVB)"),
                ("payroll", "Payroll"),
            )
        ),
        ["Actuary's discount rate", percent(fund.assumptions.discount_rate, 2)],
        ["Pension for each year of service, share of pay", percent(fund.benefits.accrual_rate, 2)],
        ["Members' contribution, share of pay", percent(fund.funding.member_contribution_rate, 1)],
        ["Share of required amortization paid", percent(fund.funding.amortization_share)],
        ["Assets in stocks", percent(fund.equity_weight)],
    ]
    resolved = yaml.safe_dump(study.plain(), sort_keys=False, allow_unicode=True)
    return Section(
        "Settings",
        [
            Table(f"The baseline fund in {study.first_year}.", ["Item", "Value"], rows),
            Folded("Every setting of every case", [Code(resolved)]),
        ],
    )
