"""Two summaries side by side, and which figures moved by more than their error."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pension.commands.compare.stored import KEYS, Stored

# At two, chance alone would move one in twenty of a study's thousands of figures.
STANDARD_ERRORS = 3
# Figures come from cubes in single precision.
_RELATIVE_ROUNDING, _ROUNDING = 1e-5, 1e-9
# Their values count years from the valuation date.
_DATES = ("depletion_year", "full_funding_year")
AT_START = "_at_start"


def paired_cases(a: Stored, b: Stored) -> dict[str, str]:
    """B's case for each of A's: that of the same name. Two baselines that have none are a pair."""
    pairs = {case: case for case in a.cases if case in b.cases}
    if a.cases[0] not in pairs and b.cases[0] not in pairs:
        return {a.cases[0]: b.cases[0]} | pairs
    return pairs


def on_calendar(a: Stored, b: Stored) -> bool:
    return a.first_year is not None and b.first_year is not None


def side_by_side(a: Stored, b: Stored, pairs: Mapping[str, str]) -> pd.DataFrame:
    """Every figure of the paired cases, under B's names. One that a study lacks is NaN there."""
    first, second = (_dated(one, a, b) for one in (a, b))
    first = first[first.case.isin(pairs)].assign(case=lambda rows: rows.case.map(pairs))
    second = second[second.case.isin(pairs.values())]
    both = second.merge(first, "left", KEYS, suffixes=("_b", "_a"))
    only_a = first.merge(second[KEYS], "left", KEYS, indicator=True).query("_merge == 'left_only'")
    both = pd.concat([both, only_a[KEYS].assign(value_a=only_a.value)], ignore_index=True)

    rows = both[KEYS].assign(a=both.value_a, b=both.value_b, change=both.value_b - both.value_a)
    errors = both[["std_error_a", "std_error_b"]]
    rows["std_error"] = np.sqrt((errors**2).sum(axis=1, min_count=1)).where(rows.change.notna())
    rounding = _RELATIVE_ROUNDING * rows[["a", "b"]].abs().max(axis=1) + _ROUNDING
    rows["moved"] = rows.change.abs() > STANDARD_ERRORS * rows.std_error.fillna(0) + rounding
    return rows


def _with_least_errors(stored: Stored) -> pd.DataFrame:
    """A percentile is known no better than the gap between neighbouring paths. If each antithetic
    pair lies on both sides of a median, the summary gives it an error of zero."""
    rows = stored.summary
    if not stored.study or not (paths := stored.study.size[0]):
        return rows
    percentiles = rows.value.where(rows.statistic != "mean")
    series = percentiles.groupby([rows.case, rows.metric, rows.year], dropna=False)
    gap = (series.transform("max") - series.transform("min")) / paths
    return rows.assign(std_error=rows.std_error.clip(lower=gap.where(percentiles.notna(), 0)))


def _dated(stored: Stored, a: Stored, b: Stored) -> pd.DataFrame:
    """By calendar year if both have one, since year 10 of last year's study is 9 of this one."""
    # The ends of an interval come from a few draws, and their error is not known.
    rows = _with_least_errors(stored)[~stored.summary.metric.str.endswith("_interval")]
    if not on_calendar(a, b):
        return rows
    start = rows[(rows.year == 0).fillna(False) & (a.first_year != b.first_year)]
    start = start.assign(metric=start.metric + AT_START, year=start.year.where(start.year != 0))
    values = rows.value + rows.metric.isin(_DATES) * stored.first_year
    return pd.concat([start, rows.assign(year=rows.year + stored.first_year, value=values)])
