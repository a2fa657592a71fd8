"""Numbers in a table's cells. Where a spelling could mean two things, the reader stops."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

import numpy as np

from pension.arrays import Array
from pension.config.sources import Spelling
from pension.data.files.sheets import WORKBOOK_NUMBER
from pension.data.tables.table import FileTable
from pension.errors import PensionError

_MISSING = {"", ".", "..", "...", "…", "-", "--", "---", "na", "n/a", "n.a.", "#n/a", "nan", "nd"}
_MISSING |= {"null", "none", "nil", "- -", "n/m", "(na)"}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 is a thousand or just over one
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)(\{mark}\d*)?(e[+-]?\d+)?", re.ASCII
    )
    for mark, group in ((".", ","), (",", "."))
}
_PLAIN = re.compile(r"\d{1,30}(\.\d+)?", re.ASCII)
_EXACT = re.compile(r"\d{1,30}|\d\.\d{16}e[+-]\d\d", re.ASCII)
_TYPOGRAPHY = str.maketrans("\u2212\u2010\u2011\u2012–—\xa0\u2009\u202f\u2019", "------   '")
_CURRENCY = re.compile(r"us ?\$|usd|eur|gbp|[$€£]")
_SIGNS = {"usd": "$", "us$": "$", "us $": "$", "eur": "€", "gbp": "£"}
FOOTNOTE_MARK = re.compile(r"(?: ?(?:[*†‡¹²³⁴⁵⁶⁷⁸⁹]|(?<=[\w%+ ])[(\[][a-z1-9][)\]])){1,3}$")
_NO_DIGIT = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
# Neighbours in a column differ by less than this, and a percentage from a fraction by more.
_UNIT_SLIP = 10


def numbers(
    table: FileTable, columns: Sequence[int], *, scale: float = 1, grouped: bool = False
) -> Array:
    """The cells by row and column, NaN where missing.

    A cell with a percent sign becomes a fraction; any other is multiplied by `scale`. `grouped`
    says that the figures never have three decimals, so that 2,100 is in the thousands.
    """
    cells = [table.cells(column) for column in columns]
    if _are_plain(table, cells):
        return scale * np.array(cells, float).T
    # Each spelling is read once, since a long file repeats most of them.
    texts = {cell: _bare(cell) for cell in dict.fromkeys(chain(*cells))}
    mark = _decimal_mark(table, columns, texts, grouped)
    values = {}
    for cell, text in texts.items():
        value = np.nan if text in _MISSING else _parse(text.removesuffix("%").rstrip(), mark)
        if value is None:
            problem = f"is not a number with '{mark}' as its decimal mark. Correct it."
            raise _error(table, columns, cell, problem)
        values[cell] = value / 100 if text.endswith("%") else value * scale
    read = np.array([[values[cell] for cell in own] for own in cells], float)
    for column, own, figures in zip(columns, cells, read, strict=True):
        _refuse_mixed_units(table, column, own, figures, scale)
    return read.T


def _are_plain(table: FileTable, columns: list[list[str]]) -> bool:
    """Whether all cells are bare numbers whose points can only be decimal, as in most files."""
    form = _PLAIN if table.separator == "," and table.spelling.decimal != "comma" else _EXACT
    return all(map(form.fullmatch, chain(*columns)))


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds a mark that reports print for no figure."""
    return _bare(cell) in _MISSING


def complete(table: FileTable, column: int, low: float, high: float, what: str) -> Array:
    """A column with no gaps and all values in a range, which `what` names."""
    # In a range this wide no figure needs three decimals.
    values = numbers(table, [column], grouped=high >= 1e8 and table.separator == ",")[:, 0]
    table.refuse(column, ~((values >= low) & (values <= high)), f"is not {what}. Correct it.")
    return values


def whole(table: FileTable, column: int, low: int, high: int, what: str) -> Array:
    """A column of whole numbers from `low` to `high`, with no gaps. `what` names one of them."""
    description = f"{what} from {low} to {high}"
    values = complete(table, column, low, high, description)
    table.refuse(column, values % 1 != 0, "is not a whole number. Correct it.")
    return values.astype(int)


def choices(table: FileTable, column: int, codes: Mapping[str, int], what: str) -> Array:
    """The code for each cell's word, in any letter case."""
    values = np.array([codes.get(cell.lower(), -1) for cell in table.cells(column)])
    table.refuse(column, values < 0, f"is not understood. Write {what}.")
    return values


def _error(table: FileTable, columns: Sequence[int], cell: str, problem: str) -> PensionError:
    rows = enumerate(cells for _, cells in table.rows)
    return table.error(*next((r, c) for r, own in rows for c in columns if own[c] == cell), problem)


