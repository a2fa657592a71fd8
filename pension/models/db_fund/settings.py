"""Settings of a `db-fund` study."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pension.blocks import BLOCK_PATHS
from pension.config.base import Conflict, Settings, conflicts_under
from pension.config.merging import merge, nested, passed_down, resolved_key, value_at
from pension.config.study import Name, Title
from pension.config.yaml_file import Document, validate
from pension.errors import PensionError, suggest
from pension.models.db_fund.search.settings import Levers, Metric, Search, conflict_at
from pension.plan.exhibits import ExhibitSettings, LastYear
from pension.plan.fiscal_note import BAD_CASE, FiscalNote
from pension.plan.fund_study import FundsOnScenarios
from pension.plan.membership import YOUNGEST_HIRE
from pension.plan.printed import NO_MEMBERS
from pension.plan.valuation import AS_ASSUMED, STRESS_SETS, StressTest

_SWEPT_GROUPS = ("economy", "scenarios", "valuation", "fund")
_NEVER_SWEPT = (
    "scenarios.paths",
    "scenarios.files",
    "valuation.risk_limits",
    "valuation.reporting_years",
    "fund.tables",
    "fund.projection",
    "economy.model",
)

# What no traded price tells, yet the values of the young rest on.
JUDGEMENTS = {
    "real_wage_growth": "Real wage growth",
    "ultimate_rate": "Ultimate forward rate",
    "ultimate_break_even": "Ultimate break-even inflation",
}
_STEP = 0.005
# With such a half-life, the last forward rates that are traded go on.
_MARKET_FORWARDS = "Half-life of the market's last forward rates", "economy.half_life", 1000
_FOR_MARKET_VALUES = ("residual", "final_liabilities", "future_normal_cost", "future_indexation")
_MIX = ("fund.equity_weight", "fund.weights")


class Sweep(Settings):
    label: Title | None = None
    """What the report calls the sweep. The default is the key of its setting."""
    setting: str
    """The dotted key of the setting to vary, such as `fund.assumptions.discount_rate`. A setting
    under `fund` changes in the baseline, and in each case that has the baseline's value."""
    values: list[Any] = Field(min_length=1, max_length=20)
    """The values to try for that setting."""


