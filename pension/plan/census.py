"""Settings of a census: the files in which a plan keeps a row for each member."""

from datetime import date
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pension.config.base import Conflict, WithShorthand

Column = Literal[
    "id",
    "status",
    "class",
    "tier",
    "sex",
    "birth_date",
    "age",
    "hire_date",
    "death_date",
    "service",
    "pay",
    "balance",
    "benefit",
    "start_date",
    "form",
    "survivor_share",
    "certain_years",
    "beneficiary_birth_date",
    "cola",
]
Coded = Literal["status", "sex", "class", "tier", "form"]


class CensusFile(WithShorthand):
    """One file of a census."""

    shorthand = "file"

    file: str
    """The path of the file, which can be CSV, xlsx or xls."""
    sheet: str | None = None
    """The sheet to read, if the file is a workbook."""
    columns: dict[Column, str] = {}
    """The file's own heading for each column that is not recognised, as in `{pay: PENS_COMP}`."""
    fill: dict[Column, str] = {}
    """A value for each column that the file lacks, which all its rows then get, as in
    `{status: retired}`."""
    per: dict[Literal["pay", "benefit"], Literal["year", "month"]] = {}
    """Whether pay and benefits are yearly or monthly amounts, if their headings do not say, as in
    `{benefit: month}`."""

    @model_validator(mode="after")
    def _each_column_once(self) -> Self:
        if twice := sorted(self.columns.keys() & self.fill.keys()):
            raise Conflict("fill", f"'{twice[0]}' is under columns too: keep one")
        return self


class CensusSettings(WithShorthand):
    """The files of a census, and how to read them."""

    shorthand = "files"

    files: list[CensusFile] = Field(min_length=1, max_length=40)
    """The files of the census. Each can hold members of any status."""
    as_of: date | None = None
    """The day on which ages and service are counted. The default is the valuation date."""
    codes: dict[Coded, dict[str, str]] = {}
    """What the plan's own codes mean, for each column that has them, as in
    `{status: {10: active, 40: retired}}`."""
    day_first: bool | None = None
    """Whether 03/04/1970 means 3 April. It is needed only if the dates could be read either way."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. It is needed only if the numbers could be read either way."""
    rounding: Literal["exact", "nearest", "completed"] = "exact"
    """How age and service become whole years: to the `nearest`, or in `completed` years. With
    `exact`, each member is shared between the whole years on either side."""

    @field_validator("files", mode="before", json_schema_input_type=CensusFile | list[CensusFile])
    @classmethod
    def _one_file_will_do(cls, files: Any) -> Any:
        return files if isinstance(files, list) else [files]


def in_years(day: date) -> float:
    """A day as a calendar year and a part of one. Anniversaries lie whole years apart."""
    return day.year + (day.month - 1) / 12 + (day.day - 1) / 372
