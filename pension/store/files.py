"""Whole-or-nothing writing, checksums, and the format version of everything stored."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pension import __version__
from pension.errors import file_error

FORMAT_VERSION = 1


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_if_changed(path: Path, text: str) -> None:
    """Leaves an equal file, and so its time stamp, alone."""
    if not path.is_file() or path.read_bytes() != text.encode():
        write_text(path, text)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def versions() -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "pension_version": __version__}


def check_version(path: Path, attributes: Mapping[str, Any]) -> None:
    version = attributes.get("format_version")
    if version is None:
        raise file_error(path, None, "it was not written by pension: it has no format version.")
    if version > FORMAT_VERSION:
        raise file_error(path, None, f"it has format version {version}. Upgrade pension.")


def write_json(path: Path, values: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(versions() | dict(values), indent=2, ensure_ascii=False) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    try:
        values = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise file_error(path, None, "it is missing or damaged. Delete it and rerun.") from error
    check_version(path, values)
    return values
