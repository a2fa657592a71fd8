"""The error that users see without a traceback, and the wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class PensionError(Exception):
    """A problem that the user can fix. The message names the place and the fix."""


def file_error(path: Path | str, line: int | None, problem: str) -> PensionError:
    place = f"{path}, line {line}" if line else str(path)
    return PensionError(f"{place}: {problem}")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a misspelt word, or else all of them."""
    choices = list(choices)
    if nearest := get_close_matches(word.lower(), choices, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(choices)}."
