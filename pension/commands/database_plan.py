"""Starting a study of a plan from its record in the Public Plans Database."""

import calendar
import re
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import xarray as xr
import yaml
from pydantic import TypeAdapter, ValidationError

from pension.actuarial.basis import MemberData
from pension.commands.new_plan import write_study
from pension.config.base import NAME_PATTERN, NAME_RULE
from pension.config.project import Project, read_project
from pension.data.sources.cleaning import clean, clean_parts
from pension.data.sources.download import download
from pension.database.backtest import backtest, misses
from pension.database.book import as_written
from pension.database.funds import first_year
from pension.database.keys import PENSIONS, PLAN_SETTINGS, Returns
from pension.database.profiles import Profile
from pension.database.rolling import rolled_forward
from pension.database.rules import LAW_NOT_USED, CommonRules, PlanFund, last_rate
from pension.database.selection import BELIEVED_RETURNS, believed, find_plan, last_full_reports
from pension.errors import PensionError
from pension.plan.fund import Fund
from pension.steps.data_jobs import locate
from pension.steps.fund_jobs import read_book
from pension.steps.funds import member_data
from pension.studies import SHIPPED_STUDIES, study_paths

_DIGITS = 6


def plan_from_database(
    wanted: str,
    name: str | None,
    project: Project,
    say: Callable[[str], None],
    returns: Sequence[str] = (),
) -> Path:
    """Write a study that holds the figures and needs no database, and give its path.

    It is dated at the end of the last fiscal year with a return: the plan's, or one of `returns`.
    """
    if name is not None and not re.fullmatch(NAME_PATTERN, name):
        raise PensionError(f"Choose another name than '{name}': {NAME_RULE}.")
    given, book, plans = _returns(returns), read_book(), _database(project, say)
    record = plans.sel(plan=(number := find_plan(plans, wanted, book)))
    if (reported := last_full_reports(plans).get(number)) is None:
        raise PensionError(f"{plans.attrs['file']} has no liability of {record.plan_name.item()}.")
    if given and min(given) <= reported:
        raise PensionError(f"--returns: its record is of {reported}. Give only later years.")

    # What the database lacks is as the study of all plans has it, so that the two agree.
    common = yaml.safe_load((SHIPPED_STUDIES / "state-plans.yaml").read_bytes())
    case = {"fund": common["fund"], "from_database": [*PLAN_SETTINGS, "indexation"]}
    rules = CommonRules("detailed", True, common["indexation"], {}, case, as_written(book), 75)
    profile = rules.profiles(plans, reported)[f"plan-{number}"]
    if PENSIONS not in profile.settings:
        raise PensionError(
            f"{plans.attrs['file']} has no plan's pensions (expense_TotBenefits). Use a fuller "
            "file, or download one: pension refresh plans"
        )
    path = _new_path(name or _file_name(profile))
    with_return = record.year[believed(record.earned, BELIEVED_RETURNS).notnull()].values.tolist()
    members = _members(year := max([reported, *with_return, *given]))
    profile = rolled_forward(rules, plans, profile, case, members, given, later_reports=True)
    found = rules.fund(profile, case, members, 2)
    tested = backtest(plans, reported, common["backtest_years"], rules, members, only=number)
    faults = [f"{what.lower()}: {fault.lower()}" for what, fault, _ in found.misfits]
    found_misses = list(misses(tested))
    fits_badly = bool(faults) or not all(miss.explained for miss in found_misses)
    faults += [miss.words for miss in found_misses]
    verdict = "The model fits it badly" if fits_badly else "Later events overtook its backtest"
    fit = f"{verdict}: {'; '.join(faults)}." if faults else ""

    known = rules.known(profile)
    month = record.closing_month.sel(year=reported).fillna((known and known.year_end) or 6).item()
    day = date(year, int(month), calendar.monthrange(year, int(month))[1])
    origin = f"A first look, from its record in the Public Plans Database for fiscal {reported}."
    description, notices = f"{origin} {profile.rolled}".strip(), _notices(profile, found, fit)
    heading = {"description": description, "notices": notices}
    write_study(path, _study(profile, found, heading, day, common["economy"]))
    say(" ".join([f"{profile.name} (plan {number}).", description, *notices]))
    return path


def _returns(texts: Sequence[str]) -> Returns:
    try:
        pairs = (text.split("=", 1) for text in texts)
        return TypeAdapter(Returns).validate_python({y: yaml.safe_load(r) for y, r in pairs})
    except (ValueError, ValidationError, yaml.YAMLError):
        raise PensionError(
            "--returns: give each fiscal year's as a fraction, as in 2025=0.09, or by class, as in "
            "'2025={stocks: 0.15, bonds: 0.06}'."
        ) from None


def _database(project: Project, say: Callable[[str], None]) -> xr.Dataset:
    """The snapshot lacks it, so asking for a plan is asking for the download."""
    located = locate("plans", project.model_copy(update={"data": "publishers"}))
    assert located is not None
    if located.origin == "publishers" and not located.path.exists():
        say(f"Downloading the Public Plans Database to {located.path}.")
        download("plans", project)
    source = project.sources["plans"]
    plans = clean_parts(located.parts, source) if located.parts else clean(located.path, source)
    return plans.assign_attrs(file=str(located.path))


