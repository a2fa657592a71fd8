"""Settings of a plan that is known only by its actuary's printed projection."""

from typing import Literal

from pension.config.base import WithShorthand

PrintedColumn = Literal[
    "year",
    "liability",
    "payroll",
    "benefits",
    "normal_cost",
    "employer_normal_cost",
    "member_contributions",
    "expenses",
]

NO_MEMBERS = "a printed projection says nothing of single members, their ages or their benefits"


class PrintedTable(WithShorthand):
    """Where an actuary's projection is, and how to read it."""

    shorthand = "file"

    file: str
    """The path of a CSV file or a workbook with a row for each year, and with
    [these columns](funding.md#from-a-printed-projection)."""
    sheet: str | None = None
    """The sheet to read, if the file is a workbook."""
    columns: dict[PrintedColumn, str] = {}
    """The file's own heading for each column that is not recognised, as in `{liability: AAL}`."""
    flows: Literal["same_year", "next_year"] = "same_year"
    """Whether a row's payroll and payments belong to the year that ends on the date of its
    liability (`same_year`), or to the year that starts then (`next_year`)."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. It is needed only if the numbers could be read either way."""
