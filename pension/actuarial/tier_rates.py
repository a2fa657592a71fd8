"""A plan's tables of rates, as they apply to the members of one tier under its rules."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from pension.actuarial.basis import Basis
from pension.actuarial.decrements import LEAVING_AT_START, Decrements
from pension.actuarial.eligibility import AGE, SERVICE, Eligibility
from pension.arrays import Array, ratio
from pension.errors import PensionError
from pension.plan.membership import LAST_WORKING_AGE, YOUNGEST_HIRE


@dataclass(frozen=True)
class TierRates:
    """Grids by (sex, age, service)."""

    tables: xr.Dataset
    basis: Basis
    name: str

    @cached_property
    def eligibility(self) -> Eligibility:
        return Eligibility(self.basis.tiers[self.name].benefits.leaving)

    @cached_property
    def decrements(self) -> Decrements:
        """The yearly chances of leaving, where the tier's rules allow each way of doing so."""
        who, membership = self.eligibility, self.basis.membership
        retirement, into_drop = self._with_drop(self._retirement())
        if membership.withdrawal_until == "unreduced":
            stops = who.unreduced & who.may_retire
        else:
            stops = retirement > 0 if who.rules.unreduced is None else who.may_retire
        held_back = (who.years_with_points >= 0) & ~who.unreduced
        disability = self._table("disability") + membership.held_back.disability * held_back
        in_duty = self._table("duty_disability") if "duty_disability" in self.tables else None
        disability = disability if in_duty is None else disability + in_duty
        return Decrements(
            retirement=retirement,
            withdrawal=self._withdrawal(),
            may_withdraw=~np.broadcast_to(stops, retirement.shape),
            disability=disability,
            refund=self._table("refunds"),
            in_duty=None if in_duty is None else ratio(in_duty, disability, 0),
            into_drop=into_drop,
            at_start=LEAVING_AT_START[membership.leaving_timing],
        )

    @cached_property
    def early_factors(self) -> Array:
        """The part of a pension that is paid from that age."""
        table = np.full((2, AGE.size, SERVICE.size), np.nan)
        if "early_factors" in self.tables:
            table = self._table("early_factors", complete=False)
        factors = self.eligibility.factors(table)
        if (lacking := np.argwhere(np.isnan(factors) & (AGE - SERVICE >= YOUNGEST_HIRE))).size:
            _, age, service = lacking[0]
            raise PensionError(
                f"{self.tables.attrs['file']}: tier '{self.name}' lets members retire at {age} "
                f"with {service} years, but the table early_factors has no factor for them. Add "
                "one, or give that condition a yearly reduction."
            )
        return np.nan_to_num(factors)

    def _retirement(self) -> Array:
        who, rates = self.eligibility, self._table("retirement")
        if "early_retirement" in self.tables:
            rates = np.where(who.unreduced, rates, self._table("early_retirement"))
        if "first_year_retirement" in self.tables:
            rates = np.where(who.newly_unreduced, self._table("first_year_retirement"), rates)
        waited = who.years_with_points.clip(0) * who.newly_unreduced
        rates = np.minimum(rates * (1 + self.basis.membership.held_back.retirement * waited), 1)
        if who.rules.unreduced is not None:
            rates *= who.may_retire
        rates[:, LAST_WORKING_AGE + 1 :] = 1
        return rates

    def _with_drop(self, retirement: Array) -> tuple[Array, Array | None]:
        """The rates of retiring in either way, and the share of those that enter the DROP."""
        if (drop := self.basis.tiers[self.name].benefits.drop) is None:
            return retirement, None
        if "drop_entry" not in self.tables:
            raise PensionError(
                f"{self.tables.attrs['file']}: tier '{self.name}' has a DROP, but there is no "
                "table drop_entry. Add its rates, which can be 0, or set benefits.drop to null."
            )
        window = self.eligibility.in_window(drop.window_years, drop.window_to_age)
        window = window & (AGE <= LAST_WORKING_AGE)
        if "drop_retirement" in self.tables:
            retirement = np.where(window, self._table("drop_retirement"), retirement)
        entering = np.minimum(self._table("drop_entry") * window, 1 - retirement)
        return retirement + entering, ratio(entering, retirement + entering, 0)

    def _withdrawal(self) -> Array:
        rates = self._table("withdrawal")
        if "withdrawal_ultimate" not in self.tables:
            return rates
        select = int(self._own.select_years) > SERVICE
        return np.where(select, rates, self._table("withdrawal_ultimate"))

    @cached_property
    def _own(self) -> xr.Dataset:
        name = (self.basis.tiers[self.name].rates_of or self.name).lower()
        return self.tables.sel(tier=name if name in self.tables.tier else "")

    def _table(self, name: str, complete: bool = True) -> Array:
        table = self._own[name]
        if complete and np.isnan(table.values).any():
            raise PensionError(
                f"{self.tables.attrs['file']}: the {name} table has no rows for tier "
                f"'{self.name}'. Add them, or rows with no tier, which hold for all others."
            )
        by_years_left = table.attrs.get("counts", "service") != "service"
        second = SERVICE
        if by_years_left and name == "early_factors":  # a retiree earns no more service
            second = (self.eligibility.deferred_age - AGE).clip(0)
        elif by_years_left:
            second = self.eligibility.years_to_unreduced
        return table.values[
            :, AGE.clip(max=table.shape[1] - 1), second.clip(max=table.shape[2] - 1)
        ]


def check_tables(tables: xr.Dataset, basis: Basis) -> None:
    """Refuse rates that none of the plan's rules would use."""
    place, tiers = tables.attrs["file"], basis.tiers
    if unknown := sorted(set(tables.tier.values) - {"", *map(str.lower, tiers)}):
        raise PensionError(
            f"{place} has rates for a tier '{unknown[0]}'. The study's are: "
            f"{', '.join(tiers)}. Rename it, or add it under fund.tiers. The plan's own rules are "
            "the tier 'first'."
        )
    rules = [tier.benefits.leaving for tier in tiers.values()]
    has_drop = any(tier.benefits.drop for tier in tiers.values())
    by_table = any(early.reduction == "table" for one in rules for early in one.reduced)
    has_early = any(one.reduced or not one.unreduced for one in rules)
    reduced = "to fund.benefits.leaving.reduced"
    for name, used, fix in (
        ("early_factors", by_table, f"a condition with 'reduction: table' {reduced}"),
        ("early_retirement", has_early, f"a condition {reduced}"),
        ("drop_entry", has_drop, "fund.benefits.drop"),
        ("drop_retirement", has_drop, "fund.benefits.drop"),
    ):
        if name in tables and not used:
            raise PensionError(
                f"{place}: no rule uses the table {name}. Add {fix}, or remove the table."
            )
    if any(one.duty_disability_minimum for one in rules) and "duty_disability" not in tables:
        raise PensionError(
            f"{place}: leaving.duty_disability_minimum has no effect without the table "
            "duty_disability. Add its rates, or remove that setting."
        )
