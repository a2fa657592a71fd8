import numpy as np
import pytest
from scipy.stats import norm

from pension import montecarlo

LEVELS = np.array([0.05, 0.5, 0.95])


def mirrored(generator, pairs):
    return (generator.standard_normal((pairs, 1)) * [1, -1]).ravel()


def test_a_linear_payoff_has_no_error_and_an_even_one_has_that_of_half_the_paths():
    normals = mirrored(np.random.default_rng(0), 20_000)
    assert montecarlo.mean(3 + normals).std_error == pytest.approx(0, abs=1e-12)
    assert montecarlo.mean(normals**2).std_error == pytest.approx(np.sqrt(2 / 20_000), rel=0.05)


def test_quantiles_are_numpys_and_skip_missing_paths():
    samples = np.random.default_rng(1).lognormal(size=1000)
    samples[::7] = np.nan
    ours = montecarlo.quantiles(samples, LEVELS).value
    np.testing.assert_allclose(ours, np.nanquantile(samples, LEVELS))


def test_quantile_errors_match_the_closed_form_for_independent_draws():
    samples = np.random.default_rng(2).standard_normal(400_000)
    expected = np.sqrt(LEVELS * (1 - LEVELS) / len(samples)) / norm.pdf(norm.ppf(LEVELS))
    np.testing.assert_allclose(montecarlo.quantiles(samples, LEVELS).std_error, expected, rtol=0.1)


@pytest.mark.parametrize("payoff", [np.square, lambda z: np.where(z > -0.5, np.exp(z), np.nan)])
def test_quantile_errors_match_the_spread_of_repeated_antithetic_runs(payoff):
    generator = np.random.default_rng(3)
    runs = [montecarlo.quantiles(payoff(mirrored(generator, 2000)), LEVELS) for _ in range(400)]
    values, errors = np.array(runs).transpose(1, 0, 2)
    np.testing.assert_allclose(errors.mean(axis=0), values.std(axis=0), rtol=0.15)


def test_a_quantile_inside_a_mass_point_has_no_error():
    samples = np.maximum(mirrored(np.random.default_rng(4), 1000), 0)
    value, error = montecarlo.quantiles(samples, LEVELS[:1])
    assert (value[0], error[0]) == (0, 0)


@pytest.mark.parametrize("kind", ["smooth", "mostly zero", "sorted", "with gaps"])
def test_a_running_quantile_lies_between_the_same_pilot_values_as_the_exact_one(kind):
    samples, levels = np.random.default_rng(3).lognormal(size=200_000), np.array([0.05, 0.5, 0.95])
    samples = {
        "mostly zero": np.maximum(samples - 2, 0),
        "sorted": np.sort(samples),
        "with gaps": np.where(samples < 0.5, np.nan, samples),
    }.get(kind, samples)
    running = montecarlo.RunningQuantiles(pilot := samples[::10], levels)
    for block in np.split(samples, 8):
        running.add(running.count(block))
    ours, exact = running.estimate.value, np.nanquantile(samples, levels)
    pilot = np.sort(pilot)
    assert (abs(pilot.searchsorted(ours) - pilot.searchsorted(exact)) == 0).all()


def test_a_running_mean_is_the_mean_of_all_blocks():
    samples = 1e9 + np.random.default_rng(0).standard_normal((6000, 3))
    running, pairs = montecarlo.RunningMean(), samples.reshape(-1, 2, 3).mean(axis=1)
    for block in np.split(samples, [1000, 1200]):
        running.add(block)
    np.testing.assert_allclose(running.estimate.value, samples.mean(axis=0), rtol=1e-13)
    np.testing.assert_allclose(running.estimate.std_error, pairs.std(0, ddof=1) / 3000**0.5, 1e-6)


def test_joined_means_are_those_of_all_their_paths():
    samples = np.random.default_rng(5).normal(1e6, [1, 0, 30], (600, 3))
    joined = montecarlo.RunningMean().add(samples[:100])
    joined.join(montecarlo.RunningMean().add(samples[100:]))
    pairs = samples.reshape(300, 2, 3).mean(axis=1)
    np.testing.assert_allclose(joined.estimate.value, pairs.mean(axis=0), rtol=1e-14)
    np.testing.assert_allclose(joined.estimate.std_error, pairs.std(axis=0, ddof=1) / 300**0.5)
