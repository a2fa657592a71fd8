"""The figures, dates and codes in a census's cells. One that cannot be read becomes NaN."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import TypeVar

import numpy as np

from pension.arrays import Array
from pension.config.sources import Spelling
from pension.data.census.sheet import CensusSheet
from pension.data.census.words import AMOUNTS
from pension.data.tables.dates import parse_date, without_time
from pension.data.tables.numbers import is_missing, numbers
from pension.data.tables.table import FileTable
from pension.errors import PensionError, file_error
from pension.plan.census import CensusSettings, Coded, in_years

Meaning = TypeVar("Meaning")

_DATES = ("birth_date", "hire_date", "start_date", "beneficiary_birth_date", "death_date")
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?\d\d(\d\d)?")
_SHORT_YEAR = re.compile(r"(\d\d?[-/. ](?:\d\d?|[a-z]{3,9})[-/. ])(\d\d)")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_A_FIGURE = re.compile(r"(?i)[^a-z]*\d[^a-z]*(e[+-]\d+%?)?|(us ?\$|usd)[^a-z]+|[^a-z]+usd")
# More distinct cells than this are no codes, and may be members' own.
_MOST_CODES = 40


class _Unquoted(FileTable):
    """A table whose messages do not quote the cell, since it holds a member's data."""

    def error(self, row: int, column: int, problem: str) -> PensionError:
        return file_error(self.place, self.rows[row][0], f"the {self.header[column]} {problem}")


@dataclass(frozen=True)
class CensusCells:
    """One sheet's columns by our names. A column that the sheet lacks reads as empty."""

    sheet: CensusSheet
    settings: CensusSettings
    today: date

    def has(self, name: str) -> bool:
        return name in self.sheet.columns

    def is_filled(self, name: str) -> Array:
        """By row, whether the cell holds anything."""
        return self._by_row(name, lambda cells: [not is_missing(cell) for cell in cells]) > 0

    def figures(self, name: str) -> Array:
        """By row, the number in that column. A cell that holds words gives NaN."""
        return self._by_row(name, lambda cells: self._numbers(name, cells))

    def times(self, name: str, latest: float = 0) -> Array:
        """Dates as calendar years with a part of one.

        A year of two digits is the last such that is at most `latest` years after the valuation.
        """
        last = in_years(self.today) + latest
        return self._by_row(name, lambda cells: [self._time(cell, last) for cell in cells])

    def coded(
        self, name: Coded, meaning: Callable[[str], Meaning | None], choices: str
    ) -> tuple[list[Meaning | None], Array]:
        """What each distinct cell means, or None if it is empty; and each row's among them."""
        if not self.has(name):
            return [None], np.zeros(len(self.sheet.lines), np.int32)
        column = self.sheet.columns[name]
        codes = _by_code(self.settings.codes.get(name, {}))
        meanings = []
        for place, cell in enumerate(column.distinct):
            word = codes.get(_code(cell), cell)
            meanings.append(None if is_missing(word) else meaning(word))
            if meanings[-1] is None and not is_missing(word):
                is_code = len(column.distinct) <= _MOST_CODES
                code = cell[:40] if is_code else "…"
                problem = (
                    f"the {name}{f' {code!r}' * is_code} under '{column.heading}' is not "
                    f"understood. Say what it means under fund.census.codes, as in "
                    f"{{{name}: {{'{code}': …}}}}. Known are {choices}."
                )
                line = int(self.sheet.lines[(column.places == place).argmax()])
                raise file_error(self.sheet.place, line, problem)
        return meanings, column.places

    def _by_row(self, name: str, read: Callable[[list[str]], object]) -> Array:
        if not self.has(name):
            return np.full(len(self.sheet.lines), np.nan)
        column = self.sheet.columns[name]
        return np.array(read(column.distinct), float)[column.places]

    def _numbers(self, name: str, cells: list[str]) -> Array:
        sheet, values = self.sheet, np.full(len(cells), np.nan)
        if not (figures := [n for n, cell in enumerate(cells) if _A_FIGURE.fullmatch(cell)]):
            return values
        first_lines = np.zeros(len(cells), int)  # of each distinct cell, for messages
        first_lines[sheet.columns[name].places[::-1]] = sheet.lines[::-1]
        table = _Unquoted(
            place=sheet.place,
            titles=[],
            header_line=sheet.header_line,
            header=[name],
            rows=[(int(first_lines[n]), [cells[n]]) for n in figures],
            separator=sheet.separator,
            spelling=Spelling(decimal=self.settings.decimal),
            settings="fund.census",
        )
        values[figures] = numbers(table, [0], grouped=name in AMOUNTS)[:, 0]
        return values

    def _time(self, cell: str, last: float) -> float:
        text = without_time(cell)
        try:
            if re.fullmatch(r"(18|19|20)\d\d", text):  # a year alone stands for its middle
                return int(text) + 0.5
            if self._has_serials and re.fullmatch(r"\d{3,5}", text):
                return in_years(_SPREADSHEET_EPOCH + timedelta(int(text)))
            if short := _SHORT_YEAR.fullmatch(text):
                time = in_years(parse_date(f"{short[1]}20{short[2]}", self._day_first))
                return time - 100 * (time > last)
            return in_years(parse_date(text, self._day_first))
        except ValueError:
            return np.nan

    @cached_property
    def _date_cells(self) -> list[str]:
        columns = (self.sheet.columns[name] for name in _DATES if self.has(name))
        return [without_time(cell) for column in columns for cell in column.distinct]

    @cached_property
    def _has_serials(self) -> bool:
        """Whether its dates are a spreadsheet's numbers of days, as when their format is lost."""
        cells = [cell for cell in self._date_cells if cell]
        return 2 * sum(len(cell) == 5 and cell.isdecimal() for cell in cells) > len(cells)

    @cached_property
    def _day_first(self) -> bool:
        if self.settings.day_first is not None:
            return self.settings.day_first
        matches = filter(None, map(_DAY_AND_MONTH.fullmatch, self._date_cells))
        pairs = np.array([(int(one[1]), int(one[2])) for one in matches]).reshape(-1, 2)
        days, months = ((pairs > 12) & (pairs <= 31) & (pairs[:, ::-1] <= 12)).sum(axis=0)
        # A few slips of typing do not decide it.
        if min(days, months) * 50 < max(days, months) or (pairs[:, 0] == pairs[:, 1]).all():
            return bool(days > months)
        problem = (
            "in its dates the day or the month could come first. Set fund.census.day_first to true "
            "or false, or write them as 2015-06-30."
        )
        raise file_error(self.sheet.place, None, problem)


def _code(cell: str) -> str:
    """`01` and `1` are one code, since spreadsheets and YAML drop the zero."""
    text = " ".join(cell.lower().split())
    return str(int(text)) if text.isdecimal() else text


def _by_code(codes: Mapping[str, str]) -> dict[str, str]:
    return {_code(code): word for code, word in codes.items()}
