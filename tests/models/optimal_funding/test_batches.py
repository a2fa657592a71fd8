import pandas as pd
import xarray as xr

from pension.api import run_study
from tests.support import study

NAMES = ["1.10", "b", "2"]
SMALL = {
    "extends": "hesse",
    "scenarios": {"paths": 200, "years": 10},
    "promise": {"mortality_multiplier": 1},
    "funding": {"tail": 0.1},
    "variations": dict.fromkeys(study("hesse").variations),
    "inherit_cases": False,
    "cases": {name: {"funding": {"spread_years": n + 1}} for n, name in enumerate(NAMES)},
}


def test_cases_give_the_same_whichever_share_a_job(tmp_path, monkeypatch):
    monkeypatch.setattr("pension.models.optimal_funding.search.GRID_POINTS", 5)
    config = {"results_dir": str(tmp_path)}
    together = run_study("together", SMALL, config=config)
    monkeypatch.setattr("pension.models.optimal_funding.jobs._CELLS_PER_JOB", 4000)
    apart = run_study("apart", SMALL, config=config)
    assert len(list(tmp_path.glob("_cache/*_optimise/*/figures.csv"))) == 3
    pd.testing.assert_frame_equal(together.summary(), apart.summary())
    xr.testing.assert_equal(together.policies(), apart.policies())
    assert apart.policies().case.values.tolist() == NAMES
