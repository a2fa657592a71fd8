"""Listing the tables of a report or a workbook, with the settings that would read them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import yaml
from tqdm import tqdm

from pension.data.files.containers import unpack
from pension.data.files.sheets import Sheet, as_shown, sheets_of
from pension.data.pdf.document import is_pdf, read_pages
from pension.data.pdf.sheets import SCANNED, Pdf, goes_on
from pension.data.pdf.tables import PageTable
from pension.data.plan_tables.choice import Candidate, are_men_and_women
from pension.data.plan_tables.kinds import whose_deaths
from pension.data.plan_tables.layout import VALUES
from pension.data.plan_tables.vocabulary import MERIT, column_of, names_an_axis, without_sex
from pension.data.tables.outline import Outline
from pension.errors import PensionError, file_error
from pension.plan.plan_tables import MEMBER_TABLES, REQUIRED_TABLES, TABLES, TablePart
from pension.store.files import sha256

_WIDEST_TITLE, _WIDEST_REMARK, _MOST_ROWS_SHOWN = 70, 300, 200


@dataclass(frozen=True)
class Listed:
    """A table in the list, as one of the kinds that it may be."""

    place: dict[str, Any]
    """The settings that point to it."""
    outline: Outline
    rows: int
    kind: str
    candidate: Candidate
    choices: list[str]
    """The headings under which its rates may be, if those do not say."""

    @property
    def title(self) -> str:
        """The last titles that fit, without one that only says what runs across a grid."""
        titles = [_plain(one) for one in self.outline.titles[1:] if not names_an_axis(one)][-3:]
        while titles[1:] and len(" / ".join(titles)) > _WIDEST_TITLE:
            titles.pop(0)
        return " / ".join(titles)[:_WIDEST_TITLE]


def tables_in(path: Path) -> list[Listed]:
    """Every table that the file seems to hold, once for each kind that it may be."""
    sheets = _pdf_sheets(path) if is_pdf(path) else _workbook_sheets(path)
    return [listed for place, sheet in sheets for listed in _listed(place, sheet)]


def list_tables(path: Path) -> str:
    """The list of a file's tables, and under it the lines that a study would need to read them."""
    if not (tables := tables_in(path)):
        raise file_error(path, None, "no table of figures was found in it. Check the file.")
    keys = list(tables[0].place)
    rows = [
        [
            *map(str, one.place.values()),
            f"{one.rows} x {len(one.outline.headings)}",
            one.kind,
            one.title,
        ]
        for one in tables
    ]
    head = [*map(str.capitalize, keys), "Size", "Likely kind", "Title"]
    how = f"To see a table's cells as read: pension tables FILE {keys[0].upper()}"
    return "\n".join([*_aligned([head, *rows]), "", how, "", *_settings(path, tables)])


def show_cells(path: Path, place: str) -> str:
    """The cells of each table on a page, or of a sheet, with the line numbers that messages use."""
    if not is_pdf(path):
        sheets = list(sheets_of(path, unpack(path), place))
    elif place.isdecimal() and int(place) > 0:
        pdf = Pdf(path)
        sheets = [pdf.sheet([table]) for table in pdf.tables(int(place))]
    else:
        raise PensionError(f"'{place}' is no page's number. Pages count from 1.")
    return "\n\n".join("\n".join(_cells(sheet)) for sheet in sheets)


def _cells(sheet: Sheet) -> Iterator[str]:
    rows = list(sheet.rows)
    yield sheet.place
    yield from (f"  {_plain(cells[0])}" for line, cells in rows if not line)
    lines = [[str(line), *map(as_shown, cells)] for line, cells in rows if line]
    yield from _aligned(lines[:_MOST_ROWS_SHOWN], " | ", widest=200)
    if more := len(lines[_MOST_ROWS_SHOWN:]):
        yield f"and {more:,} more lines"


def _pdf_sheets(path: Path) -> Iterator[tuple[dict[str, Any], Sheet]]:
    """Each table's place and sheet. One that goes on from the table before is joined to it."""
    pdf, has_text = Pdf(path), False
    runs: list[list[PageTable]] = []
    with _progress("page") as progress:
        for page in read_pages(path):
            progress.total = page.pages
            progress.update()
            has_text |= not page.has_picture
            for table in pdf.add(page):
                if runs and _continues(runs[-1], table):
                    runs[-1].append(table)
                else:
                    runs.append([table])
    if not runs and not has_text:
        raise file_error(path, None, f"each page {SCANNED}")
    for run in runs:
        pages, numbers = [table.page for table in run], [table.number for table in run]
        place = (
            {"page": pages, "table": numbers}
            if run[1:]
            else {"page": pages[0], "table": numbers[0]}
        )
        yield place, pdf.sheet(run)


def _continues(run: list[PageTable], table: PageTable) -> bool:
    headings = run[0].headings[1]
    is_alike = len(headings) == len(table.headings[1]) and table.page - run[-1].page <= 1
    return is_alike and goes_on(run[-1], table, headings)


