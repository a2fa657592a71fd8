"""Estimates from antithetic paths, with standard errors that respect the pairs.

Paths 2k and 2k + 1 mirror each other, so the independent draws are the pairs, not the paths.
"""

from typing import NamedTuple

import numpy as np

from pension.arrays import Array


class Estimate(NamedTuple):
    value: Array
    std_error: Array


def pair_means(samples: Array) -> Array:
    return (samples[0::2].astype(float) + samples[1::2]) / 2


def mean(samples: Array) -> Estimate:
    """The mean over the first axis."""
    pairs = pair_means(samples)
    spread = (pairs - pairs[0]).std(axis=0, ddof=1)  # shifted, so that a constant gives exactly 0
    return Estimate(pairs.mean(axis=0), spread / np.sqrt(len(pairs)))


def quantiles(samples: Array, levels: Array) -> Estimate:
    """Quantiles of a one-dimensional sample, leaving out paths that are NaN.

    The error is Woodruff's: the standard error of the share of paths below the quantile, read
    back through the sample's own quantile function.
    """
    present = ~np.isnan(samples)
    if not present.any():
        return Estimate(np.full(len(levels), np.nan), np.full(len(levels), np.nan))
    samples = samples.astype(float)
    ordered = np.sort(samples[present])
    ranks = np.linspace(0, 1, len(ordered))
    values, errors = np.interp(levels, ranks, ordered), []
    for level, value in zip(levels, values, strict=True):
        # Paths tied with the quantile count in part, so that the share below equals the level.
        below, up_to = ordered.searchsorted(value), ordered.searchsorted(value, "right")
        tie_weight = min(max((level * len(ordered) - below) / max(up_to - below, 1), 0), 1)
        score = (samples < value) + tie_weight * (samples == value) - level * present
        width = 2 * mean(score).std_error / present.mean()
        low, high = np.interp([level - width, level + width], ranks, ordered)
        errors.append((high - low) / 4)
    return Estimate(values, np.array(errors))


def tail_mean(samples: Array, tail: float) -> Estimate:
    """The mean of the highest `tail` share of a sample: CVaR, after Rockafellar and Uryasev."""
    rank = len(samples) - int(np.ceil(tail * len(samples) - 1e-9))
    threshold = np.partition(samples, rank)[rank]
    return mean(threshold + np.maximum(samples - threshold, 0) / tail)
