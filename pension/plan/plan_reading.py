"""The account of how a plan's tables were read, which is stored with them for the report."""

from datetime import date

from pydantic import BaseModel


class TableRead(BaseModel):
    files: list[str]
    lines: int
    """The number of lines that hold figures, including totals."""
    tiers: list[str]
    """The tiers that have rows of their own, with "" if some rows name no tier."""


class Reading(BaseModel):
    tables: dict[str, TableRead]
    unread: list[str]
    """The files, sheets, columns and rows that were not read."""
    doubts: list[str]
    """What was read, but may be wrong."""
    layouts: list[str]
    """How layouts and units were understood."""


class Doubt(BaseModel):
    """Rows of one file of a census that have the same problem."""

    file: str
    problem: str
    treatment: str
    count: int
    first_lines: list[int]


class CensusReading(BaseModel):
    """The account of how a census was read. It holds no member's data."""

    as_of: date
    files: dict[str, int]
    """The number of rows in each file."""
    unread: list[str]
    layouts: list[str]
    doubts: list[Doubt]
    invented: bool = False
