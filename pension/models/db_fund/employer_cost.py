"""What a policy costs employers over the whole horizon, and how much their rate swings.

After Maurer, Mitchell and Rogalla (2008), who also settle the deficit or surplus at the horizon:
otherwise a policy would look cheap for putting its payments off.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from pension import montecarlo
from pension.arrays import Array, Variable, add, variable
from pension.plans.fund import Projection
from pension.valuation.figures import Figure, single

COST, SWING = BY_PATH = ("employer_cost_rate", "employer_rate_swing")


def by_path(projection: Projection) -> dict[str, Variable]:
    """Discounted on the curve of the valuation date, which no assumption of a case can move."""
    payments, payroll = projection.total("employer_payments"), projection.payroll
    mid_year = projection.paths.curve("bond_price", 0, projection.setup.years + 1)[0]
    discount, final = mid_year[:-1], np.sqrt(mid_year[-2] * mid_year[-1])
    ledgers = projection.ledgers.values()
    deficit = add(one.final_liabilities().sum(axis=1) - one.final_assets for one in ledgers)
    cost = (payments @ discount + final * deficit) / (payroll @ discount)
    changes = np.diff(payments / payroll, axis=1)
    swing = np.square(changes).sum(axis=1) / max(changes.shape[1], 1)
    return {
        COST: variable("scenario", cost, "1", "employers' payments and last deficit over payroll"),
        SWING: variable("scenario", swing, "1", "mean squared yearly change of employers' rate"),
    }


def figures(values: Mapping[str, Array], tail: float) -> Iterator[Figure]:
    cost, swing = (values[name].astype(float) for name in BY_PATH)
    yield single(COST, *montecarlo.mean(cost))
    yield single(f"{COST}_cvar", *montecarlo.tail_mean(cost, tail))
    yield single("employer_rate_volatility", *montecarlo.root_mean(swing))
