"""What Snakemake's command line asks for, which a Snakefile has no other way to learn."""

import re
from collections.abc import Sequence
from itertools import chain, dropwhile, takewhile
from pathlib import Path

# A spelling that is missing here counts as a real run, which is the safe mistake.
_ONLY_LOOKS = re.compile(
    r"-[pqkfF]*n[pqkfF]*|-[lSD]|--(dry-?run|(d3)?dag|(rule|file)graph|(detailed-)?summary"
    r"|list[\w-]*|l[cip]|lint|report)(=.*)?"
)


def only_looks(arguments: Sequence[str]) -> bool:
    """Whether no job will run."""
    return "--report-after-run" not in arguments and any(map(_ONLY_LOOKS.fullmatch, arguments))


def named_paths(arguments: Sequence[str]) -> list[Path]:
    """Among them are the files that are asked for."""
    return [Path(argument).resolve() for argument in arguments if not argument.startswith("-")]


def until(arguments: Sequence[str]) -> list[str]:
    """The rules at which the run stops."""
    return _values(arguments, "--until", "-U")


def directory(arguments: Sequence[str]) -> Path:
    """The folder to work in."""
    return Path(*_values(arguments, "--directory", "--dir", "-d")[:1])


def lists_changes(arguments: Sequence[str]) -> bool:
    """Whether it asks for the files whose settings or code have changed."""
    kind = _values(arguments, "--list-changes", "--lc")[:1]
    return kind in (["params"], ["code"]) or bool({"--list-params-changes", "--lp"} & {*arguments})


def _values(arguments: Sequence[str], *option: str) -> list[str]:
    split = (one.split("=", 1) if one.startswith("--") else [one] for one in arguments)
    _, *after = [*dropwhile(lambda word: word not in option, chain(*split)), "-"]
    return list(takewhile(lambda word: not word.startswith("-"), after))
