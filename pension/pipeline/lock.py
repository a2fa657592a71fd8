"""One run at a time in a results folder, and clearing up after one that was killed.

The locks are the operating system's, so they end with the process that holds them.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from pension.errors import PensionError, file_error
from pension.pipeline.job import CACHE, LOCK, PROBLEM, run_file
from pension.store.files import PARTIAL_FILES, no_room

# Enough for a dry run to finish planning, and for a job to see that its run is over.
RUN_WAIT_SECONDS = 3
JOB_WAIT_SECONDS = 120

# Longer than a download may stall. Runs with other results folders can share the downloads.
_ABANDONED_SECONDS = 3600


class Busy(PensionError):
    """Another process is writing the same results."""


@contextmanager
def writing_in(results: Path) -> Iterator[None]:
    """Explains the errors of a folder that is full or read-only."""
    try:
        yield
    except OSError as error:
        problem = f"results cannot be written here ({error.strerror}). Set results_dir."
        raise no_room(results, error) or file_error(results, None, problem) from error


def lock_results(results: Path, *, wait: bool = True) -> BaseFileLock:
    """The lock, acquired."""
    lock = FileLock(results / CACHE / "run.lock")
    with writing_in(results):
        try:
            lock.acquire(RUN_WAIT_SECONDS if wait else 0)
        except Timeout:
            problem = "another run is using this folder. Wait for it, or set another results_dir."
            raise Busy(f"{results}: {problem}") from None
    return lock


def clear_up(results: Path, downloads: Path) -> None:
    """With the lock held: stop the jobs that outlived their run, and delete partial files."""
    for permit in (results / CACHE).glob(run_file(results, "*").name):
        permit.unlink()
    for lock in (results / CACHE).rglob(LOCK):
        try:
            with FileLock(lock, JOB_WAIT_SECONDS):
                pass
        except Timeout:
            problem = "a job of an earlier run is still at work here. End it, and run again."
            raise Busy(f"{lock.parent}: {problem}") from None
        lock.with_name(PROBLEM).unlink(missing_ok=True)
    for depth in ("", "*/", f"{CACHE}/*/", f"{CACHE}/*/*/"):
        for path in results.glob(depth + PARTIAL_FILES):
            path.unlink(missing_ok=True)
    for path in downloads.glob(PARTIAL_FILES):
        if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
            path.unlink(missing_ok=True)
