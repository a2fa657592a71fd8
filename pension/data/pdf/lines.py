"""A page's words as lines of phrases, each of which may be a cell, and what each line can be."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from pension.data.pdf.document import Page, Word
from pension.data.tables.bands import band
from pension.data.tables.outline import heads_a_grid
from pension.data.tables.totals import is_total

# A gap of more than so many of the line's mean letters parts two cells.
_CELL_GAP = 1.35
# The share of a page's height, at the top and at the bottom, that is its margin.
_MARGIN = 0.11
_LONGEST_LABEL = 12  # words

_FIGURE = re.compile(r"[-+−–($€£ ]*(\d[\d.,]*( \d{3})*|\.\d+)( [mb]illion)?[%)* †‡]*(\(\w\))?")
_NOTHING = re.compile(r"(?i)[$ ]*([-\u2010-\u2014−]+|n/?a|n\.a\.|\*+)[ %]*")
_MARK = re.compile(r"[(\[]?(\d\d?|[a-z])(, ?\w)*[)\]/]?|[*†‡]+")
_ITEM = re.compile(r"\(?([a-zA-Z]|\d\d?|[ivxIVX]+)[.)]|[•▪]")
_LEADER = re.compile(r"(\.{4,}|…{2,}|_{3,}|={3,}|-{5,})[.…]*")
_COLUMN_NUMBER = re.compile(r"[(\[](\d\d?|[a-zA-Z])[)\]].*")
_OPENS_BAND = re.compile(r"(?i)under|over|less than|up to|[<>≤≥]=?|\d+ (to|&|and)")
_GOES_ON_BAND = re.compile(r"(?i)(to|&|and|or)\b.*|[&+].*")


def is_value(text: str) -> bool:
    """Whether a phrase is a figure, or a mark that reports print for none."""
    return bool(_FIGURE.fullmatch(text) or _NOTHING.fullmatch(text))


def is_figure(text: str) -> bool:
    """Whether a phrase is one figure. Unlike a cell, it may be two that stand close, so a space
    counts only between thousands."""
    return bool(_FIGURE.fullmatch(text))


@dataclass(frozen=True)
class TextLine:
    number: int
    phrases: list[Word]
    middle: float
    height: float

    @property
    def text(self) -> str:
        return " ".join(phrase.text for phrase in self.phrases)

    @cached_property
    def is_prose(self) -> bool:
        return any(phrase.text.count(" ") >= _LONGEST_LABEL for phrase in self.phrases)

    @cached_property
    def has_values(self) -> bool:
        """Whether it has figures after its first phrase. A figure before words only numbers a
        note."""
        if len(self.phrases) == 1 and band(self.text):
            return True  # a grid's row that has no members
        values = (is_value(phrase.text) for phrase in self.phrases[1:] or self.phrases)
        return any(values) and not self.numbers_columns

    @cached_property
    def numbers_columns(self) -> bool:
        """Whether it only numbers the columns of a table, as in `(1) (2) (3)`."""
        found = (_COLUMN_NUMBER.fullmatch(phrase.text) for phrase in self.phrases)
        return "".join(match[1].lower() for match in found if match).startswith(("12", "ab"))

    @cached_property
    def heads_a_grid(self) -> bool:
        """Whether its figures are a run of ages, bands or years, and so are headings."""
        return not self.numbers_columns and heads_a_grid([one.text for one in self.phrases])

    def gap_to(self, other: "TextLine") -> float:
        """In heights of a line: about 1 for neighbours in a paragraph."""
        return abs(self.middle - other.middle) / max(self.height, other.height)


def text_lines(page: Page) -> list[TextLine]:
    """A page's lines from the top, without its running head and its number."""
    lines: list[TextLine] = []
    for words in _rows_of_words(_with_marks(page.words)):
        tallest = max(words, key=_height)
        phrases = _phrases(sorted(words, key=lambda word: word.left))
        line = TextLine(len(lines) + 1, phrases, _middle(tallest), _height(tallest))
        if not _numbers_the_page(line, page.height):
            lines.append(line)
    for last in (1, 0):
        if len(lines) > last + 1 and _ends_running_head(lines[last], lines[last + 1], page.height):
            return lines[last + 1 :]
    return lines


def _ends_running_head(line: TextLine, after: TextLine, height: float) -> bool:
    """It stands apart at the top, with words at both of the page's sides or else far above."""
    is_apart = line.gap_to(after) > (2 if len(line.phrases) == 2 else 4)
    is_words = len(line.phrases) < 4 and not line.has_values and not line.heads_a_grid
    is_spread = all(b.left - a.right > 8 * line.height for a, b in pairwise(line.phrases))
    return line.middle < _MARGIN * height and is_apart and is_words and is_spread


def _height(word: Word) -> float:
    return word.bottom - word.top


def _bottom(word: Word) -> float:
    return word.bottom


