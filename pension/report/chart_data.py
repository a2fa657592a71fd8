"""A chart as its page holds it: the shapes to draw, what the pointer reads, and its tables.

Every value is put into words here, so that the pointer and the table cannot disagree.
"""

import math
from calendar import month_abbr
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
from contourpy import contour_generator

from pension.arrays import Array
from pension.report.blocks import Table
from pension.report.charts import Axis, Bars, Chart, Contours, Fan, Line, Panel, Points, Rule, Tiles
from pension.report.words import NONE, number, odds, percent

Json = dict[str, Any]
Show = Callable[[float], str]
_MOST_LEVELS, _MOST_READINGS = 9, 11


def chart_data(chart: Chart) -> tuple[Json, list[Table]]:
    """What `charts.js` draws, and the tables of the same figures."""
    drawings = [_Drawing(panel) for panel in chart.panels]
    panels = [drawing.json() for drawing in drawings]
    tables = [table for drawing in drawings for table in drawing.tables]
    return {"panels": panels, "shared": chart.shared, "shown": chart.shown}, tables


def _formatter(axis: Axis, values: Iterable[float]) -> Show:
    finite = [abs(value) for value in values if math.isfinite(value)]
    largest, decimals = max(finite, default=0) or 1, axis.decimals
    if axis.kind == "odds":
        return odds
    if axis.kind == "month":
        return lambda value: f"{month_abbr[round(12 * value) % 12 + 1]} {round(12 * value) // 12}"
    if axis.kind == "year":
        return lambda value: number(value, 0 if value % 1 == 0 else 2).replace(",", "")
    if axis.kind == "percent":
        places = 1 + (largest < 0.2) + (largest < 0.005) if decimals is None else decimals
        return lambda value: percent(value, places)
    whole = all(value % 1 == 0 for value in finite)
    fitting = 0 if whole else max(0, 3 - math.floor(math.log10(largest)))
    return lambda value: number(value, fitting if decimals is None else decimals)


def _plain(values: Iterable[float]) -> list[float | None]:
    """With enough digits to draw."""
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values]


def _finite(curve: pd.Series) -> dict[float, float]:
    points = zip(curve.index.tolist(), curve.tolist(), strict=True)
    return {x: y for x, y in points if math.isfinite(y)}


