"""Settings that say where a plan's tables are, and what their figures mean."""

import hashlib
import re
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal, Self, get_args
from urllib.parse import unquote, urlsplit

from pydantic import BeforeValidator, Field, field_validator, model_validator

from pension.config.base import Conflict, Settings, WithShorthand
from pension.errors import suggest

MemberTable = Literal[
    "actives", "retirees", "disabled", "survivors", "deferred", "drop", "balances", "entrants"
]
RateTable = Literal[
    "salary_scale",
    "withdrawal",
    "withdrawal_ultimate",
    "retirement",
    "early_retirement",
    "first_year_retirement",
    "early_factors",
    "disability",
    "refunds",
    "duty_disability",
    "drop_entry",
    "drop_retirement",
]
STATUSES = ("active", "retired", "disabled", "survivor")

MEMBER_TABLES: tuple[str, ...] = get_args(MemberTable)
RATE_TABLES: tuple[str, ...] = get_args(RateTable)
MORTALITY_TABLES = ("mortality", *(f"mortality_{status}" for status in STATUSES))
TABLES = (*MEMBER_TABLES, *RATE_TABLES, *MORTALITY_TABLES, "improvement")
PENSION_TABLES = ("retirees", "disabled", "survivors", "deferred", "drop")
RATES_OF_ACTIVES = ("salary_scale", "withdrawal", "retirement")
# What nearly every plan has.
REQUIRED_TABLES = ("actives", "retirees", *RATES_OF_ACTIVES)
# A file that has, or nearly has, one of these names is refused if it is no such table. Any other
# may be a user's own from before its table existed, and is only named in the report.
BASIC_TABLES = (*REQUIRED_TABLES, "deferred", "disability", "refunds", "mortality")


PageNumber = Annotated[int, Field(ge=1)]


def _one_or_more(item: Any) -> BeforeValidator:
    """For a list, in whose place one item will do."""
    return BeforeValidator(_as_list, json_schema_input_type=item | list[item])


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


class TablePart(WithShorthand):
    """A file, sheet or page that holds a table, or some of its rows."""

    shorthand = "file"

    file: str | None = None
    """The path of the file, from the folder of the tables or, if those are a download, from the
    working folder. The default is the file or sheet that has the table's name, or the PDF that
    holds all tables."""
    sheet: str | None = None
    """The sheet to read, if the file is a workbook."""
    page: Annotated[list[PageNumber], _one_or_more(PageNumber)] = Field([], max_length=50)
    """The page of a PDF that holds the table, or a list of the pages that it runs over. Pages count
    from the first in the file, whatever number is printed on them."""
    table: Annotated[list[PageNumber], _one_or_more(PageNumber)] = Field([], max_length=50)
    """The number of the table on its page, as `pension tables` lists it, or one number for each
    page. By default the only table that fits is read."""
    values: list[dict[str, float | str]] = Field([], max_length=1000)
    """The table's rows, written out in place of a file, as in
    `[{age: 75, count: 858, benefit: 3000}]`."""
    columns: dict[str, str] = {}
    """The file's own heading for each column that is not recognised, as in `{rate: total}`."""
    rows: dict[str, list[str]] = {}
    """Keeps only the rows that have one of the given words under a heading, as in
    `{group: [vested]}`."""
    fill: dict[str, float | str] = {}
    """A value for each column that the file lacks, which all its rows then get, as in
    `{sex: male}`."""
    skip_lines: Annotated[list[int | str], _one_or_more(int | str)] = []
    """The lines to leave out, numbered as in the error messages, such as a total that the report
    misprints."""
    confirmed: bool = False
    """Set it to true to accept figures that were questioned because their level or shape is unusual
    for such a table."""

    @property
    def is_placed(self) -> bool:
        """Whether the study says where it is, so that no file or sheet needs the table's name."""
        return bool(self.file or self.sheet or self.page or self.values)

    @field_validator("rows", mode="before", json_schema_input_type=dict[str, str | list[str]])
    @classmethod
    def _one_word_will_do(cls, rows: Any) -> Any:
        return _as_lists(rows)

    @model_validator(mode="after")
    def _each_column_once(self) -> Self:
        if twice := sorted(self.columns.keys() & self.fill.keys()):
            raise Conflict("fill", f"'{twice[0]}' is under columns too: keep one")
        if self.table and not self.page:
            raise Conflict("table", "it counts the tables on a page: give the page too")
        if self.table[1:] and self.page[1:] and len(self.table) != len(self.page):
            raise Conflict("table", "give one for each page, or only that on the first")
        if sum(map(bool, (self.sheet, self.page, self.values))) > 1 or (self.file and self.values):
            raise Conflict(
                "values" if self.values else "page", "the table is in two places: keep one"
            )
        return self


_PartsByTable = dict[Literal[TABLES], TablePart | list[TablePart]]  # type: ignore[valid-type]


