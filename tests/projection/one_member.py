"""One member's benefits, year by year and in dollars, straight from docs/actuary/plan-rules.md.

It shares no code with the engine. Rules are the plain mappings of a study, and rates are functions.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache

MALE, FEMALE = 0, 1
TOP_AGE, FIRST_YEAR, BASE_YEAR, IMPROVEMENT = 105, 2020, 2012, 0.01
SELECT_YEARS = 4


def base_death_rate(status, sex, age):
    level = {"active": 0.6, "retired": 1, "disabled": 1.9, "survivor": 1.2}[status]
    return min(level * (1.3, 1)[sex] * 0.0004 * 1.09 ** (age - 30), 0.6)


def merit(served):
    return 0.04 if served < 3 else 0.01


def select_withdrawal(served):
    return 0.16 - 0.03 * served


def ultimate_withdrawal(years_to_retirement):
    return 0.015 + 0.001 * min(years_to_retirement, 30)


def retirement_rate(age):
    return 0 if age < 50 else 0.15 if age < 65 else 0.4 if age < 70 else 1


def early_retirement_rate(age):
    return 0 if age < 50 else 0.04


def first_year_rate(age):
    return 0 if age < 50 else 0.35


def disability_rate(age):
    return 0.001 if age < 45 else 0.006


def duty_disability_rate(age):
    return 0.002 if age < 45 else 0.004


def drop_entry_rate(age):
    return 0 if age < 50 else 0.3


def drop_retirement_rate(age):
    return 0 if age < 50 else 0.1 if age < 70 else 1


def early_factor(age):
    return min(0.4 + 0.05 * (age - 55), 1)


def met(condition, age, served, least=0):
    service = least if condition["service"] is None else condition["service"]
    points = condition["points"] or 0
    return age >= (condition["age"] or 0) and served >= service and age + served >= points


@dataclass(frozen=True, eq=False)
class Member:
    """`fund` is a study's, with all its defaults. `inflation` is by year."""

    fund: dict
    tables: frozenset
    inflation: list
    sex: int
    age: int
    served: int = 0
    pay: float = 0
    stated_balance: float | None = None

    @cache  # noqa: B019
    def rules(self):
        hired, chosen = FIRST_YEAR - self.served, self.fund
        tiers = self.fund["tiers"].values() if self.pay else []
        for tier in tiers:
            vests = hired + tier["benefits"]["leaving"]["vesting_years"]
            if hired >= (tier["hired_from"] or 9999) or vests >= (tier["vested_from"] or 9999):
                chosen = tier
        for tier in (tier for tier in tiers if tier["grandfathered"]):
            ago = FIRST_YEAR - tier["grandfathered"]["year"]
            then = self.age - ago, self.served - ago
            if then[1] >= 0 and any(met(one, *then) for one in tier["grandfathered"]["conditions"]):
                chosen = tier
        return chosen["benefits"], chosen["benefits"]["leaving"], chosen["indexation"]

    @cache  # noqa: B019
    def dies(self, status, t, spouse=False):
        """In year t."""
        sex, age, own = self.sex, self.age + t, self.fund["mortality"][status]
        if age >= TOP_AGE:
            return 1
        if spouse:
            age += self.fund["membership"]["husband_older"] * (1 if sex == FEMALE else -1)
            sex = 1 - sex
        name = ("male", "female")[sex]
        rate = base_death_rate(status, sex, age + own["set_forward"].get(name, 0))
        rate *= (1 - IMPROVEMENT) ** (FIRST_YEAR + t - BASE_YEAR) * own["multiplier"].get(name, 1)
        return max(rate, own["minimum"].get(name, 0))

    def pay_in(self, t):
        growth, pay = 1 + self.fund["assumptions"]["salary_growth"], self.pay
        for year in range(min(t, 0), max(t, 0)):
            pay *= ((1 + merit(self.served + year)) * growth) ** (1 if t > 0 else -1)
        return min(pay, self.limit(self.rules()[0]["pay_limit"], t))

    def limit(self, limit, t):
        if limit is None:
            return float("inf")
        growth = (
            self.fund["assumptions"]["inflation"] if limit["growth"] is None else limit["growth"]
        )
        return limit["amount"] * (1 + growth) ** t

    def unreduced(self, age, served):
        _, leaving, _ = self.rules()
        return any(met(one, age, served, leaving["vesting_years"]) for one in leaving["unreduced"])

    def unreduced_age(self, served):
        served = max(served, self.rules()[1]["vesting_years"])
        return next(age for age in range(99) if self.unreduced(age, served))

    def factor(self, age, served):
        """None for one who cannot retire."""
        _, leaving, _ = self.rules()
        if self.unreduced(age, served):
            return 1
        factors = []
        for one in (c for c in leaving["reduced"] if met(c, age, served, leaving["vesting_years"])):
            rate = leaving["early_reduction"] if one["reduction"] is None else one["reduction"]
            years = max((one["before_age"] or self.unreduced_age(served)) - age, 0)
            factors.append(early_factor(age) if rate == "table" else max(1 - rate * years, 0))
        return max(factors, default=None)

    def has_points(self, age, served):
        _, leaving, _ = self.rules()
        rules = [one | {"age": 0} for one in leaving["unreduced"] if one["points"] and one["age"]]
        return any(met(one, age, served, leaving["vesting_years"]) for one in rules)

    def pension(self, t, start_age, factor=1, least_share=0, retiring=False):
        """For one who leaves as year t starts."""
        (benefits, _, _), served = self.rules(), self.served + t
        years = min(benefits["averaging_years"], served)
        average = sum(self.pay_in(t - back) for back in range(1, years + 1)) / years
        loads = {key: retiring * load for key, load in benefits["loads"].items()}
        share, credited = 0, served * (1 + loads["service"]) + loads["service_years"]
        for year in range(int(credited) + 1):
            counted = year if benefits["graded_for"] == "later_service" else served
            rates = [one["rate"] for one in benefits["graded"] if met(one, start_age, counted)]
            share += [benefits["accrual_rate"], *rates][-1] * min(credited - year, 1)
        share = min(share, benefits["maximum"] or 9) * factor * (1 + loads["final_pay"])
        if benefits["cash_balance"]:
            share = self.bought(self.cash_balance(t), t, start_age - self.age) / average
        share = max(share, least_share)
        return max(share * average, benefits["minimum"], benefits["minimum_per_year"] * served)

    def bought(self, balance, t, start):
        """The pension from a later year for an account of year t."""
        formula, assumed = self.rules()[0]["cash_balance"], self.fund["assumptions"]
        interest = 1 + (formula["annuity_rate"] or assumed["discount_rate"])
        flows = self.for_life(self.amounts(1, start, assumed=True), "retired")
        price = sum(amount / interest ** (u - start + 0.5) for u, amount in flows.items())
        return balance * (1 + formula["interest"]) ** (start - t) / price

    def account(self, t, rate, interest, stated):
        if stated is None or t < 0:
            stated, since = 0, -self.served
        else:
            stated, since = stated * (1 + interest) ** t, 0
        paid = (self.pay_in(u) * (1 + interest) ** (t - u - 0.5) for u in range(since, t))
        return stated + rate * sum(paid)

    def cash_balance(self, t):
        formula = self.rules()[0]["cash_balance"]
        return self.account(t, formula["pay_credit"], formula["interest"], self.stated_balance)

    def balance(self, t):
        benefits, leaving, _ = self.rules()
        rate = benefits["member_contribution_rate"]
        rate = self.fund["funding"]["member_contribution_rate"] if rate is None else rate
        stated = None if benefits["cash_balance"] else self.stated_balance
        return self.account(t, rate, leaving["refund_interest"], stated)

    def amounts(self, first, start, share=1, new=True, assumed=False, frozen=0, limited=False):
        """Of a pension, by year."""
        rule = self.rules()[2]
        over = max(first - self.limit(rule["base_limit"], start), 0) if limited else 0
        amount = first = first - over
        for t in range(start, TOP_AGE - self.age + 1):
            yield t, amount + over
            rise = rule["fixed"]
            if rise is None and (assumed or t < 0):
                rise = self.fund["assumptions"]["inflation"]
            elif rise is None:
                rise = min(max(self.inflation[t], 0), rule["cap"] or 1)
            delayed = t - start < max(new * rule["delay_years"], frozen)
            if not delayed and self.age + t + 1 >= (rule["from_age"] or 0):
                amount += share * rise * (first if rule["simple"] else amount)

    def for_life(self, amounts, status, to_spouse=0, lump_sum=0, spouse=False, certain=0, saved=0):
        """Those who die in a year get half of its pension. It is paid for `certain` years in any
        case, but the member's own payments of the first `saved` years go to an account."""
        flows, alive, partner = Counter(), 1, 1
        for n, (t, amount) in enumerate(amounts):
            later = alive * (1 - self.dies(status, t, spouse))
            partner_later = partner * (1 - self.dies("survivor", t, True))
            widowed = (partner * (1 - alive) + partner_later * (1 - later)) / 2
            own = 0 if n < saved else 1 if n < certain else (alive + later) / 2
            married = self.fund["membership"]["married"]
            flows[t] = amount * (own + to_spouse * married * widowed * (n >= certain))
            flows[t] += lump_sum * (alive - later)
            alive, partner = later, partner_later
        return flows

    def indexed_share(self, t):
        if (year := self.rules()[2]["service_before"]) is None:
            return 1
        return min(max(year - FIRST_YEAR + self.served, 0) / (self.served + t), 1)

    def retire(self, first, leaves, start, status="retired", frozen=0, saved=0):
        death = self.rules()[0]["death"]
        amounts = self.amounts(
            first, start, self.indexed_share(leaves), frozen=frozen, limited=True
        )
        terms = {"certain": death["certain_years"], "saved": saved}
        return self.for_life(amounts, status, death["survivor_share"], death["lump_sum"], **terms)

    def enter_drop(self, first, t):
        drop = self.rules()[0]["drop"]
        years, frozen = drop["years"], drop["years"] * (not drop["cola"])
        flows = self.retire(first, t, t, frozen=frozen, saved=years)
        credits = self.amounts(first, t, self.indexed_share(t), True, True, frozen, limited=True)
        flows[t + years] += self.drop_account(0, credits, t, years)
        return flows

    def drop_account(self, balance, credits, t, years):
        """As it is paid at mid-year, with the discount of half a year."""
        interest, paid = 1 + self.rules()[0]["drop"]["interest"], self.for_life(credits, "retired")
        for year in range(t, t + years):
            balance = balance * interest + paid[year] * interest**0.5
        return balance * (1 + self.fund["assumptions"]["discount_rate"]) ** 0.5

    def survives(self, start, stop):
        return (
            1
            if start >= stop
            else (1 - self.dies(self.fund["mortality"]["deferred_as"], start))
            * self.survives(start + 1, stop)
        )

    def worth(self, first, leaves, start, status, spouse=False):
        amounts = self.amounts(first, start, self.indexed_share(leaves), assumed=True)
        interest = 1 + self.fund["assumptions"]["discount_rate"]
        flows = self.for_life(amounts, status, spouse=spouse)
        return sum(amount / interest ** (t - leaves) for t, amount in flows.items())

    def withdraw(self, t):
        """Pairs of a chance and its payments."""
        (_, leaving, _), served = self.rules(), self.served + t
        start = max(self.unreduced_age(served) - self.age, t)
        pension, lives = self.pension(t, self.age + start), self.survives(t, start)
        refund = served < leaving["vesting_years"]
        if leaving["better_of_refund"] and not refund:
            refund = self.balance(t) >= lives * self.worth(pension, t, start, "retired")
        return (1, {t: self.balance(t)}) if refund else (lives, self.retire(pension, t, start))

    def die(self, t):
        (benefits, leaving, _), age, served = self.rules(), self.age + t, self.served + t
        death, married = benefits["death"], self.fund["membership"]["married"]
        by_pay = min(death["pay_multiple"] * self.pay_in(t - 1), death["pay_limit"] or 1e9)
        lump_sum, factor = max(death["balance_multiple"] * self.balance(t), by_pay), None
        if benefits["cash_balance"] and served >= leaving["vesting_years"]:
            lump_sum = max(lump_sum, self.cash_balance(t))
        if death["spouse_pension_from"] == "retirement":
            factor = self.factor(age, served)
        elif served >= leaving["vesting_years"]:
            factor = 1
        pension = 0 if factor is None else death["spouse_pension"] * self.pension(t, age, factor)

        def to_spouse(amount):
            amounts = self.amounts(amount, t, self.indexed_share(t), limited=True)
            return self.for_life(amounts, "survivor", spouse=True)

        is_better = self.worth(pension, t, t, "survivor", spouse=True) > lump_sum
        in_duty = married * death["duty_share"]
        return [
            (1 - married, {t: lump_sum}),
            (married - in_duty, to_spouse(pension) if is_better else {t: lump_sum}),
            (in_duty, to_spouse(death["duty_pension"] * self.pay_in(t - 1)) if in_duty else {}),
        ]

    def leaving_rates(self, t, ahead):
        """By way of leaving in year t, each of those whom the earlier ones leave. Retirement goes
        by the age and service so many years `ahead`."""
        age, served, membership = self.age + t, self.served + t, self.fund["membership"]
        held_back, disabled = membership["held_back"], disability_rate(age)
        if self.has_points(age, served) and not self.unreduced(age, served):
            disabled += held_back["disability"]
        in_duty = duty_disability_rate(age) * ("duty_disability" in self.tables)
        withdraws = select_withdrawal(min(served, SELECT_YEARS - 1))
        if served >= SELECT_YEARS and "withdrawal_ultimate" in self.tables:
            left = next(n for n in range(99) if self.unreduced(age + n, served + n))
            withdraws = ultimate_withdrawal(left)

        age, served = age + ahead, served + ahead
        full, able = self.unreduced(age, served), self.factor(age, served)
        retires, enters = 0 if able is None else retirement_rate(age), 0
        if able is not None and not full and "early_retirement" in self.tables:
            retires = early_retirement_rate(age)
        if full and not self.unreduced(age - 1, served - 1):
            if "first_year_retirement" in self.tables:
                retires = first_year_rate(age)
            waited = sum(
                self.has_points(age - back, served - back) for back in range(1, served + 1)
            )
            retires = min(retires * (1 + held_back["retirement"] * waited), 1)
        if (drop := self.rules()[0]["drop"]) and full:
            back = drop["window_years"] or 99
            if not self.unreduced(age - back, served - back) or age <= (drop["window_to_age"] or 0):
                retires = drop_retirement_rate(age) if "drop_retirement" in self.tables else retires
                enters = min(drop_entry_rate(age), 1 - retires)
        stops = full if membership["withdrawal_until"] == "unreduced" else able is not None
        return [
            {"die": self.dies("active", t)},
            {"disable": disabled, "disable in duty": in_duty},
            {"retire": retires, "enter": enters},
            {"withdraw": 0 if stops else withdraws},
        ]

    def leave(self, way, t):
        """Pairs of a chance and its payments, for one who leaves as year t starts."""
        (_, leaving, _), age, served = self.rules(), self.age + t, self.served + t
        is_covered = served >= (leaving["disability_years"] or leaving["vesting_years"])
        if way == "die":
            return self.die(t)
        if way == "withdraw" or (way == "disable" and not is_covered):
            return [self.withdraw(t)]
        if way.startswith("disable"):
            least = leaving["disability_minimum" if way == "disable" else "duty_disability_minimum"]
            return [(1, self.retire(self.pension(t, age, least_share=least), t, t, "disabled"))]
        pension = self.pension(t, age, self.factor(age, served), retiring=True)
        return [(1, self.enter_drop(pension, t) if way == "enter" else self.retire(pension, t, t))]

    def career(self, first=0):
        """Expected benefits and pay by year, of one who is at work as year `first` starts."""
        timing = self.fund["membership"]["leaving_timing"]
        at_start = {"end_of_year": 0, "mid_year": 0.5, "start_of_year": 1}[timing]
        benefits, pay, at_work, t = Counter(), {}, 1, first
        while at_work > 1e-15:
            groups, leavers, before = self.leaving_rates(t, not at_start), {}, at_work
            for rates in groups:
                leavers |= {way: at_work * rate for way, rate in rates.items() if rate}
                at_work *= 1 - sum(rates.values())
            early = 1 if at_start and sum(groups[2].values()) == 1 else at_start
            pay[t] = (before - early * (before - at_work)) * self.pay_in(t)
            for share, when in ((early, t), (1 - early, t + 1)):
                for way, heads in leavers.items() if share and self.served + when else ():
                    for chance, flows in self.leave(way, when):
                        for year, amount in flows.items():
                            benefits[year] += share * heads * chance * amount
            t += 1
        return (benefits if self.rules()[0]["accrual_rate"] else Counter()), pay

    def pensioner(self, table, pension):
        """Expected benefits by year of one who has left."""
        (benefits, _, rule), normal_age = self.rules(), self.unreduced_age(0)
        death = benefits["death"]
        if table == "deferred":
            start = max(normal_age - self.age, 0)
            amounts, terms = (
                self.amounts(pension, start, limited=True),
                {"certain": death["certain_years"]},
            )
            flows = self.for_life(
                amounts, "retired", death["survivor_share"], death["lump_sum"], **terms
            )
            return {t: amount * self.survives(0, start) for t, amount in flows.items()}
        rate = self.fund["assumptions"]["inflation"] if rule["fixed"] is None else rule["fixed"]
        typical = self.fund["membership"]["past_retirement"]
        since, share = max(self.age - (typical["age"] if typical else normal_age), 0), 1
        if typical and rule["service_before"]:
            later = max(FIRST_YEAR - since - rule["service_before"], 0)
            share = max(1 - later / typical["service"], 0)
        risen = 1 + rate * share * since * rule["simple"]
        over = max(pension - self.limit(rule["base_limit"], 0) * risen, 0)
        covered = self.amounts(pension - over, 0, share / risen, new=False)
        amounts = ((t, amount + over) for t, amount in covered)
        if table == "survivors":
            return self.for_life(amounts, "survivor")
        to_spouse = self.fund["membership"]["retirees_survivor_share"]
        if isinstance(to_spouse, dict):
            to_spouse = to_spouse[("male", "female")[self.sex]]
        status = "retired" if table == "retirees" else table
        return self.for_life(amounts, status, to_spouse, death["lump_sum"])
