"""Where a study's data and settings came from."""

import hashlib
import json
from collections.abc import Callable, Mapping

import pandas as pd
import xarray as xr

from pension.config.plain_yaml import to_yaml
from pension.config.study import Study
from pension.report.blocks import Block, Code, Folded, Table
from pension.report.words import NONE

_ORIGINS = {"snapshot": "Shipped snapshot", "publishers": "Publisher's file", "own": "Own file"}


def all_settings(study: Study) -> Folded:
    names = [[study.label(case), case] for case in study.cases]
    table = Table("What the result files call each case.", ["Case", "Name"], names, 2)
    return Folded("The cases' names, and every setting", [table, Code(to_yaml(study.plain()))])


def stand_in_note(sources: Mapping[str, xr.Dataset]) -> str:
    """A sentence to append, if any series only approximates the one that the papers use."""
    titles = [
        source["title"]
        for table in sources.values()
        if table.attrs["origin"] == "snapshot"
        and (source := json.loads(table.attrs["settings"])["source"])["snapshot"]["stand_in"]
    ]
    text = f" These series are stand-ins, as “Data” explains: {'; '.join(titles)}."
    return text if titles else ""


def source_tables(
    sources: Mapping[str, xr.Dataset], fill_of: Callable[[str], str | None] = lambda _: None
) -> list[Block]:
    rows, credits = [], []
    for name, table in sources.items():
        source = json.loads(table.attrs["settings"])["source"]
        gaps = _gaps(table, fill_of(name))
        rows.append([source["title"], _provenance(table, source), _coverage(table), gaps])
        checksum = _checksum(table)[:12]
        credits.append([source["title"], source["publisher"], source["terms"], checksum])
    caption = "The usual publisher of each series, and the start of the file's SHA-256."
    return [
        Table("The files behind this study.", ["Series", "Origin", "Covers", "Gaps"], rows, 4),
        Folded(
            "Publishers, terms and checksums",
            [Table(caption, ["Series", "Publisher", "Terms", "Checksum"], credits, 4)],
        ),
    ]


def _checksum(table: xr.Dataset) -> str:
    """Of the file; or for several files, of their checksums in a row."""
    hashes = list(json.loads(table.attrs["input_sha256"]).values())
    return hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest()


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
