"""Figures that a paper prints. Only the comparison with our results reads them."""

from pathlib import Path

import numpy as np
import pandas as pd

from pension.config.sources import Spelling
from pension.config.study import CAUSES
from pension.data.tables.numbers import complete, numbers
from pension.data.tables.table import read_table

_TEXT = ("table", "case", "metric", "statistic")


def read_published(path: Path) -> pd.DataFrame:
    """A row for each printed figure: its table, case, metric, year, statistic, value, the cause of
    any miss, and the `corrected` value of a misprint."""
    columns = (*_TEXT, "year", "published")
    table = read_table(path, set(columns).issubset, ", ".join(columns), Spelling())
    years = numbers(table, [table.column("year")])[:, 0]
    table.refuse(table.column("year"), years % 1 > 0, "is not a whole year. Correct it.")
    for name in _TEXT:
        plain = [cell[:1].isalnum() for cell in table.cells(table.column(name))]
        table.refuse(table.column(name), ~np.array(plain), "must start with a letter or digit.")
    figures = pd.DataFrame({name: table.cells(table.column(name)) for name in _TEXT})
    figures["statistic"] = figures["statistic"].str.lower()
    figures.insert(3, "year", pd.array(years, dtype="Int64"))
    figures["published"] = complete(table, table.column("published"), -1e15, 1e15, "a number")
    corrected = table.find("corrected")
    figures["corrected"] = np.nan if corrected is None else numbers(table, [corrected])[:, 0]
    figures["cause"] = ""
    if (column := table.find("cause")) is not None:
        figures["cause"] = [" ".join(cell.lower().split()) for cell in table.cells(column)]
        unknown = ~figures["cause"].isin(["", *CAUSES]).to_numpy()
        problem = f"is not a cause. Leave it empty, or write one of: {'; '.join(CAUSES)}."
        table.refuse(column, unknown, problem)
    return figures
