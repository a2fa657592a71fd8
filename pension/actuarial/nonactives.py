"""Those who have left a real plan by the valuation date: retirees, survivors and inactives.

They form a group for each sex and age, which worked last year for one dollar. So a claim's rate is
its amount in dollars, and each member has claims of their own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pension.actuarial.careers import Careers, Cause, Claims, Form, Hires, Kind
from pension.actuarial.designs import accrued_share
from pension.actuarial.eligibility import SERVICE, Eligibility
from pension.actuarial.entitlements import annuity_price
from pension.actuarial.forms import FormOfPayment, drop_accounts, limit_in, with_cola_limit
from pension.actuarial.payouts import Payouts
from pension.actuarial.roster import BILLION, Roster, Standing, whole_years
from pension.arrays import Array, numbered, ratio
from pension.errors import PensionError
from pension.plan.benefits import Benefits, Drop
from pension.plan.member_rows import USUAL_PAYOUT_YEARS
from pension.plan.membership import OLDEST_AGE, Membership

_PENSIONS = {
    Standing.RETIREES: (Kind.IN_PAYMENT, Form.RETIREE, Cause.RETIREMENT),
    Standing.DROP: (Kind.IN_PAYMENT, Form.RETIREE, Cause.RETIREMENT),
    Standing.DISABLED: (Kind.IN_PAYMENT, Form.DISABLED, Cause.DISABILITY),
    Standing.SURVIVORS: (Kind.IN_PAYMENT, Form.SURVIVOR, Cause.DEATH),
    Standing.DEFERRED: (Kind.INACTIVE, Form.RETIREE, Cause.WITHDRAWAL),
}


def older_than_a_spouse(roster: Roster, row: Array, sex: Array, membership: Membership) -> Array:
    """By how many whole years these rows' beneficiaries are; 0 where their age is not known."""
    usual = membership.husband_older * np.where(sex == 1, 1, -1)
    gap = np.nan_to_num(np.rint((roster.beneficiary_age - roster.age)[row]) - usual)
    return gap.clip(-OLDEST_AGE, OLDEST_AGE).astype(np.int8)


