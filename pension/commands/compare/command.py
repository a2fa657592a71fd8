"""Two folders into a comparison of their settings, data and figures, as text, a page or a table."""

import json
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pension.commands.compare.figures import (
    Stored,
    figures_section,
    paired_cases,
    read_stored,
    side_by_side,
)
from pension.config.base import in_words
from pension.errors import PensionError, file_error
from pension.plan.fund_study import FundsOnScenarios
from pension.report.blocks import Block, Note, Section, Table
from pension.report.html import render_sections
from pension.report.words import MINUS, NONE, listing
from pension.store import tables
from pension.store.files import write_text

_NOT_COMPARED = ("title", "description", "notices", "cases")
_LONGEST_VALUE = 60
_TERMINAL_WIDTH = 100
# So that no sign is lost where the terminal's encoding lacks these.
_ASCII = str.maketrans({MINUS: "-", NONE: "-", "“": '"', "”": '"', "…": "..."})


def compare(first: Path, second: Path, output: Path | None = None, *, whole: bool = False) -> str:
    """The comparison as text. With `whole` it leaves out no figure that moved."""
    if output and output.suffix.lower() not in (".html", ".csv"):
        raise file_error(output, None, "end the name with .html or .csv.")
    if output and output.exists():
        raise file_error(
            output, None, "it exists already, and is left as it is. Choose a new name."
        )
    a, b = read_stored(first), read_stored(second)
    models = [one.manifest.get("model") for one in (a, b)]
    if all(models) and models[0] != models[1]:
        raise PensionError(
            f"{a.folder} is a study of model {models[0]}, and {b.folder} of {models[1]}. Their "
            "figures mean different things: give two of one model."
        )
    pairs = paired_cases(a, b)
    rows = side_by_side(a, b, pairs)
    sections = [
        Section("", [*_introduction("A", a), *_introduction("B", b)]),
        _settings_section(a, b, pairs, whole),
        _data_section(a, b),
        figures_section(a, b, rows, whole),
    ]
    if output and output.suffix.lower() == ".csv":
        tables.write(output, rows)
    elif output:
        write_text(output, render_sections("What changed", sections))
    return _plain_text(sections)


def _introduction(name: str, stored: Stored) -> list[Block]:
    text = f"{name} is {stored.folder}"
    if title := stored.settings.get("title"):
        text += f": “{title}”"
    if isinstance(stored.study, FundsOnScenarios):
        text += f", priced on {in_words(stored.study.priced_on)}"
    return [f"{text}.", *(Note(f"{name}: {notice}") for notice in stored.notices)]


def _settings_section(a: Stored, b: Stored, pairs: Mapping[str, str], whole: bool) -> Section:
    """`pairs` gives B's case for each of A's. Long values are cut short unless `whole`."""
    if lacking := [name for name, one in (("A", a), ("B", b)) if not one.settings]:
        return Section(
            "Settings", [f"Not compared: there is no config.yaml in {listing(lacking)}."]
        )
    shared = [{k: v for k, v in one.settings.items() if k not in _NOT_COMPARED} for one in (a, b)]
    found = list(_differences(shared[0], shared[1]))
    rows = [[key, *values] for key, *values in found]
    first, second = a.settings["cases"], b.settings["cases"]
    for case, other in pairs.items():
        # Each case repeats the study's settings, and so their differences.
        own = [one for one in _differences(first.get(case), second.get(other)) if one not in found]
        rows += [[f"cases.{other}.{key}".rstrip("."), *values] for key, *values in own]
    rows += [[f"cases.{case}", "a case", NONE] for case in first if case not in pairs]
    rows += [[f"cases.{case}", NONE, "a case"] for case in second if case not in pairs.values()]
    if (baselines := [a.cases[0], b.cases[0]])[0] != baselines[1]:
        rows.append(["The baseline", *baselines])
    if not whole:
        rows = [[key, *map(_shortened, values)] for key, *values in rows]
    table = Table("Settings that differ.", ["Setting", "A", "B"], rows, 3)
    return Section("Settings", [table if rows else "The settings are the same."])


def _differences(a: Any, b: Any, key: str = "") -> Iterator[tuple[str, str, str]]:
    if isinstance(a, dict) and isinstance(b, dict):
        for name in a | b:
            yield from _differences(a.get(name), b.get(name), f"{key}.{name}".lstrip("."))
    elif a != b:
        yield key, _as_text(a), _as_text(b)


def _as_text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return NONE if value is None else value
    return json.dumps(value, ensure_ascii=False, default=str).replace('"', "")


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"


def _data_section(a: Stored, b: Stored) -> Section:
    if lacking := [name for name, one in (("A", a), ("B", b)) if "data" not in one.manifest]:
        text = (
            f"Not compared: the checksums of the data are not stored with {listing(lacking)}, as "
            "in results of earlier releases. Figures may have moved with the data, even the "
            "shipped ones. Each report lists its files under “Data”."
        )
        return Section("Data", [text])
    first, second = _files(a), _files(b)
    rows = [
        [role, *(_named(files.get(role, {})) for files in (first, second))]
        for role in first | second
        if first.get(role, {}).keys() != second.get(role, {}).keys()
    ]
    caption = "Files whose content differs, with the start of their SHA-256."
    block: Block = Table(caption, ["Data", "A", "B"], rows, 3) if rows else "The data are the same."
    return Section("Data", [block])


def _files(stored: Stored) -> dict[str, dict[str, str]]:
    """Names by role and checksum."""
    files: dict[str, dict[str, str]] = defaultdict(dict)
    for file in stored.manifest["data"]:
        files[file["role"]][file["sha256"]] = file["file"]
    return dict(files)


def _named(files: Mapping[str, str]) -> str:
    return ", ".join(f"{name} ({checksum[:12]})" for checksum, name in files.items()) or NONE


def _plain_text(sections: Sequence[Section]) -> str:
    parts = []
    for section in sections:
        heading = [f"{section.title}\n{'=' * len(section.title)}"] if section.title else []
        parts += [*heading, *map(_block, section.blocks)]
    return "\n\n".join(parts)


def _block(block: Block) -> str:
    if isinstance(block, str | Note):
        text = _printable(block if isinstance(block, str) else block.text)
        return textwrap.fill(text, _TERMINAL_WIDTH, break_long_words=False, break_on_hyphens=False)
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