class TypicalMembers(Settings):
    job: Literal["general", "teachers", "safety"] = "general"
    """The occupation whose typical rates of pay rises, withdrawal and retirement apply."""
    actives: float = Field(ge=1, le=1e8)
    """The number of active members."""
    age: float = Field(ge=30, le=62)
    """The average age of the actives."""
    service: float = Field(ge=3, le=28)
    """The average years of service of the actives."""
    pay: float = Field(ge=100, le=1e6)
    """The average pay of the actives in the coming year, in dollars."""
    retirees: float = Field(ge=1, le=1e8)
    """The number of retirees and beneficiaries."""
    retiree_age: float = Field(ge=58, le=85)
    """The average age of the retirees and beneficiaries."""
    pension: float = Field(ge=10, le=1e7)
    """Their average pension in the coming year, in dollars."""
    refunds: float = Field(0, ge=0, le=1)
    """The coming year's refunds of contributions, as a share of its pensions."""


class Tables(WithShorthand):
    """Where a plan's tables of members and rates are, and what their figures mean."""

    shorthand = "path"

    path: str = ""
    """The path of the plan's tables: a folder of CSV files, a workbook with a sheet for each table,
    or the actuary's report in PDF. If `url` is set too, this is your own copy, and nothing is
    downloaded."""
    url: str | None = Field(None, pattern=r"^https?://\S+$")
    """The address of the report or workbook, which is downloaded once into `raw_dir`. It needs
    `sha256`."""
    sha256: str | None = Field(None, pattern=r"^[0-9a-fA-F]{64}$")
    """The SHA-256 checksum that the report or workbook must have. `pension tables` prints it."""
    typical: TypicalMembers | None = None
    """A few counts and averages from which [typical tables](state-plans.md#members) are made, for a
    plan whose own tables you do not have."""
    files: dict[str, Annotated[list[TablePart], Field(min_length=1, max_length=40)]] = {}
    """Where each table is and how to read it, by the table's name. It is needed for a table in a
    PDF, or in a file with another name or other headings. A list joins several parts into one
    table."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. It is needed only if the numbers could be read either way."""
    actives: float | None = Field(None, ge=1)
    """The number of actives, if their table gives shares in place of counts."""
    retirees: float | None = Field(None, ge=0)
    """The number of retirees, if their table gives shares in place of counts. With 0, the plan
    needs no table of retirees."""
    pay_year: Literal["coming", "today", "last"] = "coming"
    """Which pay the tables give: that of the `coming` year, the rate on the valuation date
    (`today`), or that of the `last` year. The last two are raised by half a year's and a whole
    year's pay rise."""
    completed_years: list[Literal["age", "service"]] = []
    """Which of age and service the tables of people give in completed years, which are half a year
    short on average. Otherwise they are taken to be rounded to the nearest year."""
    open_bands: dict[MemberTable, Annotated[int, Field(ge=20, le=120)]] = {}
    """The last age of an open band such as `80 & up`, for each table of people, as in
    `{retirees: 100}`. By default such a band is as wide as most of the others."""
    pay_rises: Literal["merit", "total"] = "merit"
    """Whether the salary scale gives `merit` rises, which come on top of
    `assumptions.salary_growth`, or `total` rises, which include it."""
    sample_ages: list[RateTable] = []
    """The tables that print rates only at sample ages or years of service, between which rates are
    interpolated. In any other table, a row's rate holds until the next row."""

    @property
    def is_download(self) -> bool:
        return bool(self.url) and not self.path

    @property
    def filename(self) -> str:
        """The name of the download. It holds part of the checksum, since many reports share a
        name."""
        name = PurePosixPath(unquote(urlsplit(self.url or "").path))
        plain = re.sub(
            r"[^A-Za-z0-9._-]+", "_", f"{name.stem[:80]}-{self.sha256!s:.8}{name.suffix[:8]}"
        )
        return plain.lstrip("._-")

    @property
    def name(self) -> str:
        """What messages and reports call the tables."""
        if self.typical:
            return "our typical tables"
        return self.filename if self.is_download else self.path

    @property
    def as_read(self) -> "Tables":
        """These settings without the conventions that do not affect how the files are read."""
        return self.model_copy(update={"pay_year": "coming", "completed_years": []})

    @property
    def key(self) -> str:
        """A hash that is the same for all settings that read the same tables."""
        return hashlib.sha256(self.as_read.model_dump_json().encode()).hexdigest()[:16]

    @field_validator("files", mode="before", json_schema_input_type=_PartsByTable)
    @classmethod
    def _one_part_will_do(cls, files: Any) -> Any:
        return _as_lists(files)

    @model_validator(mode="after")
    def _tables_exist(self) -> Self:
        if self.typical:
            others = [key for key in type(self).model_fields if key != "typical"]
            self.refuse_changed(others, "it has no effect beside typical")
        elif not self.url and "path" not in self.model_fields_set:
            raise Conflict("path", "give the tables' folder or file, or else their url")
        if self.url and not self.sha256:
            raise Conflict("url", "it needs sha256, the checksum that `pension tables` prints")
        for name in self.files:
            if name not in TABLES:
                hint = suggest(name, TABLES).rstrip(".")
                raise Conflict(f"files.{name}", f"there is no such table. {hint}")
        return self


def _as_lists(mapping: Any) -> Any:
    """A mapping with a list for each value. A null is dropped, to undo what is inherited."""
    if not isinstance(mapping, dict):
        return mapping
    return {k: _as_list(v) for k, v in mapping.items() if v is not None}