@dataclass
class _Drawing:
    panel: Panel
    stops: dict[Any, Json] = field(default_factory=dict)
    """Where the pointer comes to rest, with what each mark says there."""
    tables: list[Table] = field(default_factory=list)

    def json(self) -> Json:
        panel = self.panel
        shapes = self._lines() | self._points() | self._bars() | self._contours() | self._tiles()
        for place, rule in self._marks(Rule).items():
            at = {name: getattr(rule, name) for name in "xy"}
            shapes[place] = {name: _plain([v]) for name, v in at.items() if v is not None}
        marks = []
        for place, mark in enumerate(panel.marks):
            looks = {f.name: getattr(mark, f.name) for f in fields(mark)}
            looks = {name: look for name, look in looks.items() if isinstance(look, str | bool)}
            marks.append({"type": type(mark).__name__, **looks, **shapes[place]})
        axes = {"x": asdict(panel.x), "y": asdict(panel.y)}
        stops = list(self.stops.values())
        return {"title": panel.title, "case": panel.case, **axes, "marks": marks, "stops": stops}

    def _marks(self, kind: type) -> dict[int, Any]:
        return {place: m for place, m in enumerate(self.panel.marks) if isinstance(m, kind)}

    def _say(self, key: Any, title: str, place: int, text: str, **where: float) -> None:
        if key not in self.stops:
            position = dict(zip(where, _plain(where.values()), strict=True))
            self.stops[key] = position | {"title": title, "says": {}}
        self.stops[key]["says"][place] = text

    def _table(self, subject: str, header: list[str], rows: list[list[str]]) -> None:
        caption = ": ".join(filter(None, [self.panel.title, subject])) or "The chart's figures"
        self.tables.append(Table(f"{caption}.", header, rows))

    def _lines(self) -> dict[int, Json]:
        if not (lines := self._marks(Line)):
            return {}
        by_x = {
            (place, part): _finite(getattr(line, part))
            for place, line in lines.items()
            for part in (("values", "low", "high") if isinstance(line, Fan) else ("values",))
        }
        xs = sorted({x for curve in by_x.values() for x in curve})
        at = _formatter(self.panel.x, xs)
        show = _formatter(self.panel.y, (y for curve in by_x.values() for y in curve.values()))
        header, rows = [self.panel.x.label], []
        for line in lines.values():
            ends = line.ends if isinstance(line, Fan) else ()
            header += [line.name, *(f"{line.name}, {end}" for end in ends)]
        for x in xs:
            cells = {key: show(curve[x]) if x in curve else NONE for key, curve in by_x.items()}
            rows.append([title := at(x), *cells.values()])
            for place in (place for place in lines if x in by_x[place, "values"]):
                text, low, high = (cells.get((place, part)) for part in ("values", "low", "high"))
                span = f" ({low} to {high})" if low != high else ""
                self._say(x, title, place, f"{text}{span}", x=x)
        self._table(self.panel.y.label, header, rows)
        shapes: dict[int, Json] = {}
        for place, line in lines.items():
            own = line.values.index.tolist()
            shapes[place] = {"x": _plain(own), "y": _plain(line.values.tolist())}
            if isinstance(line, Fan):
                for end in ("low", "high"):
                    shapes[place][end] = _plain(by_x[place, end].get(x, math.nan) for x in own)
                shapes[place]["ends"] = line.ends
        return shapes

    def _points(self) -> dict[int, Json]:
        if not (groups := self._marks(Points)):
            return {}
        across, up = self.panel.x, self.panel.y
        show_x = _formatter(across, (x for points in groups.values() for x in points.x))
        show_y = _formatter(up, (y for points in groups.values() for y in points.y))
        rows, shapes = [], {}
        for place, points in groups.items():
            labels = list(points.labels) or [points.name] * len(points.x)
            for one, (label, x, y) in enumerate(zip(labels, points.x, points.y, strict=True)):
                rows.append([label, show_x(x), show_y(y)])
                if math.isfinite(x) and math.isfinite(y):
                    text = f"{across.label}: {show_x(x)}\n{up.label}: {show_y(y)}"
                    self._say((place, one), label, place, text, x=x, y=y)
            shapes[place] = {name: _plain(getattr(points, name)) for name in ("x", "y", "sizes")}
            shapes[place] |= {"labels": list(points.labels)}
        self._table("", ["Point", across.label, up.label], rows)
        return shapes

    def _bars(self) -> dict[int, Json]:
        if not (layers := self._marks(Bars)):
            return {}
        show = _formatter(self.panel.x, (x for bars in layers.values() for x in bars.values))
        labels = list(next(iter(layers.values())).values.index)
        rows, shapes = [[label] for label in labels], {}
        right, left = np.zeros(len(labels)), np.zeros(len(labels))
        for place, bars in layers.items():
            lengths = np.nan_to_num(bars.values.to_numpy(float) - bars.start)
            starts = bars.start + np.where(lengths < 0, left, right)
            right, left = right + lengths.clip(min=0), left + lengths.clip(max=0)
            shapes[place] = {"x": _plain(starts + lengths), "from": _plain(starts), "rows": labels}
            for row, value in enumerate(bars.values):
                rows[row].append(show(value))
                self._say(row, labels[row], place, show(value), y=row)
        header = [self.panel.y.label, *(bars.name for bars in layers.values())]
        self._table(self.panel.x.label, header, rows)
        return shapes

    def _contours(self) -> dict[int, Json]:
        across, up, shapes = self.panel.x, self.panel.y, {}
        for place, surface in self._marks(Contours).items():
            grid = thinned(surface.heights)
            show_x, show_y = _formatter(across, grid.columns), _formatter(up, grid.index)
            show, rows = _formatter(surface.unit, grid.to_numpy().ravel()), []
            for y, heights in grid.iterrows():
                rows.append([show_y(y), *map(show, heights)])
                for x, text in zip(grid.columns, rows[-1][1:], strict=True):
                    title = f"{across.label} {show_x(x)}\n{up.label} {show_y(y)}"
                    self._say(("grid", x, y), title, place, text, x=x, y=y)
            subject = f"{surface.unit.label}, by {across.label.lower()}"
            self._table(subject, [up.label, *map(show_x, grid.columns)], rows)
            lines = [
                {"level": level, "x": _plain(line[:, 0]), "y": _plain(line[:, 1])}
                for level in surface.levels or round_levels(surface.heights)
                for line in contour_lines(surface.heights, level)
            ]
            shapes[place] = {"x": _plain(grid.columns), "y": _plain(grid.index), "lines": lines}
            shapes[place] |= {"unit": asdict(surface.unit), "labelled": not surface.levels}
        return shapes

    def _tiles(self) -> dict[int, Json]:
        shapes = {}
        for place, tiles in self._marks(Tiles).items():
            values = tiles.values.reindex(list(tiles.places))
            texts = list(map(_formatter(self.panel.y, values), values))
            labels = [tiles.labels[code] for code in tiles.places]
            for (x, y), label, text in zip(tiles.places.values(), labels, texts, strict=True):
                self._say((x, y), label, place, text, x=x, y=y)
            rows = sorted([label, text] for label, text in zip(labels, texts, strict=True))
            self._table(self.panel.y.label, [self.panel.x.label, tiles.name], rows)
            columns, lines = zip(*tiles.places.values(), strict=True)
            shapes[place] = {"x": columns, "y": lines, "codes": list(tiles.places)}
            shapes[place] |= {"values": _plain(values), "texts": texts}
        return shapes


def contour_lines(heights: pd.DataFrame, level: float) -> list[Array]:
    """Each has a row of x and y for each of its points."""
    grid = contour_generator(heights.columns, heights.index, heights.to_numpy(float))
    return [np.asarray(line) for line in grid.lines(level)]


def round_levels(heights: pd.DataFrame) -> list[float]:
    low, high = heights.min(axis=None), heights.max(axis=None)
    if not high > low:
        return []
    least = (high - low) / _MOST_LEVELS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [step * count for count in range(math.floor(low / step) + 1, math.ceil(high / step))]


def thinned(heights: pd.DataFrame) -> pd.DataFrame:
    """Few enough rows and columns for a table, with the first and the last."""
    rows, columns = (
        np.linspace(0, size - 1, min(size, _MOST_READINGS)).round().astype(int)
        for size in heights.shape
    )
    return heights.iloc[rows, columns]
