"""A plan's table under our column names, and the account of what became of its columns and rows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple, Self

from pension.arrays import Array
from pension.data.files.sheets import short_place
from pension.data.tables.bands import MIDPOINT, around_midpoints, read_bands
from pension.data.tables.numbers import numbers
from pension.data.tables.table import FileTable, normal_name
from pension.data.tables.units import WordsAndUnits, wording
from pension.errors import file_error

_MOST_LISTED = 8


@dataclass
class Notes:
    """What the report is to say about the reading of a plan's tables."""

    unread: list[str] = field(default_factory=list)
    """What was left out. It goes at the top of the report, as do the doubts."""
    doubts: list[str] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)
    """How a layout was understood."""
    used_columns: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """Headings by file or sheet, since several tables can share one."""
    offered_lines: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    """The lines among which the study chose."""


def lines_in_words(lines: Iterable[int | str]) -> str:
    """A phrase such as `lines 3, 4, 9`, which gives only the first few of many."""
    numbers = list(dict.fromkeys(lines))
    more = f" and {len(numbers) - _MOST_LISTED:,} more" if len(numbers) > _MOST_LISTED else ""
    return f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_MOST_LISTED]))}{more}"


class Column(NamedTuple):
    """What a heading means."""

    heading: str
    name: str = ""
    """Our name for it, or "" for a column that is not read."""
    sex: str = ""
    size: float = 1
    periods: int | None = None
    """How many a year has of the period that the heading names, if it names one."""
    words: frozenset[str] = frozenset()

    @property
    def scale(self) -> float:
        return self.size * (self.periods or 1)

    @property
    def is_ours(self) -> bool:
        """Whether the heading is our own name, which outranks any other for the same thing."""
        return normal_name(self.heading) == self.name


@dataclass(frozen=True, kw_only=True)
class PlanTable(FileTable):
    """A table whose `header` has our names, and whose `columns` keep the file's own headings."""

    columns: list[Column]
    notes: Notes
    merged: frozenset[tuple[int, str]] = frozenset()
    """The line and our name of each cell that only repeats a merged figure."""
    is_grid: bool = False
    cell_lines: Mapping[tuple[int, str], int] = field(default_factory=dict)
    """In a grid, by a row's line and our name of a column, the line that has that figure."""
    confirmed: bool = False
    """Whether the study vouches for figures that are unlike those of their kind."""

    @property
    def label(self) -> str:
        return short_place(self.place)

    @property
    def title_units(self) -> WordsAndUnits:
        return wording(" ".join(self.titles[-4:]))

    def find(self, *names: str) -> int | None:
        if (found := super().find(*names)) is not None:
            self._use(found)
        return found

    def labels(self, name: str) -> list[str]:
        """A column's cells in lower case. A label that is printed once for a block fills its
        rows."""
        cells = [cell.lower() for cell in self.cells(self.header.index(name))]
        by_line = dict(zip((line for line, _ in self.rows), cells, strict=True)).values()
        once = all(not cell or len(list(run)) == 1 for cell, run in groupby(by_line))
        if once and cells and cells[0] and 3 * list(by_line).count("") >= len(by_line):
            for row in range(1, len(cells)):
                cells[row] = cells[row] or cells[row - 1]
        return cells

    def filled_down(self, columns: Sequence[int], wanted: Iterable[bool]) -> Self:
        """The table in which each wanted row takes these columns' cells from the row above."""
        rows, filled = list(self.rows), [row for row, own in enumerate(wanted) if own and row]
        for row in filled:
            (line, cells), above = rows[row], rows[row - 1][1]
            rows[row] = line, [above[c] if c in columns else cell for c, cell in enumerate(cells)]
        if filled:
            self.reading(f"a blank age, as on {self.lines(filled[:1])}, is the one above it.")
        return replace(self, rows=rows)

    def refuse_merged(self, column: int) -> None:
        if lines := [line for line, name in self.merged if name == self.header[column]]:
            problem = (
                f"a figure under '{self.columns[column].heading}' is merged over several cells, "
                "and would count in each. Unmerge it, and give each cell its part."
            )
            raise file_error(self.place, min(lines), problem)

    def figures(self, column: int, *, grouped: bool = False) -> Array:
        """A column's numbers as fractions, people or dollars a year, by the unit in its heading."""
        self._use(column)
        return numbers(self, [column], scale=self.columns[column].scale, grouped=grouped)[:, 0]

    def locate(self, row: int, column: int) -> tuple[int, str]:
        line, heading = self.rows[row][0], " ".join(self.columns[column].heading.split())
        return self.cell_lines.get((line, self.header[column]), line), heading

    def bands(self, axis: str) -> tuple[Array, Array]:
        """Each row's first and last year on that axis, also where the table gives midpoints."""
        first, last = read_bands(self, axis)
        column = self.columns[self.column(axis, f"{axis}_from")]
        stated = bool(column.words & MIDPOINT)
        if (first == last).all() and (bands := around_midpoints(first, stated=stated)):
            self.reading(f"'{column.heading}' holds the midpoints of bands.")
            return bands
        return first, last

    def with_columns(self, columns: list[Column]) -> Self:
        return replace(self, columns=columns, header=[column.name for column in columns])

    def with_cells(self, column: Column, cells: Iterable[str]) -> Self:
        """The table with one more column."""
        rows = [(line, [*own, cell]) for (line, own), cell in zip(self.rows, cells, strict=True)]
        return replace(self, rows=rows).with_columns([*self.columns, column])

    def lines(self, rows: Iterable[int]) -> str:
        return lines_in_words(self.rows[row][0] for row in rows)

    def question(self, problem: str) -> None:
        """Refuse the table, unless the study has confirmed it."""
        if not self.confirmed:
            fix = "If they are right as they stand, add 'confirmed: true' under fund.tables.files."
            raise self.header_error(f"{problem} {fix}")

    def left_out(self, part: str, why: str = "") -> None:
        """Tell the report that a part of the table, such as `line 12`, is not read."""
        self.notes.unread.append(f"{part} of {self.label}" + f", {why}" * bool(why))

    def passed_over(self, column: int) -> None:
        """Account for a column that the study has chosen against."""
        self._use(column)
        self.reading(f"the study chooses another column than '{self.columns[column].heading}'.")

    def doubt(self, text: str) -> None:
        """Tell the report of something that the user should check."""
        self.notes.doubts.append(f"{self.label}: {text}")

    def _use(self, column: int) -> None:
        self.notes.used_columns[self.place].add(self.columns[column].heading)

    def reading(self, text: str) -> None:
        """Tell the report how the layout was understood."""
        self.notes.readings.append(f"{self.label}: {text}")


# By the name of each table, the one or more parts that hold its rows.
Parts = Mapping[str, list[PlanTable]]
