"""The cells of a table of rates: their unit, their sex, and what an empty one means."""

import numpy as np

from pension.arrays import Array
from pension.data.plan_tables.layout import AXES, RATE_COLUMNS
from pension.data.plan_tables.table import PlanTable
from pension.data.tables.sexes import BOTH_SEXES, SEX_NAMES, SEXES
from pension.data.tables.table import NO_ROWS
from pension.data.tables.totals import is_total


def without_totals(table: PlanTable) -> PlanTable:
    """A table of rates without its totals. Rates do not add up, so those check nothing."""
    axes = [place for place, name in enumerate(table.header) if name in AXES]
    totals = [
        any(is_total(own[c]) and not own[c].lower().startswith("all") for c in axes)
        for _, own in table.rows
    ]
    if all(totals):
        raise table.header_error(NO_ROWS)
    if any(totals):
        lines = table.lines(np.flatnonzero(totals))
        table.left_out(lines, "taken for totals")
    return table.keep(not total for total in totals)


def rate_columns(table: PlanTable) -> list[int]:
    """The column of men's rates and that of women's, which may be the same."""
    single = [name for name in RATE_COLUMNS if name in table.header][:1]
    if single and {*table.header} & {*SEX_NAMES}:
        ours = {column.name for column in table.columns if column.is_ours}
        if single[0] in ours and ours & {*SEX_NAMES}:
            raise table.header_error(
                "it has a rate for all and rates by sex. Keep 'rate', or 'male' and 'female'."
            )
        single = single if single[0] in ours or not {*SEX_NAMES} <= {*table.header} else []
    if not single and len(sexes := [name for name in SEX_NAMES if name in table.header]) == 1:
        single = sexes
    return [table.column(name) for name in single * 2 or SEX_NAMES]


def read_column(
    table: PlanTable, column: int, lowest: float, highest: float | Array, least_peak: float = 0
) -> Array:
    """A column's rates as fractions, with NaN where it is empty. Rates outside the bounds are
    refused, and so is a unit that would leave the largest under `least_peak`."""
    rates, own, title = table.figures(column), table.columns[column], table.title_units
    if lowest > 0:  # as for death rates, where zeros only pad the ages that a table lacks
        given = np.nan_to_num(rates) != 0
        rates[~(given.cumsum() * given[::-1].cumsum()[::-1]).astype(bool)] = np.nan
    marked = np.array(["%" in cell for cell in table.cells(column)])
    signed, bare = marked.any(), ~marked & (np.nan_to_num(rates) != 0)
    if signed and bare.any() and own.size == 1:
        lines = table.lines(np.flatnonzero(bare))
        table.doubt(
            f"unlike others, the rates on {lines} have no % sign, and are read as fractions."
        )
    if own.size == 1 and title.size < 1 and not signed:
        if (rates > highest).any():
            rates = rates * title.size
            table.reading(f"rates are per {1 / title.size:,.0f}, as its title says.")
        else:
            table.doubt(
                f"its title speaks of rates per {1 / title.size:,.0f}, but they are read as "
                "fractions. If they are not, put that unit in their column's heading."
            )
    if own.size < 1 and not signed and 0 < np.nan_to_num(rates).max() <= least_peak:
        raise table.header_error(
            f"'{own.heading}' says per {1 / own.size:,.0f}, but its figures look like fractions. "
            "If they are, take the unit out of the heading. If not, write them with a % sign."
        )
    problem = (
        "is too high for a yearly rate. Write fractions (0.05 for 5%). If the whole column is in "
        "percent or per 1,000, say so in its heading, as in 'rate (%)'. If it holds factors, or "
        "sums over several years, give yearly rates in their place."
    )
    table.refuse(column, rates > highest, problem)
    gap = ", or leave the cell empty" * (lowest > 0)
    table.refuse(column, rates < lowest, f"is too low for a yearly rate. Correct it{gap}.")
    return rates


def sexes_in(table: PlanTable) -> Array:
    """Whether each row holds for each sex, by (sex, row)."""
    named = [name in table.header for name in SEX_NAMES]
    only_one = sum(named) == 1 and not {"rate", "factor"} & {*table.header}
    holds = np.tile(np.array(named if only_one else [True, True])[:, None], len(table.rows))
    if "sex" not in table.header:
        return holds
    codes = SEXES | dict.fromkeys(BOTH_SEXES, 2)
    sexes = np.array([codes.get(cell, -1) for cell in table.labels("sex")])
    table.refuse(table.column("sex"), sexes < 0, "is not understood. Write male or female.")
    return holds & ((sexes == np.arange(2)[:, None]) | (sexes == 2))
