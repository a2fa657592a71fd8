"""From a plan's profile, the book and a study's own settings to a fund that can be run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import xarray as xr

from pension.actuarial.basis import MemberData
from pension.config.merging import merge, nested, value_at
from pension.database import laws
from pension.database.book import Book, KnownPlan, as_written
from pension.database.funds import first_year, in_classes, usable, value_nearest, with_figures
from pension.database.keys import FITTED, METHOD_REPLACED, NORMAL_COST, PAID, PENSIONS, Practice
from pension.database.members import actuary_of, matched, typical_rules
from pension.database.profiles import Note, Profile, plan_profiles
from pension.database.selection import plans_of
from pension.errors import PensionError
from pension.plan.fund import Fund
from pension.plan.membership import STYLISED_TOP_AGE
from pension.projection.fund import ValuedFund

# A study that sets one of these means stylised members.
_STYLISED = ("entry_age", "retirement_age", "pay_scale")
LAW_NOT_USED = "Law not used"
_NOTED = ("record.age", "record.service", PAID)


@dataclass(frozen=True)
class PlanFund:
    """A plan as a fund, and what that rests on."""

    written: dict[str, Any]
    """Its `fund` settings, as a study would write them."""
    valued: ValuedFund
    misfits: list[Note] = field(default_factory=list)
    """The reported figures that it does not have."""
    notes: list[Note] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)
    """Those of its `benefits` and its `law`, where the book gave them."""


@dataclass(frozen=True)
class CommonRules:
    """What a study says of all plans. A `case` holds a `fund`, and the keys that it leaves open."""

    practice: Practice
    local: bool
    indexation: dict[str, Any] | None
    stand_ins: dict[str, str] | None
    template: dict[str, Any]
    """The case of a plan that has none."""
    book: dict[str, Any] = field(default_factory=dict)
    horizon: int = 100

    def plans(self, database: xr.Dataset) -> xr.Dataset:
        return plans_of(database, local=self.local)

    def profiles(
        self, plans: xr.Dataset, year: int, *, all_assets: bool = False
    ) -> dict[str, Profile]:
        """Each plan's profile in that fiscal year, by the name of its case."""
        unused = ["weights"] if self.stand_ins is None else []
        wanted = [key for key in (*self.template["from_database"], *_NOTED) if key not in unused]
        found = plan_profiles(plans, year, wanted, self.practice, all_assets=all_assets)
        return {f"plan-{profile.number}": profile for profile in found}

    def known(self, profile: Profile) -> KnownPlan | None:
        """The plan's entry in the book, if it has one."""
        return self._book.of(profile.number, profile.state)

    @cached_property
    def _book(self) -> Book:
        return Book.model_validate(self.book)

    def fund(
        self, profile: Profile, case: Mapping[str, Any], members: MemberData, years: int
    ) -> PlanFund:
        """The plan as a fund, valued for at least so many `years` from `members.first_year`."""
        settings = profile.settings | ({"indexation": self.indexation} if self.indexation else {})
        if (weights := settings.pop("weights", None)) and self.stand_ins is not None:
            settings["weights"] = in_classes(weights, self.stand_ins)
        study = Fund.model_validate(case["fund"])
        figures = usable(settings, study, case["from_database"])
        own = study.model_dump(mode="json", exclude_defaults=True)
        if study.membership.top_age == STYLISED_TOP_AGE:  # which a fund without tables is given
            own["membership"].pop("top_age")
        is_stylised = any(value_at(own, f"membership.{key}") for key in _STYLISED)
        try:
            if self.practice == "detailed" and PENSIONS in figures and not is_stylised:
                found = self._detailed(profile, own, figures, members, years)
            else:
                found = _stylised(case["fund"], figures, members, years)
        except PensionError as error:
            raise PensionError(f"{profile.name} (plan-{profile.number}): {error}") from error
        if "closure" in settings and not found.valued.fund.closure:
            found.misfits.append(("New members", "Closed to them", "Run as if open"))
        return found

    def _detailed(
        self,
        profile: Profile,
        own: dict[str, Any],
        figures: dict[str, Any],
        members: MemberData,
        years: int,
    ) -> PlanFund:
        """The study's `own` settings come first, then the book's, the record's and typical ones."""
        known, sources = self.known(profile), dict[str, str]()
        policy_is_open = "funding.employer_share" in figures
        given = {k: v for k, v in figures.items() if k not in (*FITTED, "funding.employer_share")}
        if known and known.benefits and "indexation" in figures and "tiers" not in own:
            given |= {k: v for k, v in as_written(known.benefits).items() if k in Fund.model_fields}
            sources["benefits"] = known.cited(known.benefits)
        for key in ("initial.liability", "initial.payroll", NORMAL_COST):
            given.setdefault(key, value_at(own, key) or value_at(Fund().plain(), key))
        parts = [typical_rules(profile.settings | given), own, *map(nested, given, given.values())]
        if value_at(own, "membership.mortality_improvement") is not None:
            del parts[0]["mortality"]["improvement"]
        written = reduce(merge, parts)
        try:
            cola_known = bool(sources) or "indexation" not in figures
            cost_known = METHOD_REPLACED not in profile.settings or NORMAL_COST not in figures
            written = matched(written, members, cola_known=cola_known, cost_known=cost_known)
            is_open = policy_is_open and not Fund.model_validate(written).funding.departs_from_adc
            found = self._paying(profile, written, members, years, is_open=is_open)
        except (PensionError, ValueError):
            stylised = _stylised(own, figures, members, years)
            misfit = ("Members", "Typical ones cannot have its figures", "Used stylised ones")
            return replace(stylised, misfits=[misfit, *stylised.misfits])
        if (cost := value_at(written, NORMAL_COST)) != given[NORMAL_COST]:
            fault = f"{given[NORMAL_COST]:.4g}, under another cost method"
            found.notes.append(("Normal cost rate", fault, f"Used {cost:.4g}, from its liability"))
        return replace(found, sources=sources | found.sources)

    def _paying(
        self,
        profile: Profile,
        written: dict[str, Any],
        members: MemberData,
        years: int,
        is_open: bool,
    ) -> PlanFund:
        """The fund with its funding policy, if the study has left that open.

        Employers start from what they last paid. Then they follow the law, or else pay the ADC.
        """
        known, year = self.known(profile), members.first_year
        law = known.law if known and is_open and "closure" not in written else None
        target = law.funding.target if law else None
        if target and not year + 1 < target.year <= year + self.horizon:
            law = target = None
        fund = Fund.model_validate(written)
        if law and law.payroll_growth is not None and not fund.membership.workforce_growth:
            written = merge({"membership": {"payroll_growth": law.payroll_growth}}, written)
            fund = Fund.model_validate(written)
        actuary = actuary_of(fund, members, max(years, target.year - year if target else 0))
        valuation, notes, sources = actuary.value(fund), list[Note](), dict[str, str]()
        if known and law:
            lawful = merge(written, {"funding": laws.from_year(law, year)})
            under_law = Fund.model_validate(lawful)
            # A target's payment grows with pay, so that of earlier years is the first, taken back.
            first = (
                first_year(ValuedFund(under_law, valuation))["employer_payments"] if target else 0
            )
            growth = 1 + fund.assumptions.salary_growth
            by_target = {then: first / growth ** (year + 1 - then) for then in profile.payments}
            if abs(miss := laws.miss(law, profile.payments, by_target)) <= laws.TOLERANCE:
                written, sources = lawful, {"law": known.cited(law)}
                is_open = not laws.sets_payment(law, year)
            else:
                fault = "No payments" if np.isnan(miss) else f"The book's law asks {miss:+.0%}"
                notes.append(("Payments under its funding law", fault, LAW_NOT_USED))
        if is_open and PAID in profile.settings:
            paid = {"schedule": {"amounts": {year + 1: profile.settings[PAID]}}}
            written = merge(written, {"funding": paid})
        fund = Fund.model_validate(written)
        return PlanFund(written, ValuedFund(fund, actuary.value(fund)), [], notes, sources)


def _stylised(
    fund: Mapping[str, Any], figures: dict[str, Any], members: MemberData, years: int
) -> PlanFund:
    stated = with_figures(fund, figures)
    valued, misfits = value_nearest(stated, actuary_of(stated, members, years), figures)
    return PlanFund(valued.fund.model_dump(mode="json", exclude_defaults=True), valued, misfits)


def at_last_rate(valued: ValuedFund) -> ValuedFund:
    """With employers keeping the first year's share of pay, whatever the ADC.

    A closed plan's payroll dwindles, so that a share of it means nothing: it keeps its policy.
    """
    if valued.fund.closure:
        return valued
    flows = first_year(valued)
    changes = last_rate(flows["employer_payments"] / flows["payroll"])
    return valued._replace(fund=Fund.model_validate(merge(valued.fund.plain(), changes)))


def last_rate(rate: float) -> dict[str, Any]:
    """The `fund` settings under which employers pay this share of pay, whatever the ADC."""
    limits = dict.fromkeys(("target", "employer_rate_cap", "employer_rate_step"))
    return {"funding": limits | {"employer_share": 1, "statutory_rate": min(max(rate, 0), 2)}}
