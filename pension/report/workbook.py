"""A report's tables, and every figure behind them, as an Excel workbook."""

import io
import re
from collections import defaultdict
from datetime import datetime
from functools import cache
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from pension.report.blocks import Block, Footnote, KeyFigures, Report, Table, Verdicts
from pension.report.long_sheet import with_rows
from pension.report.metrics import define
from pension.report.words import FIGURE, MINUS
from pension.store.files import versions

_TEXT_WIDTH, _NUMBER_WIDTH = 44, 20
# Excel's limit, less the headings.
_MOST_ROWS = 2**20 - 1


def workbook(report: Report, summary: pd.DataFrame) -> bytes:
    """A sheet for each section. Text is only ever written as text, never as a formula."""
    content = io.BytesIO()
    book = Workbook(content, {"in_memory": True})
    # With a fixed date, the same figures give the same file.
    book.set_properties({"title": report.study.title, "created": datetime(2000, 1, 1)})
    for name, value in versions().items():
        book.set_custom_property(name, value)
    style = cache(lambda **look: book.add_format(look))

    first = book.add_worksheet("Answer")
    first.set_column(0, 0, 120)
    lines = [(text, True) for text in (report.study.title, *report.notices)]
    lines += [(text, False) for text in _in_words(report.headline)]
    for answer in report.answers:
        said = [(text, False) for block in answer.blocks for text in _in_words(block)]
        lines += [(answer.title, True), *said] if said else []
    for row, (text, bold) in enumerate([*lines, *((note, False) for note in report.caveats)]):
        first.write_string(row, 0, text, style(bold=bold, text_wrap=True))

    by_section = defaultdict(list)
    for section, block in report.blocks():
        if isinstance(block, Table):
            by_section[section.title].append(block)
    for title, tables in by_section.items():
        sheet, row = book.add_worksheet(_sheet_name(title)), 0
        sheet.set_column(0, 0, _TEXT_WIDTH)
        sheet.set_column(1, max(len(table.header) for table in tables), _NUMBER_WIDTH)
        for table in tables:
            row = _write_table(sheet, row, table, style) + 1

    all_figures = book.add_worksheet("All figures")
    _write_headings(all_figures, summary, style(bold=True))
    _write_metrics(book.add_worksheet("Metrics"), dict(report.study)["model"], summary, style)
    book.close()
    return with_rows(content.getvalue(), all_figures.index, summary.head(_MOST_ROWS))


def _in_words(block: Block | None) -> list[str]:
    """The lines of a block that is not a table or a chart."""
    if isinstance(block, KeyFigures):
        figures = [f"{one.name}: {one.value}. {one.detail}" for one in block.figures]
        return list(filter(None, [block.caption, *figures]))
    if isinstance(block, Verdicts):
        return [f"{one.mark}: {one.claim} {one.evidence}" for one in block.verdicts]
    if isinstance(block, Footnote):
        return [block.text]
    return [block] if isinstance(block, str) else []


def _sheet_name(title: str) -> str:
    """Excel allows 31 characters, and not all of them."""
    name = re.sub(r"[][:*?/\\']", "", title)
    return name if len(name) <= 31 else name[:32].rpartition(" ")[0]


def _write_table(sheet: Any, top: int, table: Table, style: Any) -> int:
    """Give the first free row. A cell that shows one figure becomes a number."""
    sheet.write_string(top, 0, table.caption, style(bold=True))
    for column, name in enumerate(table.header):
        side = "left" if column < table.text_columns else "right"
        sheet.write_string(top + 1, column, name, style(bottom=1, text_wrap=True, align=side))
    for row, cells in enumerate(table.rows, start=top + 2):
        for column, text in enumerate(cells):
            if column < table.text_columns:
                sheet.write_string(row, column, text)
            elif match := FIGURE.fullmatch(text):
                decimals, percent = match[1] or "", match[2]
                value = float(text.replace(MINUS, "-").replace(",", "").removesuffix("%"))
                look = f"#,##0{'.' if decimals else ''}{'0' * len(decimals)}{percent}"
                sheet.write_number(row, column, value / 100 ** len(percent), style(num_format=look))
            else:
                sheet.write_string(row, column, text, style(align="right"))
    return top + 2 + len(table.rows)


def _write_headings(sheet: Any, summary: pd.DataFrame, look: Any) -> None:
    for column, name in enumerate(summary):
        sheet.write_string(0, column, name, look)
    if len(summary) > _MOST_ROWS:
        warning = f"Excel holds only the first {_MOST_ROWS:,} rows. summary.csv has them all."
        sheet.write_string(0, summary.shape[1], warning, look)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, min(len(summary), _MOST_ROWS), summary.shape[1] - 1)


def _write_metrics(sheet: Any, model: str, summary: pd.DataFrame, style: Any) -> None:
    defined = (define(model, name) for name in summary["metric"].unique())
    rows = [[one.name, one.label, one.unit.name, one.meaning.replace("`", "")] for one in defined]
    header = ["Metric", "Label", "Unit", "Meaning"]
    _write_table(sheet, 0, Table("The metrics of “All figures”.", header, rows, 4), style)
    sheet.set_column(0, 3, _TEXT_WIDTH)
