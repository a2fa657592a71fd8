"""Scenarios as CSV: a row for each scenario and year, and perhaps a second file of curves."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array
from pension.blocks import split_paths
from pension.config.sources import Spelling
from pension.data.tables.numbers import choices, complete
from pension.data.tables.table import FileTable, find_table, read_table
from pension.errors import file_error
from pension.store.files import replacing, write_text
from pension.text import MEGABYTE, decode, read_bytes

CURVES = ("bond_price", "price_outlook", "wage_outlook")
MAX_BYTES = 300 * MEGABYTE

_HEAD_LINES = 100
_READ = re.compile(
    r"scenario|year|\w+_return|\w*(inflation|wage_growth|discount)|real_bond_price|(zero|state)_[\d.]+"
    r"|return_\w+|likelihood_ratio"
)


def curves_file(path: Path) -> Path:
    return path.with_name(f"{path.stem}.curves.csv")


def read_scenario_csv(path: Path) -> xr.Dataset:
    """The file's variables by scenario and year. Rows may come in any order, and scenarios keep the
    order in which they first appear."""
    text = decode(read_bytes(path, MAX_BYTES), path)
    top = "\n".join(text[:200_000].split("\n")[:_HEAD_LINES])
    head = find_table(path, top, {"scenario", "year"}.issubset, "'scenario' and 'year'", Spelling())
    content = io.BytesIO(text.encode())
    del text
    rows = _rows(path, content, head)
    scenario, labels = pd.factorize(rows.pop("scenario"))
    year = rows.pop("year")
    for faulty, problem in (
        (scenario < 0, "the scenario has no name. Fill it in."),
        (~year.isin(range(1000)), "the year is not a count of years from 0. Correct it."),
        (
            pd.DataFrame({"s": scenario, "y": year}).duplicated(),
            "it repeats a scenario and year. Keep one.",
        ),
    ):
        if faulty.any():
            raise file_error(path, int(rows.index[np.argmax(faulty)]), problem)
    years, year = np.unique(year.to_numpy(int), return_inverse=True)
    table = xr.Dataset(coords={"scenario": np.array(labels), "year": years})
    for name, column in rows.items():
        grid = np.full((len(labels), len(years)), np.nan)
        grid[scenario, year] = column
        table[name] = (
            ("year", grid[0]) if name == "real_bond_price" else (("scenario", "year"), grid)
        )
    states = sum(name.startswith("state_") for name in rows)
    return table.assign(_curves(curves_file(path), states, years)) if states else table


def _rows(path: Path, content: io.BytesIO, head: FileTable) -> pd.DataFrame:
    """By line number. pandas reads the numbers, since these files are long."""
    names = {head.column(name): name for name in head.header if _READ.fullmatch(name)}
    commas = head.separator != "," and any("," in cell for _, row in head.rows for cell in row)
    mark = "," if commas else "."
    try:
        rows = pd.read_csv(
            content,
            sep=r"\s+" if head.separator == " " else head.separator,
            decimal=mark,
            skiprows=head.header_line,
            names=range(len(head.header) + 1),  # one more, for a separator at the end
            index_col=False,
            dtype={head.column("scenario"): "category"},
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except (pd.errors.ParserError, csv.Error) as error:
        raise file_error(
            path, None, f"its rows differ in length ({str(error).strip()}). Correct that row."
        ) from error
    rows.index += head.header_line + 1
    if (extra := rows[len(head.header)].first_valid_index()) is not None:
        raise file_error(path, extra, "the row has more cells than the header. Correct it.")
    rows = rows[list(names)].rename(columns=names).dropna(how="all")
    for name, cells in rows.drop(columns="scenario").items():
        if not pd.api.types.is_numeric_dtype(cells):
            texts = cells.astype(str).str.strip().str.replace(mark, ".").str.replace("−", "-")
            rows[name] = pd.to_numeric(texts.str.removesuffix("%"), errors="coerce")
            rows[name] /= np.where(texts.str.endswith("%"), 100, 1)
            if (faulty := rows[name].isna() & cells.notna() & (texts != "")).any():
                problem = f"'{str(cells[faulty].iloc[0])[:40]}' in column {name} is not a number."
                raise file_error(path, int(faulty.idxmax()), f"{problem} Correct it.")
    return rows


def _curves(path: Path, states: int, years: Array) -> xr.Dataset:
    table = read_table(path, {"curve", "term"}.issubset, "'curve' and 'term'", Spelling())

    def columns(own: FileTable, names: list[str]) -> Array:
        return np.array([complete(own, own.column(n), -1e6, 1e6, "a number") for n in names])

    codes = {name: code for code, name in enumerate(CURVES)}
    kinds = choices(table, table.column("curve"), codes, " or ".join(CURVES))
    if len(set(kinds)) < len(CURVES):
        raise file_error(path, None, f"give rows for each of {', '.join(CURVES)}.")
    curves = xr.Dataset()
    for name, code in codes.items():
        own = table.keep(kinds == code)
        (terms,) = columns(own, ["term"])
        if not np.array_equal(curves.coords.get("term", terms), terms):
            raise file_error(path, own.rows[0][0], "give every curve the same terms, in one order.")
        curves.coords["term"] = terms
        curves[f"{name}_constant"] = ("year", "term"), columns(own, [f"year_{y}" for y in years])
        loading = columns(own, [f"state_{number + 1}" for number in range(states)])
        curves[f"{name}_loading"] = ("term", "state"), loading.T
    return curves


def write_scenario_csv(path: Path, table: xr.Dataset) -> None:
    """Write scenarios that are laid out as `read_scenario_csv` gives them, with every digit."""
    by_path = table.drop_dims(["term", "state"])
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        for paths in split_paths(table.sizes["scenario"]):
            rows = by_path.isel(scenario=paths).to_dataframe(["scenario", "year"])
            rows.to_csv(file, header=paths.start == 0, lineterminator="\n")
            if file.tell() > MAX_BYTES:
                raise file_error(path, None, "the set is too large for CSV. Export it as .nc.")
    curves = {}
    for name in CURVES:
        loading, constant = table[f"{name}_loading"].values, table[f"{name}_constant"].values
        columns = [f"state_{number + 1}" for number in range(loading.shape[1])]
        columns += [f"year_{year}" for year in table.year.values]
        curves[name] = pd.DataFrame(np.hstack([loading, constant.T]), table.term.values, columns)
    rows = pd.concat(curves, names=["curve", "term"])
    write_text(curves_file(path), rows.to_csv(lineterminator="\n"))
