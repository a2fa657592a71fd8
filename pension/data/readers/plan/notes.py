"""What became of each file, column and row of a plan's tables."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

_MOST_LISTED = 8


@dataclass
class Notes:
    unread: list[str] = field(default_factory=list)
    """What was left out. It goes at the top of the report, as do the doubts."""
    doubts: list[str] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)
    """How a layout was understood."""
    used_columns: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """Headings by file or sheet, since several tables can share one."""
    offered_lines: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    """The lines among which the study chose."""


def short_place(place: str) -> str:
    file, comma, sheet = place.partition(", sheet ")
    return Path(file).name + comma + sheet


def in_words(lines: Iterable[int]) -> str:
    numbers = list(dict.fromkeys(lines))
    more = f" and {len(numbers) - _MOST_LISTED:,} more" if len(numbers) > _MOST_LISTED else ""
    return f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_MOST_LISTED]))}{more}"
