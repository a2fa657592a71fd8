"""The columns of a table that has no ruled lines, and the heading of each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from pension.data.pdf.document import Word
from pension.data.pdf.lines import TextLine, is_figure, is_value
from pension.data.tables.bands import band
from pension.data.tables.sexes import SEX_IN_TEXT


@dataclass
class PageColumn:
    left: float
    right: float
    cells: dict[int, str] = field(default_factory=dict)
    """By the number of their line."""
    heading: list[str] = field(default_factory=list)
    """Its lines, from the top."""

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    def take(self, other: "PageColumn") -> None:
        self.left, self.right = min(self.left, other.left), max(self.right, other.right)
        for line, cell in other.cells.items():
            self.cells[line] = f"{self.cells.get(line, '')} {cell}".strip()


def columns_of(rows: Sequence[TextLine]) -> list[PageColumn]:
    """Cells that lie above each other make a column, so that an empty cell moves no other."""
    inner = [phrase.left for row in rows for phrase in row.phrases[1:]]
    cells = []
    for row in rows:
        for phrase in row.phrases:
            right = phrase.right
            if phrase is row.phrases[0] and not is_value(phrase.text):
                # A long label can reach under the wider figures of other rows.
                right = min([right, *(left - 1 for left in inner if left > phrase.left + 1)])
            cells.append(PageColumn(phrase.left, right, {row.number: phrase.text}))
    overlapping: list[PageColumn] = []
    for cell in sorted(cells, key=lambda cell: cell.left):
        if overlapping and cell.left < overlapping[-1].right:
            overlapping[-1].take(cell)
        else:
            overlapping.append(cell)
    columns = overlapping[:1]
    for column in overlapping[1:]:
        if _are_one_column(columns[-1], column, are_first=len(columns) == 1):
            columns[-1].take(column)
        else:
            columns.append(column)
    return columns


def _are_one_column(left: PageColumn, right: PageColumn, *, are_first: bool) -> bool:
    """Dashes are often centred beside figures that are not, and `Total` beside the ages."""
    if left.cells.keys() & right.cells.keys():
        return False
    if are_first:
        return all(band(cell) or not is_figure(cell) for cell in right.cells.values())
    return not any(map(is_figure, left.cells.values()))


def under(phrase: Word, columns: Sequence[PageColumn]) -> list[int]:
    """The places of the columns that a phrase lies above, or else of the nearest."""
    places = [n for n, c in enumerate(columns) if phrase.left < c.right and c.left < phrase.right]
    return places or [min(range(len(columns)), key=lambda n: _distance(phrase, columns[n]))]


def add_headings(columns: list[PageColumn], lines: Sequence[TextLine]) -> list[Word]:
    """Give each column the words above it. Return those that head a table as a whole."""
    titles: list[Word] = []
    for line in reversed(lines):
        if line.heads_a_grid and not any(band(c.heading[-1]) for c in columns if c.heading):
            _one_heading_each(columns, line.phrases)
            continue
        groups = _groups(columns)
        phrases = [phrase for phrase in line.phrases if _is_heading(phrase, line, columns)]
        spans = [_span(phrase, line, columns, groups) for phrase in phrases]
        for phrase, span in reversed(list(zip(phrases, spans, strict=True))):
            if _heads_the_whole(phrase, span, columns, groups):
                titles.insert(0, phrase)
                continue
            for place in span:
                if len(span) == 1 and not columns[place].heading:
                    columns[place].take(PageColumn(phrase.left, phrase.right))
                columns[place].heading.insert(0, phrase.text)
    return titles


def _is_heading(phrase: Word, line: TextLine, columns: list[PageColumn]) -> bool:
    """Not a column's number, nor running text beside the table."""
    is_beside = phrase.right < columns[0].left or columns[-1].right < phrase.left
    is_number = line.numbers_columns and phrase.text[0] in "(["
    return not is_number and not (is_beside and phrase.text.count(" ") > 4)


def _middle(phrase: Word) -> float:
    return (phrase.left + phrase.right) / 2


def _distance(phrase: Word, column: PageColumn) -> float:
    return abs(_middle(phrase) - column.middle)


