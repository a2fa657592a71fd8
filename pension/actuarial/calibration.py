"""The factors that give a fund its reported figures."""

from dataclasses import replace

import numpy as np

from pension.actuarial.basis import Basis, BenefitFactors, ScaleFactors
from pension.actuarial.careers import Kind
from pension.actuarial.valuation import Valuation
from pension.arrays import Array, add
from pension.errors import PensionError
from pension.plan.initial import ROUNDING, STATUS_KEYS

# A plan's own tables that miss by more than this factor have a slip of unit or of input.
MAX_FACTOR = 2.0
# Inactives' pensions can be worth several times their balances.
_MAX_INACTIVES_FACTOR = 5.0

_NOTHING = 1e-12

_TABLES = {"actives": "actives", "retirees": "retirees", "inactives": "deferred or balances"}


def match_stylised(basis: Basis, unscaled: Valuation) -> ScaleFactors:
    """Pay is matched to the payroll, and benefits to the normal cost and the liability."""
    reported, liability = basis.reported, basis.reported.known_liability
    if reported.payroll is None:
        return ScaleFactors(pay=liability / unscaled.liability())
    pay, owed = reported.payroll / unscaled.payroll, unscaled.liability_by_status()
    actives, retirees = pay * owed["actives"], pay * owed["retirees"]
    if reported.normal_cost_rate is None:
        factor = liability / (actives + retirees)
        return ScaleFactors(pay, BenefitFactors(actives=factor, retirees=factor))
    factor = reported.normal_cost_rate * unscaled.payroll / unscaled.normal_cost
    if (left := liability - factor * actives) <= 0 or not retirees:
        raise _nothing_left()
    return ScaleFactors(pay, BenefitFactors(actives=factor, retirees=left / retirees))


def pay_factor(basis: Basis, payroll: float) -> float:
    """The reported payroll over the tables' `payroll`, or 1 if none is reported."""
    if not payroll:
        raise PensionError(
            "The plan has no actives, and a projection gives its costs as shares of payroll. "
            "Add the table 'actives' or a census, or ask only for its valuation.csv."
        )
    return _factor(basis, "payroll", basis.reported.payroll or payroll, payroll)


def match_census(basis: Basis, unscaled: Valuation) -> ScaleFactors:
    """Each status is matched to its own liability. In `unscaled`, only pay has been matched.

    Actives' benefits have one factor for service so far and one for later service, so that their
    liability and the normal cost can both be met. What the plan does not report is not scaled.
    """
    reported, ours, later = basis.reported, unscaled.liability_by_status(), None
    if reported.normal_cost_rate is not None:
        rate = unscaled.normal_cost / unscaled.payroll
        later = _factor(basis, "normal_cost_rate", reported.normal_cost_rate, rate)
    if ours["actives"] < _NOTHING * unscaled.pvfb:  # new hires have accrued nothing
        ours["actives"] = 0
    targets = _targets(basis, ours, later)
    if later is None and targets == ours:
        return _with_payroll(basis, unscaled, sum(ours.values()))
    later = later or (targets["actives"] / ours["actives"] if ours["actives"] else 1)

    # Their liability is linear in the two factors.
    so_far = unscaled.scaled(BenefitFactors(later_service=0)).liability_by_status()["actives"]
    actives = later
    if abs(gap := targets["actives"] - later * ours["actives"]) > 1e-9 * ours["actives"]:
        actives += gap / so_far if so_far > 0 else np.inf
    if not 1 / MAX_FACTOR <= actives <= MAX_FACTOR:
        raise PensionError(
            "fund.initial.normal_cost_rate does not go with the actives' liability, under the "
            "plan's rules. Check both, or set it to null."
        )
    factors = BenefitFactors(
        actives=actives,
        later_service=later / actives,
        inactives=_inactives_factor(unscaled, ours["inactives"], targets["inactives"]),
        drift=_drift(unscaled, targets["retirees"]),
    )
    total = reported.liability or sum(targets.values())
    return _with_payroll(basis, unscaled.scaled(factors), total)


def _with_payroll(basis: Basis, scaled: Valuation, liability: float) -> ScaleFactors:
    """A wider payroll bears the normal cost at the members' rate, and earns benefits worth that.

    Where members leave within a year, it also holds the pay of those who replace them in it.
    """
    pay = scaled.members_pay
    if not pay:
        raise PensionError("All actives leave at once, so there is no payroll. Check the rates.")
    wider = 1.0
    if stated := basis.reported.contribution_payroll:
        wider = _factor(basis, "contribution_payroll", stated, pay)
    elif any(own.membership.leaving_timing != "end_of_year" for own in basis.all_classes.values()):
        wider = sum(tier.pay_if_all_stay for tier in scaled.tiers.values()) / pay
    benefits = 1 + (wider - 1) / scaled.later_benefits_per_cost if wider != 1 else 1
    return replace(scaled.factors, payroll=wider, wider_benefits=benefits, liability=liability)


