"""Means and percentiles of figures by path, from one chunk of paths at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pension import montecarlo
from pension.arrays import Array
from pension.blocks import BLOCK_PATHS, split_paths, with_progress
from pension.montecarlo import Estimate, RunningMean, RunningQuantiles
from pension.valuation.figures import PERCENTILES, Figure

# The most paths that are in memory at once. Up to this many, percentiles are exact.
CHUNK_PATHS = 20_000

# Gives each figure on some paths: its name, and its values by path or by (path, column).
Reader = Callable[[slice], Iterable[tuple[str, Array]]]


class Tally(NamedTuple):
    mean: Estimate
    quantiles: list[Estimate]
    """For each column, by level."""

    def figures(self, metric: str, years: Iterable[int | None]) -> Iterator[Figure]:
        """A year for each column. Percentiles are over the paths on which the figure exists, and
        there is a mean only if that is all paths."""
        for place, year in enumerate(years):
            if self.quantiles:
                for statistic, *estimate in zip(PERCENTILES, *self.quantiles[place], strict=False):
                    yield Figure(metric, year, statistic, *estimate)
            yield Figure(metric, year, "mean", *(np.ravel(part)[place] for part in self.mean))


def split_chunks(paths: int) -> list[slice]:
    return split_paths(paths, CHUNK_PATHS)


def tally(
    read: Reader,
    paths: int,
    ranked: Mapping[str, Array | None],
    more_levels: Sequence[float] = (),
) -> dict[str, Tally]:
    """The figures in `ranked` get the usual percentiles and then `more_levels`. With each goes
    None or, for a figure that is a count, all values that it can take."""
    levels, chunks = np.array([*PERCENTILES.values(), *more_levels]), split_chunks(paths)
    running = _from_pilot(read, paths, ranked, levels) if len(chunks) > 1 else {}
    means: dict[str, RunningMean] = defaultdict(RunningMean)
    quantiles = {}
    for chunk in with_progress(chunks, "taking percentiles"):
        for name, values in read(chunk):
            means[name].add(values)
            if name in running:
                for counts, column in zip(running[name], _columns(values), strict=True):
                    counts.add(column)
            elif name in ranked:
                quantiles[name] = [montecarlo.quantiles(c, levels) for c in _columns(values)]
    quantiles |= {name: [counts.estimate for counts in own] for name, own in running.items()}
    return {name: Tally(mean.estimate, quantiles.get(name, [])) for name, mean in means.items()}


def _from_pilot(
    read: Reader, paths: int, ranked: Mapping[str, Array | None], levels: Array
) -> dict[str, list[RunningQuantiles]]:
    """The pilot's blocks are spread over all paths, in case those are sorted."""
    blocks = np.linspace(0, paths // BLOCK_PATHS - 1, CHUNK_PATHS // BLOCK_PATHS).astype(int)
    parts = defaultdict(list)
    for first in (BLOCK_PATHS * blocks).tolist():
        for name, values in read(slice(first, first + BLOCK_PATHS)):
            if name in ranked:
                parts[name].append(values)
    return {
        name: [
            RunningQuantiles(column, levels, ranked[name])
            for column in _columns(np.concatenate(parts.pop(name)))
        ]
        for name in list(parts)
    }


def _columns(values: Array) -> Array:
    return np.ascontiguousarray(np.atleast_2d(values.T))
