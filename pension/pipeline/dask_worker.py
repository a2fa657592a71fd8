"""What a dask worker runs: one block, after proof that it has the same code as the job."""

import pickle
import platform
import socket
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any

import psutil
from threadpoolctl import threadpool_limits

from pension.errors import PensionError
from pension.pipeline.fingerprint import LIBRARIES, code_hash, source_files

ADVICE = "Start the workers again, from the installation that runs the workflow."


@dataclass(frozen=True)
class Code:
    """All that decides the numbers which a process computes for a step."""

    modules: tuple[str, ...]
    hash: str
    python: tuple[str, ...]
    loaded: tuple[tuple[str, str], ...]
    """Versions of the libraries in memory, which an upgrade on disk does not change."""


def code_here(modules: tuple[str, ...], libraries: Iterable[str] | None = None) -> Code:
    if libraries is None:
        libraries = [name for name in LIBRARIES if name in sys.modules]
    loaded = tuple((name, import_module(name).__version__) for name in libraries)
    return Code(modules, code_hash(*modules), platform.python_version_tuple()[:2], loaded)


def run_block(code: Code, work: bytes, block: slice) -> Any:
    """The work comes pickled, so that neither other code nor the scheduler unpacks it."""
    return _unpack(code, work)(block)


@lru_cache(maxsize=4)
def _unpack(code: Code, work: bytes) -> Callable[[Any], Any]:
    worker = f"The dask worker on {socket.gethostname()}"
    if code_here(code.modules, dict(code.loaded)) != code:
        raise PensionError(f"{worker} has another version of pension or its libraries. {ADVICE}")
    # Its files are the job's, but it may have loaded them before they were.
    changed, path = max((path.stat().st_ctime, path) for path in source_files(*code.modules))
    if changed > psutil.Process().create_time():
        raise PensionError(f"{worker} started before {path} last changed. {ADVICE}")
    function = pickle.loads(work)
    threadpool_limits(1)  # as in a local job; after unpickling, which loads the libraries
    return function
