"""Today's members as last year's valuation would have seen them. It shows what has changed."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from pension.actuarial.actuary import Actuary, value_basis
from pension.actuarial.basis import Basis, MemberData, Past
from pension.actuarial.decrements import LEAVING_AT_START
from pension.actuarial.roster import BILLION
from pension.actuarial.valuation import Valuation
from pension.arrays import Array
from pension.errors import PensionError
from pension.exhibits.expected_year import ExpectedYear
from pension.exhibits.experience import Experience, has_ids
from pension.exhibits.valuations import Valuations
from pension.plan.exhibits import PastYear
from pension.plan.fund import Fund
from pension.plan.written import WrittenFund

# The keys of a fund's settings, at any depth, that hold assumptions; and those of provisions.
_ASSUMPTIONS = ("assumptions", "membership", "mortality", "assumed", "pay_rises", "loads")
_PROVISIONS = ("benefits", "indexation", "tiers", "increases", "member_contribution_rate")
_TABLES_OF_PROVISIONS = ("early_factors",)


@dataclass(frozen=True, eq=False)
class LastBasis:
    valued: Valuations
    past: PastYear
    members: MemberData | None
    """Last year's, with their rates, if its study is named."""

    @property
    def valued_after(self) -> float:
        """The part of a year after which last year's valuation took its payments to fall."""
        timing = (self._fund or self.valued.fund).assumptions.payment_timing
        return 0.5 if timing == "mid_year" else 0

    def changes_in_aal(self) -> tuple[float, float]:
        """What changes of benefits, and then of assumptions, have added to it."""
        return self.changes(self.valued.today.aal, lambda valuation: valuation.aal)

    def changes(self, now: float, measure: Callable[[Valuation], float]) -> tuple[float, float]:
        """The same for a liability that is `now`, and that `measure` gives on last year's basis.

        An amount that the study states for the AAL replaces the part that is found for the AAL.
        """
        found = self._found(now, measure)
        in_aal = self._found(self.valued.today.aal, lambda valuation: valuation.aal)
        stated = self.past.benefit_changes, self.past.assumption_changes
        benefits, assumptions = (
            own if given is None else own + given - funded
            for own, funded, given in zip(found, in_aal, stated, strict=True)
        )
        return benefits, assumptions

    def experience(self) -> Experience | None:
        """None unless both years have a census with ids."""
        then, now = self.members, self.valued.actuary.data
        if then is None or (last_fund := self._fund) is None:
            return None
        if not (has_ids(then.census) and has_ids(now.census)):
            return None
        assert then.census is not None
        assert now.census is not None
        fund, data = self._on_last(last_fund, _PROVISIONS)

        def value(rows: pd.DataFrame) -> Array:
            return Actuary(data, 0).value_each_member(fund, rows).aal.to_numpy()

        unscaled = Actuary(then, 0).unscaled(last_fund)
        beyond_members = BILLION * (self.past.normal_cost - unscaled.members_normal_cost)
        return Experience(
            last=then.census,
            this=now.census,
            deceased=now.deceased,
            expected=ExpectedYear.of(unscaled, then.census),
            value=value,
            entrants_normal_cost=0 if self.past.is_scaled else beyond_members,
            growth=(1 + self.past.discount_rate) ** (1 - self.valued_after),
            paid_if_dying=1 - self.valued_after,
            paid_if_retiring=LEAVING_AT_START[last_fund.membership.leaving_timing],
        )

    @cached_property
    def _fund(self) -> Fund | None:
        """Last year's settings. None if only its figures are known."""
        if self.past.fund is None:
            return None
        return WrittenFund(self.past.fund, {}).validated("Last year's settings")

    def _found(self, now: float, measure: Callable[[Valuation], float]) -> tuple[float, float]:
        unchanged, with_new_benefits = map(measure, self._stages)
        return with_new_benefits - unchanged, now - with_new_benefits

    @cached_property
    def _stages(self) -> tuple[Valuation, Valuation]:
        """On last year's assumptions and today's scale: with its provisions, and with today's."""
        today = self.valued.today
        if (last := self._fund) is None:
            return (today.discounted_at(self.past.discount_rate),) * 2

        def value(fund: Fund, data: MemberData) -> Valuation:
            basis = Basis.of(fund)
            return value_basis(basis, data, 0, today.factors, Past.of(basis))

        try:
            return value(*self._on_last(last, _PROVISIONS)), value(*self._on_last(last, ()))
        except PensionError as error:
            raise PensionError(
                f"Today's members cannot be valued on last year's basis. {error} Or state last "
                "year's figures under last_year, in place of its study or results."
            ) from None

    def _on_last(self, last: Fund, provisions: tuple[str, ...]) -> tuple[Fund, MemberData]:
        """Today's fund and members, with last year's assumptions and these of its provisions."""
        today, data = self.valued.fund, self.valued.actuary.data
        # An increase that has been paid since is in today's pensions.
        to_come = {name: one for name, one in last.increases.items() if one.year > self.valued.year}
        theirs = last.model_copy(update={"increases": to_come}).plain()
        settings = _with_values_of(theirs, today.plain(), _ASSUMPTIONS + provisions)
        fund, tables = WrittenFund(settings, {}).validated("Its settings"), {}
        now, then = Basis.of(today).all_classes, Basis.of(last).all_classes
        for name, own in Basis.of(fund).all_classes.items():
            assert own.tables
            tables[own.tables.key] = data.tables_of(now[name])
            if self.members and name in then:
                kept = () if provisions else _TABLES_OF_PROVISIONS
                rates = self.members.tables_of(then[name])
                tables[own.tables.key] = _with_rates_of(rates, tables[own.tables.key], kept)
        return fund, replace(data, source=next(iter(tables.values())), tables=tables)


def _with_values_of(
    last: dict[str, Any], settings: dict[str, Any], keys: Collection[str]
) -> dict[str, Any]:
    """The settings, with last year's values of these keys wherever it had them."""

    def value(key: str, own: Any) -> Any:
        if key in keys and key in last:
            return last[key]
        is_group = isinstance(own, dict) and isinstance(last.get(key), dict)
        return _with_values_of(last[key], own, keys) if is_group else own

    return {key: value(key, own) for key, own in settings.items()}


def _with_rates_of(last: xr.Dataset, tables: xr.Dataset, kept: Collection[str]) -> xr.Dataset:
    """The tables' people, with last year's rates but for those `kept`. Rates go by sex or tier."""
    tiers = sorted({*last.tier.values, *tables.tier.values})

    def rates(own: xr.Dataset) -> xr.Dataset:
        names = [name for name, one in own.items() if {"sex", "tier"} & set(one.dims)]
        served_by = [tier if tier in own.tier else "" for tier in tiers]
        return own.sel(tier=served_by).assign_coords(tier=tiers)[names]

    own = rates(tables)
    people = tables.drop_dims(["sex", "tier", "year"], errors="ignore")
    parts = [
        people,
        rates(last).drop_vars(kept, errors="ignore"),
        own[[n for n in kept if n in own]],
    ]
    return xr.merge(parts, join="exact", compat="no_conflicts").assign_attrs(tables.attrs)
