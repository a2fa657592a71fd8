"""The figures that describe the sample. States count equally, except in totals."""

from collections.abc import Iterator
from itertools import combinations

import xarray as xr

from pension.models.state_debt.panel import VARIABLES
from pension.valuation.figures import Figure, single

DEBTS = ("implicit_debt_8pct", "implicit_debt_treasury", "explicit_debt")
CHANGED = ("funding_ratio_8pct", "funding_ratio_treasury", *DEBTS, "municipal_yield")
CORRELATED = (
    *("municipal_yield", "treasury_yield", "funding_ratio_8pct", "funding_ratio_treasury"),
    *(*DEBTS, "gsp_growth", "permit_growth"),
)


def change(values: xr.DataArray) -> xr.DataArray:
    """By state, from its first year with a value to its last; NaN without two such years."""
    rows = values.to_series().unstack("year")
    difference = rows.ffill(axis=1).iloc[:, -1] - rows.bfill(axis=1).iloc[:, 0]
    return difference.where(rows.count(axis=1) > 1).to_xarray()


def sample_figures(panel: xr.Dataset, crisis_year: int | None) -> Iterator[Figure]:
    rows = panel.to_dataframe()
    years = rows.index.get_level_values("year")
    values = {"observations": rows.gsp.count()}
    for name in filter(panel.__contains__, VARIABLES):
        column = rows[name]
        values |= {
            name: column.mean(),
            f"{name}_count": column.count(),
            f"{name}_sd": column.std(),
            f"{name}_min": column.min(),
            f"{name}_max": column.max(),
        }
        if crisis_year:
            values[f"{name}_before_crisis"] = column[years < crisis_year].mean()
            values[f"{name}_since_crisis"] = column[years >= crisis_year].mean()
        if name in CHANGED:
            changes = change(panel[name]).to_series()
            values |= {f"{name}_change_min": changes.min(), f"{name}_change_max": changes.max()}
    matrix = rows[list(filter(panel.__contains__, CORRELATED))].corr()
    for one, other in combinations(matrix, 2):
        values[f"correlation_{one}_with_{other}"] = matrix.loc[one, other]
    values |= _final_totals(panel.isel(year=-1))
    return (single(metric, value) for metric, value in values.items())


def _final_totals(final: xr.Dataset) -> dict[str, float]:
    """In billions, over the states that have every debt, so that the totals can be compared."""
    rows = final.to_dataframe().dropna(subset=list(DEBTS))
    names = (*DEBTS, "implicit_debt_reported", "liabilities_reported")
    return {f"final_total_{name}": rows[name] @ rows.gsp for name in names} | {
        "final_total_estimated": (rows.estimated_share * rows.liabilities_reported) @ rows.gsp,
        "final_total_gsp": rows.gsp.sum(),
        "final_states": len(rows),
    }
