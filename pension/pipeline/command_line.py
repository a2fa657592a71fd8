"""What Snakemake's command line asks for, which a Snakefile has no other way to learn."""

import re
from collections.abc import Sequence
from itertools import dropwhile, takewhile
from pathlib import Path

# A spelling that is missing here counts as a real run, which is the safe mistake.
_ONLY_LOOKS = re.compile(
    r"-[pqkfF]*n[pqkfF]*|-[lSD]|--(dry-?run|(d3)?dag|(rule|file)graph|(detailed-)?summary"
    r"|list[\w-]*|lint|report)(=.*)?"
)


def only_looks(arguments: Sequence[str]) -> bool:
    """Whether no job will run."""
    return "--report-after-run" not in arguments and any(map(_ONLY_LOOKS.fullmatch, arguments))


def named_paths(arguments: Sequence[str]) -> list[Path]:
    """Among them are the files that are asked for."""
    return [Path(argument).resolve() for argument in arguments if not argument.startswith("-")]


def until(arguments: Sequence[str]) -> list[str]:
    """The rules at which the run stops."""
    words = (word for argument in arguments for word in argument.split("="))
    _, *after = [*dropwhile(lambda word: word not in ("--until", "-U"), words), "-"]
    return list(takewhile(lambda word: not word.startswith("-"), after))
