"""Our figures beside the published ones."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from pension.config.study import Study
from pension.report import charts
from pension.report.blocks import Block, Chart, Folded, Section, Table
from pension.report.words import STATISTICS, Format, metric_format, metric_name, metric_unit

_FEW_ROWS = 25


@dataclass(frozen=True)
class Wording:
    """How a kind of study speaks of its metrics, and of why they may miss."""

    name: Callable[[str], str] = metric_name
    format: Callable[[str], Format] = metric_format
    unit: Callable[[str], str] = metric_unit
    excuse: str = "Its data and scenarios are not public, so some distance is to be expected."


def replication_section(
    cells: pd.DataFrame | None, study: Study, billions: str | None, wording: Wording | None = None
) -> Section | None:
    """`billions` names the unit of amounts, if there are any."""
    if cells is None:
        return None
    wording = wording or Wording()
    blocks: list[Block] = [
        f"Here are {len(cells)} of the paper's figures, those that we miss too. {wording.excuse}"
    ]
    if len(cells.dropna(subset="ours")) > 10:
        blocks.append(_scatter(cells.dropna(subset="ours"), billions, wording))
    unit = f" Amounts are in {billions}." if billions else ""
    for name, rows in cells.groupby("table", sort=False):
        title = "Figures in the paper's text" if name == "text" else f"The paper's Table {name}"
        table = _table(study, rows, f"{title}.{unit}", wording)
        blocks.append(table if len(cells) <= _FEW_ROWS else Folded(title, [table]))
    return Section("Beside the published figures", blocks)


def _scatter(cells: pd.DataFrame, billions: str | None, wording: Wording) -> Chart:
    titles = {
        "rate": "Rates and ratios, in percent",
        "year": "Years",
        "amount": str(billions).capitalize(),
        "correlation": "Correlations",
        "estimate": "Regression estimates",
    }
    kinds = cells["metric"].map(wording.unit).map(titles)  # any other unit is left out
    groups = dict(iter(cells.groupby(kinds, sort=False)))
    figure, axes = charts.panels(list(groups), "Published", "Ours", share_y=False)
    for panel, (kind, rows) in zip(axes, groups.items(), strict=True):
        points = rows[["published", "ours"]] * (100 if "percent" in kind else 1)
        ends = [points.min(axis=None), points.max(axis=None)]
        panel.plot(ends, ends, color=charts.GREY, linewidth=0.8)
        panel.scatter(points["published"], points["ours"], s=14, color=charts.BLUE, alpha=0.6)
        panel.locator_params(axis="x", nbins=4)
    return charts.finish(figure, "Each dot is one figure. On the line, ours equals the paper's.")


def _table(study: Study, cells: pd.DataFrame, caption: str, wording: Wording) -> Table:
    rows = []
    for cell in cells.itertuples():
        year = "" if pd.isna(cell.year) else f"year {cell.year}"
        name = ", ".join(
            filter(None, [wording.name(cell.metric), year, STATISTICS.get(cell.statistic)])
        )
        figures = (cell.published, cell.ours, cell.ours - cell.published)
        rows.append([study.label(cell.case), name, *map(wording.format(cell.metric), figures)])
    return Table(caption, ["Case", "Figure", "Published", "Ours", "Difference"], rows, 2)
