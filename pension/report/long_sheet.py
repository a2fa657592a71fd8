"""A table of many thousand rows into a workbook that is otherwise finished.

XlsxWriter takes a second for every 100,000 cells, which would be most of a report's time. Plain
cells need none of its features, so their XML is written here (ECMA-376, part 1, section 18.3).
"""

import io
import re
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_rowcol_to_cell

# XML cannot hold these characters, so Excel spells each by its code, as in `_x0007_`.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def with_rows(workbook: bytes, sheet_index: int, table: pd.DataFrame) -> bytes:
    """The workbook with the table's rows under the one row of headings that this sheet has."""
    filled = io.BytesIO()
    with (
        ZipFile(io.BytesIO(workbook)) as old,
        ZipFile(filled, "w") as new,
    ):
        for entry in old.infolist():
            content = old.read(entry)
            if entry.filename == f"xl/worksheets/sheet{sheet_index + 1}.xml":
                content = _sheet_with_rows(content.decode(), table).encode()
            new.writestr(entry, content, ZIP_DEFLATED, compresslevel=3)
    return filled.getvalue()


def _sheet_with_rows(sheet: str, table: pd.DataFrame) -> str:
    corner = xl_rowcol_to_cell(len(table), table.shape[1] - 1)
    sheet = re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', sheet, count=1)
    by_row = map("".join, zip(*(_cells(column) for _, column in table.items()), strict=True))
    rows = "".join(f'<row r="{number}">{cells}</row>' for number, cells in enumerate(by_row, 2))
    return sheet.replace("</sheetData>", f"{rows}</sheetData>")


def _cells(column: pd.Series) -> list[str]:
    """Each distinct value is spelled once. A missing one has the code -1, and so the last cell."""
    codes, values = column.factorize()
    spell = _number_cell if pd.api.types.is_numeric_dtype(column) else _text_cell
    return list(np.array([*map(spell, values.tolist()), "<c/>"], object)[codes])


def _number_cell(value: float) -> str:
    return f"<c><v>{value:.16g}</v></c>" if abs(value) < np.inf else _text_cell(str(value))


def _text_cell(text: str) -> str:
    written = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text, quote=False))
    spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c t="inlineStr"><is><t{spaces}>{written}</t></is></c>'
