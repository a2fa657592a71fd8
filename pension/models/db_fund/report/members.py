"""A plan's members and their unscaled valuation, in totals that show no one's own data."""

import numpy as np
import xarray as xr

from pension.models.db_fund.report.findings import FundFindings
from pension.plan.plan_reading import CensusReading
from pension.report import charts
from pension.report.blocks import Block, Folded, Table
from pension.report.charts import Axis, Chart, Line, Panel
from pension.report.words import NONE, counted, listing, number, percent

# Of a census, a figure for fewer people than this could be traced to one of them.
FEWEST_SHOWN = 5

TOTALS = ("Number", "Total amount", "Mean amount", "Mean age", "Mean service")
"""The headings of a table of people, whether they come from a census or from tables."""

_STANDINGS = {
    "active": ("Actives", charts.BLUE),
    "retirees": ("Retirees", charts.VERMILION),
    "drop": ("In the DROP", charts.GREY),
    "disabled": ("Disabled", charts.ORANGE),
    "survivors": ("Beneficiaries", charts.SKY),
    "deferred": ("Vested inactives", charts.GREEN),
}


def census_reading(findings: FundFindings) -> CensusReading | None:
    text = findings.people is not None and findings.people.attrs.get("census")
    return CensusReading.model_validate_json(text) if text else None


def notices(findings: FundFindings) -> list[str]:
    if (people := findings.people) is None:
        return []
    notes = []
    if not people["count"].sel(standing=["retirees", "disabled", "survivors", "drop"]).any():
        notes.append("The plan has no retirees: none of its tables or files holds any.")
    return notes + census_notices(census_reading(findings))


def census_notices(reading: CensusReading | None) -> list[str]:
    if reading is None:
        return []
    notes = []
    if doubts := sum(one.count for one in reading.doubts):
        left_out = sum(one.count for one in reading.doubts if one.treatment == "left out")
        notes.append(
            f"Check the census: it raises {counted(doubts, 'doubt')}, and {left_out:,} of its rows "
            "are left out. The report counts them by kind under “What was read”, and doubts.csv "
            "lists each row by its id and line."
        )
    if reading.unread:
        notes.append(
            f"Not read from the census: {'; '.join(reading.unread)}. To use a column, name it "
            "under fund.census.files."
        )
    return notes


def by_class_and_tier(findings: FundFindings) -> list[Block]:
    if (rows := findings.valuation) is None:
        return []
    own = rows[rows["case"] == findings.study.baseline].astype({"class": str, "tier": str})
    by = ["class", "tier"] if findings.fund.classes else ["tier"]
    wide = own.pivot_table("value", by, ["item", "status"], "sum", sort=False)
    wide.loc[("All", "") if by[1:] else "All", :] = wide.sum()
    show, table = findings.unit.show, []
    for names, one in wide.iterrows():
        pay = one["payroll", "active"]
        cost = percent(one["normal_cost", "active"] / pay, 2) if pay else NONE
        parts = [
            show(one["aal", s]) if _may_show(findings, one["count", s]) else NONE
            for s in one["aal"].index
        ]
        total = show(one["aal"].sum()) if NONE not in parts else NONE
        table.append(
            [
                *np.atleast_1d(np.array(names)).tolist(),
                number(one["count"].sum()),
                *parts,
                total,
                cost,
            ]
        )
    header = [*map(str.capitalize, by), "Members", "Actives' AAL", "Retirees' AAL"]
    caption = (
        f"The baseline before any scaling, in {findings.unit.name}. valuation.csv has these for "
        "each case."
    )
    return [Table(caption, [*header, "Inactives' AAL", "All AAL", "Normal cost"], table, len(by))]


def _may_show(findings: FundFindings, count: float) -> bool:
    return not (findings.fund.census and 0 < count < FEWEST_SHOWN - 1e-6)


def by_age(findings: FundFindings) -> list[Block]:
    assert findings.people is not None
    heads: list[Line] = []
    amounts: list[Line] = []
    fewest = FEWEST_SHOWN if findings.fund.census else 1e-9
    for standing, (name, colour) in _STANDINGS.items():
        own = findings.people.sel(standing=standing)
        count = own["count"].where(own["count"] >= fewest)
        for lines, values in ((heads, count), (amounts, own.amount / count)):
            if count.notnull().any():
                lines.append(Line(name, values.to_series(), colour=colour, steps=True))
    caption = "The members by single year of age, with each band spread evenly."
    if findings.fund.census:
        caption = f"The members by single year of age, where there are at least {FEWEST_SHOWN}."
    axes = Axis("Age", "year"), Axis(decimals=0, reach=[0])
    panels = [
        Panel("Members", heads, *axes),
        Panel("Mean pay or pension, dollars a year", amounts, *axes),
    ]
    return [Chart(caption, panels)] if heads else []


def census_read(findings: FundFindings) -> list[Block]:
    if (reading := census_reading(findings)) is None or findings.people is None:
        return []
    files = listing([f"{name} ({counted(rows, 'row')})" for name, rows in reading.files.items()])
    labels = {name: label for name, (label, _) in _STANDINGS.items()}
    rows = [
        [label, *_totals(findings, own, name == "active")]
        for name, label in (labels | {"balance": "Inactives with only a balance"}).items()
        if (own := findings.people.sel(standing=name))["count"].any()
    ]
    blocks: list[Block] = [
        Table(
            f"The census of {reading.as_of}, from {files}. Amounts are pay, yearly pensions or "
            f"balances, in dollars. Those of fewer than {FEWEST_SHOWN} people are not shown.",
            ["Members", *TOTALS],
            rows,
        )
    ]
    doubts = [
        [
            one.file,
            one.problem,
            one.treatment,
            ", ".join(map(str, one.first_lines)),
            number(one.count),
        ]
        for one in reading.doubts
    ]
    if doubts:
        header = ["File", "Rows with", "What was done", "First lines", "Rows"]
        blocks.append(Table("Doubtful rows. doubts.csv lists each by id.", header, doubts, 4))
    if reading.layouts:
        blocks.append(Folded("How the census was understood", reading.layouts))
    return blocks


def _totals(findings: FundFindings, people: xr.Dataset, has_service: bool) -> list[str]:
    count, amount, service = (float(people[name].sum()) for name in ("count", "amount", "service"))
    if not _may_show(findings, count):
        return [number(count), *[NONE] * 4]
    age = float((people["count"] * people.age).sum()) / count
    years = [number(age, 1), number(service / count, 1) if has_service else NONE]
    return [*map(number, (count, amount, amount / count)), *years]
