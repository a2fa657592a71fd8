"""Result tables as CSV."""

from math import isnan, nan
from pathlib import Path

import pandas as pd

from pension.store.files import write_text

_NAMES = ("case", "table", "setting_value", "test", "class", "tier", "payer")


def write(path: Path, table: pd.DataFrame, digits: int = 10) -> None:
    """Numbers get so many significant `digits`, and a missing one an empty cell."""
    table, pattern = table.copy(), f"%.{digits}g"
    for name in table.select_dtypes("float").columns:  # faster than pandas' `float_format`
        numbers = table[name].to_numpy(float, na_value=nan).tolist()
        table[name] = ["" if isnan(number) else pattern % number for number in numbers]
    write_text(path, table.to_csv(index=False, lineterminator="\n"))


def as_text(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """With an apostrophe before each cell of these that a spreadsheet would run as a formula."""

    def guarded(cells: pd.Series) -> pd.Series:
        text = cells.astype(str)
        return text.mask(text.str.startswith(("=", "+", "-", "@", "\t", "\r")), "'" + text)

    return table.assign(**{name: guarded(table[name]) for name in columns})


def read(path: Path) -> pd.DataFrame:
    """Names of cases and the like stay text, so that `1.10` is not `1.1`."""
    return pd.read_csv(
        path,
        dtype=dict.fromkeys(_NAMES, str) | {"year": "Int64", "fiscal_year": "Int64"},
        keep_default_na=False,
        na_values=[""],
    )
