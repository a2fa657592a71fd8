"""What a real plan's rules give to those who leave, in each way and after each year of service.

Amounts are shares of final average pay. Balances, and amounts in dollars, become such shares on
the pay that the baseline expects.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pension.actuarial.careers import (
    Careers,
    Cause,
    Claims,
    Form,
    Hires,
    Kind,
)
from pension.actuarial.decrements import Headcounts, Leavers, headcounts
from pension.actuarial.designs import accrued_share, saved
from pension.actuarial.eligibility import SERVICE
from pension.actuarial.forms import FormOfPayment, drop_accounts, limit_in, with_cola_limit
from pension.actuarial.payouts import Payouts
from pension.actuarial.roster import BILLION
from pension.actuarial.tier_rates import TierRates
from pension.arrays import Array, ratio
from pension.plan.benefits import Benefits, CashBalanceFormula


def annuity_price(formula: CashBalanceFormula, payouts: Payouts) -> Array:
    """What a cash balance account pays for a pension of 1, by (sex, cohort, age)."""
    past = payouts.past
    rate = past.discount_rate if formula.annuity_rate is None else formula.annuity_rate
    factors = payouts.annuities(Form.RETIREE, rate, payouts.rule.assumed_rate(past.inflation))
    return factors / (1 + rate) ** (past.mid_year / 2)


@dataclass(frozen=True)
class Entitlements:
    """Of one tier. Arrays are by (group, years served), for those who leave as that year ends."""

    hires: Hires
    balances: Array
    """By group, one member's account today in billions, or NaN where only pay can tell."""
    rates: TierRates
    payouts: Payouts
    first_year: int

    def careers(self) -> Careers:
        """The groups' years of service and their claims, under the tier's rates of leaving."""
        return self.careers_of(headcounts(self.hires, self.payouts.survival, self.rates.decrements))

    def in_the_coming_year(self) -> tuple[Careers, dict[Cause, Array], Array]:
        """For today's actives: the claims of that year's leavers alone; by group, their number for
        each cause; and by group, one member's refund at the year's end."""
        hires, rates = self.hires, self.rates.decrements
        count = headcounts(hires, self.payouts.survival, rates, coming_year=True)
        now, leaving = (
            (np.arange(len(hires.heads)), hires.counted_at),
            dict.fromkeys(Cause, 0 * hires.heads),
        )
        for part in (count.leavers, count.at_once):
            if part is not None:
                retired, disabled, withdrawing = self._as_eligible(part)
                heads = (
                    retired + part.into_drop,
                    withdrawing + part.refunded,
                    disabled + part.disabled_in_duty,
                    part.dead,
                )
                leaving = {
                    cause: leaving[cause] + own.sum(axis=1)
                    for cause, own in zip(Cause, heads, strict=True)
                }
        # Those who leave on the day of their hire are in no count.
        leaving[Cause.WITHDRAWAL] += (hires.heads - count.actives[now]) * (hires.counted_at == 0)
        return self.careers_of(count), leaving, (self._balance * self._average_pay)[now]

    def careers_of(self, count: Headcounts) -> Careers:
        """With the claims of all who leave in these head counts."""
        claims = list(self._claims_of(count.leavers))
        owed = [self.hires.entry_year[one.group] + one.served > 0 for one in claims]
        if count.at_once and (self.hires.entry_year < 0).any():  # future hires have none
            claims += list(self._claims_of(count.at_once))
            owed += [np.ones(len(one.group), bool) for one in claims[len(owed) :]]
        careers = Careers(self.hires, count.actives, Claims.joined(claims), np.concatenate(owed))
        if self._benefits.has_pension:
            return careers
        return replace(careers, claims=careers.claims.where(slice(0)), owed=careers.owed[:0])

    def on_leaving(self) -> tuple[Array, Array, Array]:
        """The last year's pay, the first year's pension and the age at its start, for a member who
        retires if that is allowed, and otherwise waits for any deferred pension."""
        now = self._on_grid(self._could_retire)
        wait = (self.rates.eligibility.deferred_age[self._service] - self._age).clip(0) * ~now
        share = np.where(now, self._on_retiring, self._pension_after(wait))
        is_owed = (now | self._is_vested) & self._benefits.has_pension
        return self._pay, self._at_least(share) * is_owed * self._average_pay, self._age + wait

    def _as_eligible(self, count: Leavers) -> tuple[Array, Array, Array]:
        """Those who retire, those who are disabled, and those who withdraw with no wish for a
        refund. One who lacks the age or service for either of the first withdraws."""
        rules, served = self._benefits.leaving, self._served
        least = rules.vesting_years if rules.disability_years is None else rules.disability_years
        disabled = count.disabled * (served >= least)
        retired = count.retired * self._on_grid(self.rates.eligibility.may_retire)
        leaving = count.deferring + (count.retired - retired) + (count.disabled - disabled)
        return retired, disabled, leaving

    def _claims_of(self, count: Leavers) -> Iterator[Claims]:
        """The benefits on retirement, disability, withdrawal and death, in that order."""
        rules, (retired, disabled, leaving) = self._benefits.leaving, self._as_eligible(count)
        yield from self._pensions(Cause.RETIREMENT, retired, self._on_retiring)
        if self._benefits.drop:
            yield from self._pensions(Cause.RETIREMENT, count.into_drop, self._on_retiring, True)
        for heads, minimum in (
            (disabled, rules.disability_minimum),
            (count.disabled_in_duty, rules.duty_disability_minimum),
        ):
            if heads.any():
                yield from self._pensions(Cause.DISABILITY, heads, self._earned.clip(minimum))
        yield from self._withdrawals(leaving, count.refunded)
        yield from self._deaths(count.dead)

    @cached_property
    def _earned(self) -> Array:
        """The pension that starts at once, before any reduction."""
        return self._pension_after(0)

    @cached_property
    def _early_factor(self) -> Array | float:
        if self._benefits.cash_balance:  # an account buys less at an earlier age
            return 1.0
        return self.rates.early_factors[self._sex, self._age, self._service]

    @cached_property
    def _on_retiring(self) -> Array:
        """With its loads and its reduction."""
        loads, share = self._benefits.loads, self._earned
        if not self._benefits.cash_balance and (loads.service or loads.service_years):
            extra = loads.service * self._served + loads.service_years
            share = accrued_share(self._benefits, self._age, self._served, extra)
        return (
            share * self._early_factor * (1 if self._benefits.cash_balance else 1 + loads.final_pay)
        )

    def _pension_after(self, wait: Array | int) -> Array:
        """The pension that starts so many years after leaving, before any reduction."""
        then = self.payouts.survival.on_table(self._age + wait)
        if (formula := self._benefits.cash_balance) is None:
            return accrued_share(self._benefits, then, self._served)
        price = self._of(annuity_price(formula, self.payouts), then)
        return ratio(self._cash_balance * (1 + formula.interest) ** wait, price, 0)

    def _withdrawals(self, leaving: Array, refunded: Array) -> Iterator[Claims]:
        """A deferred pension for the vested who are `leaving` and live to its start. The others
        get their contributions back, as do the `refunded`."""
        rules, survival = self._benefits.leaving, self.payouts.survival
        wait = (self.rates.eligibility.deferred_age[self._service] - self._age).clip(0)
        then, share = survival.on_table(self._age + wait), self._pension_after(wait)
        alive = survival.alive_while_deferred
        survives = ratio(self._of(alive, then), self._of(alive, self._age), 0)
        defers = self._is_vested
        if rules.better_of_refund:
            worth = self._at_least(share) * survives * self._annuity(Form.RETIREE, then)
            defers = defers & (
                worth / (1 + self.payouts.past.discount_rate) ** wait > self._balance
            )
        yield from self._pensions(Cause.WITHDRAWAL, leaving * defers * survives, share, wait=wait)
        heads = refunded + leaving * ~defers
        yield self._claims(Kind.REFUND, Form.ONCE, Cause.WITHDRAWAL, heads, self._balance)

    def _deaths(self, dead: Array) -> Iterator[Claims]:
        """A spouse gets any pension for a death in duty, or else the spouse's pension if it is
        worth more than the lump sum. All other deaths bring the lump sum."""
        rules, married = self._benefits.death, self.rates.basis.membership.married
        by_pay = np.minimum(rules.pay_multiple * self._pay, (rules.pay_limit or np.inf) / BILLION)
        lump_sum = np.maximum(rules.balance_multiple * self._balance, by_pay / self._average_pay)
        if self._benefits.cash_balance:
            lump_sum = np.maximum(lump_sum, self._cash_balance * self._is_vested)

        def to_spouses(heads: Array, share: Array) -> Claims:
            claims = self._claims(Kind.PENSION, Form.SPOUSE, Cause.DEATH, heads, share)
            return self._within_cola_limit(claims)

        in_duty, others = dead * rules.duty_share * married, dead * (1 - rules.duty_share) * married
        if rules.duty_share:
            yield to_spouses(in_duty, rules.duty_pension * self._pay / self._average_pay)
            dead = dead - in_duty
        if rules.spouse_pension:
            share, able = self._earned, self._is_vested
            if rules.spouse_pension_from == "retirement":
                share, able = share * self._early_factor, self._on_grid(self._could_retire)
            share = rules.spouse_pension * self._at_least(share)
            widowed = others * (able & (share * self._annuity(Form.SPOUSE, self._age) > lump_sum))
            yield to_spouses(widowed, share)
            dead = dead - widowed
        yield self._claims(Kind.REFUND, Form.ONCE, Cause.DEATH, dead, lump_sum)

    def _pensions(
        self, cause: Cause, heads: Array, share: Array, in_drop: bool = False, wait: Array | int = 0
    ) -> Iterator[Claims]:
        """Members' own pensions, with all that their form of payment adds."""
        kind = Kind.DEFERRED if cause == Cause.WITHDRAWAL else Kind.PENSION
        form = Form.DISABLED if cause == Cause.DISABILITY else Form.RETIREE
        pensions = self._claims(kind, form, cause, heads, self._at_least(share), wait)
        pensions = self._within_cola_limit(pensions)
        if in_drop and (drop := self._benefits.drop):
            years = np.full_like(pensions.skipped, drop.years)
            pensions = replace(pensions, skipped=years, frozen=years * (not drop.cola))
            accounts = drop_accounts(pensions, self.hires, self.payouts, drop, True, 0)
            yield replace(accounts, kind=np.full_like(accounts.kind, Kind.REFUND))
        rules = self._benefits.death
        yield from FormOfPayment(
            survivor_share=rules.survivor_share * self.rates.basis.membership.married,
            certain_years=rules.certain_years,
            lump_sum=rules.lump_sum / self._dollars_per_rate(pensions),
        ).claims(pensions, form)

    def _within_cola_limit(self, pensions: Claims) -> Claims:
        if (limit := self.payouts.rule.base_limit) is None:
            return pensions
        dollars = pensions.rate * self._dollars_per_rate(pensions)
        covered = limit_in(limit, pensions.start, self.payouts.past) / dollars
        return with_cola_limit(pensions, covered)[0]

    def _dollars_per_rate(self, claims: Claims) -> Array:
        return BILLION * self._average_pay[claims.group, claims.served - 1] * claims.served

    def _claims(
        self,
        kind: Kind,
        form: Form,
        cause: Cause,
        heads: Array,
        share: Array,
        wait: Array | int = 0,
    ) -> Claims:
        return Claims.of(
            kind,
            form,
            cause,
            group=np.arange(len(heads))[:, None],
            served=self._served,
            start=self.hires.entry_year[:, None] + self._served + wait,
            heads=heads,
            rate=share / self._served,
            cola_share=1.0 if form == Form.ONCE else self._cola_share,
        )

    def _at_least(self, share: Array) -> Array:
        """The share, raised to any minimum pension in dollars."""
        least = np.maximum(self._benefits.minimum, self._benefits.minimum_per_year * self._served)
        return np.maximum(share, least / BILLION / self._average_pay)

    def _annuity(self, form: Form, age: Array) -> Array:
        """As members weigh a pension against cash."""
        past, payouts = self.payouts.past, self.payouts
        cola = payouts.rule.assumed_rate(past.inflation)
        full = self._of(payouts.annuities(form, past.discount_rate, cola), age)
        if payouts.rule.service_before is None:
            return full
        none = self._of(payouts.annuities(form, past.discount_rate, 0), age)
        return none * ratio(full, none, 1) ** self._cola_share

    def _of(self, by_life: Array, age: Array) -> Array:
        return by_life[self._sex, self.hires.cohort[:, None], age]

    def _on_grid(self, grid: Array) -> Array:
        sex = (self._sex,) * (grid.ndim - 2)
        return grid[(*sex, self._age, self._service)]

    @property
    def _could_retire(self) -> Array:
        who = self.rates.eligibility
        by_rates = who.unreduced | (self.rates.decrements.retirement > 0)
        return who.may_retire & (by_rates | (who.rules.unreduced is not None))

    @cached_property
    def _benefits(self) -> Benefits:
        return self.rates.basis.tiers[self.rates.name].benefits

    @property
    def _sex(self) -> Array:
        return self.hires.sex[:, None]

    @cached_property
    def _served(self) -> Array:
        return 1 + np.arange(self.hires.pay.shape[1])

    @property
    def _is_vested(self) -> Array:
        return self._served >= self._benefits.leaving.vesting_years

    @property
    def _service(self) -> Array:
        return self._served.clip(max=SERVICE.size - 1)

    @cached_property
    def _age(self) -> Array:
        survival = self.payouts.survival
        at_entry = survival.initial_ages[self.hires.cohort] + self.hires.entry_year
        return survival.on_table(at_entry[:, None] + self._served)

    @cached_property
    def _cola_share(self) -> Array | float:
        if (year := self.payouts.rule.service_before) is None:
            return 1.0
        before = year - self.first_year - self.hires.entry_year
        return (before[:, None] / self._served).clip(0, 1)

    @cached_property
    def _pay(self) -> Array:
        growth = self.payouts.past.wage_growth
        return self.hires.pay * self.hires.wage_index(growth, growth)

    @cached_property
    def _average_pay(self) -> Array:
        growth = self.payouts.past.wage_growth
        return self.hires.average_pay(growth, growth, self._benefits.averaging_years)[:, 1:]

    @cached_property
    def _balance(self) -> Array:
        """The member's contributions with interest."""
        rules, rate = self._benefits, self._benefits.member_contribution_rate
        rate = self.rates.basis.refunded_rate if rate is None else rate
        return self._account(rate, rules.leaving.refund_interest, not rules.cash_balance)

    @cached_property
    def _cash_balance(self) -> Array:
        formula = self._benefits.cash_balance
        assert formula is not None
        return self._account(formula.pay_credit, formula.interest, True)

    def _account(self, rate: float, interest: float, is_stated: bool) -> Array:
        """A share of pay with interest. From today on it builds on any balance that is stated."""
        balance = rate * saved(self._pay, interest)
        if is_stated and np.isfinite(self.balances).any():
            so_far = self.hires.counted_at
            by_pay = balance[np.arange(len(so_far)), so_far - 1] * (so_far > 0)
            ahead = self._served - so_far[:, None]
            more = np.nan_to_num(self.balances - by_pay)[:, None]
            balance += more * (ahead >= 0) * (1 + interest) ** ahead.clip(0)
        return balance / self._average_pay
