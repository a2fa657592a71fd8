"""Look-ups in `summary.csv`."""

import numpy as np
import pandas as pd


class Summary:
    """A figure that does not exist is NaN."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._groups = dict(iter(table.groupby(["case", "metric", "statistic"])))
        self.baseline = table["case"].iloc[0]

    def has(self, case: str, metric: str) -> bool:
        return any((case, metric, statistic) in self._groups for statistic in ("mean", "p50"))

    def by_year(self, case: str, metric: str, statistic: str = "mean") -> pd.Series:
        if (rows := self._groups.get((case, metric, statistic))) is None:
            return pd.Series(dtype=float)
        return pd.Series(rows["value"].to_numpy(), rows["year"].to_numpy(int))

    def value(
        self, case: str, metric: str, year: int | None = None, statistic: str = "mean"
    ) -> float:
        return self._cell("value", case, metric, year, statistic)

    def std_error(self, case: str, metric: str) -> float:
        return self._cell("std_error", case, metric, None, "mean")

    def _cell(self, column: str, case: str, metric: str, year: int | None, statistic: str) -> float:
        rows = self._groups.get((case, metric, statistic))
        if rows is not None and year is not None:
            rows = rows[rows["year"] == year]
        return np.nan if rows is None or rows.empty else float(rows[column].iloc[0])
