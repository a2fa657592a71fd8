"""Maps with a square for each state."""

from collections.abc import Mapping

import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import Normalize
from matplotlib.patches import Rectangle

from pension.report import charts
from pension.report.blocks import Chart
from pension.report.words import number

_GRID = """
AK .  .  .  .  .  .  .  .  .  ME
.  .  .  .  .  WI .  .  .  VT NH
WA ID MT ND MN IL MI .  NY MA .
OR NV WY SD IA IN OH PA NJ CT RI
CA UT CO NE MO KY WV VA MD DE .
.  AZ NM KS AR TN NC SC .  .  .
.  .  .  OK LA MS AL GA .  .  .
HI .  .  TX .  .  .  .  FL .  .
"""
PLACES = {
    state: (column, row)
    for row, line in enumerate(_GRID.strip().splitlines())
    for column, state in enumerate(line.split())
    if state != "."
}
_INCHES_A_ROW = 3.5


def tile_maps(changes: Mapping[str, pd.Series], caption: str) -> Chart:
    """A map for each title, in percentage points: red for a rise and blue for a fall."""
    figure, axes = charts.panels(list(changes), "", "", columns=2, share_y=False)
    figure.set_figheight(_INCHES_A_ROW * ((len(axes) + 1) // 2))
    for panel, values in zip(axes, changes.values(), strict=True):
        points = 100 * values
        reach = points.abs().max()
        scale = Normalize(-reach, reach)
        for state, (x, y) in PLACES.items():
            value = points[state]
            fill = "#e6e9ed" if pd.isna(value) else colormaps["RdBu_r"](scale(value))
            panel.add_patch(Rectangle((x, y), 0.94, 0.94, facecolor=fill))
            text = f"{state}\n{number(value, int(reach < 10), signed=True)}"
            ink = "white" if abs(value) > 0.6 * reach else "black"
            panel.text(x + 0.47, y + 0.5, text, ha="center", va="center", size=7.5, color=ink)
        panel.set(xlim=(0, 11), ylim=(8, 0), aspect="equal")
        panel.set_axis_off()
    return charts.finish(figure, caption)
