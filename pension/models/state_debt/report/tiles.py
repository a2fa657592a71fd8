"""Maps with a square for each state."""

from collections.abc import Mapping

import pandas as pd

from pension.config.us_states import STATES
from pension.report.charts import (
    Axis,
    Chart,
    Panel,
    Tiles,
)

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


def tile_maps(changes: Mapping[str, pd.Series], caption: str) -> Chart:
    """A map for each title, in percentage points: red for a rise and blue for a fall."""
    panels = []
    for title, values in changes.items():
        unit = Axis("Percentage points", decimals=int(values.abs().max() < 0.1))
        tiles = Tiles("Change", 100 * values, PLACES, STATES)
        panels.append(Panel(title, [tiles], Axis("State"), unit))
    return Chart(caption, panels)
