"""Finding each table in a plan's files, under the headings that the study gives it."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from pension.config.plan_tables import TABLES, TablePart, Tables
from pension.config.sources import Spelling
from pension.data.containers import Workbook, unpack
from pension.data.plan_files import WORKBOOK, check_names, part_key
from pension.data.readers.plan.layout import COLUMNS, NEEDED
from pension.data.table import Table, find_table, has_any, normal_name
from pension.errors import PensionError, file_error, suggest

MAX_ROWS = 20_000

_VALUES = ("rate", "factor", "male", "female", "count", "share")
_AXES = ("age", "age_from", "service", "service_from", "year_of_service", "years_to_retirement")


def find_parts(files: Mapping[str, Path], settings: Tables) -> dict[str, list[Table]]:
    """By table, the one or more parts that hold its rows. `files` are those of `plan_files`."""
    content, sheets = cache(unpack), {}
    if book_path := files.get(WORKBOOK):
        if not isinstance(book := content(book_path), Workbook):
            problem = "it is not a workbook. Give the tables' folder instead."
            raise file_error(book_path, None, problem)
        named = {part.sheet for parts in settings.files.values() for part in parts}
        sheets = {normal_name(sheet): sheet for sheet in book.sheets if sheet not in named}
        check_names(book_path, sheets, "sheet", settings)

    found: dict[str, list[Table]] = {}
    for name in TABLES:
        present = name in files or name in sheets
        for number, part in enumerate(settings.files.get(name, [TablePart()] * present)):
            path = files.get(part_key(name, number)) or book_path or files.get(name)
            if path is None:
                raise PensionError(f"fund.tables.files.{name} names a sheet. Name its file too.")
            sheet = part.sheet or (None if part.file else sheets.get(name))
            spelling = Spelling(sheet=sheet, decimal=settings.decimal)
            found.setdefault(name, []).append(_read(path, content(path), name, part, spelling))
    return found


def _read(
    path: Path, content: str | Workbook, name: str, part: TablePart, spelling: Spelling
) -> Table:
    for column in (*part.columns, *part.fill):
        if column not in COLUMNS[name]:
            hint = suggest(column, COLUMNS[name])
            raise PensionError(f"fund.tables.files.{name}: it has no column '{column}'. {hint}")
    theirs = [*part.columns.values(), *part.rows]

    def is_header(header: list[str]) -> bool:
        if theirs:
            return all(normal_name(heading) in header for heading in theirs)
        if name == "balances":
            return has_any(header, ("balance", "total_balance"))
        has_values = has_any(header, _VALUES) or name == "improvement"
        return has_values and has_any([*header, *part.fill], _AXES)

    expected = " and ".join(map(repr, theirs)) or NEEDED[name]
    table = find_table(path, content, is_header, expected, spelling)
    if len(table.rows) > MAX_ROWS:
        problem = f"it has more than {MAX_ROWS:,} rows, the limit. Add members up by band."
        raise file_error(table.place, None, problem)
    if not part.columns:
        _refuse_misspelt_columns(table, name)
    return _with_our_columns(_chosen_rows(table, name, part), part)


def _refuse_misspelt_columns(table: Table, name: str) -> None:
    """A misspelt `service` or `tier` would otherwise change the plan in silence."""
    absent = [column for column in COLUMNS[name] if column not in table.header]
    for other in (column for column in table.header if column not in COLUMNS[name]):
        if meant := get_close_matches(other, absent, n=1, cutoff=0.75):
            problem = f"this table has no column '{other}'. Did you mean '{meant[0]}'?"
            raise file_error(table.place, table.header_line, problem)


def _chosen_rows(table: Table, name: str, part: TablePart) -> Table:
    for heading, words in part.rows.items():
        cells = [normal_name(cell) for cell in table.cells(table.column(heading))]
        wanted = [normal_name(word) for word in words]
        if absent := [word for word in wanted if word not in cells]:
            problem = (
                f"no row has '{absent[0]}' under {heading}, as fund.tables.files.{name} asks. "
                f"{suggest(absent[0], cells)}"
            )
            raise file_error(table.place, None, problem)
        table = table.keep(cell in wanted for cell in cells)
    return table


def _with_our_columns(table: Table, part: TablePart) -> Table:
    """A heading that the study has given another meaning loses its own."""
    if not part.columns and not part.fill:
        return table
    if given := [column for column in part.fill if column in table.header]:
        problem = f"it has a column '{given[0]}'. Remove that from 'fill' in fund.tables.files."
        raise file_error(table.place, table.header_line, problem)
    sources = [table.column(heading) for heading in part.columns.values()]
    kept = [c for c, own in enumerate(table.header) if c not in sources and own not in part.columns]
    filled = [_as_cell(value) for value in part.fill.values()]
    return replace(
        table,
        header=[*(table.header[c] for c in kept), *part.columns, *part.fill],
        rows=[(line, [cells[c] for c in kept + sources] + filled) for line, cells in table.rows],
    )


def _as_cell(value: float | str) -> str:
    """A fraction is spelt as a workbook's, which holds whatever the file's decimal mark."""
    if isinstance(value, str):
        return value
    return f"{value:.15e}" if value % 1 else f"{value:.0f}"
