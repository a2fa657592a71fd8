"""The process that a rule starts: `python -m pension.pipeline.job_process FOLDER THREADS`."""

import ctypes
import gc
import json
import logging
import os
import platform
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from itertools import count
from pathlib import Path

from filelock import FileLock

from pension.errors import PensionError
from pension.pipeline.job import LOCK, LOG, ORDER
from pension.pipeline.problems import record_problem
from pension.pipeline.run import run_order
from pension.store.files import no_room

_log = logging.getLogger("pension")


def main(folder: Path, threads: int) -> int:
    with FileLock(folder / LOCK):
        try:
            order = (folder / ORDER).read_text("utf-8")
        except FileNotFoundError:
            print(f"{folder} has no order: its run is over, or had --no-hooks.", file=sys.stderr)
            return 1
        job = json.loads(order)
        threading.Thread(target=_watch, args=[folder / ORDER], daemon=True).start()
        try:
            _start_log(folder / LOG, job["label"])
            _keep_freed_memory()
            _import_quickly(job["modules"][0], needs_dask=bool(job["dask"]))
            run_order(order, threads)
        except Exception as error:
            if problem := error if isinstance(error, PensionError) else no_room(folder, error):
                _report(str(problem), folder, Path(job["problems"]))
            elif isinstance(error, MemoryError):
                _log.error("it ran out of memory. Lower scenarios.paths, or --cores.")
            else:
                _log.exception("This is a fault in pension, not in your input.")
            return 1
    return 0


def _watch(order: Path) -> None:
    """A new run withdraws the order of a job that has outlived its own, and waits for it to end."""
    for seconds in count(1):
        time.sleep(1)
        if not order.exists():
            os._exit(1)
        if seconds % 300 == 0:  # not every stage can tell how far it is
            _log.info("running for %d minutes", seconds // 60)


def _start_log(path: Path, label: str) -> None:
    handlers = [logging.StreamHandler(), logging.FileHandler(path, "w", "utf-8")]
    layout = f"%(asctime)s %(levelname)s {label.replace('%', '%%')}: %(message)s"
    logging.basicConfig(format=layout, datefmt="%H:%M:%S", handlers=handlers)  # type: ignore[arg-type]
    logging.raiseExceptions = False  # a log on a full disk is no cause for a traceback
    _log.setLevel(logging.INFO)


def _keep_freed_memory() -> None:
    """glibc would hand each block's arrays back to the system, and fault them in for the next."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold, megabyte = -1, -3, 2**20  # as in malloc.h
        libc = ctypes.CDLL(None)
        libc.mallopt(mmap_threshold, 32 * megabyte)
        libc.mallopt(trim_threshold, 256 * megabyte)


def _import_quickly(stage: str, *, needs_dask: bool) -> None:
    """Most jobs spend longer on imports than on their work."""
    if not needs_dask:
        # xarray works without dask, but loads it and much of SciPy if it can. Python treats a
        # module that is None here as not installed.
        sys.modules["dask"] = None  # type: ignore[assignment]
    # Modules live to the end, so the collector need not search them, now or at exit.
    gc.disable()
    import_module(stage)
    gc.freeze()
    gc.enable()


def _report(message: str, folder: Path, problems: Path) -> None:
    with suppress(OSError):
        (folder / LOG).write_text(f"{message}\n", encoding="utf-8")
    try:
        record_problem(problems, message)
    except PensionError:  # the disk has no room even for this
        print(f"\nError: {message}\n", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2])))
