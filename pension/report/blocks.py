"""The parts that a report is made of. All their text is escaped when it is rendered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pension.config.study import Study


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    """How many columns at the left hold words; the rest hold numbers."""
    sortable: bool = False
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


@dataclass(frozen=True)
class Report:
    """The answer first, then what to know before quoting it, then the sections that apply."""

    study: Study
    answers: Sequence[Section]
    caveats: Sequence[str]
    sections: Sequence[Section | None]

    def tables(self) -> Iterator[tuple[Section, Table]]:
        for section in filter(None, self.sections):
            yield from ((section, table) for table in _tables_in(section.blocks))


def _tables_in(blocks: Sequence[Block]) -> Iterator[Table]:
    for block in blocks:
        if isinstance(block, Folded):
            yield from _tables_in(block.blocks)
        elif isinstance(block, Table):
            yield block
