"""A plan's tables of members and rates: files in a folder, a workbook's sheets or a PDF's pages.

The cleaned dataset has, by single years:

actives, pay                       by (age, service)
retirees, disabled, survivors,     by age, each with its `_benefit`
deferred, drop
entrants, entrants_pay             by age, if given
<any of those>_female_share        NaN where the table does not say
member_*                           rows as in `member_rows`, for people whose tier a cell would lose
balances, balance                  by payout_years
salary_scale                       by (sex, age, service)
other tables of rates              by (tier, sex, age, service), if given; tier "" serves the rest
select_years                       by tier, beside withdrawal_ultimate
mortality, mortality_<status>      by (sex, age), if given; NaN between the ages given
improvement                        by (sex, age, year), if given

Its attribute `reading` says what was read and what was not: see `plan_reading`.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pension.arrays import variable
from pension.data.plan_tables import members, mortality, plausibility, rates
from pension.data.plan_tables.files import WORKBOOK
from pension.data.plan_tables.layout import AGES, PAYOUT_YEARS, SERVICE
from pension.data.plan_tables.parts import find_parts
from pension.data.plan_tables.rate_cells import without_totals
from pension.data.plan_tables.rates import tiers_in
from pension.data.plan_tables.table import Notes, Parts, PlanTable, lines_in_words
from pension.data.tables.sexes import SEX_NAMES
from pension.data.tables.table import columns_in_words, says_invented
from pension.data.typical_tables import typical_tables
from pension.errors import PensionError, file_error
from pension.plan.plan_reading import Reading, TableRead
from pension.plan.plan_tables import MEMBER_TABLES, MORTALITY_TABLES, RATE_TABLES, Tables
from pension.store.files import sha256


def read_plan_tables(
    files: Mapping[str, Path], settings: Tables, other_files: Sequence[str] = ()
) -> xr.Dataset:
    """All of a plan's tables, checked, with bands spread evenly over single years. `files` are
    those of `plan_files`, and `other_files` those that the report is to list as not read."""
    if settings.typical:
        return typical_tables(settings)
    _check_checksum(files, settings)
    notes = Notes(unread=list(other_files))
    found = find_parts(files, settings, notes)
    parts = {
        name: own if name in MEMBER_TABLES else list(map(without_totals, own))
        for name, own in found.items()
    }
    for name, own in parts.items():
        for table in own:
            plausibility.check_shape(table, name)
    with_tiers = [table for name in RATE_TABLES for table in parts.get(name, [])]
    tiers = sorted({"", *(tier for table in with_tiers for tier in tiers_in(table))})
    printed = [table for own in parts.values() for table in own]
    invented = [table.label for table in printed if says_invented(table.titles)]
    dataset = xr.Dataset(
        _members(parts, settings) | _rates(parts, settings, tiers) | _mortality(parts),
        {"tier": tiers, "sex": list(SEX_NAMES), "age": AGES, "service": SERVICE}
        | {"payout_years": PAYOUT_YEARS},
        {
            "file": settings.name,
            "invented": int(bool(invented)),
            "invented_among_own": "; ".join(invented) if len(invented) < len(printed) else "",
            "tables": ", ".join(name.replace("_", " ") for name in parts),
        },
    )
    plausibility.check_amounts(dataset, parts)
    plausibility.check_ages(dataset, parts)
    plausibility.check_rates(dataset, parts)
    plausibility.check_death_rates(dataset, parts)
    dataset.attrs["reading"] = _reading_of(found, notes).model_dump_json()
    if "salary_scale" not in dataset:
        return dataset
    return dataset.assign(salary_scale=dataset.salary_scale.isel(tier=0, drop=True))


def _check_checksum(files: Mapping[str, Path], settings: Tables) -> None:
    """Another edition of a report may have other tables on the same pages."""
    if not settings.sha256:
        return
    if WORKBOOK not in files:
        raise PensionError(
            "fund.tables.sha256 is for one file, but the path is a folder. Remove it."
        )
    if (digest := sha256(files[WORKBOOK])) != settings.sha256.lower():
        problem = (
            f"it is not the file that the study was written for: its checksum is {digest}, and "
            f"fund.tables.sha256 is {settings.sha256}. Get that file, or correct the study."
        )
        raise file_error(files[WORKBOOK], None, problem)


def _members(parts: Parts, settings: Tables) -> dict[str, Any]:
    for name in ("actives", "retirees"):
        if getattr(settings, name) and len(parts.get(name, [])) > 1:
            raise PensionError(f"fund.tables.{name} cannot be shared among files. Give counts.")
    if unused := sorted(settings.open_bands.keys() - parts.keys()):
        raise PensionError(f"fund.tables.open_bands names {unused[0]}. Add it, or remove the name.")
    return members.read_members(parts, settings)


def _rates(parts: Parts, settings: Tables, tiers: list[str]) -> dict[str, Any]:
    for table in parts.get("salary_scale", []):
        if any(tiers_in(table)):
            raise table.header_error("all tiers share one salary scale. Remove the column 'tier'.")
    if absent := [name for name in settings.sample_ages if name not in parts]:
        raise PensionError(
            f"fund.tables.sample_ages names {absent[0]}. Add it, or remove the name."
        )
    never = np.zeros((len(tiers), 2, len(AGES), len(SERVICE)))
    variables = {
        name: variable("tier sex age service", never, "1/year", name)
        for name in ("disability", "refunds")
    }
    for name in (name for name in RATE_TABLES if name in parts):
        sampled = name in settings.sample_ages
        variables[name] = rates.read_rates(parts[name], name, tiers, sampled=sampled)
    if "withdrawal_ultimate" in parts:
        variables["select_years"] = rates.select_years(parts["withdrawal"], tiers)
    return variables


def _mortality(parts: Parts) -> dict[str, Any]:
    variables: dict[str, Any] = {
        name: mortality.read_mortality(parts[name], name)
        for name in MORTALITY_TABLES
        if name in parts
    }
    if "improvement" in parts:
        variables["improvement"] = mortality.read_improvement(parts["improvement"])
    return variables


def _reading_of(parts: Parts, notes: Notes) -> Reading:
    """The account of what was read, and of what is left over once all tables have been."""
    by_place = defaultdict(list)
    for table in (table for own in parts.values() for table in own):
        by_place[table.place].append(table)
    left = [text for tables in by_place.values() for text in _left_over(tables, notes)]
    read = {
        name: TableRead(
            files=list(dict.fromkeys(table.label for table in own)),
            lines=len({(table.place, line) for table in own for line, _ in table.rows}),
            tiers=sorted({tier for table in own for tier in tiers_in(table)}),
        )
        for name, own in parts.items()
    }
    unread, doubts, layouts = (
        list(dict.fromkeys(texts)) for texts in (notes.unread + left, notes.doubts, notes.readings)
    )
    return Reading(tables=read, unread=unread, doubts=doubts, layouts=layouts)


def _left_over(tables: list[PlanTable], notes: Notes) -> Iterator[str]:
    """The columns and lines of one file or sheet that none of these tables has read."""
    place, label = tables[0].place, tables[0].label
    columns = [
        (number, column.heading)
        for table in tables
        for number, column in enumerate(table.columns)
        if column.heading not in notes.used_columns[place] and any(table.cells(number))
    ]
    if columns:
        yield f"{columns_in_words(columns)} of {label}"
    chosen = {line for table in tables for line, _ in table.rows}
    if lines := sorted(notes.offered_lines[place] - chosen):
        yield f"{lines_in_words(lines)} of {label}, which fund.tables.files does not choose"
