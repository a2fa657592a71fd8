"""The market value of the rights that members hold at the valuation date.

They are the pensions in payment, and those earned by service and pay so far: the benefits of the
ABO. No later pay enters, so their value rests on bond prices and on the rule of indexation.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from pension.arrays import Array, add, variable
from pension.config.valuation import Valuation
from pension.plans.fund import Projection
from pension.valuation.present_values import MONEY, present_values


def with_earned_rights(projection: Projection, valuation: Valuation) -> xr.Dataset:
    """The cube of `present_values`, and these rights beside it."""
    values, meaning = earned_rights(projection, valuation), "discounted benefits already earned"
    return present_values(projection).assign(
        earned_rights=variable("scenario", values, MONEY, meaning)
    )


def earned_rights(projection: Projection, valuation: Valuation) -> Array:
    """By path. Up to the horizon they get the indexation that is granted there."""
    setup, paths, db = projection.setup, projection.paths, projection.db
    years, converted = setup.years, setup.conversion_year
    outlooks = db.market_outlooks(years, valuation)
    discount = np.hstack([paths.mid_year_discount, paths.discount[:, -1:] * outlooks[0].discount])
    granted = [projection.pension_index, *(tier.index.T for tier in db.tiers[1:])]

    values, history = [], setup.with_history(np.ones((1, 1)))
    for streams, so_far, outlook in zip(setup.earned, granted, outlooks, strict=True):
        owed, to_come = streams, outlook.indexation
        if converted is not None:  # an NDC plan indexes all rights, and ends in level annuities
            owed = replace(streams, indexed_from=streams.indexed_from.clip(max=converted))
            to_come = np.ones_like(to_come)
        first = history @ owed.on_wages[: history.shape[1]]
        for flow in owed.flows(first, owed.rises.extended(so_far, to_come)):
            paid = flow.total()
            values.append((paid * discount[:, : paid.shape[1]]).sum(axis=1))
    return add(values)
