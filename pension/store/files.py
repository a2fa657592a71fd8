"""Whole-or-nothing writing, checksums, and the format version of everything stored."""

import errno
import glob
import hashlib
import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pension import __version__
from pension.errors import PensionError, file_error

FORMAT_VERSION = 1
PARTIAL_FILES = ".*.partial"

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` if the block ends without an error."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        partial.replace(path)
    except (OSError, RuntimeError) as error:
        # NetCDF's errors hide their cause, so ask the disk itself.
        if full := no_room(path, error) or no_room(path, _failure_to_grow(partial)):
            raise full from error
        raise
    finally:
        with suppress(OSError):
            os.truncate(partial, 0)  # frees the space even if a library has left the file open
            partial.unlink()


def remove_partials(path: Path) -> None:
    """Those of earlier tries at writing `path`, which were killed."""
    for partial in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
        partial.unlink(missing_ok=True)


def no_room(path: Path, error: BaseException | None) -> PensionError | None:
    """What to tell the user, if the error is that of a full disk or quota."""
    if not isinstance(error, OSError) or error.errno not in _NO_ROOM:
        return None
    problem = (
        f"there is no room to write it ({error.strerror}). Free some space, as with "
        "`pension prune`, or set results_dir. Then run again: finished jobs are kept."
    )
    return file_error(path, None, problem)


def _failure_to_grow(path: Path) -> OSError | None:
    try:
        with path.open("ab") as file:
            file.write(bytes(2**22))
    except OSError as error:
        return error
    return None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def versions() -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "pension_version": __version__}


def provenance(settings: Mapping[str, Any], checksums: Mapping[str, str]) -> dict[str, Any]:
    """The attributes that say how a file was made. They hold no time, so reruns are identical."""
    return versions() | {"settings": json.dumps(settings), "input_sha256": json.dumps(checksums)}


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
