"""`pension trace`: one member's calculation, as a workbook."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pension.actuarial.groups import CAREER
from pension.actuarial.trace import Worksheet, listed_member, trace, typical_active
from pension.config.project import Project, config_folder
from pension.errors import PensionError, suggest
from pension.load import load
from pension.plan.membership import LAST_WORKING_AGE, YOUNGEST_MEMBER
from pension.report.trace_workbook import trace_workbook
from pension.store.files import replacing
from pension.studies import SHIPPED_STUDIES, study_paths
from pension.workflow import read_named


def write_trace(
    study: str,
    member: str | None,
    known: dict[str, Any],
    *,
    project: Project,
    case: str | None = None,
    member_class: str | None = None,
    output: Path | None = None,
) -> Path:
    """Write the workbook of the member with this id, or else of an active with the `known` age and
    service, and return its path.

    `known` can also have a `pay`, a `tier` and a share `female`.
    """
    if member is not None and (known or member_class):
        raise PensionError("A census says all about its member: give an id, or the other options.")
    if member is None:
        _check(known)
    if output and output.suffix.lower() != ".xlsx":
        raise PensionError(f"{output}: a trace is a workbook, so its name must end in .xlsx.")
    if output and output.exists():
        raise PensionError(f"{output} exists already, and is left as it is. Choose a new file.")
    name = Path(study).stem if study.endswith((".yaml", ".yml")) else Path(study).name
    paths = study_paths(SHIPPED_STUDIES) | study_paths(config_folder() / "studies")
    is_file = Path(study).suffix in (".yaml", ".yml") and Path(study).is_file()
    if is_file and name in paths and not paths[name].samefile(study):
        raise PensionError(
            f"{study} is not the study '{name}', which is {paths[name]}. Move it into "
            f"{config_folder() / 'studies'}, under a name of its own."
        )
    plan = load(read_named([name], paths)[name], case, project)
    census, data = plan.members_as_read()

    sheets: list[Worksheet] = []
    if member is None:
        if member_class is None and len(census.classes) > 1:
            raise PensionError(f"Name a --class. Choose from: {', '.join(census.classes)}.")
        if (member_class := member_class or next(iter(census.classes))) not in census.classes:
            hint = suggest(member_class, census.classes)
            raise PensionError(f"{name} has no class '{member_class}'. {hint}")
        who = f"age {known['age']:g}, service {known['service']:g}"
        sheets = trace(census, typical_active(census.classes[member_class], data, known))
    elif data.census is None:
        raise PensionError(f"{name} has no census, and so no ids. Give an --age and a --service.")
    elif not (places := np.flatnonzero(data.census["id"] == member.strip())).size:
        raise PensionError(
            f"No member of {name} has that id. Rows that are left out are in its doubts.csv."
        )
    else:
        who = member.strip()
        for number, one in enumerate(listed_member(census, places), 1):
            suffix = f" {number}" * (len(places) > 1)  # one person can have two benefits
            sheets += [replace(own, title=own.title + suffix) for own in trace(census, one)]

    plain = re.sub(r"[^A-Za-z0-9._]+", "-", who + f" {case}" * bool(case))[:80].strip("-.")
    output = output or Path(project.results_dir, name, f"trace-{plain}.xlsx")
    with replacing(output) as partial:
        partial.write_bytes(trace_workbook(f"{who}, in {name}, case {plan.case}", sheets))
    return output


def age_and_service(words: Sequence[str]) -> dict[str, float]:
    try:
        age, service = map(float, words)
    except ValueError:
        raise PensionError("Give one id, or an age and service, as in: 45 10.") from None
    return {"age": age, "service": service}


def _check(known: dict[str, Any]) -> None:
    if not {"age", "service"} <= known.keys():
        raise PensionError("Give a member's id, or an --age and a --service.")
    if not YOUNGEST_MEMBER <= known["age"] <= LAST_WORKING_AGE:
        raise PensionError(f"The age must be from {YOUNGEST_MEMBER} to {LAST_WORKING_AGE}.")
    if not 0 <= known["service"] <= (most := min(known["age"] - YOUNGEST_MEMBER, CAREER - 1)):
        raise PensionError(f"At that age, service must be from 0 to {most:g} years.")
    if not 0 < known.get("pay", 1) < 1e9:
        raise PensionError("The pay must be above 0, in dollars a year.")
