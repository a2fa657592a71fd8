"""Result tables as CSV."""

from pathlib import Path

import pandas as pd

from pension.store.files import write_text


def write(path: Path, table: pd.DataFrame) -> None:
    write_text(path, table.to_csv(index=False, float_format="%.10g", lineterminator="\n"))


def read(path: Path) -> pd.DataFrame:
    """Case and table names stay text, so that `1.10` is not `1.1`."""
    return pd.read_csv(
        path,
        dtype={"case": str, "table": str, "setting_value": str, "year": "Int64"},
        keep_default_na=False,
        na_values=[""],
    )
