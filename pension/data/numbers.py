"""Numbers in a table's cells. Where a spelling could mean two things, the reader stops."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain

import numpy as np

from pension.arrays import Array
from pension.data.table import Table
from pension.errors import PensionError

SEXES = {"male": 0, "m": 0, "man": 0, "female": 1, "f": 1, "woman": 1}

_MISSING = {"", ".", "-", "na", "n/a", "#n/a", "nan", "nd", "null"}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 is a thousand or just over one
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)(\{mark}\d*)?(e[+-]?\d+)?", re.ASCII
    )
    for mark, group in ((".", ","), (",", "."))
}
_WORKBOOK_NUMBER = re.compile(r"-?\d\.\d{15,16}e[+-]\d+")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'"})


def numbers(table: Table, columns: Sequence[int], *, scale: float = 1) -> Array:
    """The cells by row and column, NaN where missing.

    A cell with a percent sign becomes a fraction; any other is multiplied by `scale`.
    """
    cells = [table.cells(column) for column in columns]
    # Each spelling is read once, since a long file repeats most of them.
    texts = {cell: cell.translate(_TYPOGRAPHY).lower() for cell in dict.fromkeys(chain(*cells))}

    def error(cell: str, problem: str) -> PensionError:
        places = (
            (own.index(cell), c) for own, c in zip(cells, columns, strict=True) if cell in own
        )
        return table.error(*min(places), problem)

    mark = _decimal_mark(table, texts, error)
    values = {}
    for cell, text in texts.items():
        value = np.nan if text in _MISSING else _parse(text.removesuffix("%").rstrip(), mark)
        if value is None:
            raise error(cell, f"is not a number with '{mark}' as its decimal mark. Correct it.")
        values[cell] = value / 100 if text.endswith("%") else value * scale
    return np.array([[values[cell] for cell in own] for own in cells], float).T


def complete(table: Table, column: int, low: float, high: float, what: str) -> Array:
    """A column with no gaps and all values in a range, which `what` names."""
    values = numbers(table, [column])[:, 0]
    refuse(table, column, ~((values >= low) & (values <= high)), f"is not {what}. Correct it.")
    return values


def whole(table: Table, column: int, low: int, high: int, what: str) -> Array:
    description = f"{what} from {low} to {high}"
    values = complete(table, column, low, high, description)
    refuse(table, column, values % 1 != 0, "is not a whole number. Correct it.")
    return values.astype(int)


def choices(table: Table, column: int, codes: Mapping[str, int], what: str) -> Array:
    """The code for each cell's word, in any letter case."""
    values = np.array([codes.get(cell.lower(), -1) for cell in table.cells(column)])
    refuse(table, column, values < 0, f"is not understood. Write {what}.")
    return values


def refuse(table: Table, column: int, faulty: Array, problem: str) -> None:
    if faulty.any():
        raise table.error(int(faulty.argmax()), column, problem)


def _parse(text: str, mark: str) -> float | None:
    plain = text.isascii() and text.replace(mark, "", 1).isdigit()
    if plain:
        text = text.replace(",", ".")
    elif not _WORKBOOK_NUMBER.fullmatch(text):
        if not _NUMBER[mark].fullmatch(text):
            return None
        text = re.sub(rf"[^\d{mark}e+-]", "", text).replace(",", ".")
    try:
        value = float(text)
    except ValueError:
        return None
    return value if abs(value) < 1e100 else None


def _decimal_mark(
    table: Table, texts: dict[str, str], error: Callable[[str, str], PensionError]
) -> str:
    if table.spelling.decimal:
        return "." if table.spelling.decimal == "point" else ","
    # A point is a decimal point in a comma-separated file, and in publishers' spaced text.
    point_is_plain = table.separator in (",", " ")
    open_cell = None
    for cell, spelt in texts.items():
        text = spelt.removesuffix("%").rstrip()
        if text.isdigit() or text in _MISSING or _WORKBOOK_NUMBER.fullmatch(text):
            continue
        if _EITHER.fullmatch(text):
            if "," in text or not point_is_plain:
                open_cell = open_cell or cell
        elif len(fits := [mark for mark in ".," if _NUMBER[mark].fullmatch(text)]) == 1:
            return fits[0]
    if open_cell:
        raise error(
            open_cell,
            "is ambiguous: its mark could set off decimals or thousands. Set the file's "
            "'decimal' to point or comma, or save it with commas between cells, decimal points, "
            "and no thousands separators.",
        )
    return "."
