"""The cases of a `db-fund` study, with their intervals and sensitivities, into its result files."""

import pandas as pd

from pension.models.db_fund.uncertainty import intervals, shifted
from pension.stages.funds import Funds
from pension.stages.study_files import write_study_files
from pension.stages.task import Task
from pension.store import tables

_COLUMNS = {
    "draws": ["draw", "status", "case", "metric", "value"],
    "sensitivity": ["setting", "setting_value", "case", "metric", "value"],
}


def run(task: Task) -> None:
    study, left, funds = task.settings["study"], task.settings["from_database"], Funds(task)
    for owner, keys in (
        (study, left["study"]),
        *zip(study["cases"].values(), left["cases"], strict=True),
    ):
        owner["fund"] = funds.fund({"fund": owner["fund"], "from_database": keys}).plain()

    def completed(summary: pd.DataFrame) -> pd.DataFrame:
        parts = [tables.read(task.inputs["appraisal"]), summary]
        for name, columns in _COLUMNS.items():
            rows = pd.DataFrame(columns=columns)
            if files := task.inputs_under(name).values():
                rows = shifted(pd.concat(map(tables.read, files), ignore_index=True), summary)
            tables.write(task.outputs[name], rows[columns])
            if name == "draws" and files:
                parts.append(intervals(rows, summary.case.iloc[0]))
        order = {case: place for place, case in enumerate(study["cases"])}
        return pd.concat(parts).sort_values("case", key=lambda c: c.map(order), kind="stable")

    write_study_files(task, study, "cohorts", completed)
