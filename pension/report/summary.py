"""Look-ups in `summary.csv`."""

import numpy as np
import pandas as pd


class Summary:
    """A figure that does not exist is NaN."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        self._rows = table.groupby(["case", "metric", "statistic"]).indices
        self._years, self._values, self._errors = (
            table[name].to_numpy(float, na_value=np.nan) for name in ("year", "value", "std_error")
        )
        self.baseline = table["case"].iloc[0]

    def has(self, case: str, metric: str) -> bool:
        return any((case, metric, statistic) in self._rows for statistic in ("mean", "p50"))

    def by_year(self, case: str, metric: str, statistic: str = "mean") -> pd.Series:
        rows = self._rows.get((case, metric, statistic), [])
        return pd.Series(self._values[rows], self._years[rows].astype(int))

    def value(
        self, case: str, metric: str, year: int | None = None, statistic: str = "mean"
    ) -> float:
        row = self._row(case, metric, year, statistic)
        return np.nan if row is None else float(self._values[row])

    def percentiles(self, case: str, metric: str, year: int | None = None) -> list[float]:
        """The 5th, the median and the 95th."""
        return [self.value(case, metric, year, level) for level in ("p05", "p50", "p95")]

    def estimate(self, case: str, metric: str) -> tuple[float, float]:
        """The mean and its standard error."""
        return self.value(case, metric), self.std_error(case, metric)

    def std_error(self, case: str, metric: str, year: int | None = None) -> float:
        row = self._row(case, metric, year, "mean")
        return np.nan if row is None else float(self._errors[row])

    def _row(self, case: str, metric: str, year: int | None, statistic: str) -> int | None:
        rows = self._rows.get((case, metric, statistic), ())
        return next((row for row in rows if year is None or self._years[row] == year), None)
