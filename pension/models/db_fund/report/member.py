"""What one member gets, by length of career, in each tier and under each case that changes it."""

from collections import defaultdict
from typing import Any

import pandas as pd

from pension.models.db_fund.report.findings import FundFindings
from pension.report.blocks import Block, Section, Table
from pension.report.words import NONE, number, percent

_CAREERS = (5, 10, 20, 30, 40)


def section(findings: FundFindings) -> Section | None:
    rows = findings.member_benefits
    if rows.empty:
        return None
    blocks: list[Block] = [
        "A member is hired now under each tier's rules, is paid as new hires are, and leaves after "
        "so many years. The pension starts at once if the rules allow it, and otherwise at the "
        "first unreduced age. It includes what any individual account buys. All assumptions come "
        f"true, and amounts are in the dollars of {findings.study.first_year}. A reform is listed "
        "only where it changes a first pension; later COLAs are not in these figures."
    ]
    blocks += [_table(findings, own) for _, own in rows.groupby("hire_age")]
    return Section("What a member gets, by career", blocks)


def _table(findings: FundFindings, rows: pd.DataFrame) -> Table:
    careers = [years for years in _CAREERS if years <= rows.years_served.max()]
    by_career: dict[tuple[str, str], dict[int, Any]] = defaultdict(dict)
    for row in rows.itertuples():
        by_career[row.case, row.tier][row.years_served] = row
    cells: dict[tuple[str, str], list[str]] = {}
    for (case, tier), own in by_career.items():
        shown = [_cell(own[years]) if years in own else NONE for years in careers]
        if shown != cells.get((findings.study.baseline, tier)):
            cells[case, tier] = shown
    dollars = " its yearly amount," if rows.pension.notna().any() else ""
    caption = (
        f"Hired at {rows.hire_age.iloc[0]}: the first pension as a share of last pay,{dollars} "
        "and the age at which it starts."
    )
    header = ["Policy", "Tier", *(f"After {years} years" for years in careers)]
    body = [[findings.label(case), tier, *shown] for (case, tier), shown in cells.items()]
    return Table(caption, header, body, text_columns=2)


def _cell(row: Any) -> str:
    if pd.isna(row.replacement_rate):
        return NONE
    if not row.replacement_rate:
        return "Not vested"
    amount = "" if pd.isna(row.pension) else f"${number(round(row.pension, -2))} "
    return f"{percent(row.replacement_rate)}\n{amount}from {row.pension_age:.0f}"
