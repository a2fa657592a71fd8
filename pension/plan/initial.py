"""Settings of what a plan reports at its valuation date."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pension.config.base import Billions, Conflict, PositiveBillions, Settings, Share

# Each status of members, with the word that settings and metrics have for it.
STATUS_KEYS = {"actives": "workers", "retirees": "retirees", "inactives": "former"}
GROUPS = tuple(STATUS_KEYS.values())
# How far a report's liabilities by status can miss their total.
ROUNDING = 0.005
# In billions: that of the stylised fund of Lekniūtė (2020).
STYLISED_LIABILITY = 3900

Benefit = Literal["retirement", "withdrawal", "disability", "death"]


class Reported(Settings):
    value: Billions | None = None
    """The reported present value of this kind of benefit for today's actives, in billions of
    dollars."""
    normal_cost_rate: Share | None = None
    """The reported normal cost of this kind of benefit, as a share of payroll."""


class Initial(Settings):
    members: float = Field(26e6, ge=1)
    """The number of actives and retirees in a fund without `tables`. It sets average pay, but
    changes no total."""
    liability: PositiveBillions | None = None
    """The reported actuarial accrued liability (AAL), in billions of dollars, to which the baseline
    is [calibrated](own-plan.md#calibration). A plan with `tables` can leave it out, and is then not
    scaled. For a stylised fund the default is 3900, and without `payroll` it sets the level of
    pay."""
    workers_liability: PositiveBillions | None = None
    """The reported AAL of actives, in billions of dollars. It needs `tables`."""
    retirees_liability: PositiveBillions | None = None
    """The reported AAL of retirees and beneficiaries, in billions of dollars. It needs `tables`."""
    former_liability: PositiveBillions | None = None
    """The reported AAL of inactives, who draw no pension yet, in billions of dollars. It needs
    `tables`."""
    by_benefit: dict[Benefit, Reported] = {}
    """Reported figures for `retirement`, `withdrawal`, `disability` and `death` benefits, which the
    report sets beside the model's. It needs `tables`."""
    payroll: PositiveBillions | None = None
    """The reported yearly payroll of all actives, in billions of dollars. Members' pay is scaled to
    match it. Under a `benefits.pay_limit`, give the payroll before that limit."""
    contribution_payroll: PositiveBillions | None = None
    """The payroll on which contributions are paid, in billions of dollars, if it differs from the
    members' pay. It also bears the normal cost and earns future benefits, but changes neither
    anyone's pay nor today's liability. It needs `tables`."""
    normal_cost_rate: float | None = Field(None, gt=0, le=1)
    """The reported total normal cost as a share of payroll, including the members' part and
    excluding `funding.expense_rate`. The baseline's benefits for actives are scaled to match it."""
    pensions: PositiveBillions | None = None
    """The pensions that a fund without `tables` pays in its first year, in billions of dollars. Its
    members' ages are then [fitted](state-plans.md#members) to this, `liability`, `payroll` and
    `normal_cost_rate`, in place of following the population."""
    retirees_per_worker: float | None = Field(None, ge=0.02, le=100)
    """The number of retirees for each active, to which the ages are fitted too. It needs
    `pensions`."""
    assets: Billions | None = None
    """The market value of assets, in billions of dollars."""
    funding_ratio: float = Field(0.71, gt=0, le=3)
    """The funded ratio, as the market value of assets over the baseline's liability. Give either
    this or `assets`."""
    unrecognised_gains: float = 0
    """The market value of assets less their actuarial value, in billions of dollars, so that
    deferred losses are negative. Smoothing recognises it in equal parts over the rest of its
    period."""

    @property
    def known_liability(self) -> float:
        """The liability of a fund without tables, which always has one."""
        assert self.liability is not None
        return self.liability

    @property
    def scales(self) -> bool:
        """Whether it has any figure to which a plan with tables is matched."""
        return any((self.liability, self.by_status, self.payroll, self.normal_cost_rate))

    def market_assets(self, liability: float) -> float:
        """The market value of assets in billions. `liability` is the baseline's as valued, which
        the funded ratio applies to if the plan reports none."""
        if self.assets is not None:
            return self.assets
        return self.funding_ratio * (self.liability or liability)

    @property
    def by_status(self) -> dict[str, float]:
        """The parts of the liability that are given."""
        given = {status: getattr(self, f"{key}_liability") for status, key in STATUS_KEYS.items()}
        return {status: part for status, part in given.items() if part is not None}

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.assets is not None:
            self.refuse_changed(["funding_ratio"], "it has no effect beside assets")
        if self.liability is None:
            return self
        total, rounding = sum(self.by_status.values()), ROUNDING * self.liability
        all_given = len(self.by_status) == len(GROUPS)
        if total > self.liability + rounding or (all_given and total < self.liability - rounding):
            raise Conflict("liability", f"its parts by group add up to {total:g}: check them all")
        return self
