"""The parts that a report is made of. All their text is escaped when it is rendered."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    """How many columns at the left hold words; the rest hold numbers."""
    kind: str = "table"


@dataclass(frozen=True)
class Chart:
    caption: str
    image: str
    """A data URI, so that the report is one file."""
    kind: str = "chart"


@dataclass(frozen=True)
class Note:
    text: str
    kind: str = "note"


@dataclass(frozen=True)
class Code:
    text: str
    kind: str = "code"


@dataclass(frozen=True)
class Folded:
    """Detail that opens on a click."""

    title: str
    blocks: Sequence["Block"]
    kind: str = "folded"


Block = str | Table | Chart | Note | Code | Folded


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