def _bare(cell: str) -> str:
    """A cell without its currency sign or footnote mark, and with an accountant's brackets turned
    into a minus sign."""
    if cell.isascii() and cell.replace(".", "", 1).isdigit():
        return cell
    text = cell.translate(_TYPOGRAPHY).lower()
    if not text[-1:].isdecimal():
        text = FOOTNOTE_MARK.sub("", text)
    text = _CURRENCY.sub("", text, count=1).strip()
    if text.startswith("(") and (inside := re.fullmatch(r"\( ?([\d.,]+%?) ?\)(%?)", text)):
        return f"-{inside[1]}{inside[2]}"
    return text


def _parse(text: str, mark: str) -> float | None:
    plain = text.isascii() and text.replace(mark, "", 1).isdigit()
    if plain:
        text = text.replace(",", ".")
    elif not WORKBOOK_NUMBER.fullmatch(text):
        if not _NUMBER[mark].fullmatch(text):
            return None
        text = text.translate(_NO_DIGIT[mark])
    try:
        value = float(text)
    except ValueError:
        return None
    return value if abs(value) < 1e100 else None


def _decimal_mark(
    table: FileTable, columns: Sequence[int], texts: dict[str, str], grouped: bool
) -> str:
    """The mark that the user has set, or else the one that the cells show. A table that leaves it
    open, where that would change a figure, is refused."""
    if table.spelling.decimal:
        return "." if table.spelling.decimal == "point" else ","
    if mark := _evident_mark(texts.values()):
        return mark
    # A point is a decimal point in a comma-separated file, and in publishers' spaced text.
    point_is_plain = table.separator in (",", " ")
    for cell, text in texts.items():
        if not _EITHER.fullmatch(text.removesuffix("%").rstrip()):
            continue
        if "." in text and point_is_plain:
            continue
        if (grouped or "$" in cell) and "," in text and "%" not in text and table.separator != ";":
            return "."
        others = (_bare(other) for _, cells in table.rows for other in cells)
        if mark := _evident_mark(other for other in others if not _is_date(other)):
            return mark
        raise _error(table, columns, cell, f"is ambiguous: {_ask_for_mark(table)}")
    return "."


def _evident_mark(texts: Iterable[str]) -> str | None:
    for spelt in texts:
        text = spelt.removesuffix("%").rstrip()
        if text.isdigit() or text in _MISSING or WORKBOOK_NUMBER.fullmatch(text):
            continue
        fits = [mark for mark in ".," if _NUMBER[mark].fullmatch(text)]
        if len(fits) == 1 and not _EITHER.fullmatch(text):
            return fits[0]
    return None


def _is_date(text: str) -> bool:
    return bool(re.fullmatch(r"\d\d?\.\d{4}|\d{4}\.\d\d?", text))


def _ask_for_mark(table: FileTable) -> str:
    save = "ave it with commas between cells, decimal points, and no thousands separators."
    problem = "its mark could set off decimals or thousands."
    if not table.settings and type(table.spelling) is Spelling:  # the file has no settings
        return f"{problem} S{save}"
    setting = f"{table.settings}.decimal" if table.settings else "the file's 'decimal'"
    return f"{problem} Set {setting} to point or comma, or s{save}"


def _refuse_mixed_units(
    table: FileTable, column: int, cells: list[str], values: Array, scale: float
) -> None:
    """Refuse a column with two currencies, or with percentages whose sign is missing on some
    rows."""
    everything = "\n".join(cells).lower()
    signs = [_SIGNS.get(sign, sign) for sign in dict.fromkeys(_CURRENCY.findall(everything))]
    if len(set(signs)) > 1:
        problem = f"column {table.header[column]} has both {' and '.join(sorted(set(signs)))}."
        raise table.header_error(f"{problem} Give all in one currency.")
    if "%" not in everything:
        return
    rows = np.flatnonzero(np.nan_to_num(values))
    marked, sizes = np.array(["%" in cells[row] for row in rows], bool), np.abs(values[rows])
    for change in np.flatnonzero(marked[1:] != marked[:-1]):
        signed, bare = (change, change + 1) if marked[change] else (change + 1, change)
        excess = sizes[bare] / sizes[signed] if scale == 1 else sizes[signed] / sizes[bare]
        if excess > _UNIT_SLIP:
            problem = (
                f"has no % sign, though line {table.rows[rows[signed]][0]} has one, and seems to "
                "be in another unit. Give every cell of the column its % sign."
            )
            raise table.error(rows[bare], column, problem)
