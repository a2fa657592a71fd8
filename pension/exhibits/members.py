"""The members in figures: their number, their averages, and the service that they have left."""

from pension.actuarial.member_figures import people_by_age
from pension.actuarial.roster import BILLION, STATUS_OF
from pension.actuarial.valuation import Valuation
from pension.exhibits.rows import over


def member_statistics(valuation: Valuation) -> dict[str, float]:
    """Retirees include beneficiaries and those in a DROP; inactives, those owed only a refund."""
    people = people_by_age(valuation)
    people["age_in_all"] = people["count"] * people.age
    actives, retirees, inactives = (
        {
            name: float(total)
            for name, total in people.isel(standing=status == STATUS_OF).sum().items()
        }
        for status in ("active", "retired", "inactive")
    )
    # Each later year counts by the chance that a member is active in it.
    to_serve = float(valuation.members_flows.actives.sum())
    return {
        "count_of_actives": actives["count"],
        "count_of_retirees": retirees["count"],
        "count_of_inactives": inactives["count"],
        "average_age_of_actives": over(actives["age_in_all"], actives["count"]),
        "average_service_of_actives": over(actives["service"], actives["count"]),
        "average_pay": over(actives["amount"] / BILLION, actives["count"]),
        "average_age_of_retirees": over(retirees["age_in_all"], retirees["count"]),
        "average_pension": over(retirees["amount"] / BILLION, retirees["count"]),
        "remaining_service_actives": over(to_serve, actives["count"]),
        "remaining_service_all": to_serve / float(people["count"].sum()),
    }
