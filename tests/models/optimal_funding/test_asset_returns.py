import numpy as np
import pandas as pd
import pytest

from pension.api import run_study
from pension.config.sources import Spelling
from pension.data.sources.markets import bond_returns, read_market_states
from pension.errors import PensionError
from pension.models.optimal_funding.asset_returns import given_var, return_block, with_mean_returns
from tests.support import study


def history(quarters=80):
    """Invented series."""
    noise = np.random.default_rng(0).standard_normal((5, quarters))
    return pd.DataFrame(
        {
            "date": pd.period_range("1990Q1", periods=quarters, freq="Q"),
            "cpi": np.exp(np.cumsum(0.005 + 0.003 * noise[0])),
            "stock_index": np.exp(np.cumsum(0.02 + 0.08 * noise[1])),
            "short_rate": 0.03 + 0.003 * noise[2],
            "bond_yield": 0.05 + 0.003 * noise[3],
            "dividend_yield": 0.02 + 0.001 * noise[4],
        }
    )


def test_the_printed_var_gives_the_means_and_volatilities_of_table_1():
    markets = study("hesse").markets
    var = with_mean_returns(given_var(markets.var), markets.means)
    logs = np.log1p(return_block(var, study("hesse").scenarios, 0, slice(0, 4000)))
    assert (logs.stock_return.mean(), logs.bond_return.mean()) == pytest.approx((0.0657, 0.0408))
    assert logs.stock_return.std() == pytest.approx(0.234, rel=0.02)
    assert logs.bond_return.std() == pytest.approx(0.0702, rel=0.02)


def test_bond_returns_follow_equations_10_and_11():
    duration = (1 - 1.05**-10) / (1 - 1 / 1.05)
    expected = np.log(1.06) / 4 - duration * np.log(1.06 / 1.05)
    assert bond_returns(np.array([0.05, 0.06])).item() == pytest.approx(expected)
    assert bond_returns(np.zeros(2)).item() == 0


def test_states_add_up_to_real_returns_and_a_gap_is_named(tmp_path):
    series, path = history(), tmp_path / "series.csv"
    series.to_csv(path, index=False)
    states = read_market_states(path, Spelling()).states.values
    real = np.log(series.stock_index / series.cpi).diff()[1:]
    np.testing.assert_allclose(states[:, 0] + states[:, 1], real)
    series.drop(index=5).to_csv(path, index=False)
    with pytest.raises(PensionError, match="no row for 1991-04"):
        read_market_states(path, Spelling())


def test_a_study_on_own_files_whose_limit_is_out_of_reach_says_so_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    history().to_csv("series.csv", index=False)
    members = {"age": range(30, 60), "sex": "f", "married": "yes", "salary": 5e4, "service": 3}
    pd.DataFrame(members).to_excel("members.xlsx", index=False)
    results = run_study(
        "mine",
        {
            "extends": "hesse",
            "workforce": {"members": "members.xlsx", "synthetic": None},
            "promise": {"mortality_multiplier": 1, "mortality_improvement": "table"},
            "markets": {"series": "series.csv", "var": None, "means": "historical"},
            "scenarios": {"paths": 1000, "years": 20},
            "funding": {"cost_limit": -1},
            "inherit_cases": False,
            "cases": {"only": {}},
        },
    )
    assert "optimal_contribution_rate" not in set(results.summary().metric)
    assert results.policies().cost_cvar.dims == ("case", "rate_step", "weight_step")
    page = (tmp_path / "results/mine/report.html").read_text("utf-8")
    assert page.partition("<h2>")[2].startswith("No policy meets the limit")
    assert "Estimated from series.csv, 1990Q2 to 2009Q4" in page
    assert "Synthetic workforce" not in page
