"""Sections of text and tables for a terminal."""

import textwrap
from collections.abc import Sequence

from pension.report.blocks import Block, Note, Section, Table
from pension.report.words import MINUS, NONE

_WIDTH = 100
# So that no sign is lost where the terminal's encoding lacks these.
_ASCII = str.maketrans({MINUS: "-", NONE: "-", "“": '"', "”": '"', "…": "..."})


def as_text(sections: Sequence[Section]) -> str:
    parts = []
    for section in sections:
        heading = [f"{section.title}\n{'=' * len(section.title)}"] if section.title else []
        parts += [*heading, *map(_block, section.blocks)]
    return "\n\n".join(parts)


def _block(block: Block) -> str:
    if isinstance(block, str | Note):
        text = _printable(block if isinstance(block, str) else block.text)
        return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
    assert isinstance(block, Table)
    rows = [list(map(_printable, row)) for row in (block.header, *block.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if place < block.text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
    return "\n  ".join([_printable(block.caption), *map(str.rstrip, lines)])


def _printable(text: str) -> str:
    """A user's label must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text.translate(_ASCII))
