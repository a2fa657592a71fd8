"""The tables on a page: runs of lines with figures, under their headings and titles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from math import isnan

from pension.data.files.workbooks import Row
from pension.data.pdf.columns import PageColumn, add_headings, columns_of, under
from pension.data.pdf.document import Page, Word
from pension.data.pdf.lines import TextLine, is_figure, is_value, text_lines
from pension.data.tables.bands import band
from pension.data.tables.sexes import SEX_IN_TEXT
from pension.data.tables.totals import is_total

# In heights of a line: the widest gap within a table, within its headings, and within one heading.
_ROW_GAP, _HEADINGS_GAP, _WRAP_GAP = 4, 3.2, 1.45
_MOST_LABEL_LINES, _MOST_HEADING_LINES, _MOST_TITLES = 3, 9, 5

_AXIS = re.compile(r"(?i)\b(ages?|service|years?|duration)\b")
_MEAN = re.compile(r"(?i)\b(average|avg|mean)\b")
_CAPTION = re.compile(r"(?i)(table|exhibit|schedule|appendix|section) \S*[\dA-Z]")


@dataclass(frozen=True)
class PageTable:
    page: int
    number: int
    """Among the page's tables, from the top and then from the left."""
    titles: list[str]
    prose: list[str]
    """The last lines of running text above it."""
    headings: Row
    rows: list[Row]


def tables_on(page: Page) -> list[PageTable]:
    """The tables on a page, with their rows numbered by their line on it."""
    lines = text_lines(page)
    tables: list[PageTable] = []
    free = 0  # the first line that no table has taken
    for start, stop in _runs_of_rows(lines):
        rows = [line for line in lines[start:stop] if line.has_values]
        if len(columns := columns_of(rows)) < 2:
            continue
        above = lines[free:start]
        headings, labels = _heading_lines(above, lines[start], columns)
        if len(rows) < 2 and not _is_lone_row(rows[0], headings):
            continue
        _add_labels(columns, [*labels, *lines[start:stop]])
        spanning = add_headings(columns, headings)
        first = [*headings, *labels, lines[start]][0]
        over = [line for line in above if line.number < first.number]
        titles = [line for line in over[-_MOST_TITLES:] if not _is_running_text(line)]
        prose = [line.text for line in over[-2 * _MOST_TITLES :] if line not in titles]
        number = (headings or [first])[-1].number
        for own, names, body in _side_by_side(columns, titles, spanning):
            tables.append(
                PageTable(page.number, len(tables) + 1, own, prose, (number, names), body)
            )
        free = stop
    return tables


def _is_lone_row(row: TextLine, headings: list[TextLine]) -> bool:
    """One row makes a table under a run of ages, or as the end of the last page's."""
    label, *others = (phrase.text for phrase in row.phrases)
    has_label = bool(band(label)) or is_total(label)
    return any(line.heads_a_grid for line in headings) or (has_label and all(map(is_value, others)))


def _is_running_text(line: TextLine) -> bool:
    text = line.text
    starts_within = re.match(r"[a-z]{2}", text) and (text.count(" ") > 5 or text.endswith(":"))
    return bool(line.is_prose or starts_within or text.endswith(".") or text.startswith("*"))


def _is_row(line: TextLine, *, after_row: bool) -> bool:
    if not line.has_values or line.is_prose:
        return False
    # Among rows, small counts can look like a run of ages.
    is_plain = all(is_figure(phrase.text) for phrase in line.phrases)
    return not line.heads_a_grid or (after_row and is_plain)


def _runs_of_rows(lines: Sequence[TextLine]) -> Iterator[tuple[int, int]]:
    """Between a table's rows there can be short lines of one phrase, such as a section's name."""
    start = stop = 0
    for place, line in enumerate(lines):
        if not _is_row(line, after_row=start < stop == place):
            continue
        between = lines[stop:place]
        goes_on = (
            start < stop
            and len(between) <= _MOST_LABEL_LINES
            and all(_is_label(one) for one in between)
            and all(a.gap_to(b) < _ROW_GAP for a, b in pairwise(lines[stop - 1 : place + 1]))
        )
        if not goes_on:
            if start < stop:
                yield start, stop
            start = place
        stop = place + 1
    if start < stop:
        yield start, stop


def _is_label(line: TextLine) -> bool:
    return len(line.phrases) == 1 and not line.is_prose and not _CAPTION.match(line.text)


def _heading_lines(
    above: Sequence[TextLine], first_row: TextLine, columns: list[PageColumn]
) -> tuple[list[TextLine], list[TextLine]]:
    """The lines of headings, and those between them and the first row that name a section."""
    near: list[TextLine] = []  # from the bottom
    # Headings that are centred in their cells can lie half a line apart.
    staggered = {one.number for a, b in pairwise(above) if a.gap_to(b) < 0.9 for one in (a, b)}

    def has_several(line: TextLine) -> bool:
        return len(line.phrases) > 1 or line.number in staggered

    for line in reversed(above[-_MOST_HEADING_LINES:]):
        has_headings = any(map(has_several, near))
        gap = line.gap_to(near[-1] if near else first_row)
        is_caption = len(line.phrases) < 3 and any(_CAPTION.match(p.text) for p in line.phrases)
        if line.is_prose or is_caption or _is_row(line, after_row=False):
            break
        if gap > (_HEADINGS_GAP if has_headings else _ROW_GAP):
            break
        if has_headings and not has_several(line) and _is_title(line, gap, columns):
            break
        near.append(line)
    lone = list(takewhile(lambda line: not has_several(line), near))
    if lone == near:
        return [], []
    labels = [
        line
        for line, higher in pairwise(near[: len(lone) + 1])
        if _names_section(line, higher, columns)
    ]
    return near[len(labels) :][::-1], near[: len(labels)][::-1]