def _middle(word: Word) -> float:
    return (word.top + word.bottom) / 2


def _rows_of_words(words: list[Word]) -> Iterator[list[Word]]:
    """Words by line, without the second printing that makes bold type, or dots that lead to a
    figure."""
    distinct = {(word.text, round(word.left), round(word.top)): word for word in words}
    row: list[Word] = []
    for word in sorted(distinct.values(), key=_middle):
        if _LEADER.search(word.text):
            kept = _LEADER.sub("", word.text)
            width = (word.right - word.left) * len(kept) / len(word.text)
            word = word._replace(text=kept, right=word.left + width)
        if not word.text or word.bottom <= word.top:
            continue
        if row and _middle(word) - _middle(row[0]) > 0.4 * max(_height(word), _height(row[0])):
            yield row
            row = []
        row.append(word)
    if row:
        yield row


def _with_marks(words: list[Word]) -> list[Word]:
    """A small, raised number or letter marks a footnote, and must not become a figure's digit. It
    turns into a star on its neighbour's line."""
    small = 0.9 * median(map(_height, words)) if words else 0

    by_bottom = sorted(words, key=_bottom)

    def marked(mark: Word) -> Word:
        lowest = bisect(by_bottom, mark.bottom, key=_bottom)
        for word in by_bottom[lowest : bisect(by_bottom, mark.bottom + _height(mark), key=_bottom)]:
            height = _height(word)
            is_raised = word.top < mark.bottom < word.bottom - 0.2 * height
            gap = max(mark.left - word.right, word.left - mark.right)
            if is_raised and _height(mark) < 0.85 * height and gap < 0.6 * height:
                place = word.right if mark.left > word.left else mark.right
                return word._replace(text="*", left=place, right=place)
        return mark

    return [marked(w) if _height(w) < small and _MARK.fullmatch(w.text) else w for w in words]


def _phrases(words: list[Word]) -> list[Word]:
    letter = sum(word.right - word.left for word in words) / sum(len(word.text) for word in words)
    phrases: list[Word] = []
    for word in _with_currency(words):
        last = phrases[-1] if phrases else None
        gap = (word.left - last.right) / max(letter, 0.1) if last else 0
        if last and word.text in ("%", "*", ")") and gap < 2 and is_figure(last.text):
            phrases[-1] = last._replace(text=last.text + word.text, right=word.right)
        elif last and _belong_together(last.text, word.text, gap, is_first=len(phrases) == 1):
            phrases[-1] = last._replace(text=f"{last.text} {word.text}", right=word.right)
        else:
            phrases.append(word)
    return _without_running_text(phrases)


def _without_running_text(phrases: list[Word]) -> list[Word]:
    """Drop running text that flows beside a row of rates."""
    short = [phrase for phrase in phrases if phrase.text.count(" ") < _LONGEST_LABEL / 2]
    label, rate = (phrase.text for phrase in short[:2]) if len(short) > 1 else ("", "")
    return short if "." not in label and band(label) and "." in rate and is_value(rate) else phrases


def _with_currency(words: list[Word]) -> Iterator[Word]:
    """Join each currency sign to its figure, since accountants set it far to the left."""
    sign = ""
    for word, after in zip(words, [*words[1:], None], strict=True):
        if word.text in ("$", "$(", "(", "€", "£") and after and is_value(after.text):
            sign = word.text
        else:
            yield word._replace(text=sign + word.text) if sign else word
            sign = ""


def _belong_together(before: str, word: str, gap: float, *, is_first: bool) -> bool:
    """`gap` is in letters. Figures part however near they are, and a band's words however far."""
    if gap >= _CELL_GAP:
        if is_first and _ITEM.fullmatch(before) and word[0].isalpha():
            return True
        return (
            is_first
            and gap < 5
            and bool(
                (_OPENS_BAND.fullmatch(before) and word.isdecimal())
                or (before.isdecimal() and _GOES_ON_BAND.fullmatch(word))
            )
        )
    if not word[-1].isdecimal() and word[-1] not in "%)":
        return True
    if is_first and before.isdecimal() and (one := band(before + word)) and one.first < one.last:
        return True
    if before.isdecimal() and len(word) == 3 and word.isdecimal() and gap < 0.6:
        return True  # a space sets off thousands
    return not (before[-1] in "0123456789%+" and (is_figure(before) or band(before)))


def _numbers_the_page(line: TextLine, height: float) -> bool:
    if _MARGIN < line.middle / height < 1 - _MARGIN:
        return False
    values = [phrase.text for phrase in line.phrases if is_value(phrase.text)]
    words = [phrase.text for phrase in line.phrases if not is_value(phrase.text)]
    is_row = any(band(text) or is_total(text) for text in words)
    return len(values) == 1 and values[0].strip("- ").isdecimal() and not is_row
