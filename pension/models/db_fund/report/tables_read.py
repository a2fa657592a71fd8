"""What was read from a plan's tables, to check against its valuation, and what was not."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from pension.actuarial.roster import tier_named
from pension.models.db_fund.report import members
from pension.models.db_fund.report.findings import FundFindings
from pension.plan.fund import Fund
from pension.plan.member_rows import rows_in
from pension.plan.plan_reading import Reading
from pension.plan.plan_tables import MEMBER_TABLES
from pension.report.blocks import Block, Folded, Section, Table
from pension.report.words import NONE, listing, number, percent

_AMOUNTS = {"actives": "pay", "entrants": "entrants_pay", "balances": "balance"}
_MOST_UNREAD = 40
# A scale's lowest rise is this near to the general growth if it includes it.
_NEAR = 0.01


def notices(findings: FundFindings) -> list[str]:
    """For the top of the report."""
    notes = []
    for _, fund, tables in findings.classes:
        notes += doubts(tables, fund, [other for *_, other in findings.classes])
    for key, tables in findings.tables_by_key.items():  # those of the other cases
        if all(own.tables and own.tables.key != key for _, own, _ in findings.classes):
            notes += _checks(Reading.model_validate_json(tables.reading))
    return list(dict.fromkeys(notes))


def _checks(reading: Reading) -> list[str]:
    return [f"Check these tables. {' '.join(reading.doubts)}"] if reading.doubts else []


def doubts(tables: xr.Dataset, fund: Fund, of_classes: Iterable[xr.Dataset]) -> list[str]:
    """Where classes share a source, each leaves the others' columns, and that is no doubt."""
    is_shared = any(one.file == tables.file and one.reading != tables.reading for one in of_classes)
    reading = Reading.model_validate_json(tables.reading)
    notes = [*_pay_rises(tables, fund), *_idle_rows(reading, fund), *_checks(reading)]
    notes += _other_tiers(tables, fund)
    if unread := [one for one in reading.unread if not (is_shared and one.startswith("column"))]:
        more = f"; and {len(unread) - _MOST_UNREAD:,} more" if unread[_MOST_UNREAD:] else ""
        notes.append(
            f"Not read from {tables.file}: {'; '.join(unread[:_MOST_UNREAD])}{more}. To use a file "
            "or a column, rename it, or name it under fund.tables.files."
        )
    return notes


def _pay_rises(tables: xr.Dataset, fund: Fund) -> list[str]:
    assert fund.tables is not None
    if "salary_scale" not in tables:
        return []
    lowest, general = float(tables.salary_scale.min()), fund.assumptions.salary_growth
    both = (
        f"The salary scale's lowest rise is {percent(lowest, 2)}, and assumptions.salary_growth "
        f"is {percent(general, 2)}."
    )
    if (
        fund.tables.pay_rises == "merit"
        and general > _NEAR
        and lowest > max(general - _NEAR, 0.015)
    ):
        return [
            f"General pay growth may be counted twice. {both} The two are added. If the scale "
            "holds total rises, as most valuations print them, set fund.tables.pay_rises to total."
        ]
    if fund.tables.pay_rises == "total" and lowest < general - _NEAR:
        return [
            f"General pay growth may be left out. {both} If the scale holds only merit rises, set "
            "fund.tables.pay_rises to merit."
        ]
    return []


def _idle_rows(reading: Reading, fund: Fund) -> list[str]:
    tiers = {"", *map(str.lower, fund.all_tiers)}
    return [
        f"{', '.join(table.files)}: the rows with a blank tier serve no one, since every tier has "
        "its own. If they belong to the tier above them, fill it in."
        for name, table in reading.tables.items()
        if tiers <= {*table.tiers} and name not in MEMBER_TABLES
    ]


def _other_tiers(tables: xr.Dataset, fund: Fund) -> list[str]:
    labels = [] if (rows := rows_in(tables)) is None else rows["tier"].unique()
    other = [repr(one[:30]) for one in labels if one and tier_named(one, fund.all_tiers) is None]
    if not other:
        return []
    return [
        f"The tables put people in tiers that the study does not have: {listing(other[:10])}. They "
        f"go by their year of hire. The study's are {listing(list(fund.all_tiers))}."
    ]


def section(findings: FundFindings) -> Section | None:
    blocks, found = members.census_read(findings), findings.classes
    for name, _, tables in found:
        own = _tables_read(tables)
        blocks += [Folded(f"The class {name}", own)] if findings.fund.classes else own
    return Section("What was read", blocks) if found else None


def _tables_read(tables: xr.Dataset) -> list[Block]:
    reading = Reading.model_validate_json(tables.reading)
    people = [name for name in reading.tables if name in MEMBER_TABLES]
    caption = (
        "The people, before any scaling. Amounts are pay, yearly pensions or balances, in dollars. "
        "Check them against the valuation. Means of bands are approximate."
    )
    header = ["Table", *members.TOTALS]
    rows = [[name.capitalize(), *_people(tables, name)] for name in people]
    blocks: list[Block] = [Table(caption, header, rows)] if rows else []

    header, rows = ["Table", "From", "Lines", "Lowest rate", "Highest rate"], []
    for name, table in reading.tables.items():
        label, files = name.replace("_", " ").capitalize(), "; ".join(table.files)
        rates = [NONE, NONE] if name in people else _range(tables[name])
        rows.append([label, files, number(table.lines), *rates])
    blocks.append(Table(f"The tables in {tables.file}.", header, rows, text_columns=2))
    if reading.layouts:
        blocks.append(Folded("How their layouts were understood", reading.layouts))
    if reading.unread:
        blocks.append(Folded("What was not read", reading.unread))
    return blocks


def _people(tables: xr.Dataset, name: str) -> list[str]:
    heads = tables[name]
    count, total = heads.sum(), (heads * tables[_AMOUNTS.get(name, f"{name}_benefit")]).sum()
    if not count:
        return ["0", *[NONE] * 4]
    years = [
        number(float((heads * tables[axis]).sum() / count), 1) if axis in heads.dims else NONE
        for axis in ("age", "service")
    ]
    return [*(number(float(figure)) for figure in (count, total, total / count)), *years]


def _range(rates: xr.DataArray) -> list[str]:
    return [f"{100 * float(end(rates.values)):.4g}%" for end in (np.nanmin, np.nanmax)]
