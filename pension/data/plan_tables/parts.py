"""Finding each table in a plan's files, under the headings that the study gives it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from pathlib import Path

from pension.config.sources import Spelling
from pension.data.files.sheets import as_title, is_figure, joined, sheets_of, trimmed
from pension.data.files.workbooks import MAX_ROWS, Row, Workbook
from pension.data.pdf.sheets import Pdf
from pension.data.plan_tables import soa
from pension.data.plan_tables.choice import Candidate, are_men_and_women, choose, several
from pension.data.plan_tables.columns import settled
from pension.data.plan_tables.files import WORKBOOK, by_table, part_key
from pension.data.plan_tables.grid import read_grid
from pension.data.plan_tables.header import LOOK_AHEAD
from pension.data.plan_tables.layout import COLUMNS, NEEDED
from pension.data.plan_tables.listing import read_listing
from pension.data.plan_tables.places import (
    Content,
    as_cell,
    check_pages,
    open_file,
    sheets_offered,
    typed_sheet,
)
from pension.data.plan_tables.table import Column, Notes, PlanTable, lines_in_words
from pension.data.tables.sexes import SEX_NAMES, sex_in
from pension.data.tables.table import NO_ROWS, NoHeader, normal_name
from pension.errors import PensionError, file_error, suggest
from pension.plan.plan_tables import (
    BASIC_TABLES,
    MEMBER_TABLES,
    PENSION_TABLES,
    TABLES,
    TablePart,
    Tables,
)

MAX_RATE_ROWS = 100_000

Places = Mapping[str, tuple[Path, str | None]]  # by key of `plan_files`, a file and its sheet


@dataclass(frozen=True)
class _Found:
    candidate: Candidate
    part: TablePart
    path: Path
    is_guess: bool = False
    """Whether it is one of two that are right only if they go together."""


def find_parts(
    files: Mapping[str, Path], settings: Tables, notes: Notes
) -> dict[str, list[PlanTable]]:
    """By table, the one or more parts that hold its rows. `files` are those of `plan_files`."""
    content = cache(open_file)
    places: dict[str, tuple[Path, str | None]] = {key: (path, None) for key, path in files.items()}
    if book_path := files.get(WORKBOOK):
        if isinstance(book := content(book_path), str):
            problem = "it is not a workbook or a PDF. Give the tables' folder instead."
            raise file_error(book_path, None, problem)
        named = {part.sheet for parts in settings.files.values() for part in parts}
        sheets, kind = (book.sheets, "sheet") if isinstance(book, Workbook) else ({}, "page")
        by_name = by_table(book_path, [one for one in sheets if one not in named], kind, settings)
        places |= {key: (book_path, sheet) for key, sheet in by_name.items()}

    tables: dict[str, list[PlanTable]] = {}
    read: set[str] = set()
    for name in TABLES:
        found = list(_find(name, places, content, settings, notes))
        read |= {one.candidate.sheet.place for one in found}
        found = _with_sexes(_paired(found, name, settings), name)
        if parts := [part for one in found if (part := _read(one, name, settings, notes))]:
            tables[name] = parts
    for path in dict.fromkeys(files.values()):
        if isinstance(book := content(path), Workbook):
            left = (one for one in sheets_of(path, book, None) if one.place not in read)
            notes.unread += [f"sheet '{s.name}' of {path.name}" for s in left if any(s.rows)]
    return tables


def _find(
    name: str, places: Places, content: Callable[[Path], Content], settings: Tables, notes: Notes
) -> Iterator[_Found]:
    for part, path in _files_of(name, places, settings):
        for column in (*part.columns, *part.fill):
            if column not in COLUMNS[name]:
                hint = suggest(column, COLUMNS[name])
                raise PensionError(f"fund.tables.files.{name}: it has no column '{column}'. {hint}")
        if path is None:
            place = Path((sheet := typed_sheet(name, part)).place)
            yield _Found(choose(place, [sheet], name, part)[0], part, place)
            continue
        if (
            isinstance(own := content(path), str)
            and own.count("\n") > _most_rows(name) + LOOK_AHEAD
        ):
            raise _too_long(path, name)
        try:
            chosen = choose(path, sheets_offered(path, own, name, part), name, part)
        except NoHeader:
            offered = sheets_offered(path, own, name, part)
            has_years = any(Candidate.unread(sheet).goes_by_years for sheet in offered)
            if has_years or name in (*BASIC_TABLES, *settings.files):
                raise
            notes.unread.append(f"{part.sheet or path.name}, which has no columns {NEEDED[name]}")
            continue
        for candidate in chosen:
            if isinstance(own, Pdf):
                check_pages(own, candidate.sheet.place, name, part, notes)
            yield _Found(candidate, part, path, chosen[1:] != [] and not are_men_and_women(chosen))


def _files_of(
    name: str, places: Places, settings: Tables
) -> Iterator[tuple[TablePart, Path | None]]:
    """Each part with its sheet, if it has one, and its file, unless the study has its rows."""
    for number, part in enumerate(settings.files.get(name, [TablePart()])):
        if part.values:
            yield part, None
        elif part.is_placed:
            keys = (part_key(name, number), WORKBOOK, name)
            if not (place := next((places[key] for key in keys if key in places), None)):
                what = "sheet" if part.sheet else "page"
                raise PensionError(f"fund.tables.files.{name} names a {what}. Name its file too.")
            yield part, place[0]
        elif name in places:
            yield part.model_copy(update={"sheet": places[name][1]}), places[name][0]
        else:
            for sex in (sex for sex in SEX_NAMES if part_key(name, sex) in places):
                path, sheet = places[part_key(name, sex)]
                own = {"fill": part.fill | {"sex": sex}, "sheet": sheet}
                yield part.model_copy(update=own), path


def _paired(found: list[_Found], name: str, settings: Tables) -> list[_Found]:
    """A grid of counts and one of pay make one table, wherever each of them lies."""

    def is_half(one: _Found) -> bool:
        if not (name == "actives" and one.candidate.header and one.candidate.header.bands):
            return False
        measures = {*_laid_out(one, name, settings, Notes()).header}
        return not (measures & {"count", "share"} and measures & {"pay", "total_pay"})

    paired, waiting = [], list(found)
    while waiting:
        first = waiting.pop(0)
        if waiting and is_half(first) and is_half(waiting[0]):
            halves = (first.candidate, waiting.pop(0).candidate)
            sheet = joined([replace(half.sheet, rows=trimmed(half.rows)) for half in halves])
            first = _Found(
                Candidate.unread(sheet).read_as(name, first.part), first.part, first.path
            )
        elif first.is_guess:
            raise several(first.path, [first.candidate, waiting[0].candidate], name)
        paired.append(first)
    return paired


def _with_sexes(found: list[_Found], name: str) -> list[_Found]:
    """Where the titles or sheets' names of a table's parts name both sexes, let each serve its
    own."""
    by_title = {one.candidate.sex for one in found} >= {*SEX_NAMES}
    for place, one in enumerate(found):
        given, own = _sex_of(one.part), one.candidate.sex
        if given and own and given != own and not one.part.confirmed and not _has_both(one):
            problem = f"its title says {own}, but it is given as the {given} members' {name}."
            raise file_error(one.candidate.sheet.place, None, f"{problem} Swap it.")
        if by_title and own and not given and not _has_both(one):
            part = one.part.model_copy(update={"fill": one.part.fill | {"sex": own}})
            found[place] = replace(one, part=part)
    return found


def _has_both(found: _Found) -> bool:
    columns = found.candidate.header.columns if found.candidate.header else []
    return {column.sex or column.name for column in columns} >= {*SEX_NAMES}


def _read(found: _Found, name: str, settings: Tables, notes: Notes) -> PlanTable | None:
    """One part of a table, with the rows and columns that the study chooses. It is None for a table
    of pensions with no one in it."""
    candidate, part = found.candidate, found.part
    table = _laid_out(found, name, settings, notes)
    if not table.rows and name in PENSION_TABLES:
        table.doubt("it has no rows, so no one is valued from it.")
        return None
    if not table.rows:
        raise table.header_error(NO_ROWS)
    table = _filled(_chosen_rows(table, name, part), part)
    by_sex = name in MEMBER_TABLES or {*table.header} & {"sex", *SEX_NAMES}
    if not by_sex and candidate.sex:
        table.doubt(f"its title says {candidate.sex}, but its rates serve both sexes.")
    is_among_others = candidate.sheet.name and normal_name(candidate.sheet.name) != name
    if is_among_others and candidate.kinds and not (candidate.is_akin_to(name) or part.confirmed):
        table.doubt(f"it is read as {name}, but its words suggest {' or '.join(candidate.kinds)}.")
    return settled(table, name, part, settings.pay_rises)


def _laid_out(found: _Found, name: str, settings: Tables, notes: Notes) -> PlanTable:
    """What was found as a listing, under our names for its columns."""
    sheet, header, part = found.candidate.sheet, found.candidate.header, found.part
    found.candidate.rows.extend(islice(sheet.rows, _most_rows(name)))
    if next(sheet.rows, None):
        raise _too_long(found.path, name)
    blank = PlanTable(
        place=sheet.place,
        titles=[],
        header_line=1,
        header=[],
        rows=[],
        separator=sheet.separator,
        spelling=Spelling(decimal=settings.decimal or ("point" if part.page else None)),
        settings="fund.tables",
        columns=[],
        notes=notes,
        confirmed=part.confirmed,
    )
    rows = _without_skipped(found.candidate.rows, blank, header.stop if header else 0, part)
    if not header:
        return soa.read_soa(blank, rows, name, _sex_of(part))
    above = rows[: header.start]
    titles = [as_title(cells) for _, cells in above]
    blank = replace(blank, titles=titles, header_line=rows[header.stop - 1][0])
    blank = blank.with_columns(header.columns)
    if lines := [line for line, cells in above if sum(map(is_figure, cells)) > 1]:
        blank.left_out(lines_in_words(lines), "above its headings")
    return (read_grid if header.bands else read_listing)(blank, sheet, rows, header, name)


def _without_skipped(rows: list[Row], table: PlanTable, start: int, part: TablePart) -> list[Row]:
    """The rows without the study's `skip_lines`. `start` is the first row under the headings."""
    if not (skipped := list(map(str, part.skip_lines))):
        return rows
    if absent := sorted({*skipped} - {str(line) for line, _ in rows[start:]}):
        problem = f"it has no row on line {absent[0]}. Correct 'skip_lines' in fund.tables.files."
        raise file_error(table.place, None, problem)
    table.left_out(lines_in_words(skipped), "which the study skips")
    return rows[:start] + [row for row in rows[start:] if str(row[0]) not in skipped]


