"""Work on fixed-size blocks of paths, in parallel, with results that no core count changes."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from time import monotonic
from typing import Any, TypeVar

# Part of the random numbers' definition: changing it changes every scenario.
BLOCK_PATHS = 1000

Block = TypeVar("Block")
Result = TypeVar("Result")

PROGRESS_SECONDS = 15

# While a job has a cluster, this `map` takes the place of the local threads.
cluster_map: ContextVar[Callable[..., Iterator[Any]] | None] = ContextVar("map", default=None)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def split_paths(paths: int) -> list[slice]:
    return [slice(at, min(at + BLOCK_PATHS, paths)) for at in range(0, paths, BLOCK_PATHS)]


def map_blocks(
    work: Callable[[Block], Result], blocks: Iterable[Block], threads: int
) -> Iterator[Result]:
    """`work` on each block, in order, holding only a few blocks for each thread at once.

    Blocks are taken and results given on the calling thread, so both may touch NetCDF files,
    whose library is not thread-safe. `work` may run on another machine, so it must give all that
    it finds as its result, and it and the blocks must hold no open file.
    """
    threads = min(threads, usable_cores())
    if on_cluster := cluster_map.get():
        yield from on_cluster(work, blocks)
    elif threads == 1:
        yield from map(work, blocks)
    else:
        with ThreadPoolExecutor(threads) as pool:
            started = (pool.submit(work, block) for block in blocks)
            yield from (future.result() for future in look_ahead(started, lambda: 2 * threads))


def look_ahead(items: Iterable[Block], count: Callable[[], int]) -> Iterator[Block]:
    """The items, each given only once `count()` of them are in hand or there are no more."""
    held: deque[Block] = deque()
    for item in items:
        held.append(item)
        while len(held) >= count():
            yield held.popleft()
    while held:
        yield held.popleft()


def with_progress(items: Iterable[Block], total: int, doing: str) -> Iterator[Block]:
    """The items, with a line in the log now and then. Lines, unlike a bar, suit a file too."""
    start = told = monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        if (now := monotonic()) - told >= PROGRESS_SECONDS and done < total:
            told, left = now, (now - start) * (total - done) / done
            message = f"{doing}, {done / total:.0%} done, about {left:,.0f} s left"
            logging.getLogger(__name__).info(message)
