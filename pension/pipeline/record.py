"""What a finished job leaves in its folder: how its outputs were made, and their checksums."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pension.pipeline.job import RECORD
from pension.store.files import sha256, write_text


@dataclass(frozen=True)
class Record:
    recipe: dict[str, Any]
    makers: list[str]
    """The folders under `_cache` of the jobs that made its inputs."""
    read: dict[str, str]
    """The SHA-256 of each input and given file, by name."""
    written: dict[str, str]
    """The SHA-256 of each output, by file name."""
    sizes: dict[str, int]

    def save(self, folder: Path) -> None:
        write_text(folder / RECORD, json.dumps(asdict(self), indent=2) + "\n")

    def damaged(self, folder: Path, outputs: Collection[Path]) -> list[Path]:
        """The outputs that are not as written. Only those changed since the record are read."""
        recorded = _last_change(folder / RECORD)
        changed = [path for path in outputs if _last_change(path) > recorded]
        damaged = [
            path
            for path in outputs
            if path.stat().st_size != self.sizes.get(path.name)
            or (path in changed and sha256(path) != self.written[path.name])
        ]
        if changed and not damaged:
            (folder / RECORD).touch()  # they were only touched or copied: do not read them again
        return damaged


def read_record(folder: Path) -> Record | None:
    """None if the job has not finished, or its record is unreadable."""
    try:
        return Record(**json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def _last_change(path: Path) -> int:
    """Unlike the modification time alone, no copy or `touch` can set this back."""
    return path.stat().st_ctime_ns