def _one_heading_each(columns: list[PageColumn], phrases: list[Word]) -> None:
    """Pair headings and columns in their order, as near as can be. A heading that is left over is
    that of an empty column."""
    distances = [[_distance(phrase, column) for column in columns] for phrase in phrases]
    pairs = dict(_nearest_in_order(distances))
    for place, phrase in enumerate(phrases):
        own = PageColumn(phrase.left, phrase.right)
        if place in pairs:
            columns[pairs[place]].take(own)
            columns[pairs[place]].heading.insert(0, phrase.text)
        else:
            own.heading.append(phrase.text)
            columns.append(own)
    columns.sort(key=lambda column: column.middle)


def _nearest_in_order(distances: list[list[float]]) -> Iterable[tuple[int, int]]:
    """As many pairs of a row and a column as there can be, with the least sum of distances."""
    Pairing = tuple[int, float, tuple[tuple[int, int], ...]]
    best: list[Pairing] = [(0, 0.0, ())] * (len(distances[0]) + 1)
    for row, own in enumerate(distances):
        before, best = best, best[:1]
        for column, distance in enumerate(own):
            count, total, pairs = before[column]
            paired = (count - 1, total + distance, (*pairs, (row, column)))
            best.append(min(paired, before[column + 1], best[-1]))
    return best[-1][2]


def _groups(columns: Sequence[PageColumn]) -> list[range]:
    """Runs of columns whose lowest headings come again, as `Male, Female` under each class."""
    lowest = [column.heading[-1] if column.heading else "" for column in columns]
    repeated = [
        bool(heading) and heading != lowest[0] and lowest.count(heading) > 1 for heading in lowest
    ]
    groups: list[range] = []
    for place in (place for place, own in enumerate(repeated) if own):
        last = groups[-1] if groups else range(0)
        if last and last.stop == place and lowest[place] not in lowest[last.start : place]:
            groups[-1] = range(last.start, place + 1)
        else:
            groups.append(range(place, place + 1))
    return groups


def _span(phrase: Word, line: TextLine, columns: list[PageColumn], groups: list[range]) -> range:
    """The columns that a phrase heads: those under it, or the run on which it is centred."""
    places = under(phrase, columns)
    span = range(places[0], places[-1] + 1)

    def miss(run: range) -> float:
        return abs(_middle(phrase) - (columns[run[0]].left + columns[run[-1]].right) / 2)

    def is_free(run: range) -> bool:
        others = (other for other in line.phrases if other is not phrase)
        return not any(place in run for other in others for place in under(other, columns))

    if not all(columns[place].heading for place in span):
        if any(columns[place].heading for place in span):
            return span
        nearest = min(span, key=lambda place: _distance(phrase, columns[place]))
        return range(nearest, nearest + 1)
    pitch = min((b.middle - a.middle for a, b in pairwise(columns)), default=0)
    for group in (group for group in groups if {*span} <= {*group} and is_free(group)):
        is_flush_left = abs(phrase.left - columns[group[0]].left) < 2
        if miss(group) < 0.4 * pitch or (is_flush_left and len(line.phrases) == len(groups)):
            return group
    wider = [range(span.start - 1, span.stop), range(span.start, span.stop + 1)]
    runs = [run for run in wider if run.start > 0 and run.stop <= len(columns) and is_free(run)]
    return min([span, *runs], key=lambda run: miss(run) * (1 if run is span else 2))


def _heads_the_whole(
    phrase: Word, span: range, columns: list[PageColumn], groups: list[range]
) -> bool:
    """As `Years of service` does, above a grid's bands."""
    lowest = [" ".join(columns[place].heading) for place in span]
    if span in groups:
        return False
    if all(map(band, lowest)):
        # A band can be wrapped, as in `5 to` above `9`.
        whole = band(f"{phrase.text} {lowest[0]}")
        return len(span) > 1 or whole is None or whole == band(lowest[0])
    if len(span) == 1 and not SEX_IN_TEXT.search(phrase.text):
        return False
    # Tables side by side each start with the same heading, such as `Age`.
    first = columns[0].heading[-1:]
    return span.start == 0 or any(first and columns[n].heading[-1:] == first for n in span)
