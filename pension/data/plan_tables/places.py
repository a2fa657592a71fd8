"""The sheets, pages or typed rows in which the study says that a table is to be found."""

from collections.abc import Iterator
from pathlib import Path

from pension.data.files.containers import unpack
from pension.data.files.sheets import Sheet, sheets_of, short_place, trimmed
from pension.data.files.workbooks import Workbook
from pension.data.pdf.document import is_pdf
from pension.data.pdf.sheets import Pdf
from pension.data.pdf.tables import PageTable
from pension.data.plan_tables.table import Notes
from pension.data.tables.table import normal_name
from pension.errors import file_error
from pension.plan.plan_tables import TablePart

Content = str | Workbook | Pdf


def open_file(path: Path) -> Content:
    return Pdf(path) if is_pdf(path) else unpack(path)


def sheets_offered(path: Path, content: Content, name: str, part: TablePart) -> Iterator[Sheet]:
    """The sheets among which a table is to be chosen. Text comes as each separator would split
    it."""
    setting = f"fund.tables.files.{name}"
    if isinstance(content, Pdf):
        if not part.page:
            problem = f"it is a PDF. Give the 'page' under {setting}; `pension tables` lists them."
            raise file_error(path, None, problem)
        return map(content.sheet, _page_tables(content, part))
    if part.page:
        raise file_error(path, None, f"it is not a PDF. Remove 'page' from {setting}.")
    sheets = content.sheets if isinstance(content, Workbook) else ()
    sheet = part.sheet or next((own for own in sheets if normal_name(own) == name), None)
    return sheets_of(path, content, sheet)


def check_pages(pdf: Pdf, place: str, name: str, part: TablePart, notes: Notes) -> None:
    """Refuse the table chosen at that `place` if it seems to go on elsewhere: rates that stop at a
    page's end would be held for all later ages. Note a page that was scanned."""
    for tables in _page_tables(pdf, part):
        if pdf.sheet(tables).place != place or part.confirmed:
            continue
        if rest := pdf.rest_of(tables):
            both = sorted([*tables, rest], key=lambda table: (table.page, table.number))
            pages, numbers = [one.page for one in both], [one.number for one in both]
            problem = (
                f"more of its rows seem to be on {pdf.name(rest)}. To join them, write "
                f"'page: {pages}, table: {numbers}' under fund.tables.files.{name}. If they are "
                "another table's, add 'confirmed: true'."
            )
            raise file_error(place, None, problem)
        if any(pdf.page(table.page).is_recognised for table in tables):
            notes.doubts.append(
                f"{short_place(place)}: its text is a program's reading of a scan. Check every "
                "figure against the picture."
            )


def typed_sheet(name: str, part: TablePart) -> Sheet:
    """The rows that the study itself gives."""
    headings = list(dict.fromkeys(heading for row in part.values for heading in row))
    rows = [[as_cell(row.get(heading, "")) for heading in headings] for row in part.values]
    return Sheet(f"fund.tables.files.{name}", trimmed(enumerate([headings, *rows])))


def as_cell(value: float | str) -> str:
    """A value of the study as a cell. A fraction is spelt as in a workbook, so that it reads the
    same under either decimal mark."""
    if isinstance(value, str):
        return value
    return f"{value:.15e}" if value % 1 else f"{value:.0f}"


def _page_tables(pdf: Pdf, part: TablePart) -> list[list[PageTable]]:
    """Each choice, as the tables that are joined in it."""
    (first, *later), numbers = part.page, part.table
    if not later:
        joined = [pdf.table(first, number) for number in numbers]
        return [joined] if joined else [[table] for table in pdf.tables(first)]
    # What runs over pages is the last table of one page, and the first of the next.
    numbers = numbers or [len(pdf.tables(first))]
    numbers = numbers if numbers[1:] else numbers + [1] * len(later)
    return [[pdf.table(page, number) for page, number in zip(part.page, numbers, strict=True)]]
