"""Pay by age."""

import numpy as np

from pension.arrays import Array


def relative_pay(scale: dict[int, float], ages: Array) -> Array:
    return np.interp(ages, *np.transpose(sorted(scale.items())))