def _targets(
    basis: Basis, ours: dict[str, float], by_normal_cost: float | None
) -> dict[str, float]:
    """Each status's liability. Those without a reported one share what the others leave."""
    total, targets = basis.reported.liability, basis.reported.by_status
    for status, reported in targets.items():
        key = f"{STATUS_KEYS[status]}_liability"
        if not ours[status]:
            raise _no_members(f"{key} is {reported:g}", status)
        limit = _MAX_INACTIVES_FACTOR if status == "inactives" else MAX_FACTOR
        _factor(basis, key, reported, ours[status], limit)
    free = [status for status in ours if ours[status] and status not in targets]
    if total is None:
        return ours | {"actives": (by_normal_cost or 1) * ours["actives"]} | targets
    if by_normal_cost and "actives" in free and len(free) > 1:
        targets[free.pop(0)] = by_normal_cost * ours["actives"]
    left = total - sum(targets.values())
    if not free:
        if abs(left) > ROUNDING * total:
            lacking = next(status for status in reversed(ours) if not ours[status])
            raise _no_members(f"liability is {left:.4g} more than its parts", lacking)
        return {status: targets.get(status, 0) * total / (total - left) for status in ours}
    if left <= 0:
        raise _nothing_left()
    limit = _MAX_INACTIVES_FACTOR if free == ["inactives"] else MAX_FACTOR
    factor = _factor(basis, "liability", left, sum(ours[status] for status in free), limit)
    return {status: targets.get(status, factor * ours[status]) for status in ours}


def _inactives_factor(unscaled: Valuation, ours: float, target: float) -> float:
    """The factor on inactives' benefits from next year on with which they are worth the target."""
    later = unscaled.only(lambda claims: (claims.kind == Kind.INACTIVE) & (claims.start > 0))
    if not (scalable := later.pvfb):
        if abs(target - ours) <= 1e-9 * ours:
            return 1
    elif (factor := 1 + (target - ours) / scalable) > 0:
        return factor
    raise PensionError(
        f"Inactives are owed {ours:.4g} billion, which cannot become {target:.4g} without "
        "changing this year's payments. Give their balances more 'years', or set "
        f"fund.initial.former_liability to {ours:.4g}."
    )


def _drift(unscaled: Valuation, target: float) -> float:
    """The yearly growth on top of pensions in payment with which they are worth the target."""
    target -= unscaled.only(lambda claims: claims.kind == Kind.DROP_ACCOUNT).pvfb
    retired = unscaled.only(lambda claims: claims.kind == Kind.IN_PAYMENT)
    values: Array = add(tier.in_payment for tier in retired.tiers.values())
    if not values[1:].any() or abs(values.sum() - target) < _NOTHING * target:
        return 0
    years, force = np.arange(len(values)), 0.0
    for _ in range(30):  # Newton's method, on a convex function
        tilted = values * np.exp(force * years)
        force += np.log(target / tilted.sum()) * tilted.sum() / (tilted @ years)
        force = max(force, -1)
    if force == -1:
        raise PensionError(
            f"A liability of {target:.4g} billion for retirees is little more than this year's "
            "pensions. Check their ages, and fund.initial."
        )
    return float(np.expm1(force))


def _factor(basis: Basis, key: str, wanted: float, ours: float, limit: float = MAX_FACTOR) -> float:
    """`wanted` over `ours`. Beyond the limit, it is refused as a fault in `fund.initial.<key>`."""
    assert basis.tables
    if not ours / limit <= wanted <= ours * limit:
        reported = getattr(basis.reported, key)
        raise PensionError(
            f"fund.initial.{key} is {reported:g}, but {basis.tables.name} and the plan's rules "
            f"give {reported - wanted + ours:.4g}, which is too far off to scale. Amounts are in "
            "billions in the study, and in dollars a year for one member in the tables. Check both."
        )
    return wanted / ours


def _no_members(problem: str, status: str) -> PensionError:
    return PensionError(
        f"fund.initial.{problem}, but the tables have no such members. Add them to the table "
        f"{_TABLES[status]}, or count that part with another group."
    )


def _nothing_left() -> PensionError:
    return PensionError(
        "fund.initial.normal_cost_rate, or the liabilities by group, leave none of the liability "
        "to the other members. Check them, or set them to null."
    )
