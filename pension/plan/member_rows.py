"""A table with a row for each member, or for each group of like members, and how it is stored.

Only `status` is needed. A label that is not known is "", and a figure NaN.
"""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Variable, variable

LABELS = {
    "status": "one of active, balance, retirees, disabled, survivors, deferred and drop",
    "class": "class",
    "tier": "tier, where it is stated",
}
# Each figure's unit and meaning.
FIGURES = {
    "count": ("1", "number of people; 1 unless it is given"),
    "female": ("1", "share of women"),
    "age": ("year", "age at the valuation date"),
    "service": ("year", "service at the valuation date"),
    "hired": ("year", "day of hire, as a calendar year and a part of one"),
    "pay": ("USD", "yearly pay"),
    "benefit": ("USD", "yearly pension"),
    "balance": ("USD", "contributions with interest, or a cash balance or DROP account"),
    "payout_years": ("year", "years over which an inactive's balance is paid"),
    "since_start": ("year", "time since the pension started; negative if it is yet to"),
    "survivor_share": ("1", "share of the pension that goes on to a beneficiary"),
    "certain_years": ("year", "years from its start for which it is paid even after death"),
    "for_life": ("1", "0 if it ends with those years; otherwise it is paid for life"),
    "beneficiary_age": ("year", "beneficiary's age at the valuation date"),
    "cola": ("1/year", "the pensioner's own cost-of-living adjustment"),
}
# Our assumption, where nothing says over how many years a balance is paid.
USUAL_PAYOUT_YEARS = 10

_PREFIX, _AXIS = "member_", "member"


def member_rows(columns: Mapping[str, Any] | pd.DataFrame) -> pd.DataFrame:
    """The table with these columns, and all the others empty. It keeps any `id`."""
    given = pd.DataFrame(columns).reset_index(drop=True)
    if unknown := sorted(set(given) - {"id", *LABELS, *FIGURES}):
        raise ValueError(f"a table of members has no column {unknown[0]}")
    empty = dict.fromkeys(LABELS, "") | dict.fromkeys(FIGURES, np.nan) | {"count": 1.0}
    rows = given.assign(**{name: value for name, value in empty.items() if name not in given})
    return rows.astype(dict.fromkeys(LABELS, "category") | dict.fromkeys(FIGURES, "float64"))


def as_variables(rows: pd.DataFrame) -> dict[str, Variable]:
    """The table as a dataset's variables. Labels become codes, and empty columns are left out."""
    found = {
        name: variable(_AXIS, rows[name].to_numpy(), *meaning)
        for name, meaning in FIGURES.items()
        if rows[name].notna().any()
    }
    for name, meaning in LABELS.items():
        found[name] = variable(_AXIS, rows[name].cat.codes.to_numpy("i4"), "1", meaning)
        found[name][2]["labels"] = json.dumps(list(rows[name].cat.categories))
    if "id" in rows:
        ids = np.array([one.encode() for one in rows["id"].tolist()], "S")
        found["id"] = variable(_AXIS, ids, "1", "the member's id")
    return {_PREFIX + name: one for name, one in found.items()}


def rows_in(dataset: xr.Dataset) -> pd.DataFrame | None:
    """The table that `as_variables` stored in the dataset, if there is one."""
    columns: dict[str, Any] = {}
    for name in ("id", *LABELS, *FIGURES):
        if _PREFIX + name not in dataset:  # `get` would search for like names, which is slow
            continue
        stored = dataset[_PREFIX + name]
        if name in LABELS:
            columns[name] = pd.Categorical.from_codes(stored.values, json.loads(stored.labels))
        elif name == "id":
            columns[name] = [one.decode() for one in stored.values.tolist()]
        else:
            columns[name] = stored.values
    return member_rows(columns) if columns else None