def _most_rows(name: str) -> int:
    return MAX_ROWS if name in MEMBER_TABLES else MAX_RATE_ROWS


def _too_long(path: Path, name: str) -> PensionError:
    return file_error(
        path, None, f"it has more than {_most_rows(name):,} rows, the limit. Add up bands."
    )


def _sex_of(part: TablePart) -> str:
    return sex_in({str(part.fill.get("sex", "")).lower()})


def _chosen_rows(table: PlanTable, name: str, part: TablePart) -> PlanTable:
    headings = [normal_name(column.heading) for column in table.columns]
    for heading, words in part.rows.items():
        if normal_name(heading) not in headings:
            raise table.header_error(f"it has no column '{heading}' to choose rows by. Add it.")
        place = headings.index(normal_name(heading))
        cells = [normal_name(cell) for cell in table.cells(place)]
        wanted = [normal_name(word) for word in words]
        if absent := [word for word in wanted if word not in cells]:
            problem = (
                f"no row has '{absent[0]}' under {heading}, as fund.tables.files.{name} asks. "
                f"{suggest(absent[0], dict.fromkeys(cells))}"
            )
            raise file_error(table.place, None, problem)
        chosen = [cell in wanted for cell in cells]
        table.notes.offered_lines[table.place] |= {line for line, _ in table.rows}
        table = table.keep(chosen)
        table.notes.used_columns[table.place].add(table.columns[place].heading)
    return table


def _filled(table: PlanTable, part: TablePart) -> PlanTable:
    for name, value in part.fill.items():
        if name == "sex" and name in table.header:
            continue  # the rows say more than the file's name
        if name in table.header:
            problem = f"it has a column '{name}'. Remove that from 'fill' in fund.tables.files."
            raise table.header_error(problem)
        table = table.with_cells(Column(name, name), [as_cell(value)] * len(table.rows))
    return table
