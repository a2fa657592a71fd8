"""What a finished job leaves in its folder: what its outputs came from, and their checksums."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass
from pathlib import Path

from pension.pipeline.job import RECORD
from pension.store.files import sha256, write_text


@dataclass(frozen=True, kw_only=True)
class Record:
    run: str
    recipe: str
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
        # Unlike the modification time, no copy or `touch` can set the change time back.
        recorded = (folder / RECORD).stat().st_ctime_ns
        changed = [path for path in outputs if path.stat().st_ctime_ns > recorded]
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


def checksum_of(output: Path, folder: Path) -> str | None:
    """As the job with that folder recorded it."""
    record = read_record(folder)
    return record.written.get(output.name) if record else None
