"""Choosing a table among a file's sheets or a page's tables. Where that is a guess, it stops."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from pension.data.files.sheets import Sheet, as_shown, as_title, split_place
from pension.data.files.workbooks import Row
from pension.data.plan_tables import soa
from pension.data.plan_tables.header import LOOK_AHEAD, Header, find_header
from pension.data.plan_tables.kinds import family, kinds_by_column, likely_kind
from pension.data.plan_tables.layout import ADULT, NEEDED
from pension.data.plan_tables.vocabulary import AGE, AMOUNTS, PEOPLE, SERVICE, names, sex_of_titles
from pension.data.tables.bands import band
from pension.data.tables.outline import Outline, outline_of, upright
from pension.data.tables.table import NoHeader
from pension.data.tables.units import wording
from pension.errors import PensionError, file_error
from pension.plan.plan_tables import MEMBER_TABLES, MORTALITY_TABLES, RATE_TABLES, TablePart

_MOST_SHOWN = 14


@dataclass(frozen=True, eq=False)
class Candidate:
    """A sheet whose first rows have been read, and the header that it has for a table."""

    sheet: Sheet
    rows: list[Row]
    header: Header | None

    @classmethod
    def unread(cls, sheet: Sheet) -> "Candidate":
        return cls(sheet, list(islice(sheet.rows, LOOK_AHEAD)), None)

    def read_as(self, name: str, part: TablePart) -> "Candidate":
        """The same sheet, with the header that it would have as the table `name`."""
        if soa.is_soa(self.rows):
            return self
        rows = upright(self.rows) if name in (*RATE_TABLES, *MORTALITY_TABLES) else self.rows
        return Candidate(self.sheet, rows, find_header(rows, name, part))

    @property
    def is_understood(self) -> bool:
        return bool(self.header) or soa.is_soa(self.rows)

    @cached_property
    def outline(self) -> Outline | None:
        """Its titles, headings and first rows. A workbook's sheet has its name for a first
        title."""
        found = outline_of(self.rows)
        return found and found._replace(titles=[self.sheet.name, *found.titles])

    @cached_property
    def kinds(self) -> list[str]:
        """The tables that it is likely to hold: one, several side by side, or none."""
        if not self.outline or not (kind := likely_kind(self.outline, self.sheet.prose)):
            return []
        return [kind] if kind in MEMBER_TABLES else kinds_by_column(self.outline) or [kind]

    def is_akin_to(self, name: str) -> bool:
        return family(name) in map(family, self.kinds)

    @property
    def sex(self) -> str:
        titles = self.rows[: self.header.start] if self.header else []
        above = [as_title(cells) for _, cells in titles]
        return sex_of_titles(above) or sex_of_titles([self.sheet.name])

    @property
    def goes_by_years(self) -> bool:
        headings = " ".join(self.outline.headings if self.outline else [])
        return bool(wording(headings).words & (AGE | SERVICE) or self.kinds)

    @property
    def holds_only_pay(self) -> bool:
        """Whether its last titles speak of pay, and not of people."""
        words = wording(" ".join(self.outline.titles[-2:] if self.outline else [])).words
        return bool(words & AMOUNTS["pay"]) and not words & PEOPLE

    @property
    def has_only_children(self) -> bool:
        rows = self.outline.rows if self.outline else []
        ages = [one.last for cells in rows if (one := band(next(filter(None, cells))))]
        return len(ages) > 2 and all(age < ADULT for age in ages)

    @property
    def is_on_a_page(self) -> bool:
        return split_place(self.sheet.place)[1].startswith("page ")

    def described(self) -> str:
        """Its place, its last title and its headings, for a message."""
        titles, headings, _ = self.outline or Outline([], [], [])
        shown = [repr(" ".join(as_shown(one).split())[:80]) for one in headings if one]
        listed = ", ".join(shown[:_MOST_SHOWN] + ["…"] * (len(shown) > _MOST_SHOWN)) or "none"
        if not self.sheet.name:
            return f"it has the headings {listed}"
        place = self.sheet.name if self.is_on_a_page else f"sheet '{self.sheet.name}'"
        title = f" ({titles[-1][:60]})" if titles[1:] else ""
        return f"{place}{title} has the headings {listed}"


def choose(path: Path, sheets: Iterable[Sheet], name: str, part: TablePart) -> list[Candidate]:
    """The sheet that holds the table `name`; or two that may go together, as men and women do, or
    counts and pay."""
    offered = _offered(sheets, name, part)
    fitting = [one for one in offered if one.is_understood]
    if name in MORTALITY_TABLES and offered[1:]:
        fitting = [one for one in fitting if not one.has_only_children]
    tables = [one for one in offered if one in fitting or one.goes_by_years]
    if not fitting:
        raise no_header(path, tables or offered, name, part)
    if len(tables) == 1:
        return tables
    # Plain headings, such as `Age, Rate`, could be those of any table in the file.
    plain = [one for one in fitting if not one.kinds] if part.columns or tables == fitting else []
    named = [one for one in fitting if name in one.kinds]
    chosen = named or [one for one in fitting if one.is_akin_to(name)] + plain
    if len(chosen) == 1 or are_men_and_women(chosen) or (name == "actives" and len(chosen) == 2):
        return chosen
    raise several(path, tables, name)


def _offered(sheets: Iterable[Sheet], name: str, part: TablePart) -> list[Candidate]:
    """The sheets with their headers. Text gives only one: as split by the first separator that
    fits, or else by the one that gives the most cells."""
    offered = []
    for sheet in sheets:
        offered.append(Candidate.unread(sheet).read_as(name, part))
        if sheet.separator and offered[-1].is_understood:
            return offered[-1:]
    if any(one.sheet.separator for one in offered):
        return [max(offered, key=lambda one: len(one.outline.headings) if one.outline else 0)]
    return offered


def are_men_and_women(candidates: Sequence[Candidate]) -> bool:
    return sorted(one.sex for one in candidates) == ["female", "male"]


def several(path: Path, tables: Sequence[Candidate], name: str) -> PensionError:
    """The error for a file in which more than one table could be the one wanted."""
    key = "table" if tables[0].is_on_a_page else "sheet"
    problem = (
        f"more than one {key} could hold {name}: {_listed(tables)}. Name the '{key}' under "
        f"fund.tables.files.{name}."
    )
    return file_error(path, None, problem)


def no_header(path: Path, tables: Sequence[Candidate], name: str, part: TablePart) -> NoHeader:
    """The error for a file without the table. It lists the headings that the file has, since the
    one at fault may be any of them."""
    tables = [one for one in tables if one.outline]
    headings = [heading for one in tables if one.outline for heading in one.outline.headings]
    if any(wording(heading).words & {"birth", "born", "dob", "birthdate"} for heading in headings):
        return NoHeader(
            f"{path}: dates of birth and hire are not read. Add columns of age and service, "
            "in years at the valuation date."
        )
    theirs = [*part.columns.values(), *part.rows]
    absent = [heading for heading in theirs if not any(names(heading, own) for own in headings)]
    expected = " and ".join(map(repr, absent)) or NEEDED[name]
    found = f" Instead, {_listed(tables)}." if tables else ""
    sheet = ", and name the 'sheet'" if tables[1:] and not part.page else ""
    return NoHeader(
        f"{path}: it has no header row with {expected}.{found} Add one, or give its headings as "
        f"'columns' under fund.tables.files.{name}{sheet}."
    )


def _listed(tables: Sequence[Candidate]) -> str:
    more = f"; and {len(tables) - _MOST_SHOWN} more" if tables[_MOST_SHOWN:] else ""
    return "; ".join(one.described() for one in tables[:_MOST_SHOWN]) + more