class Uncertainty(Settings):
    draws: int = Field(0, ge=0, le=5000)
    """The number of bootstrap draws of the economy's parameters, which give intervals for the
    headline figures. Give 0 for none, or at least 20."""
    sweeps: dict[Name, Sweep] = Field({}, max_length=30)
    """Sensitivity tests, by name. Each varies one setting and leaves the others as they are."""
    default_sweeps: bool = True
    """Whether the market model's usual sensitivity tests run. They move real wage growth and the
    two ultimate rates by half a point each way, and leave forward rates at the market's. One that
    `sweeps` already covers is skipped."""
    paths: int = Field(500, ge=200, le=100_000, multiple_of=2)
    """The number of paths for each draw and each swept value. It is never more than the study's
    own."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if 0 < self.draws < 20:
            self.refuse_changed(["draws"], "fewer than 20 give no 90% interval. Raise it, or else")
        return self


class DbFundStudy(FundsOnScenarios):
    compare_with: list[Name] = []
    """The names of other studies, whose payments by taxpayers the report sets beside this study's.
    It is not inherited."""
    model: Literal["db-fund"] = "db-fund"
    """The kind of study. `db-fund` values and projects one defined benefit plan."""
    stress_tests: dict[Name, StressTest | None] = Field({}, max_length=12)
    """Stress tests, by name. Each runs every case on one given future. An inherited test that is
    set to `null` is dropped."""
    stress_set: Literal["hawaii"] | None = None
    """Adds the [stress tests that a state's statute asks for](fiscal-note.md#stress-tests)."""
    fiscal_note: FiscalNote = FiscalNote()
    """The fiscal note, which gives each case's cost in dollars by fiscal year."""
    hire_ages: list[Annotated[int, Field(ge=YOUNGEST_HIRE, le=64)]] = Field(
        [25, 35, 45], min_length=1, max_length=10
    )
    """The ages at hire for which the results show what a member gets."""
    exhibits: ExhibitSettings = ExhibitSettings()
    """Further inputs for the [valuation report](valuation-report.md) of a plan with tables. A study
    with another valuation date does not inherit them."""
    last_year: LastYear | None = None
    """Last year's valuation and the cash flows since, from which the valuation report gives gain
    and loss. Name last year's `study` or its `results`, or state its figures. A study with another
    valuation date does not inherit it."""
    uncertainty: Uncertainty = Uncertainty()
    """Intervals and sensitivity tests for the headline figures. They are not inherited."""
    search: Search | None = None
    """A search for funding, benefit or investment policies that do better than the baseline's."""
    keep_paths: int | None = Field(None, ge=BLOCK_PATHS, multiple_of=BLOCK_PATHS)
    """The number of paths that are stored in the result cubes, to save disk space. The figures
    still come [from all paths](performance.md#scale). By default all are stored, and it is not
    inherited."""

    @property
    def all_stress_tests(self) -> dict[str, StressTest]:
        """The tests of the study's `stress_set`, and then its own."""
        tests = (STRESS_SETS[self.stress_set] if self.stress_set else {}) | self.stress_tests
        return {name: test for name, test in tests.items() if test}

    @property
    def bad_case(self) -> StressTest:
        """The stress test that the fiscal note shows as its bad case."""
        if (name := self.fiscal_note.bad_case) is None:
            return STRESS_SETS["hawaii"]["hawaii-loss"]
        return self.all_stress_tests[name]

    @property
    def is_printed(self) -> bool:
        """Whether the plan is known only by its actuary's projection, and so has no members."""
        return any(case.fund.projection for case in self.cases.values())

    @property
    def revenue_sources(self) -> list[str]:
        revenue = self.fiscal_note.revenue
        return ["state_finances"] if revenue and revenue.state else []

    @property
    def sources(self) -> list[str]:
        return [*super().sources, *self.revenue_sources]

    @property
    def kept_paths(self) -> int | None:
        """The number of paths that the cubes keep, or None if they keep all."""
        return self.keep_paths if (self.keep_paths or math.inf) < self.scenarios.paths else None

    @property
    def compared_studies(self) -> list[str]:
        return self.compare_with

    @property
    def sweeps(self) -> dict[str, Sweep]:
        """The default sweeps, under names that no study can give, and then the study's own."""
        own = self.uncertainty.sweeps
        if not (self._has_default_sweeps and self.uncertainty.default_sweeps):
            return own
        swept = {sweep.setting for sweep in own.values()}
        label, setting, years = _MARKET_FORWARDS
        defaults = {
            f"_{key}": Sweep(label=words, setting=f"economy.{key}", values=self._either_side(key))
            for key, words in JUDGEMENTS.items()
        } | {"_half_life": Sweep(label=label, setting=setting, values=[years])}
        return {name: one for name, one in defaults.items() if one.setting not in swept} | own

    @property
    def _has_default_sweeps(self) -> bool:
        from_files = any(self.scenarios.files.plain().values())
        return self.economy.model == "market" and not from_files and not self.is_printed

    def _either_side(self, key: str) -> list[float]:
        """The values half a point below and above the setting's, if they are within its range."""
        low, high = type(self.economy).model_fields[key].metadata
        values = (round(getattr(self.economy, key) + step, 10) for step in (-_STEP, _STEP))
        return [value for value in values if low.ge <= value <= high.le]

    @model_validator(mode="after")
    def _extras_fit(self) -> Self:
        for name, test in self.stress_tests.items():
            if name in (AS_ASSUMED, BAD_CASE):
                raise Conflict(f"stress_tests.{name}", "that test is always run: rename yours")
            if test and len(test.returns) > self.scenarios.years:
                raise Conflict(f"stress_tests.{name}.returns", "they go on past the horizon")
        self._check_fiscal_note(self.fiscal_note)
        if self.is_printed:
            self._check_printed()
        if any(self.scenarios.files.plain().values()):
            self.refuse_changed(["uncertainty"], "scenarios from files have no parameters to vary")
            self.refuse_changed(["keep_paths"], "scenarios from files cannot be drawn again")
        if self.kept_paths and self.scenarios.paths % BLOCK_PATHS:
            raise Conflict(
                "keep_paths", f"make scenarios.paths a multiple of {BLOCK_PATHS:,} for it"
            )
        if not self._has_default_sweeps and not self.is_printed:
            self.refuse_changed(["uncertainty.default_sweeps"], "only the market model has them")
        if not self.uncertainty.draws and not self.sweeps:
            self.refuse_changed(["uncertainty.paths"], "it has no effect without draws or sweeps")
        return self

    def _check_fiscal_note(self, note: FiscalNote) -> None:
        if (note.years or 0) > self.scenarios.years:
            problem = f"the horizon is only {self.scenarios.years} years: lower it"
            raise Conflict("fiscal_note.years", problem)
        if note.bad_case and note.bad_case not in self.all_stress_tests:
            hint = suggest(note.bad_case, self.all_stress_tests) if self.all_stress_tests else ""
            problem = f"there is no such test under stress_tests. {hint}".rstrip(". ")
            raise Conflict("fiscal_note.bad_case", problem)

    def _check_printed(self) -> None:
        keys = ["database_year", "hire_ages", "uncertainty.draws", "uncertainty.sweeps"]
        keys += [f"valuation.{key}" for key in _FOR_MARKET_VALUES]
        self.refuse_changed(keys, f"it needs members, and {NO_MEMBERS}")

    def _check_stresses(self) -> None:
        fund = self.cases[self.baseline].fund
        for name, test in self.all_stress_tests.items():
            with conflicts_under(f"stress_tests.{name}."):
                if fund.projection:
                    keys = ["inflation", "wage_growth", "payroll_growth", "mortality_multiplier"]
                    test.refuse_changed(keys, f"it needs members, and {NO_MEMBERS}")
                elif not fund.tables:
                    test.refuse_changed(["payroll_growth"], "it needs a plan with tables")

    def check_whole(self, written: dict[str, Any]) -> None:
        self._check_stresses()
        payer = self.fiscal_note.revenue and self.fiscal_note.revenue.payer
        if payer and not any(payer in case.fund.funding.payers for case in self.cases.values()):
            raise Conflict("fiscal_note.revenue.payer", "it is not among fund.funding.payers")
        if not self.cases[self.baseline].fund.has_own_members:
            self.refuse_changed(["last_year"], "it applies only to a plan with tables of its own")
        if self.search:
            self._check_search(self.search, written)
        for name, sweep in self.uncertainty.sweeps.items():
            key, setting = f"uncertainty.sweeps.{name}", sweep.setting
            if setting.split(".")[0] not in _SWEPT_GROUPS or setting.startswith(_NEVER_SWEPT):
                groups = ", ".join(_SWEPT_GROUPS)
                raise Conflict(key, f"name a setting under {groups} that moves headline figures")
            if setting == "fund.equity_weight" and self.cases[self.baseline].fund.weights:
                raise Conflict(key, "the baseline has weights: sweep fund.weights")
            try:
                variants = [self.variant(sweep, value) for value in sweep.values]
            except (PensionError, Conflict) as error:
                raise Conflict(key, str(error).removesuffix(".")) from error
            if not self.database_year and all(variant == self for variant in variants):
                raise Conflict(key, "its values are the study's own: give others")

    def _check_search(self, search: Search, written: dict[str, Any]) -> None:
        tests = list(self.all_stress_tests)
        for group, names in (("objectives", search.objectives), ("limits", search.limits)):
            for name in names:
                if fault := Metric.named(name).fault(self.scenarios.years, tests):
                    raise conflict_at(group, name, fault)
                if self.is_printed and Metric.named(name).needs_members:
                    raise conflict_at(group, name, f"it needs members, and {NO_MEMBERS}")
        baseline = self.cases[self.baseline]
        for lever, fund in Levers.of(search.levers, written).checked_funds():
            try:
                self.check_fund(fund, baseline.fund)
            except Conflict as conflict:
                raise conflict_at("levers", lever, str(conflict)) from None

    def variant(self, sweep: Sweep, value: Any) -> "DbFundStudy":
        """The study with the swept setting at this value."""
        values, change = self.plain(), nested(sweep.setting, value)
        if "fund" in change:
            # Either setting of the asset mix replaces the other, so a case must share both.
            keys = _MIX if sweep.setting in _MIX else (resolved_key(sweep.setting),)
            own = {name: [value_at(c, key) for key in keys] for name, c in values["cases"].items()}

            def swept(owner: dict[str, Any]) -> dict[str, Any]:
                key = sweep.setting.partition(".")[2]
                return {"fund": passed_down(owner["fund"], key, value) if key else value}

            shared = (name for name in own if own[name] == own[self.baseline])
            change = swept(values) | {"cases": {n: swept(values["cases"][n]) for n in shared}}
        variant = validate(
            DbFundStudy, [Document(f"with the value {value}", merge(values, change))]
        )
        for case in variant.cases:
            variant.check_case(case)
        return variant

    def setting(self, key: str) -> Any:
        """The baseline's value of a dotted key."""
        return value_at(self.plain() | self.cases[self.baseline].plain(), resolved_key(key))