@dataclass(frozen=True)
class NonActives:
    """Of one tier."""

    roster: Roster
    """The whole class's."""
    rows: Array
    """Those of it that are meant."""
    benefits: Benefits
    membership: Membership
    payouts: Payouts
    past_cola: float
    """The tier's COLA in the baseline, of which a pensioner's own is a share."""
    now: float

    def added_to(self, careers: Careers) -> Careers:
        if not self.rows.size:
            return careers
        pensions = (claims for standing in _PENSIONS for claims in self._pensions(standing))
        claims = Claims.joined([*pensions, self._balances()])
        pay = np.pad(self._hires.pay, ((0, 0), (0, careers.actives.shape[1] - 1)))
        hires, owed = replace(self._hires, pay=pay), np.ones(len(claims.group), bool)
        return careers.followed_by(Careers(hires, np.zeros_like(pay), claims, owed))

    @cached_property
    def _parts(self) -> tuple[Array, Array, Array, Array]:
        """The rows by sex and whole age: each part's row, group and heads; and the groups' keys."""
        row, sex, share = self.roster.by_sex(self.rows)
        place, age, part = whole_years(self.roster.age[row])
        group, keys = numbered(2 * age + sex[place])
        return row[place], group, self.roster.count[row[place]] * share[place] * part, keys

    @cached_property
    def _hires(self) -> Hires:
        age, sex = np.divmod(self._parts[3], 2)
        return Hires(
            entry_year=np.full(len(age), -1),
            cohort=age - self.payouts.survival.initial_ages[0],
            sex=sex,
            heads=np.zeros(len(age)),
            counted_at=np.zeros(len(age), int),
            pay=np.full((len(age), 1), (1 + self.payouts.past.wage_growth) / BILLION),
        )

    def _of(self, standing: Standing) -> tuple[Array, Array, Array]:
        row, group, heads, _ = self._parts
        own = self.roster.standing[row] == standing
        return row[own], group[own], heads[own]

    def _age(self, group: Array) -> Array:
        return self._parts[3][group] // 2

    def _pensions(self, standing: Standing) -> Iterator[Claims]:
        (row, group, heads), roster = self._of(standing), self.roster
        if not row.size:
            return
        if standing == Standing.DEFERRED:
            yield from self._deferred(row, group, heads)
            return
        left, since = np.zeros(len(row), int), self._since_start(row, group)
        if standing == Standing.DROP:
            place, left, share, since = self._time_in_drop(row)
            row, group, heads = row[place], group[place], heads[place] * share
        rule, own_share = self.payouts.rule, self._cola_share(row, since)
        frozen = np.nan_to_num(rule.delay_years - np.floor(roster.since_start[row])).clip(0)
        if standing == Standing.DROP and not self._drop.cola:
            frozen, since = np.maximum(frozen, left), 0 * since
        # Simple COLAs are a share of a first pension that no table gives.
        risen = 1 + max(self.past_cola, 0) * own_share * since * rule.simple
        pensions = Claims.of(
            *_PENSIONS[standing],
            group=group,
            served=1,
            start=0,
            heads=heads,
            rate=roster.benefit[row],
            cola_share=own_share / risen,
            skipped=left.astype(np.int8),
            frozen=frozen.astype(np.int8),
            owner=np.arange(len(row)),  # for now the place in `row`
        )
        if rule.base_limit:
            covered = rule.base_limit.amount * risen[pensions.owner] / pensions.rate
            pensions = with_cola_limit(pensions, covered)[0]
        since, pensions = since[pensions.owner], replace(pensions, owner=row[pensions.owner])
        if standing == Standing.DROP:
            yield self._drop_accounts(pensions)
        yield from self._form_of(pensions, since).claims(pensions, _PENSIONS[standing][1])

    def _form_of(self, pensions: Claims, since: Array) -> FormOfPayment:
        """As a census states it, or else as the plan assumes for its retirees."""
        roster, row, membership = self.roster, pensions.owner, self.membership
        sex = self._hires.sex[pensions.group]
        usual = np.array(membership.survivor_shares)[sex] * membership.married
        certain = np.nan_to_num(roster.certain_years[row] - since)
        for_life = roster.for_life[row] != 0
        return FormOfPayment(
            survivor_share=np.where(
                np.isnan(roster.survivor_share[row]), usual, roster.survivor_share[row]
            ),
            older=older_than_a_spouse(roster, row, sex, membership),
            # One who is still on the books is paid for this year at least.
            certain_years=np.rint(certain).clip(~for_life, 100),
            for_life=for_life,
            lump_sum=self.benefits.death.lump_sum,
        )

    def _since_start(self, row: Array, group: Array) -> Array:
        """Years since each pension started. Where no census says, it was at the usual age."""
        typical = self.membership.past_retirement
        usual = (self._age(group) - (typical.age if typical else self._deferred_age[0])).clip(0)
        known = self.roster.since_start[row]
        return np.where(np.isnan(known), usual, known.clip(0))

    def _cola_share(self, row: Array, since: Array | None) -> Array:
        """The pensioner's own COLA over the tier's; or else the share of service that earns one.

        That is known from a hire date, or from the years `since` a pension started.
        """
        roster, year, share = self.roster, self.payouts.rule.service_before, np.ones(len(row))
        if year is not None:
            typical, service = self.membership.past_retirement, roster.service[row]
            before = year + self.now % 1 - roster.hired[row]
            if since is not None:
                service = np.nan_to_num(service, nan=typical.service if typical else np.nan)
                by_start = service - (np.floor(self.now) - since - year).clip(0)
                is_dated = np.isfinite(roster.since_start[row]) | bool(typical)
                before = np.where(is_dated, by_start, before)
            share = np.nan_to_num(ratio(before, service), nan=1).clip(0, 1)
        own = roster.cola[row]
        return np.where(np.isnan(own), share, own / self.past_cola if self.past_cola > 0 else 1)

    def _deferred(self, row: Array, group: Array, heads: Array) -> Iterator[Claims]:
        roster, survival, age = self.roster, self.payouts.survival, self._age(group)
        service = np.nan_to_num(roster.service[row])
        usual = self._deferred_age[service.astype(int).clip(max=SERVICE.size - 1)] - age
        stated = np.rint(-roster.since_start[row])
        wait = np.where(np.isnan(stated), usual, stated).clip(0, OLDEST_AGE).astype(int)
        life, then = (self._hires.sex[group], self._hires.cohort[group]), age + wait
        then, alive = survival.on_table(then), survival.alive_while_deferred

        # Where a census gives no amount, it follows from last pay and service, or the account.
        earned = accrued_share(self.benefits, then, service) * roster.pay[row]
        if formula := self.benefits.cash_balance:
            price = annuity_price(formula, self.payouts)[*life, then]
            earned = ratio(roster.balance[row] * (1 + formula.interest) ** wait, price, 0)
        amount = np.where(np.isnan(roster.benefit[row]), earned, roster.benefit[row])
        if lacking := np.unique(row[np.isnan(amount)]).size:
            needs = "balance" if formula else "pay and service"
            raise PensionError(
                f"In the census, {lacking:,} vested inactives have no benefit, and no {needs} from "
                "which their tier's rules would give one. Fill in one of those."
            )
        pensions = Claims.of(
            *_PENSIONS[Standing.DEFERRED],
            group=group,
            served=1,
            start=wait,
            heads=heads * ratio(alive[*life, then], alive[*life, age], 0),
            rate=amount,
            cola_share=self._cola_share(row, None),
            owner=row,
        )
        if limit := self.payouts.rule.base_limit:
            covered = limit_in(limit, pensions.start, self.payouts.past) / pensions.rate
            pensions = with_cola_limit(pensions, covered)[0]
        death = self.benefits.death
        yield from FormOfPayment(
            survivor_share=death.survivor_share * self.membership.married,
            certain_years=death.certain_years,
            lump_sum=death.lump_sum,
        ).claims(pensions, Form.RETIREE)

    @property
    def _drop(self) -> Drop:
        if self.benefits.drop is None:
            raise PensionError(
                "Some members are in a DROP, but their tier has none. Give its terms as "
                "fund.benefits.drop. To stop new entries, set the rates of drop_entry to 0."
            )
        return self.benefits.drop

    def _time_in_drop(self, row: Array) -> tuple[Array, Array, Array, Array]:
        """The rows by whole years left: each part's place, those years, its share and its years
        so far. Those whose day of entry is not known are spread evenly over the period."""
        years, since = self._drop.years, self.roster.since_start[row]
        unknown, known = np.flatnonzero(np.isnan(since)), np.flatnonzero(np.isfinite(since))
        place = np.append(known, np.repeat(unknown, years))
        so_far = np.append(since[known].clip(0), np.tile(np.arange(years) + 0.5, len(unknown)))
        share = np.where(np.isnan(since[place]), 1 / years, 1)
        own, left, part = whole_years((years - so_far).clip(0))
        so_far = np.where(np.isnan(since[place[own]]), years - left, so_far[own])
        return place[own], left, share[own] * part, so_far

    def _drop_accounts(self, pensions: Claims) -> Claims:
        """Where a census gives no balance, it is the payments so far with interest."""
        drop, roster, row = self._drop, self.roster, pensions.owner
        so_far = np.where(
            np.isnan(roster.since_start[row]),
            drop.years - pensions.skipped,
            roster.since_start[row],
        ).clip(0)
        cola, by_pension = self.past_cola * pensions.cola_share * drop.cola, np.zeros(len(row))
        for ago in range(int(np.ceil(so_far.max(initial=0)))):
            growth = (1 + drop.interest) ** (ago + 1 - self.payouts.past.mid_year / 2)
            by_pension += (so_far - ago).clip(0, 1) * growth / (1 + cola) ** (ago + 1)
        stated = roster.balance[row]
        opening = np.where(np.isnan(stated), by_pension * pensions.rate, stated)
        accounts = drop_accounts(pensions, self._hires, self.payouts, drop, False, opening)
        return replace(accounts, kind=np.full_like(accounts.kind, Kind.DROP_ACCOUNT))

    def _balances(self) -> Claims:
        """In equal parts, with the interest that keeps their value."""
        (row, group, heads), past = self._of(Standing.BALANCE), self.payouts.past
        years = np.nan_to_num(self.roster.payout_years[row], nan=USUAL_PAYOUT_YEARS)[:, None]
        year = np.arange(int(years.max(initial=0)))
        interest = (1 + past.discount_rate) ** (year + past.mid_year / 2)
        return Claims.of(
            Kind.INACTIVE,
            Form.ONCE,
            Cause.WITHDRAWAL,
            group=group[:, None],
            served=1,
            start=year,
            heads=heads[:, None],
            rate=self.roster.balance[row, None] / years * interest * (year < years),
            owner=row[:, None],
        )

    @cached_property
    def _deferred_age(self) -> Array:
        return Eligibility(self.benefits.leaving).deferred_age
