"""A PDF's tables as sheets, so that whatever reads a workbook can read them."""

from collections.abc import Sequence
from math import isnan
from pathlib import Path

from pension.data.files.sheets import Sheet, joined, trimmed
from pension.data.pdf.document import Page, read_pages
from pension.data.pdf.tables import PageTable, tables_on, with_percent_signs
from pension.data.tables.bands import band
from pension.data.tables.outline import heads_a_grid
from pension.data.tables.totals import is_total
from pension.errors import PensionError, file_error

SCANNED = (
    "is a picture, such as a scan, with no text to read. Ask the plan for the original PDF, or "
    "type its tables into a workbook."
)


class Pdf:
    """A report's tables. It reads each page once, and only those that are asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._pages: dict[int, tuple[Page, list[PageTable]]] = {}

    def page(self, number: int) -> Page:
        return self._read(number)[0]

    def add(self, page: Page) -> list[PageTable]:
        """Find the tables of a page that has been read. Its words are not kept."""
        self._pages[page.number] = page._replace(words=[]), (tables := tables_on(page))
        return tables

    def tables(self, number: int) -> list[PageTable]:
        """The tables on a page. A page without one is refused."""
        page, tables = self._read(number)
        if tables:
            return tables
        if page.has_picture:
            raise file_error(self.path, None, f"page {number} {SCANNED}")
        problem = (
            f"page {number} has no table. Pages count from the file's first, whatever is printed "
            "on them, and `pension tables` lists those that have one."
        )
        raise file_error(self.path, None, problem)

    def table(self, page: int, number: int) -> PageTable:
        if number > len(tables := self.tables(page)):
            count = f"{len(tables)} table{'s' * (len(tables) > 1)}"
            problem = f"page {page} has {count}, so there is no table {number}. Choose another."
            raise file_error(self.path, None, problem)
        return tables[number - 1]

    def name(self, table: PageTable) -> str:
        several = len(self.tables(table.page)) > 1
        return f"page {table.page}" + f", table {table.number}" * several

    def sheet(self, tables: Sequence[PageTable]) -> Sheet:
        """The sheet of one table, or of several that go on from each other."""
        sheets = [self._sheet(table, tables[0]) for table in tables]
        return joined(sheets) if sheets[1:] else sheets[0]

    def rest_of(self, tables: Sequence[PageTable]) -> PageTable | None:
        """A table just before or after these that seems to hold more of their rows."""
        first, last = tables[0], tables[-1]
        before, after = self._neighbour(first, -1), self._neighbour(last, 1)
        if before and goes_on(before, first):
            return before
        return after if after and goes_on(last, after, first.headings[1]) else None

    def _neighbour(self, table: PageTable, step: int) -> PageTable | None:
        page, own = self._read(table.page)
        if 1 <= table.number + step <= len(own):
            return own[table.number + step - 1]
        if not 1 <= table.page + step <= page.pages:
            return None
        try:
            others = self._read(table.page + step)[1]
        except PensionError:  # a page that no one asked for is no reason to stop
            return None
        return others[0 if step > 0 else -1] if others else None

    def _read(self, number: int) -> tuple[Page, list[PageTable]]:
        if number not in self._pages:
            (page,) = read_pages(self.path, [number])
            self.add(page)
        return self._pages[number]

    def _sheet(self, table: PageTable, first: PageTable) -> Sheet:
        name = self.name(table)
        place, (line, headings), rows = f"{self.path}, {name}", table.headings, table.rows
        if table is not first and not heads_a_grid(headings):
            _check_alike(place, table, first)
            headings = first.headings[1] if _has_headings(table) else []
            signed = with_percent_signs([*first.rows[:1], *rows])
            rows = signed[1:]
        # Titles have no line of their own: no message points to them.
        titles = [(0, [title]) for title in table.titles]
        cells = trimmed([*titles, (line, headings), *rows])
        return Sheet(place, cells, None, name, prose=table.prose)


def _has_headings(table: PageTable) -> bool:
    """What stands above the rest of a table may be only the page's running head."""
    return 2 * sum(map(bool, table.headings[1])) > len(table.headings[1])


def _check_alike(place: str, table: PageTable, first: PageTable) -> None:
    ours, theirs = table.headings[1], first.headings[1]
    if len(ours) != len(theirs):
        problem = f"it has {len(ours)} columns, and the table that it is joined to {len(theirs)}."
    elif _has_headings(table) and ours != theirs:
        problem = "its headings are not those of the table that it is joined to."
    else:
        return
    raise file_error(place, None, f"{problem} If they are two tables, list each on its own.")


def goes_on(table: PageTable, after: PageTable, headings: list[str] | None = None) -> bool:
    """Whether the second has the columns of the first, and ages or years that follow on."""
    headings = headings or table.headings[1]
    if _has_headings(after) and after.headings[1] != headings:
        return False
    labels = [cells[0] for _, cells in table.rows if cells[0]] or [""]
    end, start = band(labels[-1]), band(after.rows[0][1][0])
    if end and is_total(after.rows[0][1][0]):
        return True
    return bool(
        end and start and not isnan(end.last) and 0 <= start.first - end.last <= 10 and start != end
    )
