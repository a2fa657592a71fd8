"""How often the parameter intervals hold the truth, on histories drawn from known parameters.

`make coverage` prints the table in docs/methods/uncertainty.md.
"""

from functools import cache

import numpy as np
import pandas as pd

from pension.data.sources.sample import build_sample
from pension.economy.calibration import QuarterlyHistory, fit_model, resample
from pension.economy.term_structure import bond_prices
from pension.economy.var import VAR, NotStationary, regress
from pension.models.db_fund.uncertainty import headlines, percentile_interval
from tests.support import changed, economic_model, snapshot, study, stylised_fund

ECONOMY = study().economy


@cache
def known_world():
    """The estimated model, taken as true, with a sample whose last curve is that model's."""
    sample = build_sample({name: snapshot(name) for name in ECONOMY.sources}, ECONOMY)
    residuals = regress(sample.nominal_yield.values, sample.states.values)[1]
    persistence = np.diag([regress(r[1:], r[:-1])[0][1] for r in residuals.T])
    shocks = residuals[1:] - residuals[:-1] @ persistence
    noise = VAR(np.zeros(len(persistence)), persistence, np.cov(shocks.T))
    sample.nominal_yield[:] = true_yields(sample, sample.states.values)
    return sample, noise


def true_yields(sample, states):
    years = sample.maturity.values
    prices = bond_prices(economic_model().risk_neutral, 120)
    return -prices[(4 * years).astype(int)].log(states) / years


def history(generator):
    """As long as the sample, and with yields as far from the model's as the observed ones are."""
    sample, noise = known_world()
    length, burn_in = sample.sizes["quarter"], 100
    states, errors = (
        var.simulate(var.mean, generator.standard_normal((burn_in + length, 1, len(var.mean))))[
            -length:, 0
        ]
        for var in (economic_model().real_world, noise)
    )
    return QuarterlyHistory(states, true_yields(sample, states) + errors, np.empty((length, 0)))


def trials(figures, histories, draws):
    """For each history that can be estimated: the estimate, and its usable draws."""
    sample = known_world()[0]

    def estimated(past):
        try:
            model = fit_model(sample, ECONOMY, past)
        except NotStationary:
            return None
        return figures(model) if model.risk_neutral.roots[0] < 1 else None

    for seed in range(histories):
        generator = np.random.default_rng(seed)
        if (estimate := estimated(past := history(generator))) is not None:
            drawn = (estimated(resample(past, generator)) for _ in range(draws))
            yield estimate, pd.DataFrame([draw for draw in drawn if draw is not None])


def coverage(truth, results):
    ends = [drawn.apply(percentile_interval) for _, drawn in results]
    return pd.DataFrame([(e.iloc[0] <= truth) & (truth <= e.iloc[1]) for e in ends]).mean()


def main():
    funds = {"0": stylised_fund(), "2.1": stylised_fund(indexation={"share": 0.5})}
    scenarios = changed(study().scenarios, paths=200)

    def figures(model):
        return headlines(model, scenarios, study().valuation, funds)

    results = list(trials(figures, histories=100, draws=40))
    truth = figures(economic_model())
    print(f"{len(results)} histories\n{coverage(truth, results).to_string()}")


if __name__ == "__main__":
    main()
