"""Economic scenarios in a file, by path and year. See docs/reference/scenario-files.md."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from pension.blocks import split_paths
from pension.config.economy import Measure, Scenarios
from pension.data.scenario_csv import CURVES, read_scenario_csv
from pension.errors import PensionError, file_error
from pension.store.netcdf import open_any

_RATES = ("stock_return", "bond_return", "inflation", "wage_growth")
_EXPECTED = ("expected_inflation", "expected_wage_growth")
_ZERO = re.compile(r"zero_\d{1,3}(\.\d+)?")

# Wide enough for any model's tails, and too narrow for figures in percent.
_RANGES = {
    "_return": (-1, 20),
    "return_": (-1, 20),
    "likelihood_ratio": (0, 1e6),
    "discount": (0, 1e4),
    "real_bond_price": (0, 1e4),
    "state_": (-np.inf, np.inf),
    "": (-0.5, 0.75),
}


def scenario_blocks(path: Path, settings: Scenarios, measure: Measure) -> Iterator[xr.Dataset]:
    """A file's scenarios in blocks of paths, cut to the study's years and checked as they are
    read."""
    with path.open("rb") as file:
        start = file.read(4)
    if start.startswith((b"PK", b"\xd0\xcf\x11\xe0")):
        problem = (
            "it is a workbook or an archive. A scenario file is CSV or NetCDF, with a row for each "
            "scenario and year, and a column for each variable."
        )
        raise file_error(path, None, problem)
    is_netcdf = start.startswith((b"\x89HDF", b"CDF"))
    with _open_netcdf(path) if is_netcdf else read_scenario_csv(path) as table:
        if measure == "real_world" and table.attrs.get("measure") == "risk_neutral":
            raise file_error(path, None, "it says that it is risk-neutral. Give a real-world set.")
        by_path = _by_path(path, table, measure)
        curves = [f"{c}_{part}" for c in CURVES for part in ("constant", "loading")]
        kept = [name for name in ("real_bond_price", *curves) if name in table]
        table = _cut(path, table[[*by_path, *kept]], settings)
        first = table.isel(scenario=0).load()
        if "real_bond_price" in table:
            _check(path, first.real_bond_price.isel(year=slice(1, None)), gaps=True)
        for paths in split_paths(settings.paths):
            block = table.isel(scenario=paths).load()
            for name in by_path:
                at_start = name.startswith(("zero_", "state_", "expected_"))
                _check(path, block[name].isel(year=slice(0 if at_start else 1, None)))
                if at_start and (block[name].isel(year=0) != first[name].isel(year=0)).any():
                    problem = (
                        f"{name} differs between scenarios in year 0. Start all from one curve."
                    )
                    raise file_error(path, None, problem)
            yield block


def _open_netcdf(path: Path) -> xr.Dataset:
    try:
        return open_any(path)
    except (OSError, ValueError) as error:
        raise file_error(path, None, "it is damaged or cut off. Get it again.") from error


def _by_path(path: Path, table: xr.Dataset, measure: Measure) -> list[str]:
    """The variables by scenario and year that are read."""
    names = [*_RATES, *(["discount"] if measure == "risk_neutral" else [])]
    if "discount" in names:
        names += [name for name in ("mid_year_discount", "likelihood_ratio") if name in table]
    names += [name for name in map(str, table.data_vars) if name.startswith("return_")]
    shapes = {"real_bond_price": {"year"}} if "real_bond_price" in table else {}
    if "term" in table.coords:
        names += [f"state_{number + 1}" for number in range(table.sizes.get("state", 1))]
        shapes |= {f"{curve}_constant": {"year", "term"} for curve in CURVES}
        shapes |= {f"{curve}_loading": {"term", "state"} for curve in CURVES}
    else:
        zeros = [name for name in map(str, table.data_vars) if _ZERO.fullmatch(name)]
        if len({float(name[5:]) for name in zeros} - {0}) < len(zeros):
            raise file_error(path, None, "give each maturity of zero_ once, and none of 0 years.")
        names += [*(zeros or ["zero_10"]), *_EXPECTED]
    for name, dims in (dict.fromkeys(names, {"scenario", "year"}) | shapes).items():  # noqa: RUF024
        if name not in table or set(table[name].dims) != dims or table[name].dtype.kind not in "fi":
            problem = f"it has no numbers named '{name}' by {' and '.join(sorted(dims))}. Add them."
            raise file_error(path, None, problem)
    return names


def _cut(path: Path, table: xr.Dataset, settings: Scenarios) -> xr.Dataset:
    if (count := table.sizes["scenario"]) != settings.paths:
        fix = f"Set scenarios.paths to {count}." if count % 2 == 0 else "Give an even number."
        raise file_error(path, None, f"it has {count:,} scenarios, not {settings.paths:,}. {fix}")
    if missing := sorted(set(range(settings.years + 1)) - set(table.year.values.tolist())):
        fix = "Shorten scenarios.years" if missing[0] else "Year 0 holds today's curve"
        raise file_error(path, None, f"it has no year {missing[0]}. {fix}, or add that year.")
    table = table.sel(year=range(settings.years + 1)).transpose("scenario", "year", ...)
    if "term" not in table.coords:
        return table
    terms = table.term.values
    for name, values in table.data_vars.items():
        if "term" in values.dims and not np.isfinite(values).all():
            raise file_error(path, None, f"{name} has gaps. Fill them in.")
    if not (terms[0] >= 0 and terms[-1] > 0 and (np.diff(terms) > 0).all()):
        raise file_error(path, None, "the curves' terms must be years ahead, in ascending order.")
    return table.transpose(..., "term", "state")


def _check(path: Path, values: xr.DataArray, *, gaps: bool = False) -> None:
    low, high = next(limits for part, limits in _RANGES.items() if part in str(values.name))
    wrong = ~((values.values > low) & (values.values < high))
    if (places := np.argwhere(wrong & ~(gaps & np.isnan(values.values)))).size:
        raise _fault(path, values[tuple(places[0])], low, high)


def _fault(path: Path, cell: xr.DataArray, low: float, high: float) -> PensionError:
    place = ", ".join(
        f"{dim} {cell[dim].item()}" for dim in ("scenario", "year") if dim in cell.coords
    )
    if np.isnan(cell.item()):
        return file_error(path, None, f"{cell.name} is missing in {place}. Fill it in.")
    problem = f"{cell.name} is {cell.item():g} in {place}, outside {low:g} to {high:g}."
    return file_error(path, None, f"{problem} Rates are fractions: write 0.05 for 5%.")
