"""Value Texas TRS from its own tables, and set the results beside those of its actuary."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import yaml

from pension.api import PensionError, run_study
from pension.report.summary import Summary

STUDY = Path(__file__).resolve().parent.parent / "config" / "validation" / "texas-trs.yaml"


class Check(NamedTuple):
    name: str
    ours: float
    published: float
    tolerance: float

    @property
    def passes(self) -> bool:
        return abs(self.ours - self.published) <= self.tolerance

    @property
    def row(self) -> str:
        figures = (f"{figure:.4g}" for figure in self[1:])
        return f"| {' | '.join([self.name, *figures])} |"


def checks(summary: Summary, tables: Path) -> Iterator[Check]:
    published = pd.read_csv(tables / "TARGETS.csv", index_col="item").published_value

    def ours(metric: str, year: int | None = None) -> float:
        return summary.value(summary.baseline, metric, year)

    for name, metric, item, share in (
        ("Workers' liability", "liability_workers", "accrued_liability_actives", 0.02),
        ("Total liability", "liability", "accrued_liability_total", 0.04),
    ):
        billions = published[item] / 1e9
        yield Check(f"{name}, unscaled", ours(f"uncalibrated_{metric}"), billions, share * billions)
    cost, funded = ours("uncalibrated_normal_cost_rate"), ours("projected_funding_ratio", 10)
    yield Check("Normal cost, unscaled, %", 100 * cost, 100 * published.normal_cost_rate, 0.4)
    yield Check("Funded ratio of 2034, %", 100 * funded, 100 * published.funded_ratio_2034, 1.5)
    yield Check(
        "Years to full funding", ours("full_funding_year"), published.funding_period_years, 3
    )


def main() -> None:
    settings = yaml.safe_load(STUDY.read_text("utf-8"))
    try:
        results = run_study(STUDY.stem, settings)
    except PensionError as error:
        sys.exit(f"Error: {error}")
    found = list(checks(Summary(results.summary()), Path(settings["fund"]["tables"]["path"])))
    print("| Figure | Ours | Published | Allowed gap |", *(check.row for check in found), sep="\n")
    print(f"The report is {results.folder / 'report.html'}.")
    if missed := [check.name for check in found if not check.passes]:
        sys.exit(f"Too far from the published figure: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