def _members(year: int) -> MemberData:
    shipped = read_project({}).model_copy(update={"data": "snapshot"})

    def table(name: str) -> xr.Dataset:
        located = locate(name, shipped)
        assert located is not None
        return clean(located.path, shipped.sources[name])

    names = ("life_table_male", "life_table_female", "population")
    return member_data({name: table(name) for name in names}, year)


def _file_name(profile: Profile) -> str:
    return "-".join(re.findall("[a-z0-9]+", profile.name.lower()))[:60] or f"plan-{profile.number}"


def _new_path(name: str) -> Path:
    folder = Path("config", "studies")
    taken = {known.lower(): path for known, path in study_paths(folder).items()}
    if path := taken.get(name.lower()):
        raise PensionError(
            f"{path} exists already, and is left as it is. Give another name, as in: pension plan "
            "NAME --from-database ..."
        )
    return folder / f"{name}.yaml"


def _notices(profile: Profile, found: PlanFund, fit: str) -> list[str]:
    """Any poor fit, and all that was assumed. Unlike a description, they reach every study that
    extends this one."""
    law, cola = found.sources.get("law"), found.sources.get("benefits")
    rejected = any(done == LAW_NOT_USED for _, _, done in found.notes)
    unknown = "The law in our book misses its payments" if rejected else "Its law is not known"
    assets = [note for note in profile.notes if note[0] == "Market assets"]
    assumed = [
        *(f"{figure}: {fault.lower()}. {done}." for figure, fault, done in assets),
        "Its members' ages, rates of leaving and benefit formula are typical ones.",
        "Its ADC is our estimate from the last that it reported, and the first year's payment may "
        "differ from what is in the budget.",
        f"Funding law: {law}." if law else f"{unknown}, so there are two futures, and no forecast.",
        f"COLA: {cola}." if cola else "Its COLA is assumed to follow prices up to 2% a year.",
    ]
    return [text for text in (fit, " ".join(assumed)) if text]


def _study(
    profile: Profile, found: PlanFund, heading: dict[str, Any], day: date, economy: dict[str, Any]
) -> str:
    notes = profile.notes + found.misfits + found.notes
    parts: list[tuple[list[str], dict[str, Any]]] = [
        ([], {"title": profile.name or f"Plan {profile.number}"} | heading),
        (
            ["The day's break-even inflation and the expected returns are assumptions."],
            {"valuation_date": day, "economy": economy},
        ),
        ([], {"scenarios": {"paths": 5000}}),
        (
            [
                f"Plan {profile.number} of the database. Amounts are in billions.",
                "Fitted to its record: the accrual rate, the liability's parts, and the years in "
                "which today's debt is paid.",
                *(f"{figure}: {fault}. {done}." for figure, fault, done in notes),
            ],
            {"fund": found.written},
        ),
        (["The first case is the baseline."], {"cases": _cases(found)}),
    ]
    return "\n".join(
        "".join(f"# {line}\n" for line in comments)
        + yaml.safe_dump(_numbers(values), sort_keys=False, allow_unicode=True, width=96)
        for comments, values in parts
    )


def _cases(found: PlanFund) -> dict[str, Any]:
    """A reform changes only a rule that we know. Without a law, there are two futures to show."""
    fund, flows = found.valued.fund, first_year(found.valued)
    rate = flows["employer_payments"] / flows["payroll"]
    if "law" not in found.sources:
        held = {"label": f"Employers keep paying {rate:.1%} of pay", "fund": last_rate(rate)}
        others = {} if fund.closure else {"last-rate": held}
        return {"current": {"label": "Employers pay the ADC"}} | others
    more = min(round(fund.funding.member_contribution_rate + 0.02, 4), 0.5)
    cases: dict[str, Any] = {"current": {"label": "Current law"}}
    if fund.funding.target or fund.funding.statutory_rate is not None:
        in_full = {"funding": {"target": None, "statutory_rate": None}}
        cases["paid-in-full"] = {"label": "Employers pay the ADC", "fund": in_full}
    cases["members-pay"] = {
        "label": "Members pay 2 points more",
        "fund": {"funding": {"member_contribution_rate": more}},
    }
    if "benefits" in found.sources and (halved := _half_cola(fund)):
        cases["half-indexation"] = {"label": "Half the COLA", "fund": halved}
    cases["safer"] = {"label": "40% in stocks, the rest in bonds", "fund": {"equity_weight": 0.4}}
    return cases


def _half_cola(fund: Fund) -> dict[str, Any]:
    """Nothing if the plan has none."""
    inflation, halves = fund.assumptions.inflation, {}
    for name, tier in fund.all_tiers.items():
        rule = tier.indexation
        keys = ("share", "cap") if rule.fixed is None else ("fixed",)
        half = {key: value / 2 for key in keys if (value := getattr(rule, key))}
        halves[name] = {"indexation": half | {"assumed": rule.assumed_rate(inflation) / 2}}
    first = halves.pop("first")
    return first | ({"tiers": halves} if halves else {}) if first["indexation"]["assumed"] else {}


def _numbers(values: Any) -> Any:
    """As short as a person would write them."""
    if isinstance(values, dict):
        return {key: _numbers(value) for key, value in values.items()}
    if isinstance(values, list):
        return list(map(_numbers, values))
    return float(f"{values:.{_DIGITS}g}") if isinstance(values, float) else values
