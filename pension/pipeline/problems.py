"""Carrying a job's message to the end of the run, in place of Snakemake's own account."""

import logging
import shutil
from collections.abc import Callable
from pathlib import Path

from pension.pipeline.job import hash_key
from pension.store.files import write_text


def record_problem(folder: Path, message: str) -> None:
    """Jobs that hit the same problem write the same file, so it is told once."""
    write_text(folder / f"{hash_key(message)}.txt", message)


class Problems(logging.Filter):
    """As a filter on Snakemake's logger, drops its errors once a job has left a clearer one."""

    def __init__(self, folder: Path, stop_retries: Callable[[], None]) -> None:
        super().__init__()
        self.folder, self.stop_retries = folder, stop_retries
        self.watching = False

    def start(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.watching = True

    def messages(self) -> list[str]:
        return [path.read_text("utf-8") for path in sorted(self.folder.glob("*.txt"))]

    def filter(self, record: logging.LogRecord) -> bool:
        if self.watching and record.levelno >= logging.ERROR and self.messages():
            self.stop_retries()  # more memory will not mend such a problem
            return False
        return True
