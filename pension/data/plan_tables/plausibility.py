"""Figures that pass every bound, but whose level or shape is not that of their kind of table."""

import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.data.plan_tables.layout import ADULT, AXES, TO_RETIREMENT
from pension.data.plan_tables.mortality import least_death_rate
from pension.data.plan_tables.rate_cells import rate_columns
from pension.data.plan_tables.table import Column, Parts, PlanTable
from pension.data.plan_tables.vocabulary import MEAN
from pension.data.tables.bands import read_bands

# Mean pensions lie between about a fifth and four fifths of mean pay, and so a month's under 7%.
_LEAST, _MOST = 0.08, 2
_LOW = {"retirees": 0.12, "disabled": 0.08, "survivors": 0.04, "deferred": 0.03, "drop": 0.12}
_LOW_PAY, _HIGH_MEAN = 12_000, 250_000
# Where these tables' rates are small, and what they then stay under unless they are in percent.
_SMALL_RATES = {
    "disability": ({"age": 30, "service": 5}, 0.01),
    "salary_scale": ({"age": 55, "service": 25}, 0.1),
}
_OF_SERVICE = ("service", "year_of_service")
_STAYING = "chances of staying, or sums over the years. Give the chance of leaving in each year"
_REDUCTIONS = "reductions. Give the part of the pension that is paid"
# By table: along which axes its figures never only rise (1) or only fall (-1), and what they may
# be if they do.
_WRONG_TRENDS: dict[str, list[tuple[tuple[str, ...], int, str]]] = {
    "salary_scale": [
        (("age", *_OF_SERVICE), 1, "an index of pay. Give yearly rises, or head it 'index'")
    ],
    "withdrawal": [(("age", *_OF_SERVICE), 1, _STAYING)],
    "disability": [
        (("age",), -1, "chances of staying able, or another table's. Give those of disability")
    ],
    "early_factors": [(("age",), -1, _REDUCTIONS), ((TO_RETIREMENT,), 1, _REDUCTIONS)],
    "mortality": [(("age",), -1, "chances of surviving, lives or years left. Give death rates")],
}
_FEWEST_STEPS = 3
# No plan's mean ages lie outside these.
_MEAN_AGES = {"actives": (20, 72), "retirees": (40, 100)}


def check_shape(table: PlanTable, name: str) -> None:
    """Question rates that rise or fall as those of their kind never do. This comes before any check
    of their level, since advice about units would mislead if the figures are no rates at all."""
    kind = "mortality" if name.startswith("mortality") else name
    if kind not in _WRONG_TRENDS or "index" in table.header:
        return
    for column in dict.fromkeys(rate_columns(table)):
        figures, heading = table.figures(column), table.columns[column].heading
        for axes, direction, meaning in _WRONG_TRENDS[kind]:
            for axis in axes:
                runs = _runs_along(table, axis, figures)
                is_alone = len(AXES & {*table.header}) == 1 or axis != "age" or direction < 0
                if is_alone and runs and all(_only_moves(run, direction) for run in runs):
                    table.question(
                        f"the figures under '{heading}' only {'rise' if direction > 0 else 'fall'} "
                        f"with {axis.replace('_', ' ')}, so they may be {meaning}."
                    )
                if kind in ("withdrawal", "disability") and any(map(_has_gaps_of_zero, runs)):
                    table.question(
                        f"the figures under '{heading}' are 0 between sample values. Remove those "
                        "rows, and list the table under fund.tables.sample_ages."
                    )


def _runs_along(table: PlanTable, axis: str, figures: Array) -> list[Array]:
    """For each sex, tier and year of the other axis, the figures in the order of this one."""
    own = {axis, f"{axis}_from"}
    if not own & {*table.header}:
        return []
    years = np.fmin(*read_bands(table, axis))
    others = [n for n, name in enumerate(table.header) if name in (AXES | {"sex", "tier"}) - own]
    runs: dict[tuple[str, ...], list[float]] = {}
    for row in years.argsort(kind="stable").tolist():
        if np.isfinite(figures[row] + years[row]) and (axis != "age" or years[row] >= ADULT):
            runs.setdefault(tuple(table.rows[row][1][n] for n in others), []).append(figures[row])
    return [np.array(run) for run in runs.values() if len(run) > _FEWEST_STEPS]


def _only_moves(run: Array, direction: int) -> bool:
    steps = direction * np.diff(run if direction > 0 else np.trim_zeros(run))  # zeros may only pad
    return bool((steps >= 0).all() and (steps > 0).sum() >= _FEWEST_STEPS)


def _has_gaps_of_zero(run: Array) -> bool:
    return bool(((run[:-1] == 0) & (run[1:] != 0))[(run != 0).argmax() :].sum() > 1)


