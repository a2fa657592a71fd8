"""A table as a CSV file inside its page."""

import base64
import csv
import io
import re

from pension.report.blocks import Table
from pension.report.words import FIGURE, MINUS


def csv_link(table: Table) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in (table.header, *table.rows))
    content = text.getvalue().encode("utf-8-sig")  # Excel needs the mark
    return f"data:text/csv;base64,{base64.b64encode(content).decode()}"


def _cell(text: str) -> str:
    """A figure as a spreadsheet reads it. Text that it would take for a formula gets a quote."""
    if FIGURE.fullmatch(text):
        return text.replace(MINUS, "-").replace(",", "").removeprefix("+")
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def file_name(caption: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", caption.lower())[:8]) or "table"
