import numpy as np
import pandas as pd
import pytest

from pension.api import run_study
from pension.data.sources.sample import build_sample
from pension.economy.calibration import QuarterlyHistory, resample
from pension.economy.var import VAR, regress
from pension.models.db_fund import uncertainty
from pension.store import tables
from tests.models.db_fund import coverage
from tests.support import changed, economic_model, snapshot, study, stylised_fund

SMALL = {
    "extends": "us-2015",
    "scenarios": {"paths": 400, "years": 30},
    "inherit_cases": False,
    "cases": {"base": {}, "half": {"fund": {"indexation": {"share": 0.5}}}},
}
SWEEPS = {
    "wages": {"setting": "economy.means.real_wage_growth", "values": [0.01]},
    "cola": {"label": "Indexation", "setting": "fund.indexation.share", "values": [0.2]},
}


def figures(results):
    summary = results.summary()
    return (
        summary[summary.year.isna()].set_index(["case", "metric", "statistic"]).value.sort_index()
    )


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return {"results_dir": str(tmp_path_factory.mktemp("results"))}


@pytest.fixture(scope="module")
def uncertain(config):
    return run_study(
        "sure", SMALL | {"uncertainty": {"draws": 21, "sweeps": SWEEPS}}, config=config
    )


def test_a_swept_value_gives_what_a_study_with_that_value_gives(uncertain, config):
    direct = figures(
        run_study(
            "other", SMALL | {"economy": {"means": {"real_wage_growth": 0.01}}}, config=config
        )
    )
    swept = tables.read(uncertain.folder / "sensitivity.csv")
    for row in swept[swept.setting == SWEEPS["wages"]["setting"]].itertuples():
        if row.metric != "depletion_probability_change":
            assert row.value == pytest.approx(direct[row.case, row.metric, "mean"], 1e-5, 1e-2)


def test_the_report_says_which_conclusions_a_sweep_overturns(uncertain):
    page = (uncertain.folder / "report.html").read_text("utf-8")
    row = '<td class="text">half: {}</td><td class="text">{}</td>'.format
    assert row("current members lose", "Indexation at 0.2") in page
    assert "estimated again on 21 histories" in page


def test_intervals_stand_beside_levels_and_effects_and_dwarf_sampling_error(uncertain):
    found, summary = (
        figures(uncertain),
        uncertain.summary().set_index(["case", "metric"]).sort_index(),
    )
    for key in (("base", "value_participants_old"), ("half", "value_participants_old_change")):
        low, high = found[key[0], f"{key[1]}_interval"]
        assert low < found[key].item() < high
        assert high - low > 10 * summary.std_error[key].item()
    assert tables.read(uncertain.folder / "draws.csv").draw.nunique() == 21


def test_a_shifted_chance_and_its_change_stay_possible():
    odds = "depletion_probability"
    summary = pd.DataFrame({"case": ["base", "paid"], "value": [0.97, 0.0]})
    summary = summary.assign(metric=odds, year=np.nan, statistic="mean")
    rows = pd.DataFrame(
        [("base", odds, 0.1), ("paid", odds, -0.1), ("paid", f"{odds}_change", -0.1)],
        columns=["case", "metric", "shift"],
    )
    assert uncertainty.shifted(rows, summary).value.tolist() == [1, 0, -1]


def test_draws_that_are_not_stationary_are_counted_and_left_out():
    economy = study().economy
    sample = build_sample({name: snapshot(name) for name in economy.sources}, economy)
    wander = VAR(np.zeros(1), np.array([[1.02]]), np.array([[1e-7]]))
    for seed in range(100):  # wages that only just pass as stationary
        normals = np.random.default_rng(seed).standard_normal((sample.sizes["quarter"] - 1, 1, 1))
        sample.states[:, 3] = wander.simulate(np.zeros(1), normals).ravel()
        transition = regress(sample.states.values[1:], sample.states.values[:-1])[0][1:]
        if 0.995 < abs(np.linalg.eigvals(transition)).max() < 1:
            break
    small = changed(study().scenarios, paths=200, years=2)
    draws = uncertainty.parameter_draws(
        sample, economy, small, study().valuation, {"0": stylised_fund(2)}, range(20)
    )
    counts = (
        uncertainty.intervals(draws.rename(columns={"shift": "value"}), "0")
        .set_index("metric")
        .value
    )
    assert counts["parameter_draws_not_stationary"] > 0
    assert sum(counts[f"parameter_draws_{s}"] for s in ("used", *uncertainty.FAILURES)) == 20
    assert draws[draws.status != "used"]["shift"].isna().all()


def stock_equation(past):
    return regress(past.states[1:, 1], past.states[:-1])


def test_resampling_has_the_spread_of_the_estimator():
    generator = np.random.default_rng(0)

    def spread(histories):
        return np.std([stock_equation(past)[0] for past in histories], axis=0)

    past = coverage.history(generator)
    true = spread(coverage.history(generator) for _ in range(300))
    drawn = spread(resample(past, generator) for _ in range(300))
    np.testing.assert_allclose(drawn[2:], true[2:], rtol=0.25)


def test_real_yields_that_start_late_keep_their_gap():
    past = coverage.history(np.random.default_rng(1))
    late = past.nominal_yields[:, :2].copy()
    late[:60] = np.nan
    drawn = resample(
        QuarterlyHistory(past.states, past.nominal_yields, late), np.random.default_rng(2)
    )
    assert (np.isnan(drawn.real_yields) == np.isnan(late)).all()


def test_intervals_cover_a_known_volatility_about_as_often_as_they_claim():
    generator, held = np.random.default_rng(3), []
    for _ in range(100):
        past = coverage.history(generator)
        bare = QuarterlyHistory(past.states, past.real_yields, past.real_yields)
        draws = [stock_equation(resample(bare, generator))[1].var(ddof=5) for _ in range(19)]
        low, high = uncertainty.percentile_interval(pd.Series(draws))
        held.append(low <= economic_model().real_world.covariance[1, 1] <= high)
    assert np.mean(held) == pytest.approx(0.9, abs=0.09)  # three standard errors
