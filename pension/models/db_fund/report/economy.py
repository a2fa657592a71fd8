"""What a report says of its economic model. Each model has a subclass."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import xarray as xr

from pension.arrays import Array
from pension.models.db_fund.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Block, Chart, Section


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


def history_chart(years: Array, series: Mapping[str, Array], caption: str) -> Chart:
    figure, axes = charts.panels(list(series), "Year", "Log rate a year", share_y=False)
    for panel, values in zip(axes, series.values(), strict=True):
        panel.plot(years, values, color=charts.BLUE, linewidth=1.1)
        panel.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10], integer=True)
        charts.in_percent(panel)
    return charts.finish(figure, caption)


def curve_chart(model: xr.Dataset, caption: str) -> Chart:
    figure, (panel,) = charts.panels([""], "Maturity in years", "Zero-coupon yield a year")
    for kind, colour in (("nominal", charts.BLUE), ("real", charts.VERMILION)):
        curve = model[f"model_{kind}_yield"].to_series()
        charts.line(panel, curve, colour, f"Model, {kind}", dashed=kind == "real")
        if len(seen := model[f"{kind}_yield"].to_series()):
            name = f"Observed, {kind}"
            panel.plot(seen.index, seen, "o", markersize=3.5, color=colour, label=name)
    charts.in_percent(panel)
    return charts.finish(figure, caption)
