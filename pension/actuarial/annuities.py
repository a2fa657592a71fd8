"""Present values of payments that depend on survival."""

import numpy as np

from pension.arrays import Array


def present_value(payments: Array, weights: Array) -> Array:
    """The sum over n of weights[..., n] * payments[n, cohort], by (..., cohort).

    Row n of `payments` is what is expected n years ahead. `weights` discount it, and carry any
    growth that is common to all cohorts. Terms past the shorter of the two count as zero.
    """
    terms = min(len(payments), weights.shape[-1])
    return weights[..., :terms] @ payments[:terms]


def geometric(rate: float, terms: int) -> Array:
    """1, 1 + rate, (1 + rate)², ..."""
    return (1 + rate) ** np.arange(terms, dtype=float)
