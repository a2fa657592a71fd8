"""Work on fixed-size blocks of paths, through dask, with results that no scheduler changes."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

if TYPE_CHECKING:  # planning a run has no use for it
    import xarray as xr

# Part of the random numbers' definition: changing it changes every scenario.
BLOCK_PATHS = 1000
PROGRESS_SECONDS = 15

Item = TypeVar("Item")
Work = Callable[[slice], Item]
Take = Callable[[Item], object]
Scheduler = Callable[[Work[Any], Sequence[slice], Take[Any]], None]


class Blocks(Protocol):
    """A cube of values by path that is read block by block, from a file or from memory."""

    paths: int
    shared: "xr.Dataset"
    """What does not go by path."""

    def block(self, paths: slice) -> "xr.Dataset": ...


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def split_paths(paths: int, size: int = BLOCK_PATHS, start: int = 0) -> list[slice]:
    return [slice(at, min(at + size, paths)) for at in range(start, paths, size)]


def on_threads(threads: int, work: Work[Item], blocks: Sequence[slice], take: Take[Item]) -> None:
    # Planning a run imports this module, and has no use for dask.
    from dask.task_spec import Task, TaskRef
    from dask.threaded import get

    def then(function: Callable[[Any], Any], argument: Any, _earlier: object) -> Any:
        return function(argument)

    def taken(block: int) -> TaskRef | None:
        return TaskRef(("take", block)) if block >= 0 else None

    threads, tasks = min(threads, usable_cores()), []
    for n, block in enumerate(blocks):
        # A block waits for an earlier one to be taken, so that few are in memory at once.
        tasks.append(Task(("work", n), partial(then, work, block), taken(n - 2 * threads)))
        tasks.append(Task(("take", n), then, take, TaskRef(("work", n)), taken(n - 1)))
    get({task.key: task for task in tasks}, tasks[-1].key, num_workers=threads)


# A job sets this to its own threads, or to its cluster.
scheduler: ContextVar[Scheduler] = ContextVar("scheduler")


def run_blocks(work: Work[Item], paths: int, take: Take[Item], doing: str) -> None:
    """Give `take` the result of `work` on each block, in order and in this process.

    `work` may run on another machine. It reads or draws its own block, holds no open file, and
    gives all that it finds as its result.
    """
    run_each(work, split_paths(paths), take, doing)


def run_each(
    work: Callable[[Any], Item], parts: Sequence[Any], take: Take[Item], doing: str = ""
) -> None:
    """The same for any parts of a job. A worker keeps `work` from one call to the next."""
    progress = with_progress(parts, doing) if doing else iter(parts)

    def counted(result: Item) -> None:
        next(progress)
        take(result)

    if parts:
        scheduler.get(partial(on_threads, 1))(work, parts, counted)


def reduce_blocks(
    work: Work[Item], paths: int, join: Callable[[Item, Item], Item], doing: str, at_once: int = 1
) -> Item:
    """The results of `work`, joined in order. It is given so many blocks `at_once`."""
    held: list[Item] = []
    parts = split_paths(paths, at_once * BLOCK_PATHS)
    run_each(work, parts, lambda new: held.append(join(held.pop(), new) if held else new), doing)
    return held[0]


def with_progress(items: Sequence[Item], doing: str) -> Iterator[Item]:
    """The items, with a line in the log now and then."""
    start = told = monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        if (now := monotonic()) - told >= PROGRESS_SECONDS and done < len(items):
            told, left = now, (now - start) * (len(items) - done) / done
            message = f"{doing}, {done / len(items):.0%} done, about {left:,.0f} s left"
            logging.getLogger(__name__).info(message)
