"""The debts themselves: over time, by state, and in the sample as a whole."""

import pandas as pd

from pension.config.us_states import STATES
from pension.models.state_debt.panel import VARIABLES
from pension.models.state_debt.report.findings import Findings
from pension.models.state_debt.report.metrics import SUFFIXES, DebtWording
from pension.models.state_debt.report.tiles import tile_maps
from pension.models.state_debt.statistics import CHANGED, CORRELATED, DEBTS, change
from pension.report.blocks import Section, Table
from pension.report.charts import (
    Axis,
    Chart,
    Line,
    Panel,
    colour,
)
from pension.report.words import number, percent


def median_chart(findings: Findings, lines: dict[str, str], unit: str, caption: str) -> Chart:
    marks = [
        Line(title, findings.panel[name].to_pandas().median(), colour=colour(place), dots=True)
        for place, (name, title) in enumerate(lines.items())
    ]
    return Chart(caption, [Panel("", marks, Axis("Fiscal year", "year"), Axis(unit, "percent"))])


def time_section(findings: Findings) -> Section:
    lines = {
        "liabilities_reported": "Pension liabilities",
        "implicit_debt_reported": "Implicit debt",
        "explicit_debt": "Explicit debt",
    }
    caption = (
        "The median state, with liabilities and smoothed assets as the plans report them "
        "(the paper's Figure 2.1)."
    )
    changes = {
        VARIABLES[name]: change(findings.sample_panel[name]).to_series()
        for name in CHANGED
        if name in findings.panel
    }
    study = findings.study
    maps = (
        f"Change from {study.first_year} to {study.last_year}, in percentage points (the paper's "
        "Figure 2.2). Red is a rise and blue a fall. A state that lacks one of those years has "
        "its nearest."
    )
    medians = median_chart(findings, lines, "Share of GSP", caption)
    return Section("Over time", [medians, tile_maps(changes, findings.labelled(maps))])


def final_year(findings: Findings) -> pd.DataFrame:
    """By state, the highest implicit debt first and states without figures last."""
    rows = findings.panel.isel(year=-1).to_dataframe()
    return rows.sort_values("implicit_debt_8pct", ascending=False)


def state_section(findings: Findings) -> Section:
    names = [*DEBTS, "funding_ratio_8pct", "funding_ratio_treasury", "estimated_share"]
    rows = [
        [STATES[state], *(percent(value, 1) for value in values)]
        for state, *values in final_year(findings)[names].itertuples()
    ]
    caption = f"Each state in fiscal {findings.latest_year}. panel.csv has every year."
    header = ["State", *(VARIABLES[name] for name in names)]
    return Section("By state", [Table(caption, header, rows, sortable=True)])


def sample_section(findings: Findings) -> Section:
    return Section("The sample", [_statistics(findings), _correlations(findings)])


def _statistics(findings: Findings) -> Table:
    crisis = findings.study.crisis_year
    suffixes = [suffix for suffix in SUFFIXES if crisis or "crisis" not in suffix]
    rows = [
        [title, *(DebtWording().show(name + s, findings.sample(name + s)) for s in suffixes)]
        for name, title in VARIABLES.items()
        if name in findings.panel
    ]
    years = f"{findings.study.first_year} to {findings.study.last_year}"
    split = f" The crisis starts in {crisis}." if crisis else ""
    caption = f"All states from {years}, with equal weights (the paper's Table 2.1).{split}"
    return Table(findings.labelled(caption), ["", *(SUFFIXES[s] for s in suffixes)], rows)


def _correlations(findings: Findings) -> Table:
    names = [name for name in CORRELATED if name in findings.panel]
    rows = [
        [f"{row}. {VARIABLES[name]}"]
        + [
            number(findings.sample(f"correlation_{other}_with_{name}"), 2) if column < row else ""
            for column, other in enumerate(names[:-1], start=1)
        ]
        for row, name in enumerate(names, start=1)
    ]
    caption = findings.labelled(
        "Correlations over the same states and years (the paper's Table 2.2)."
    )
    return Table(caption, ["", *map(str, range(1, len(names)))], rows)