def check_death_rates(tables: xr.Dataset, parts: Parts) -> None:
    """Question death rates that are children's, far too low, or lower for men at all old ages."""
    for name in (name for name in parts if name.startswith("mortality")):
        table, (male, female) = parts[name][0], tables[name].values
        oldest = int(np.flatnonzero(np.isfinite(male) | np.isfinite(female))[-1])
        if oldest < ADULT:
            raise table.header_error(f"its oldest age is {oldest}. Give the adults' death rates.")
        rate = np.nanmax([male[oldest], female[oldest]])
        if oldest >= 60 and rate < least_death_rate(oldest):
            table.question(f"its rate at {oldest} is {rate:.3%}, far too low for a year's deaths.")
        both = np.isfinite(male + female)[50:90]
        if both.sum() >= _FEWEST_STEPS and (male < female)[50:90][both].all():
            table.question(
                "women die sooner than men at every age from 50, so the sexes may be swapped."
            )


def check_ages(tables: xr.Dataset, parts: Parts) -> None:
    """Question actives or retirees whose mean age no plan has."""
    for name, (youngest, oldest) in _MEAN_AGES.items():
        heads = tables[name].values.reshape(tables.sizes["age"], -1).sum(axis=1)
        if (
            heads.any()
            and not youngest <= (mean := heads @ tables.age.values / heads.sum()) <= oldest
        ):
            parts[name][0].question(f"the mean age is {mean:.0f}, so these may not be {name}.")


def check_amounts(tables: xr.Dataset, parts: Parts) -> None:
    """Set mean pensions beside mean pay, which shows up a month's amounts and totals."""
    if "actives" not in parts:
        return
    pay, actives = _mean(tables, "actives", "pay"), parts["actives"][0]
    for name, low in _LOW.items():
        if name not in parts or not tables[name].any():
            continue
        pension, table = _mean(tables, name, f"{name}_benefit"), parts[name][0]
        both = f"the mean pension, {pension:,.0f}, is {pension / pay:.0%} of mean pay, {pay:,.0f}"
        apart = name == "retirees" and not _LEAST <= pension / pay <= _MOST
        _check_totals(actives, "pay", pay, refuse=apart)
        _check_totals(table, "benefit", pension, refuse=apart)
        if apart and pension > pay and not _states_period(actives, "pay"):
            raise actives.header_error(f"{both}, so pay seems to be monthly. {_fix('pay')}")
        if pension >= low * pay or _states_period(table, "benefit"):
            continue
        if apart:
            raise table.header_error(f"{both}, so pensions seem to be monthly. {_fix('benefit')}")
        table.doubt(f"{both}. Are these pensions monthly? {_fix('benefit')}")
    if pay < _LOW_PAY and not _states_period(actives, "pay"):
        actives.doubt(f"mean pay is only {pay:,.0f}. Is it monthly? {_fix('pay')}")


def check_rates(tables: xr.Dataset, parts: Parts) -> None:
    """Question rates that are high where they are always small, since they may be in percent."""
    for name, (place, most) in _SMALL_RATES.items():
        if name in parts and (rate := float(tables[name].sel(place).max())) > most:
            table = parts[name][0]
            signed = any("%" in cell for _, cells in table.rows for cell in cells)
            problem = f"at age {place['age']} its rate is {rate:.1%} a year."
            if (
                signed
                or any(column.size != 1 for column in table.columns)
                or "index" in table.header
            ):
                table.doubt(f"{problem} That is unusually high.")
            else:
                table.question(
                    f"{problem} If its figures are in percent, put (%) in their heading."
                )


def _check_totals(table: PlanTable, amount: str, mean: float, *, refuse: bool) -> None:
    said = any(c.words & (MEAN | {"total"}) for c in table.columns if c.name.endswith(amount))
    if mean > _HIGH_MEAN and not said:
        problem = (
            f"one member's {amount} is {mean:,.0f}, so its figures may be totals. Put 'total' or "
            "'mean' in their heading, to say which they are."
        )
        if refuse:
            raise table.header_error(problem)
        table.doubt(problem)


def _mean(tables: xr.Dataset, people: str, amount: str) -> float:
    return float(
        (tables[people].values * tables[amount].values).sum() / tables[people].values.sum()
    )


def _states_period(table: PlanTable, amount: str) -> bool:
    own: list[Column] = [column for column in table.columns if column.name.endswith(amount)]
    return any(column.periods for column in own) or (
        table.is_grid and bool(table.title_units.periods)
    )


def _fix(amount: str) -> str:
    return f"Put 'monthly' or 'annual' in the heading of the {amount}, to say which it is."
