"""The look that all charts share."""

import base64
import io
import math
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pension.report.blocks import Chart
from pension.report.words import MINUS

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#56b4e9"
GREY = "#56616e"
YEARS_AHEAD = "Years after the valuation date"
BILLIONS = "Billions of dollars"

_WIDTH_INCHES = 9.6
STYLE: Any = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.xmargin": 0.01,
    "figure.constrained_layout.hspace": 0.07,
    "figure.labelsize": 10,
    "font.size": 9.5,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
    "svg.hashsalt": "pension",  # the same figures give the same file
    "text.parse_math": False,  # a dollar sign in a label is a dollar sign
}


def panels(
    titles: Sequence[str], x_label: str, y_label: str, *, columns: int = 3, share_y: bool = True
) -> tuple[Figure, list[Axes]]:
    """A figure with a titled panel for each title."""
    columns = 2 if len(titles) == 4 else min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    height = 3.6 if rows == 1 else 0.7 + 2.1 * rows
    figure = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
    axes: list[Axes] = []
    for position, title in enumerate(titles):
        shared = axes[0] if axes and share_y else None
        panel = figure.add_subplot(rows, columns, position + 1, sharey=shared)
        panel.set_title(textwrap.fill(title, 110 // columns))
        panel.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        panel.yaxis.set_major_formatter(lambda value, _: _tick(value))
        axes.append(panel)
    figure.supxlabel(x_label)
    figure.supylabel(y_label)
    return figure, axes


def series_styles() -> Iterator[tuple[str, str]]:
    """A colour and a marker for each of any number of lines."""
    return zip(cycle([BLUE, VERMILION, GREEN, ORANGE, SKY]), cycle("os^Dv*"), strict=False)


def in_percent(panel: Axes, *, axes: str = "y") -> None:
    for name in axes:
        getattr(panel, f"{name}axis").set_major_formatter(lambda value, _: f"{_tick(100 * value)}%")


def sideways(panel: Axes, names: Sequence[str], labelled: bool) -> None:
    """For horizontal bars at 0, 1, ..."""
    panel.set_yticks(range(len(names)), [textwrap.fill(name, 28) for name in names])
    panel.set_ylim(-0.6, len(names) - 0.4)
    panel.tick_params(axis="y", length=0, labelleft=labelled)
    panel.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    panel.xaxis.set_major_formatter(lambda value, _: _tick(value))
    panel.grid(axis="y", visible=False)
    panel.grid(axis="x", visible=True)


def _tick(value: float) -> str:
    return f"{round(value, 9) + 0.0:,g}".replace("-", MINUS)


def line(panel: Axes, series: pd.Series, colour: str, name: str, *, dashed: bool = False) -> None:
    style = "--" if dashed else "-"
    panel.plot(series.index, series, style, color=colour, linewidth=1.6, label=name)


def marked_lines(
    panel: Axes, names: Iterable[str], lines: Iterable[pd.Series], **style: Any
) -> None:
    """Series of rates, each with a colour and a marker of its own."""
    for name, series, (colour, marker) in zip(names, lines, series_styles(), strict=False):
        panel.plot(series.index, series, color=colour, marker=marker, label=name, **style)
    in_percent(panel)


def finish(figure: Figure, caption: str) -> Chart:
    """Add one legend for all panels, and draw."""
    entries = {
        name: handle
        for panel in figure.axes
        for handle, name in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if len(entries) > 1:
        figure.legend(
            entries.values(),
            entries,
            loc="outside upper right",
            ncols=min(len(entries), 4 if len(entries) < 5 else 3),
        )
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # tables still show such labels
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Type"]))
    return Chart(
        caption, f"data:image/svg+xml;base64,{base64.b64encode(buffer.getvalue()).decode()}"
    )
