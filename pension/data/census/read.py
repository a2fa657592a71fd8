"""All files of a census into one table of members, and a list of the rows in doubt."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import variable
from pension.data.census.cells import CensusCells
from pension.data.census.rows import SheetRows
from pension.data.census.sheet import sheets_in
from pension.data.census.words import ENDED
from pension.data.files.sheets import short_place
from pension.data.files.workbooks import MAX_ROWS
from pension.data.tables.table import columns_in_words, says_invented
from pension.errors import PensionError, file_error
from pension.plan.census import CensusSettings
from pension.plan.member_rows import as_variables, member_rows
from pension.plan.plan_reading import CensusReading, Doubt

DOUBT_COLUMNS = ["file", "line", "id", "problem", "treatment"]
_LINES_SHOWN = 5


class ReadCensus(NamedTuple):
    members: pd.DataFrame
    """As `plan.member_rows` describes."""
    doubts: pd.DataFrame
    """A row for each doubt about a row of a file."""
    reading: CensusReading
    deceased: list[str]
    """The ids of the rows that were left out as dead."""

    def as_dataset(self) -> xr.Dataset:
        attributes = {"reading": self.reading.model_dump_json()}
        ids = np.array([one.encode() for one in self.deceased], "S")
        deceased = {"deceased": variable("death", ids, "1", "ids of the dead")} if len(ids) else {}
        return xr.Dataset(as_variables(self.members) | deceased, attrs=attributes)


def read_census(paths: Sequence[Path], settings: CensusSettings, valued_on: date) -> ReadCensus:
    """The members in the files at `paths`, which are those of the settings. Ages and service are as
    of the valuation date, unless the settings give another."""
    today = settings.as_of or valued_on
    if abs((today - valued_on).days) > 366:
        raise PensionError(
            f"fund.census.as_of is {today}, but the members are valued in {valued_on.year}. Set "
            "valuation_year or valuation_date to go with it."
        )
    tables, doubts, deceased = [], [], []
    counts: dict[str, int] = {}
    reading = CensusReading(as_of=today, files={}, unread=[], layouts=[], doubts=[])
    for path, file in zip(paths, settings.files, strict=True):
        sheets, others = sheets_in(path, file)
        reading.unread += others
        for sheet in sheets:
            label = short_place(sheet.place)
            if sheet.place in counts:
                raise file_error(sheet.place, None, "fund.census names it twice. Keep one.")
            rows = SheetRows(CensusCells(sheet, settings, today))
            tables.append(table := rows.table().assign(file=label))
            deceased += rows.ids[rows.has_died].tolist()
            counts[sheet.place] = len(table)
            if sum(counts.values()) > MAX_ROWS:
                problem = f"the census has over {MAX_ROWS:,} rows, the limit. Value it in parts."
                raise file_error(path, None, problem)
            reading.files[label] = reading.files.get(label, 0) + len(table)
            reading.invented |= says_invented(sheet.titles)
            doubts += [_listed(table.iloc[places], *words) for places, *words in rows.doubts]
            reading.layouts += [f"{label}: {text}" for text in rows.layouts]
            if sheet.unread:
                reading.unread.append(f"{columns_in_words(sheet.unread)} of {label}")

    everyone = pd.concat(tables, ignore_index=True)
    everyone = everyone[everyone["status"] != ENDED]
    if everyone.empty:
        problem = (
            "every row is a total, a note, or a member who is owed nothing. Check the statuses."
        )
        raise file_error(paths[0], None, problem)
    doubts += _repeats(everyone)
    listed = pd.concat(doubts, ignore_index=True) if doubts else pd.DataFrame(columns=DOUBT_COLUMNS)
    reading.doubts = list(_in_short(listed))
    by_line = listed.sort_values(["file", "line"], kind="stable", ignore_index=True)
    members = member_rows(everyone.drop(columns=["file", "line"]))
    return ReadCensus(members, by_line, reading, deceased)


def _listed(rows: pd.DataFrame, problem: str, treatment: str) -> pd.DataFrame:
    return rows[["file", "line", "id"]].assign(problem=problem, treatment=treatment)


def _repeats(members: pd.DataFrame) -> list[pd.DataFrame]:
    """The doubt about repeated ids. They may be copies, or one person with two benefits, such as a
    retiree who is also a widow."""
    again = members[members["id"].duplicated()]
    return [_listed(again, "an id that an earlier row has", "valued as well")] if len(again) else []


def _in_short(doubts: pd.DataFrame) -> Iterator[Doubt]:
    for _, rows in doubts.groupby(["file", "problem"], sort=False):
        first, lines = rows.iloc[0], np.sort(rows["line"])[:_LINES_SHOWN].tolist()
        yield Doubt(
            file=first["file"],
            problem=first["problem"],
            treatment=first["treatment"],
            count=len(rows),
            first_lines=lines,
        )
