"""Work on fixed-size blocks of paths, in parallel, with results that no core count changes."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TypeVar

# Part of the random numbers' definition: changing it changes every scenario.
BLOCK_PATHS = 1000

Block = TypeVar("Block")
Result = TypeVar("Result")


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
    whose library is not thread-safe.
    """
    import dask  # the Snakefile imports this module, and should start fast

    blocks, threads = iter(blocks), min(threads, usable_cores())
    while batch := [dask.delayed(partial(work, block))() for block in islice(blocks, 2 * threads)]:
        yield from dask.compute(*batch, scheduler="threads", num_workers=threads)
