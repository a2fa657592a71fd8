"""Zero-coupon yields from par yields."""

import numpy as np

from pension.arrays import Array


def zero_from_par(maturities: Array, par_yields: Array, wanted: Array) -> Array:
    """Continuously compounded zero yields at the `wanted` years, NaN past the last maturity.

    Par yields, with coupons every half year, are taken as linear in maturity and as flat before
    the first. Each par bond then gives one more discount factor:
    P(n) = (1 - c(n) * sum of P(k) for k < n) / (1 + c(n)), with c half the par yield.
    """
    grid = np.arange(1, int(2 * maturities[-1]) + 1) / 2
    discounts = np.empty(len(grid))
    annuity = 0.0
    for step, coupon in enumerate(np.interp(grid, maturities, par_yields) / 2):
        discounts[step] = (1 - coupon * annuity) / (1 + coupon)
        annuity += discounts[step]
    with np.errstate(invalid="ignore"):
        return np.interp(wanted, grid, -np.log(discounts) / grid, right=np.nan)
