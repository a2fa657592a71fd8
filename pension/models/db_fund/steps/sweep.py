"""Other values of one setting into their effects on the headline figures."""

from typing import Any

import pandas as pd

from pension.config.economy import Economy, Scenarios
from pension.config.valuation import Valuation
from pension.data.sample import build_sample
from pension.economy.calibration import fit_model
from pension.errors import PensionError
from pension.models.db_fund.headlines import headlines
from pension.pipeline.task import Task
from pension.steps.funds import Funds
from pension.store import netcdf, tables


def run(task: Task) -> None:
    funds = Funds(task)
    cleaned = {name: netcdf.read(path) for name, path in task.inputs_under("source").items()}

    def figures(settings: dict[str, Any]) -> pd.Series:
        economy = Economy.model_validate(settings["economy"])
        scenarios = Scenarios.model_validate(settings["scenarios"])
        model = fit_model(build_sample(cleaned, economy), economy)
        if (root := model.risk_neutral.roots[0]) >= 1 and settings is not task.settings:
            raise PensionError(f"The pricing model is not stationary (largest root {root:.4f}).")
        setups = funds.set_up_all(settings["cases"], scenarios.years)
        return headlines(model, scenarios, Valuation.model_validate(settings["valuation"]), setups)

    reference, setting, shifts = figures(task.settings), task.settings["setting"], {}
    for value, variant in task.settings["variants"].items():
        try:
            shifts[setting, value] = figures(variant) - reference
        except PensionError as error:
            raise PensionError(
                f"In the sweep of {setting}, with the value {value}: {error}"
            ) from error
    rows = pd.concat(shifts, names=["setting", "setting_value"]).reset_index(name="shift")
    tables.write(task.outputs["shifts"], rows)
