"""What the page lets a user change, and the `fund` settings that each change stands for."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from pydantic import BaseModel

from pension.config.merging import merge, nested
from pension.errors import PensionError
from pension.plan.benefits import Benefits, Indexation, Tier
from pension.plan.closure import Closure
from pension.plan.eligibility import Leaving
from pension.plan.fund import Fund, Returns
from pension.plan.funding_law import Target
from pension.plan.funding_policy import FundingPolicy
from pension.plan.increases import Increase
from pension.plan.initial import Initial
from pension.workbench.control import Control, Setting, Value, Values, When

_GIVEN_YEARS = 3
_OF_NEW_HIRES = {"accrual_rate", "averaging_years", "normal_age"}
# By a control's name: its label, its unit, and its slider's least value, greatest value and step.
_LOOKS: dict[str, tuple[Any, ...]] = {
    "return": ("Return in", "%", (-0.4, 0.4, 0.01)),
    "shift": ("Other years' returns, up or down", "points", (-0.03, 0.03, 0.001)),
    "gain": ("Gain or loss on assets today", "%", (-0.4, 0.4, 0.01)),
    "discount_rate": ("Discount rate", "%", (0.03, 0.09, 0.0005)),
    "law": ("Employers pay",),
    "statutory_rate": ("Fixed rate", "% of pay", (0, 1, 0.001)),
    "target": ("Target funded ratio", "%", (0.5, 1.2, 0.01)),
    "target_year": ("Target year",),
    "amortization_years": ("Amortization period", "years", (1, 50, 1)),
    "amortization_period": ("Kind of period",),
    "amortization_method": ("Amortization method",),
    "amortization_share": ("Share paid of the amortization", "%", (0, 1, 0.01)),
    "employer_share": ("Share paid of what is asked", "%", (0, 3, 0.01)),
    "employer_rate_cap": ("Employers pay at most", "% of pay", (0, 1, 0.005)),
    "member_contribution_rate": ("Members pay", "% of pay", (0, 0.25, 0.0005)),
    "payment": ("One-off payment", "$ million"),
    "payment_year": ("Year of the one-off payment",),
    "cola": ("Fixed COLA, in all tiers", "%", (0, 0.05, 0.0005)),
    "ad_hoc": ("Ad hoc COLA", "%", (0, 0.2, 0.001)),
    "ad_hoc_year": ("Year of the ad hoc COLA",),
    "closure": ("The plan",),
    "account_rate": ("Paid into accounts", "% of pay", (0.01, 0.3, 0.001)),
    "accrual_rate": ("New hires' multiplier", "%", (0.005, 0.035, 0.0001)),
    "averaging_years": ("New hires' final pay averages", "years", (1, 10, 1)),
    "normal_age": ("New hires' normal retirement age", "", (50, 72, 1)),
    "equity_weight": ("Stocks", "%", (0, 1, 0.01)),
}
# Help, where a setting's own description would not serve a trustee.
_HINTS = {
    "return": "The fund earns this in that year, in every scenario.",
    "gain": "Markets move at once, and any smoothing defers the gain or loss. Unlike a later "
    "year's return, this also shows in who pays.",
    "law": "The ADC is the actuarially determined contribution: normal cost and amortization. "
    "Years that the study's schedule sets stay as they are.",
    "amortization_period": "An open period starts anew each year, and a closed one runs down. In "
    "layers, each year's gain or loss has a closed period of its own.",
    "amortization_method": "Payments grow with payroll, or stay the same in dollars.",
    "member_contribution_rate": "Employers pay the rest. A tier with a rate of its own keeps that.",
    "payment": "Employers pay this once, on top of all else. Later valuations count it.",
    "payment_year": "The fiscal year in which it is made.",
    "ad_hoc": "A rise of all pensions that are in payment today, once and for good.",
    "closure": "New hires, or with a freeze all members, get defined-contribution accounts.",
    "equity_weight": "The share of the assets in stocks. The rest is in bonds.",
    "mix": "Its share of the assets. The classes that you have not set share the rest pro rata.",
}
_LAWS = {"adc": "What the actuary asks (ADC)", "fixed": "A fixed rate", "target": "Toward a target"}
_METHODS = {"level_percent": "Level percent of pay", "level_dollar": "Level dollar"}
_PERIODS = {"open": "Open", "closed": "Closed", "layered": "In layers"}
_CLOSURES = {"open": "Stays open", "new_members": "Closes to new hires", "new_accrual": "Freezes"}


class Controls:
    """Those that apply to one plan. The baseline has these `assets`, in billions, and its
    employers pay the `first_rate` in the first of the fiscal `years`."""

    def __init__(self, fund: Fund, years: range, assets: float, first_rate: float) -> None:
        self.fund, self.years, self.assets = fund, years, assets
        groups = {
            "Returns": self._returns(),
            "Funding": self._funding(first_rate),
            "Benefits": iter(()) if fund.projection else self._benefits(),
            "Asset mix": self._mix(),
        }
        listed = {title: list(group) for title, group in groups.items()}
        self.groups = {title: group for title, group in listed.items() if group}
        self.by_name = {one.name: one for group in listed.values() for one in group}

    def read(self, typed: Mapping[str, str]) -> dict[str, Value]:
        """The values that differ from the baseline's, of the controls that then apply."""
        if unknown := [name for name in typed if name not in self.by_name]:
            raise PensionError(f"This plan has no control '{unknown[0]}'. Press “Reset all”.")
        values: dict[str, Value] = {}
        for name, one in self.by_name.items():  # each comes after the one that it depends on
            if name in typed and self.applies(one, values):
                value = one.read(typed[name])
                values |= {name: value} if one.text(value) != one.text(one.base) else {}
        return {name: values[name] for name in typed if name in values}

    def applies(self, control: Control, values: Values) -> bool:
        if control.when is None:
            return True
        name, choices = control.when
        value, base = values.get(name, self.by_name[name].base), self.by_name[name].base
        return value in choices if choices else value != base

    def describe(self, values: Values) -> str:
        named = ((self.by_name[name], value) for name, value in values.items())
        return "; ".join(f"{one.label}: {one.in_words(value)}" for one, value in named)

    def blamed(self, values: Values, message: str) -> str:
        """The changed control whose setting a message names, or else the last that was changed."""
        named = [name for name in values if f"{self.by_name[name].setting[1]}:" in message]
        return (named or list(values) or [""])[-1]

    def changes(self, moved: Values) -> dict[str, Any]:
        """The `fund` settings of a case that extends the baseline with these values."""
        values = {name: one.base for name, one in self.by_name.items()} | dict(moved)
        plain = {key: moved[name] for name in moved if (key := self.by_name[name].key)}
        parts = (self._other_returns, self._other_law, self._other_benefits, self._other_mix)
        dotted = plain | {key: value for part in parts for key, value in part(values, moved)}
        return reduce(merge, (nested(key, value) for key, value in dotted.items()), {})

    def _year(self, name: str, setting: Setting, when: When, base: int | None = None) -> Control:
        first, last = self.years[0], self.years[-1]
        control = _control(name, setting, base or first, when=when, bounds=(first, last))
        return replace(control, slider=(first, last, 1))

    def _returns(self) -> Iterator[Control]:
        returns = self.fund.returns or Returns()
        for t, year in enumerate(self.years[:_GIVEN_YEARS]):
            given = returns.first[t] if t < len(returns.first) else None
            one = _control("return", (Returns, "first"), given, blank="not set")
            yield replace(one, name=f"return_{year}", label=f"{one.label} {year}")
        yield _plain(returns, "returns.shift")
        yield _control("gain", (Initial, "funding_ratio"), 0, bounds=(-0.9, 1))
        if not self.fund.projection:
            yield _plain(self.fund.assumptions, "assumptions.discount_rate")

    def _other_returns(self, values: Values, moved: Values) -> Iterator[tuple[str, Any]]:
        names = [f"return_{year}" for year in self.years[:_GIVEN_YEARS]]
        if moved.keys() & names:
            later = (self.fund.returns or Returns()).first[_GIVEN_YEARS:]
            yield "returns.first", [values[name] for name in names] + later
        if isinstance(gain := moved.get("gain"), float):
            initial = self.fund.initial
            key = "funding_ratio" if initial.assets is None else "assets"
            yield f"initial.{key}", round(getattr(initial, key) * (1 + gain), 12)
            if self.fund.funding.smoothing_years > 1:
                deferred = initial.unrecognised_gains + gain * self.assets
                yield "initial.unrecognised_gains", round(deferred, 12)

    def _funding(self, first_rate: float) -> Iterator[Control]:
        policy = self.fund.funding

        def under(laws: str, key: str, **more: Any) -> Control:
            return _plain(policy, f"funding.{key}", when=("law", tuple(laws.split())), **more)

        law = "target" if policy.target else "adc" if policy.statutory_rate is None else "fixed"
        laws = _LAWS if policy.amortization_share == 1 else _LAWS | {"adc": "A part of the ADC"}
        yield _control("law", (FundingPolicy, "statutory_rate"), law, choices=laws)
        rate = under("fixed", "statutory_rate")
        yield rate if law == "fixed" else replace(rate, base=round(first_rate, 3))
        target, when = policy.target or Target(year=self.years[:30][-1]), ("law", ("target",))
        yield _control("target", (Target, "ratio"), target.ratio, when=when)
        yield self._year("target_year", (Target, "year"), when, target.year)
        yield under("adc", "amortization_years")
        yield under("adc", "amortization_period", choices=_PERIODS)
        own = {policy.amortization_method: "Without interest"}  # which only the papers' funds have
        yield under("adc", "amortization_method", choices=own | _METHODS)
        if policy.amortization_share != 1:
            yield under("adc", "amortization_share")
        yield under("adc target", "employer_share")
        yield under("adc target", "employer_rate_cap", blank="no cap")
        yield _plain(policy, "funding.member_contribution_rate")
        setting = FundingPolicy, "extra_payments"
        step = 10.0 ** math.floor(math.log10(self.assets / 100))
        # A payment above the liability would be refused as a slip of units.
        liability = self.fund.initial.liability or self.assets
        most = step * math.floor(min(2 * self.assets, liability) / step)
        yield replace(_control("payment", setting, 0), slider=(0, most, step))
        yield self._year("payment_year", setting, ("payment", ()))

    def _other_law(self, values: Values, moved: Values) -> Iterator[tuple[str, Any]]:
        policy, law = self.fund.funding, values["law"]
        if "law" in moved:
            yield "funding.statutory_rate", values["statutory_rate"] if law == "fixed" else None
            yield "funding.target", None
            if law == "fixed":
                for key in ("employer_rate_cap", "employer_rate_step", "employer_share"):
                    yield f"funding.{key}", FundingPolicy.model_fields[key].default
        if law == "target" and moved.keys() & {"law", "target", "target_year"}:
            yield "funding.target", {"ratio": values["target"], "year": values["target_year"]}
        # What the new choice has no use for would be refused, and has no control.
        if "amortization_period" in moved and policy.layers:
            yield "funding.layers", []
        if "amortization_method" in moved and policy.payroll_growth is not None:
            yield "funding.payroll_growth", None
        if isinstance(amount := moved.get("payment"), float):
            year = int(values["payment_year"] or 0)
            yield f"funding.extra_payments.{year}", policy.extra_payments.get(year, 0) + amount

    def _benefits(self) -> Iterator[Control]:
        by_class = [list(own.all_tiers.values()) for own in self.fund.all_classes.values()]
        tiers = [tier for own in by_class for tier in own]
        yield _shared("cola", (Indexation, "fixed"), [tier.indexation for tier in tiers])
        yield _control("ad_hoc", (Increase, "cola"), 0)
        yield self._year("ad_hoc_year", (Increase, "year"), ("ad_hoc", ()))
        if self.fund.closure:
            return
        yield _control("closure", (Closure, "to"), "open", choices=_CLOSURES)
        setting, closed = (Closure, "contribution_rate"), ("closure", ())
        yield _control("account_rate", setting, None, when=closed, blank="same cost")
        if any(self.years[0] <= tier.first_hires < math.inf for tier in tiers):
            return  # the study has a tier for later hires already
        newest = [_newest(own.all_tiers)[1].benefits for own in self.fund.all_classes.values()]
        if not all(rules.accrual_rate and not rules.cash_balance for rules in newest):
            return
        when, leaving = ("closure", ("open",)), [rules.leaving for rules in newest]
        if not any(rules.graded for rules in newest):
            yield _shared("accrual_rate", (Benefits, "accrual_rate"), newest, when=when)
        yield _shared("averaging_years", (Benefits, "averaging_years"), newest, when=when)
        if self.fund.tables and not any(rules.unreduced for rules in leaving):
            yield _shared("normal_age", (Leaving, "normal_age"), leaving, when=when)

    def _new_tier(self, tiers: Mapping[str, Tier], moved: Values) -> dict[str, Any]:
        """Settings that give new hires a tier of their own: the newest, with these changes."""
        (name, newest), rules = _newest(tiers), {"benefits", "indexation"}
        tier = newest.model_dump(mode="json", include=rules, exclude_unset=True)
        for prefix, model in (("benefits", Benefits), ("benefits.leaving", Leaving)):
            for key in sorted(moved.keys() & model.model_fields.keys() & _OF_NEW_HIRES):
                tier = merge(tier, nested(f"{prefix}.{key}", moved[key]))
        tier |= {"rates_of": newest.rates_of or name} if self.fund.tables else {}
        return {unused("new-hires", tiers): {"hired_from": self.years[0], **tier}}

    def _other_benefits(self, values: Values, moved: Values) -> Iterator[tuple[str, Any]]:
        if moved.get("cola") is not None:
            yield "every_tier.indexation.fixed", moved["cola"]
        if "ad_hoc" in moved:
            increase = {"year": values["ad_hoc_year"], "cola": moved["ad_hoc"]}
            yield f"increases.{unused('ad-hoc', self.fund.increases)}", increase
        if "closure" in moved:
            yield "closure", {"to": moved["closure"], "contribution_rate": values["account_rate"]}
        if moved.keys() & _OF_NEW_HIRES and not self.fund.classes:
            yield "tiers", self._new_tier(self.fund.all_tiers, moved)
        elif moved.keys() & _OF_NEW_HIRES:
            classes = self.fund.classes.items()
            yield "classes", {n: {"tiers": self._new_tier(c.all_tiers, moved)} for n, c in classes}

    def _mix(self) -> Iterator[Control]:
        stocks = _plain(self.fund, "equity_weight")
        if self.fund.weights is None:
            yield stocks
        for name, weight in (self.fund.weights or {}).items():
            looks = name.replace("_", " ").capitalize(), stocks.unit, stocks.slider
            yield Control(f"mix_{name}", (Fund, "weights"), weight, *looks, hint=_HINTS["mix"])

    def _other_mix(self, _: Values, moved: Values) -> Iterator[tuple[str, Any]]:
        weights = self.fund.weights or {}
        given = {
            name: float(moved[key] or 0) for name in weights if (key := f"mix_{name}") in moved
        }
        if given:
            others = sum(weight for name, weight in weights.items() if name not in given)
            scale = (1 - sum(given.values())) / others if others else 1
            yield "weights", {name: round(scale * w, 12) for name, w in weights.items()} | given


def _control(name: str, setting: Setting, base: Value, **more: Any) -> Control:
    return Control(name, setting, base, *_LOOKS[name], hint=_HINTS.get(name, ""), **more)


def _plain(owner: BaseModel, key: str, **more: Any) -> Control:
    """The control of one setting, whose value for the baseline `owner` holds."""
    name = key.rpartition(".")[2]
    return _control(name, (type(owner), name), getattr(owner, name), key=key, **more)


def _shared(name: str, setting: Setting, owners: Sequence[BaseModel], **more: Any) -> Control:
    """One control for a setting that several tiers have. Its box is empty where they differ."""
    first, *others = {getattr(owner, setting[1]) for owner in owners}
    base = None if others else first
    return _control(name, setting, base, blank="as now" if base is None else "", **more)


def _newest(tiers: Mapping[str, Tier]) -> tuple[str, Tier]:
    """The one that new hires join, with its name."""
    return [(name, tier) for name, tier in tiers.items() if tier.first_hires < math.inf][-1]


def unused(name: str, taken: Mapping[str, object]) -> str:
    """The name, with a number if it needs one to differ from those taken."""
    numbered = (f"{name}-{number}" for number in range(2, len(taken) + 3))
    return next(one for one in (name, *numbered) if one not in taken)
