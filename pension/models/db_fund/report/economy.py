"""What a report says of its economic model. Each model has a subclass."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from pension.arrays import Array
from pension.models.db_fund.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Block, Section
from pension.report.charts import (
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
)


@dataclass(frozen=True)
class EconomyReport(ABC):
    findings: Findings

    @abstractmethod
    def opening(self) -> list[Section]:
        """What must be read before any figure."""

    @abstractmethod
    def caveats(self) -> list[str]:
        """The first says what market values rest on."""

    @abstractmethod
    def prices(self) -> list[Block]:
        """How well the model prices the curves of the valuation date."""

    @abstractmethod
    def estimates(self) -> list[Block]: ...

    @abstractmethod
    def history(self) -> tuple[str, Chart]:
        """What it was estimated from."""

    @abstractmethod
    def resampling(self) -> str:
        """What the histories of the parameter draws are."""


def history_chart(dates: Array, series: Mapping[str, Array], caption: str) -> Chart:
    """`dates` are in years: 2020.25 is the start of April 2020."""
    axes = Axis("Date", "month"), Axis("Log rate a year", "percent", decimals=2)
    panels = [Panel(n, [Line(n, pd.Series(values, dates))], *axes) for n, values in series.items()]
    return Chart(caption, panels)


def curve_chart(model: xr.Dataset, caption: str) -> Chart:
    marks: list[Mark] = []
    for kind, colour in (("nominal", charts.BLUE), ("real", charts.VERMILION)):
        curve = model[f"model_{kind}_yield"].to_series()
        marks.append(Line(f"Model, {kind}", curve, colour=colour, dashed=kind == "real"))
        if len(seen := model[f"{kind}_yield"].to_series()):
            marks.append(Points(f"Observed, {kind}", seen.index, seen, colour=colour))
    axes = Axis("Maturity in years", "year"), Axis("Zero-coupon yield a year", "percent")
    return Chart(caption, [Panel("", marks, *axes)])