def _is_title(line: TextLine, gap: float, columns: list[PageColumn]) -> bool:
    """Whether a lone phrase above headings belongs to the table, and not to some of its columns."""
    (phrase,) = line.phrases
    left, right = columns[0].left, columns[-1].right
    # It can be centred on the whole table, or on its figures.
    lefts = [left, columns[1].left] if len(columns) > 3 else [left]
    is_centred = any(abs(phrase.left + phrase.right - x - right) < 2 * line.height for x in lefts)
    places = under(phrase, columns)
    is_wide = len(places) > 1 and (places[0] == 0 or len(places) == len(columns) - 1)
    starts_outside = phrase.left < left - 3 * line.height
    return gap > _WRAP_GAP or is_wide or starts_outside or is_centred


def _names_section(line: TextLine, above: TextLine, columns: list[PageColumn]) -> bool:
    """Whether a lone phrase under headings names a section. It may instead be a heading's end, such
    as `of service`."""
    if SEX_IN_TEXT.fullmatch(line.text.rstrip(":")):
        return True
    places, is_wrapped = under(line.phrases[0], columns), line.gap_to(above) < _WRAP_GAP
    if places[0] > 0:  # a rule can lie between a heading and its unit
        return not is_wrapped if places[1:] else line.gap_to(above) > 1.5 * _WRAP_GAP
    has_heading = under(above.phrases[0], columns)[0] == 0 and len(above.phrases) > 1
    return not (has_heading and is_wrapped) or bool(SEX_IN_TEXT.match(line.text))


def _add_labels(columns: list[PageColumn], lines: Sequence[TextLine]) -> None:
    """Lines without figures go to the first column. A label can be wrapped, with the figures on its
    last line, or be set halfway between a count and its pay."""
    labels = columns[0].cells

    def lacks_label(line: TextLine | None) -> bool:
        return line is not None and line.has_values and line.number not in labels

    lone = {one.number for one in lines if len(one.phrases) == 1 and not lacks_label(one)}
    for before, line, after in zip([None, *lines], lines, [*lines[1:], None], strict=False):
        if line.number not in lone:
            continue
        labels.pop(line.number, None)
        is_band = band(line.text) or is_total(line.text)
        if is_band and before and lacks_label(before) and lacks_label(after):
            labels[before.number] = line.text
        elif (
            after
            and after.number not in lone
            and _goes_on_in(line, after, labels.get(after.number, ""))
        ):
            labels[after.number] = f"{line.text} {labels.get(after.number, '')}".strip()
        else:
            labels[line.number] = line.text


def _goes_on_in(line: TextLine, row: TextLine, label: str) -> bool:
    if not label:
        return line.gap_to(row) < 0.9
    is_own = band(label) or band(line.text) or is_total(label) or not label[:2].isalpha()
    return line.gap_to(row) < _WRAP_GAP and not is_own and not SEX_IN_TEXT.match(line.text)


def _side_by_side(
    columns: list[PageColumn], titles: list[TextLine], spanning: list[Word]
) -> Iterator[tuple[list[str], list[str], list[Row]]]:
    """Each table's titles, headings and rows. A second column of ages or years starts another
    table, or the rest of a long one."""
    starts = [
        place
        for place in range(2, len(columns) - 1)
        if _is_axis(columns[place]) and not _is_axis(columns[place - 1]) and _is_axis(columns[0])
    ]
    last: tuple[list[str], list[str]] = [], []
    rows: list[Row] = []
    for number, (start, stop) in enumerate(pairwise([0, *starts, len(columns)])):
        own = columns[start:stop]
        above = [
            line.phrases[number].text if len(line.phrases) == len(starts) + 1 else line.text
            for line in titles
        ] + [one.text for one in spanning if any(start <= n < stop for n in under(one, columns))]
        words = above, [" ".join(column.heading) for column in own]
        lines = sorted({line for column in own for line in column.cells})
        body = with_percent_signs([(n, [c.cells.get(n, "") for c in own]) for n in lines])
        if rows and (words != last or body[0][1][0] in (cells[0] for _, cells in rows)):
            yield *last, rows
            rows = []
        last, rows = words, rows + body
    yield *last, rows


def _is_axis(column: PageColumn) -> bool:
    heading = " ".join(column.heading)
    if not _AXIS.search(heading) or _MEAN.search(heading):
        return False
    cells = [cell for _, cell in sorted(column.cells.items()) if not is_total(cell)]
    bands = [band(cell) for cell in cells if is_value(cell) or band(cell)]
    starts = [one.first for one in bands if one and not isnan(one.first)]
    return len(bands) > 1 and all(bands) and starts == sorted(set(starts))


def with_percent_signs(rows: list[Row]) -> list[Row]:
    """Give a percent sign to all rates in a column that has it only on the first row of each
    section, and on the last."""
    rows = [(line, list(cells)) for line, cells in rows]
    if not any(band(cells[0]) for _, cells in rows):
        return rows
    for place in range(1, len(rows[0][1])):
        own = [cells for _, cells in rows if is_figure(cells[place])]
        inner = [b[place] for (_, a), (_, b) in pairwise(rows[:-1]) if is_figure(a[place])]
        if own and "%" in own[0][place] and not any("%" in cell for cell in inner):
            for cells in own:
                cells[place] = re.sub(r"(?<=\d)(?=[* )]*$)", "%", cells[place])
    return rows
