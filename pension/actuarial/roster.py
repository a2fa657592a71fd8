"""Who a class's members are: a row for each member of a census, or for each cell of a table.

Ages and service need not be whole here. Each row gets its tier before they are made so.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pension.actuarial.basis import Basis, MemberData
from pension.actuarial.careers import Rows, tier_places
from pension.arrays import Array
from pension.errors import PensionError
from pension.plan.benefits import Tier
from pension.plan.member_rows import FIGURES, member_rows, rows_in
from pension.plan.membership import OLDEST_AGE

BILLION = 1e9

# Where a class has no actives to lend their ages to those who have only a balance.
_USUAL_AGE = 45
_MONTHS = (np.arange(12) + 0.5) / 12


class Standing(IntEnum):
    """What a row's people are. From retirees on, these are also the names of tables."""

    ACTIVE = 0
    BALANCE = 1
    """An inactive who is owed only a refund."""
    RETIREES = 2
    DISABLED = 3
    SURVIVORS = 4
    DEFERRED = 5
    DROP = 6


# The status under which each standing's results are given.
STATUS_OF = np.array(["active", "inactive", "retired", "retired", "retired", "inactive", "retired"])
STATUSES = ("active", "retired", "inactive")


@dataclass(frozen=True)
class Roster(Rows):
    """The figures are those of `plan.member_rows`, and NaN where they are not known."""

    row: Array
    """Its place in the census, or -1 if it comes from a table."""
    standing: Array
    tier: Array
    """Its place among the class's tiers."""
    count: Array
    female: Array
    age: Array
    service: Array
    hired: Array
    pay: Array
    benefit: Array
    balance: Array
    payout_years: Array
    since_start: Array
    survivor_share: Array
    certain_years: Array
    for_life: Array
    beneficiary_age: Array
    cola: Array

    @classmethod
    def of(cls, name: str, basis: Basis, data: MemberData, known: Collection[str]) -> "Roster":
        """Of the class with this name and basis. Rows may also state the `known` tiers, which are
        those of the baseline."""
        tables = data.tables_of(basis)
        grouped = _with_conventions(_grouped(tables), basis)
        parts = [cls.of_rows(grouped, np.full(len(grouped), -1), basis, data, known)]
        if data.census is not None:
            places = np.flatnonzero(in_class(data.census, name, basis.class_names))
            listed = data.census.iloc[places] if len(places) < len(data.census) else data.census
            parts.append(cls.of_rows(listed, places, basis, data, known))
            if twice := {*STATUS_OF[np.unique(parts[0].standing)]} & {
                *STATUS_OF[np.unique(parts[1].standing)]
            }:
                raise PensionError(
                    f"Both the census and {tables.attrs['file']} have {min(twice)} members, who "
                    "would count twice. Remove their tables, or their rows of the census."
                )
        return cls.joined(parts)

    @classmethod
    def of_rows(
        cls,
        rows: pd.DataFrame,
        places: Array,
        basis: Basis,
        data: MemberData,
        known: Collection[str] = (),
    ) -> "Roster":
        figures = {name: rows[name].to_numpy(float) for name in FIGURES}
        standing = _by_label(rows["status"], lambda label: Standing[label.upper()])
        age, service, hired = (figures[name] for name in ("age", "service", "hired"))

        # An active's service dates the hire. For one who has left it does not.
        by_service = np.where(standing == Standing.ACTIVE, data.now - service, np.nan)
        tiers = list(basis.tiers.values())
        inferred = tier_places(tiers, data.now, age, by_service, hired)
        # A table's other tiers are left to the dates of hire, and the report names them.
        known = [*known, *rows["tier"].cat.categories] if (places < 0).all() else known
        stated = _by_label(rows["tier"], lambda label: _stated_tier(label, basis, known))

        if basis.census and basis.census.rounding != "exact":
            shift = 0.5 * (basis.census.rounding == "nearest") * (places >= 0)
            for name in ("age", "service"):
                figures[name] = np.where(
                    places >= 0, np.floor(figures[name] + shift), figures[name]
                )
        figures["age"] = figures["age"].clip(0, OLDEST_AGE)
        figures["female"] = np.nan_to_num(figures["female"], nan=basis.membership.female_share)
        tier = np.where(stated >= 0, stated, inferred)
        return cls(places, _with_vested(standing, tier, tiers, figures), tier, **figures)

    def by_sex(self, rows: Array) -> tuple[Array, Array, Array]:
        """The parts of these rows, men first: each one's row, its sex and its share of the row."""
        shares = np.array([1 - self.female[rows], self.female[rows]]) * (self.count[rows] > 0)
        sex, place = np.nonzero(shares > 0)
        return rows[place], sex, shares[sex, place]


def _with_vested(
    standing: Array, tier: Array, tiers: list[Tier], figures: dict[str, Array]
) -> Array:
    """An inactive whose service has vested is owed a pension, if there is what it needs."""
    vesting = np.array([one.benefits.leaving.vesting_years for one in tiers])[tier]
    by_account = np.array([bool(one.benefits.cash_balance) for one in tiers])[tier]
    is_known = np.isfinite(np.where(by_account, figures["balance"], figures["pay"]))
    is_vested = (standing == Standing.BALANCE) & (figures["service"] >= vesting) & is_known
    return np.where(is_vested, np.int8(Standing.DEFERRED), standing)


def whole_years(years: Array) -> tuple[Array, Array, Array]:
    """Each figure shared between the whole years around it, which keeps the mean.

    It gives each part's place in `years`, its whole year, and its share.
    """
    below = np.floor(years + 1e-9)
    above = (years - below).clip(0)
    split = np.flatnonzero(above > 1e-9)
    lower = np.ones(len(years))
    lower[split] -= above[split]
    place = np.append(np.arange(len(years)), split)
    return place, np.append(below, below[split] + 1).astype(int), np.append(lower, above[split])


