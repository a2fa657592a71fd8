"""Five real plans, from the tables of Lenney, Lutz, Schuele and Sheiner (2021), in our layout.

Those tables have no codebook, so the readings below are ours. Run this file for the table in
docs/actuary/validation.md.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from pension.measures.appraisal import before_calibration
from pension.plan.fund import Fund
from tests.support import SHARED, plan_with_tables

FOLDER = SHARED / "people" / "plan_tables"

# Each plan's name, and the first year of hire of its newer tier.
PLANS = {
    "AZ06": ("Arizona State Retirement System", 2011),
    "CA10": ("California Teachers", 2013),
    "FL26": ("Florida Retirement System", 2011),
    "IL34": ("Illinois Teachers", 2011),
    "OH88": ("Ohio Teachers", 2015),
}
AGES, SERVICE = np.arange(20, 75, 5), np.arange(0, 55, 5)


def reported(plan):
    return pd.read_csv(FOLDER / "PPD_planlevel_main.csv", index_col="planid").loc[f"{plan}_2017"]


def starts(labels, step=5):
    """Labels are the starts of bands if they begin at 0 or 20, else their middles or ends."""
    labels = np.asarray(labels, float)
    if labels[0] in (0, 20):
        return labels.astype(int)
    if labels[0] % 1:
        return (labels - step / 2).astype(int)
    return np.append(labels[0] - step if labels[0] > step else 0, labels[:-1]).astype(int)


def write_tables(plan, folder):
    facts, source = reported(plan), FOLDER / f"{plan}_2017"

    def bare(name):
        return pd.read_csv(source / f"{name}.csv", header=None).fillna(0).to_numpy()

    def long(values, ages=AGES, service=SERVICE):
        grid = pd.DataFrame(values[: len(ages), : len(service)], ages, service)
        return grid.rename_axis(index="age", columns="service").stack().clip(lower=0)

    def labelled(name):
        if (plan, name) == ("FL26", "retirementn"):  # it lacks the column of ages
            return long(bare(name)[1:])
        cells = bare(name)
        in_percent = cells[1:, 1:].max() > 1
        values = cells[1:, 1:] / (100 if in_percent else 1)
        return long(values, starts(cells[1:, 0]), starts(cells[0, 1:]))

    def by_sex(read, name):
        return pd.DataFrame({"male": read(f"{name}m"), "female": read(f"{name}f")}).dropna()

    actives = pd.DataFrame({"share": long(bare("ageservice")), "pay": long(bare("wagerel"))})
    actives = actives[(actives.share > 0) & (actives.pay > 0)].reset_index()
    actives = actives.assign(
        age_to=actives.age + 4, service_to=actives.service + 4, pay=actives.pay * facts.avgsalary
    )
    ends, shares = bare("retdist").T
    retirees = pd.DataFrame({"age": ends - 5, "age_to": ends - 1, "share": shares})
    relative = bare("retbenrel")[:, 1]  # California's do not average 1
    retirees["benefit"] = relative / np.average(relative, weights=shares) * facts.avgbenefit
    retirement = {"first": labelled("retiremento"), "new": labelled("retirementn")}
    at_work, retired = bare("mortalityact"), bare("mortalityret")
    former = {"count": facts.inactive, "total_balance": facts.inact_liability * 1e3, "years": 20}
    tables = {
        "actives": actives,
        "retirees": retirees[retirees.share > 0],
        "salary_scale": labelled("wagegrowth").reset_index(name="rate"),
        "withdrawal": by_sex(labelled, "withdrawal").reset_index(),
        "retirement": pd.concat(retirement, names=["tier"]).reset_index(name="rate"),
        "balances": pd.DataFrame([former]),
        "mortality_active": pd.DataFrame(at_work, columns=["age", "male", "female"]),
        "mortality_retired": pd.DataFrame(retired, columns=["age", "male", "female"]),
    }
    for ours, theirs in (("disability", "disability"), ("refunds", "refund")):
        if (source / f"{theirs}m.csv").exists():
            tables[ours] = by_sex(lambda name: long(bare(name)), theirs).reset_index()
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)


def settings(plan, folder):
    facts = reported(plan)

    def benefits(accrual, years, vesting, age, service):
        leaving = {"vesting_years": vesting, "normal_age": age, "unreduced_service": service}
        leaving["early_reduction"] = facts.pen
        return {"accrual_rate": accrual, "averaging_years": years, "leaving": leaving}

    old = facts[["benefitfactor", "yrsal", "vesting", "nr", "er"]]
    new = facts[["benefitfactor_new", "new_yrsal", "new_vesting", "nr_new", "new_er"]]
    tier = {"benefits": benefits(*new), "indexation": {"fixed": facts.new_cola}}
    return Fund.model_validate(
        {
            "tables": {"path": str(folder), "actives": facts.actives, "retirees": facts.retired},
            "initial": {
                "liability": facts.liability / 1e6,
                "retirees_liability": facts.ret_liability / 1e6,
                "former_liability": facts.inact_liability / 1e6,
                "payroll": facts.payroll / 1e6,
            },
            "membership": {
                "top_age": 115,
                "female_share": 1 - facts.pctmale,
                "married": facts.pctmrg,
                "retirees_survivor_share": facts.reduct,
            },
            "benefits": benefits(*old),
            "indexation": {"fixed": facts.cola},
            "tiers": {"new": {"hired_from": PLANS[plan][1]} | tier},
            "assumptions": {
                "discount_rate": facts.discount,
                "salary_growth": facts.wage_inf,
                "inflation": facts.inflation,
                "payment_timing": "mid_year",
                "cost_method": "entry_age" if facts.method == 1 else "projected_unit_credit",
            },
            "funding": {"member_contribution_rate": facts.employeecont},
        }
    )


def set_up(plan, folder, years=5):
    write_tables(plan, folder)
    return plan_with_tables(settings(plan, folder), years, first_year=2017)


def docs_row(plan, valued):
    facts, ours = reported(plan), before_calibration(valued.valuation)

    def beside(group):
        unscaled, theirs = ours[f"uncalibrated_liability{group}"], owed[group] / 1e6
        return f"{unscaled:.1f} / {theirs:.1f} ({unscaled / theirs - 1:+.0%})"

    workers = facts.liability - facts.ret_liability - facts.inact_liability
    owed = {"_workers": workers, "_retirees": facts.ret_liability, "": facts.liability}
    cost = f"{ours['uncalibrated_normal_cost_rate']:.1%} / {facts.ncrate_tot:.1%}"
    former = f"{facts.inact_liability / 1e6:.1f}"
    cells = [PLANS[plan][0], beside("_workers"), beside("_retirees"), former, beside(""), cost]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    for name in PLANS:
        with tempfile.TemporaryDirectory() as scratch:
            print(docs_row(name, set_up(name, Path(scratch))))
