"""The list of figures that were missing or doubtful, and of what was done about each."""

import pandas as pd
import xarray as xr

LEFT_OUT = "The state is left out of that year"


class Gaps:
    def __init__(self, years: list[int]) -> None:
        self._years = years
        self._rows: list[tuple[str, str, str, int | None, int]] = []

    def add(self, found: xr.DataArray, problem: str, treatment: str) -> None:
        """`found` is by year, and by state or by plan."""
        found = found.sel(year=self._years).transpose(..., "year")
        states, years = found.state.values, found.year.values
        for row, column in zip(*found.values.nonzero(), strict=True):
            plan = found.plan.values[row] if "plan" in found.dims else None
            self._rows.append((problem, treatment, states[row], plan, years[column]))

    def table(self) -> pd.DataFrame:
        columns = ["problem", "treatment", "state", "plan", "year"]
        return pd.DataFrame(self._rows, columns=columns).astype({"plan": "Int64", "year": int})
