"""The Public Plans Database into the settings of each plan, and of their aggregate."""

from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter

from pension.database.funds import first_year
from pension.database.keys import Returns
from pension.database.profiles import Profile
from pension.database.rolling import rolled_forward
from pension.database.rules import CommonRules
from pension.database.selection import chosen_year, priced_year
from pension.errors import PensionError
from pension.models.state_plans.accuracy import next_forecasts, next_reports
from pension.models.state_plans.plans import aggregate, current_profiles
from pension.models.state_plans.settings import AGGREGATE
from pension.pipeline.task import Task
from pension.steps.funds import read_members
from pension.store import netcdf
from pension.store.files import write_json


def run(task: Task) -> None:
    settings, cases, roll = task.settings, task.settings["cases"], task.settings["roll_forward"]
    rules = CommonRules(**settings["rules"], book=settings["book"])
    plans = rules.plans(netcdf.read(task.inputs["plans"]))
    year = chosen_year(plans, settings["year"])
    today = settings["first_year"] or priced_year(plans, settings["year"], rolled=bool(roll))
    members, tested = read_members(task, today), rules.profiles(plans, year)
    if unknown := sorted(set(cases) - {AGGREGATE, *tested}):
        fix = "Correct it." if rules.local else "Correct it, or set local_plans."
        kind = "plan" if rules.local else "state-run plan"
        raise PensionError(f"cases: no {kind} has the ppd_id of {unknown[0]}. {fix}")

    profiles = current_profiles(rules, plans, tested, today) if roll == "reports" else dict(tested)
    returns = TypeAdapter(Returns).validate_python(settings["returns"])
    # The next year's test is of each plan as it stood in the tested year. Rolling can start there.
    forecasts = {}
    for name, earlier in tested.items() if roll else ():
        case, start = cases.get(name, rules.template), None
        if earlier.year and earlier.year < today and next_reports(plans, earlier):
            years = today - earlier.year + 1 if profiles[name] is earlier else 2
            then = rules.fund(earlier, case, replace(members, first_year=earlier.year), years)
            forecasts[name] = next_forecasts(plans, earlier, then.valued)
            start = then if profiles[name] is earlier else None
        profiles[name] = rolled_forward(
            rules,
            plans,
            profiles[name],
            case,
            members,
            returns,
            later_reports=roll == "reports",
            start=start,
        )
    whole = Profile(0, "One aggregate fund", "", settings=aggregate(list(profiles.values())))
    full_names = plans.full_name.to_series().to_dict()

    def describe(name: str, profile: Profile) -> dict[str, Any]:
        entry = {"name": profile.name or name, "state": profile.state, "year": profile.year}
        entry["full_name"] = full_names.get(profile.number, "")
        known, earlier = rules.known(profile), tested.get(name, profile)
        if not profile.settings:
            return entry | {"fund": None, "notes": profile.notes}
        found = rules.fund(profile, case := cases.get(name, rules.template), members, 2)
        if (reports := next_reports(plans, earlier)) and name not in forecasts:
            forecasts[name] = next_forecasts(plans, earlier, found.valued)
        return entry | {
            "other_names": known.names if known else [],
            "fund": found.valued.fund.plain(),
            "notes": profile.notes + found.misfits + found.notes,
            "stated": {k: v for k, v in profile.stated.items() if k in case["from_database"]},
            "rolled": profile.rolled,
            "sources": found.sources,
            "matches_reports": not found.misfits,
            "indexation_assumed": "indexation" in case["from_database"]
            and "benefits" not in found.sources,
            "first_year": first_year(found.valued),
            "next_reports": reports,
            "next_forecasts": forecasts.get(name, {}),
        }

    described = {name: describe(name, one) for name, one in ({AGGREGATE: whole} | profiles).items()}
    supplied = {"closure", "indexation", *whole.settings}
    lacking = [key for key in rules.template["from_database"] if key not in supplied]
    listed = {"year": year, "first_year": today, "lacking": lacking, "plans": described}
    write_json(task.outputs["profiles"], listed)
