"""The Society of Actuaries' tables and scales by name, as the package pymort carries them."""

from functools import cache

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array
from pension.plan.membership import OLDEST_AGE

_AGES = np.arange(OLDEST_AGE + 1)

# Of one of the Society's tables: its number for men, for women, and the part of it.
Source = tuple[int, int, int]

SCALES = {
    "MP-2014": (3135, 3136),
    "MP-2015": (3373, 3374),
    "MP-2016": (3386, 3385),
    "MP-2017": (3482, 3481),
    "MP-2018": (3606, 3605),
    "MP-2019": (3608, 3607),
    "MP-2020": (3610, 3609),
    "AA": (924, 923),
    "BB": (1511, 1512),
}


def _pub_2010() -> dict[str, list[Source]]:
    """Its tables come in two like runs of numbers, with women before men."""
    found = {}
    for weights, first in (("", 3387), (".H", 3433)):
        for place, (job, all_incomes) in enumerate({"T": 0, "S": 4, "G": 10}.items()):
            above, disabled = 18 + 8 * place, 8 if job == "S" else 14
            for income, offsets in {
                "": (all_incomes, all_incomes + 2, disabled, 16),
                "(A)": (above, above + 4, disabled, 42),
                "(B)": (above + 2, above + 6, disabled, 44),
            }.items():
                sources = [(first + offset + 1, first + offset, 0) for offset in offsets]
                found[f"Pub{job}{weights}-2010{income}"] = sources
    return found


def _rp_2014(men: int) -> list[Source]:
    return [(men, men + 1, 0), (men, men + 1, 1), (3123, 3124, 2), (men, men + 1, 1)]


# For actives, retirees, the disabled and survivors.
SOURCES = _pub_2010() | {
    "RP-2014": _rp_2014(3123),
    "RP-2014 Blue Collar": _rp_2014(3125),
    "RP-2014 White Collar": _rp_2014(3127),
    "RP-2000": [(1594, 1597, 0), (1595, 1598, 0), (1596, 1599, 0), (1595, 1598, 0)],
    "RP-2000 Combined Healthy": [(987, 991, 0), (987, 991, 0), (1596, 1599, 0), (987, 991, 0)],
}
_ULTIMATE, _TO_2006 = " ultimate", " adjusted to 2006"
# What Scale MP-2014 made of each death rate from 2006 to 2014.
_FROM_2006: Source = (3139, 3140, 0)


@cache
def standard_table(name: str) -> xr.Dataset:
    """A named table or scale, laid out as a plan's own. Actives' and retirees' rates fill the ages
    that the other lacks."""
    if name.endswith(_ULTIMATE):
        return standard_table(name.removesuffix(_ULTIMATE)).isel(year=[-1])
    if name.endswith(_TO_2006):
        factors = pd.DataFrame(_by_sex_and_age(_FROM_2006)).bfill(axis=1).to_numpy()
        table = standard_table(name.removesuffix(_TO_2006)) / xr.Variable(("sex", "age"), factors)
        return table.assign_attrs(base_year=2006)
    if name in SCALES:
        by_sex = [_values(number, 0) for number in SCALES[name]]
        grids = [v.unstack() if v.index.nlevels > 1 else v.to_frame(2000) for v in by_sex]
        rates = np.array([grid.reindex(_AGES) for grid in grids])
        years = {"year": grids[0].columns.to_numpy()}
        return xr.Dataset({"improvement": (("sex", "age", "year"), rates)}, years)
    active, retired, disabled, survivor = map(_by_sex_and_age, SOURCES[name])
    by_status = {
        "active": _filled(active, retired),
        "retired": _filled(retired, active),
        "disabled": disabled,
        "survivor": _filled(survivor, active),
    }
    return xr.Dataset(
        {f"mortality_{status}": (("sex", "age"), rates) for status, rates in by_status.items()},
        attrs={"base_year": int(name.partition("-")[2][:4])},
    )


def _filled(rates: Array, others: Array) -> Array:
    return np.where(np.isnan(rates), others, rates)


def _by_sex_and_age(source: Source) -> Array:
    *numbers, part = source
    return np.array([_values(number, part).reindex(_AGES) for number in numbers])


def _values(number: int, part: int) -> pd.Series:
    from pymort import MortXML  # most studies name no table

    return MortXML.from_id(number).Tables[part].Values["vals"]