def in_class(census: pd.DataFrame, name: str, names: Sequence[str]) -> Array:
    """Which rows belong to one of a plan's classes. Where it has no `names`, all do."""
    if not names:
        return np.ones(len(census), bool)
    by_letters = {_letters(one): one for one in names}

    def is_own(label: str) -> bool:
        if not label and len(names) > 1:
            raise PensionError("The plan has classes, so every row of the census needs a 'class'.")
        if label and _letters(label) not in by_letters:
            raise PensionError(
                f"The census has a class '{label[:40]}'. The study's are: {', '.join(names)}. Add "
                "it under fund.classes, or say which it is under fund.census.codes.class."
            )
        return not label or by_letters[_letters(label)] == name

    return _by_label(census["class"], is_own).astype(bool)


def _by_label(labels: pd.Series, meaning: Any) -> Array:
    """The number that each row's label means. Labels that no row has are not asked for."""
    codes, used = pd.factorize(labels)
    return np.array([meaning(label) for label in used], np.int8)[codes]


def _letters(label: str) -> str:
    return re.sub(r"[\W_]+", "", label.lower())


def tier_named(label: str, names: Iterable[str]) -> int | None:
    """Its place among the names. `Tier 1` is the first, and `2` is `tier-2`."""

    def key(name: str) -> str:
        short = _letters(name).removeprefix("tier")
        return {"i": "1", "ii": "2", "iii": "3", "iv": "4"}.get(short, short)

    places = {"1": 0} | {key(name): place for place, name in enumerate(names)}
    return places.get(key(label)) if label else None


def _stated_tier(label: str, basis: Basis, known: Collection[str]) -> int:
    """Its place, or -1 where none is stated or a case has dropped it."""
    if (place := tier_named(label, basis.tiers)) is not None:
        return place
    if not label or tier_named(label, known) is not None:
        return -1
    raise PensionError(
        f"Some members are stated to be in a tier '{label[:40]}'. The study's are: "
        f"{', '.join(basis.tiers)}. Add it under fund.tiers, or say which it is: in a census, "
        "under fund.census.codes.tier. The plan's own rules are the tier 'first'."
    )


def _grouped(tables: xr.Dataset) -> pd.DataFrame:
    """A row for each cell of the tables of people. A table that lists rows gives those."""
    listed = rows_in(tables)
    parts = list(_cells(tables))
    columns = {
        name: np.concatenate([np.broadcast_to(p.get(name, np.nan), len(p["age"])) for p in parts])
        for name in ("status", *FIGURES)
    }
    cells = member_rows(columns)
    if listed is None:
        return cells
    unlisted = cells[~cells["status"].isin(listed["status"].unique())]
    return member_rows(pd.concat([unlisted, listed], ignore_index=True))


def _cells(tables: xr.Dataset) -> Iterator[dict[str, Any]]:
    cells = age, service = np.nonzero(tables.actives.values)
    yield {
        "status": "active",
        "count": tables.actives.values[cells],
        "female": tables.actives_female_share.values[cells],
        "age": age,
        "service": service,
        "pay": tables.pay.values[cells],
    }
    for name in (one.name.lower() for one in Standing if one >= Standing.RETIREES):
        if name in tables:
            age = np.flatnonzero(tables[name].values)
            yield {
                "status": name,
                "count": tables[name].values[age],
                "female": tables[f"{name}_female_share"].values[age],
                "age": age,
                "benefit": tables[f"{name}_benefit"].values[age],
            }

    # Those who have only a balance are given the ages of the actives.
    by_age = tables.actives.values.sum(axis=1)
    by_age[_USUAL_AGE] += not by_age.any()
    counts = np.outer(tables.balances.values, by_age / by_age.sum())
    place, age = np.nonzero(counts)
    yield {
        "status": "balance",
        "count": counts[place, age],
        "female": 0.0,
        "age": age,
        "balance": tables.balance.values[place],
        "payout_years": tables.payout_years.values[place],
    }


def _with_conventions(rows: pd.DataFrame, basis: Basis) -> pd.DataFrame:
    """With half a year added to completed years, and scaled to the class's own totals."""
    assert basis.tables
    status = STATUS_OF[_by_label(rows["status"], lambda label: Standing[label.upper()])]
    rows = rows.copy()
    if "age" in basis.tables.completed_years:
        rows["age"] += 0.5 * (rows["age"] % 1 == 0).groupby(status).transform("all")
    for name, totals in basis.totals.items():
        own = (status == name) & (rows["status"] != "balance")
        if not own.any():
            raise PensionError(
                f"fund.classes gives totals for {name} members, but no table has any."
            )
        amount = "pay" if name == "active" else "benefit"
        rows.loc[own, "count"] *= totals.count / rows["count"][own].sum()
        rows.loc[own, amount] *= totals.amount * BILLION / (rows["count"] * rows[amount])[own].sum()
        rows.loc[own, "age"] += totals.older
    rows["count"] *= basis.share

    is_active = rows["status"] == "active"
    if "service" not in basis.tables.completed_years or (rows["service"][is_active] % 1).any():
        return rows
    # By month, so that a tier which starts within a year of service gets its part of that year.
    actives = rows[is_active]
    by_month = (
        actives.assign(service=actives["service"] + part, count=actives["count"] / len(_MONTHS))
        for part in _MONTHS
    )
    return pd.concat([*by_month, rows[~is_active]], ignore_index=True)
