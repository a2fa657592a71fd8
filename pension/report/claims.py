"""Whether our figures bear out a paper's main findings. Each verdict is worked out on each run."""

from dataclasses import dataclass
from itertools import permutations

import pandas as pd

from pension.config.claims import Claim
from pension.measures.misses import targets
from pension.report.summary import Summary

MARKS = {True: "Reproduced", False: "Not reproduced", None: "Not tested"}
_FIGURE = ["metric", "year", "statistic"]


@dataclass(frozen=True)
class ClaimTest:
    claim: Claim
    figures: pd.DataFrame
    """Those on which it rests, with our standard errors."""
    holds: bool | None

    @classmethod
    def of(cls, claim: Claim, cells: pd.DataFrame, summary: Summary) -> "ClaimTest":
        """`cells` are the rows of `replication.csv`."""
        figures = figures_of(claim, cells)
        errors = [
            summary.std_error(case, metric, None if pd.isna(year) else year)
            for case, metric, year in zip(figures.case, figures.metric, figures.year, strict=True)
        ]
        figures = figures.assign(std_error=pd.Series(errors, figures.index, float))
        return cls(claim, figures, holds(claim, figures))


def figures_of(claim: Claim, cells: pd.DataFrame) -> pd.DataFrame:
    """The rows of `replication.csv` on which the claim rests, each of them once."""
    wanted = {
        "metric": claim.metrics,
        "case": claim.cases,
        "year": claim.years,
        "statistic": claim.statistics,
    }
    for column, values in wanted.items():
        cells = cells[cells[column].isin(values)] if values else cells
    return cells.drop_duplicates(["case", *_FIGURE])


def passes(claim: Claim, figures: pd.DataFrame) -> pd.Series:
    """Whether each of our figures passes the claim's test. They need a column `std_error`."""
    ours, theirs = figures["ours"], targets(figures)
    if claim.test == "size":
        return figures["cause"].isna()
    if claim.test == "at_most":
        return ours <= theirs
    if claim.test == "order":
        return _in_order(figures.assign(theirs=theirs))
    wanted = -theirs if claim.test == "opposite_sign" else theirs
    # A sign within sampling error is no evidence. Where the paper finds no change, so must we.
    is_clear = ours.abs() > 2 * figures["std_error"].fillna(0)
    return ((ours * wanted > 0) & is_clear).where(theirs != 0, figures["cause"].isna())


def holds(claim: Claim, figures: pd.DataFrame) -> bool | None:
    """False if any figure fails. Otherwise True, or None if we lack some of them."""
    known = figures.dropna(subset="ours")
    if not passes(claim, known).all():
        return False
    return True if 0 < len(known) == len(figures) else None


def _in_order(figures: pd.DataFrame) -> pd.Series:
    """Whether each case stands to every other as in the paper, which may leave some tied."""
    in_order = pd.Series(data=True, index=figures.index)
    for _, cases in figures.groupby(_FIGURE, dropna=False):
        for low, high in permutations(cases.itertuples(), 2):
            if low.theirs < high.theirs and not low.ours < high.ours:
                in_order.loc[[low.Index, high.Index]] = False
    return in_order
