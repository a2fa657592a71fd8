"""The Public Plans Database into the settings of each state-run plan, and of their aggregate."""

from typing import Any

from pension.errors import PensionError
from pension.models.state_plans.profiles import Profile, aggregate, plan_profiles
from pension.models.state_plans.settings import AGGREGATE
from pension.pipeline.task import Task
from pension.plans.set_up import People, set_up_fund
from pension.steps.funds import read_people, with_database
from pension.store import netcdf
from pension.store.files import write_json

_NORMAL_COST = "initial.normal_cost_rate"


def run(task: Task) -> None:
    settings, people = task.settings, read_people(task)
    cases, template = settings["cases"], settings["template"]
    database = netcdf.read(task.inputs["plans"])
    profiles = plan_profiles(database, settings["year"], template["from_database"])
    plans = {f"plan-{profile.number}": profile for profile in profiles}
    if unknown := sorted(set(cases) - {AGGREGATE, *plans}):
        raise PensionError(f"cases: no state-run plan has the ppd_id of {unknown[0]}. Correct it.")
    plans = {AGGREGATE: Profile(0, "One aggregate fund", "", aggregate(profiles))} | plans
    described = {
        name: {
            "name": profile.name or name,
            "state": profile.state,
            "fund": _fund(profile, cases.get(name, template), people),
            "notes": profile.notes,
        }
        for name, profile in plans.items()
    }
    write_json(task.outputs["profiles"], {"plans": described})


def _fund(profile: Profile, case: dict[str, Any], people: People) -> dict[str, Any] | None:
    """Its settings. A normal cost that the stylised members cannot have is noted and dropped."""
    if not profile.settings:
        return None
    fund = with_database(case, profile.settings)
    try:
        set_up_fund(fund, people, years=1)
    except PensionError:
        if _NORMAL_COST not in case["from_database"]:
            raise
        fault = f"{fund.initial.normal_cost_rate:.4g}, which leaves retirees no liability"
        profile.notes.append(("Normal cost rate", fault, "Benefits scaled to the liability alone"))
        fund = with_database(case, profile.settings | {_NORMAL_COST: None})
    return fund.plain()