def _workbook_sheets(path: Path) -> Iterator[tuple[dict[str, Any], Sheet]]:
    if isinstance(book := unpack(path), str):
        raise file_error(
            path, None, "it is neither a PDF nor a workbook. A study can name it as it is."
        )
    with _progress("sheet", len(book.sheets)) as progress:
        for sheet in sheets_of(path, book, None):
            yield {"sheet": sheet.name}, sheet
            progress.update()


def _progress(unit: str, total: int | None = None) -> Any:
    return tqdm(total=total, desc="Reading", unit=f" {unit}s", leave=False, delay=0.5, disable=None)


def _listed(place: dict[str, Any], sheet: Sheet) -> Iterator[Listed]:
    candidate = Candidate.unread(sheet)
    if not (outline := candidate.outline):
        return
    rows = len(outline.rows) + sum(1 for _ in sheet.rows)
    for kind in candidate.kinds or [""]:
        read = candidate.read_as(kind, TablePart()) if kind else candidate
        yield Listed(place, outline, rows, kind, read, _choices(read, outline, kind))


def _settings(path: Path, tables: Sequence[Listed]) -> Iterator[str]:
    """The first table of each kind, and the others as comments."""
    if not any(table.kind for table in tables):
        yield "None seems to hold a plan's members or rates by age or service."
        return
    yield "For a study. The kinds are guesses: check each table, and choose among the others.\n"
    yield from ("fund:", "  tables:", f"    path: {_flow(str(path))}")
    yield f"    # sha256: {_flow(sha256(path))}  # to go with a url"
    if any(table.kind == "salary_scale" for table in tables):
        yield "    # pay_rises: total  # if the salary scale includes inflation"
    yield "    files:"
    for kind in TABLES:
        own = [one for table in tables for one in _by_status(table) if one.kind == kind]
        if not own and kind in REQUIRED_TABLES:
            yield f"      # {kind}: is required, and was not found"
        for number, group in enumerate(_together(own)):
            parts = [_part(table) for table in group]
            line = f"{kind}: {_flow(parts if parts[1:] else parts[0])}  # {_remark(group[0])}"
            yield f"      {'# ' * (number > 0)}{line}".removesuffix("  # ")


def _by_status(table: Listed) -> list[Listed]:
    """Make a table for each status of death rates that have columns for several."""
    lives = {whose_deaths(heading): heading for heading in reversed(table.choices)}
    if table.kind != "mortality" or lives.keys() <= {""}:
        return [table]
    return [replace(table, kind=kind, choices=[own]) for kind, own in lives.items()]


def _together(tables: list[Listed]) -> Iterator[list[Listed]]:
    """Group the tables that a study lists as one: men with women, and counts with their pay."""
    while tables:
        pair = [table.candidate for table in tables[:2]]
        is_pay = pair[1:] and tables[1].kind == "actives" and pair[1].holds_only_pay
        size = 2 if is_pay or are_men_and_women(pair) else 1
        yield tables[:size]
        tables = tables[size:]


def _choices(candidate: Candidate, outline: Outline, kind: str) -> list[str]:
    """The headings of a table of rates among which the study must choose, if it must."""
    columns = candidate.header.columns if candidate.header else []
    meanings = [(column.name, column.sex) for column in columns if column.name in VALUES]
    is_plain = len(set(meanings)) == len(meanings) or any(c.words & MERIT for c in columns)
    if kind in ("", *MEMBER_TABLES) or (candidate.is_understood and is_plain):
        return []
    figures = [one for one in outline.headings[1:] if column_of(one, kind).name in ("", *VALUES)]
    return list(dict.fromkeys(filter(None, map(without_sex, figures))))


def _part(table: Listed) -> dict[str, Any]:
    return table.place | ({"columns": {"rate": table.choices[0]}} if table.choices else {})


def _remark(table: Listed) -> str:
    remark = table.title
    if table.choices[1:]:
        remark = f"CHOOSE this column or: {' | '.join(table.choices[1:])}. {remark}"
    elif not table.choices and not table.candidate.is_understood:
        remark = f"ADD 'columns' for the headings {' | '.join(table.outline.headings)}"
    return _plain(remark)[:_WIDEST_REMARK]


def _flow(value: Any) -> str:
    text = yaml.safe_dump(
        [value], default_flow_style=True, width=10_000, sort_keys=False, allow_unicode=True
    )
    return text.strip()[1:-1]


def _plain(text: str) -> str:
    """The text on one line, and without characters that a terminal would obey."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def _aligned(rows: list[list[str]], gap: str = "  ", widest: int = _WIDEST_TITLE) -> list[str]:
    rows = [[_plain(cell)[:widest] for cell in cells] for cells in rows]
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return [gap.join(map(str.ljust, cells, widths)).rstrip() for cells in rows]
