"""The hot loops beside their peers, on one core."""

import timeit
from functools import partial

import numpy as np
import pyesg
from statsmodels.tsa.vector_ar.var_model import VARProcess
from threadpoolctl import threadpool_limits

from pension.blocks import BLOCK_PATHS, split_paths
from pension.economy import models
from pension.economy.model import ScenarioGenerator
from pension.economy.paths import Paths
from pension.economy.var import block_generator
from pension.measures.outcomes import outcomes
from pension.measures.present_values import present_values
from pension.pipeline.execute import keep_freed_memory
from pension.plan.valuation import ValuationSettings
from pension.projection.fund import project_fund
from pension.steps.sample import sample_of
from tests.projection.vectorised import VectorisedFund, with_engine
from tests.support import draw, economic_model, snapshot, study, stylised_fund

PATHS, YEARS = 20_000, 75


def fastest(*works, repeats=5):
    """Seconds for each. They take turns, so that a busy moment slows them alike."""
    return np.min(
        [[timeit.timeit(work, number=1) for work in works] for _ in range(repeats)], axis=0
    )


def annual(quarterly_logs):
    return np.expm1(quarterly_logs.reshape(PATHS, YEARS, 4, -1).sum(axis=2))


def scenario_rows():
    model = economic_model()
    var, volatility = model.real_world, np.sqrt(np.diag(model.real_world.covariance))

    def ours():
        generator = ScenarioGenerator(model, study().scenarios, "real_world")
        for paths in split_paths(PATHS):
            generator.block(paths)

    def statsmodels():
        process = VARProcess(var.transition[None], var.intercept[:, None], var.covariance)
        states = process.simulate_var(
            4 * YEARS + 1,
            offset=np.tile(var.intercept, (4 * YEARS + 1, 1)),
            initial_values=model.last_state[None],
            nsimulations=PATHS,
        )
        return annual(states[:, 1:])

    def with_pyesg():  # it has no VAR, so four mean-reverting rates stand in
        speeds = 1 - np.diag(var.transition)
        processes = map(pyesg.OrnsteinUhlenbeckProcess, var.mean, volatility, speeds)
        paths = [
            process.scenarios(start, 1, PATHS, 4 * YEARS, random_state=1)[:, 1:]
            for process, start in zip(processes, model.last_state, strict=True)
        ]
        return annual(np.stack(paths, axis=-1))

    def normals():
        for block in range(PATHS // BLOCK_PATHS):
            block_generator(1, block).standard_normal((4 * YEARS, BLOCK_PATHS // 2, 4))

    own, drawing = fastest(ours, normals, repeats=10)
    first, second = fastest(statsmodels, with_pyesg, repeats=3)
    measure = "20,000 paths of 300 quarters to annual returns"
    yield measure, "statsmodels `simulate_var`", own, first, f"{first / own:.1f}× faster", "3×"
    yield (
        "The same",
        "pyesg, four independent rates",
        own,
        second,
        f"{second / own:.1f}× faster",
        "",
    )
    yield (
        "The same",
        "Only drawing its normals",
        own,
        drawing,
        f"{own / drawing:.2f}× the time",
        "≤ 2×",
    )


def fund_rows():
    generator = ScenarioGenerator(economic_model(), study().scenarios, "risk_neutral")
    blocks, whole = [*map(generator.block, split_paths(PATHS))], draw("risk_neutral", PATHS)
    plain = VectorisedFund(stylised_fund().fund, whole, YEARS)

    def ours():
        valued = stylised_fund()
        for block in blocks:
            with_engine(valued, Paths.from_dataset(block))

    own, theirs = fastest(ours, lambda: plain.run(whole))
    measure, against = "One DB case, 20,000 paths of 75 years", "NumPy over paths and ages"
    yield measure, against, own, theirs, f"{theirs / own:.1f}× faster", "5×"


def market_rows():
    today = study("us-today")
    series = {name: snapshot(name) for name in today.economy.sources}
    model = models.fit(sample_of(series, today.economy, today.priced_on), today.economy)
    shocks = len(model.pricing.factors.covariance) + len(model.assets.names)
    generator = models.generator(model, today.scenarios, "risk_neutral")

    def ours():
        for paths in split_paths(PATHS):
            generator.block(paths)

    def normals():
        for block in range(PATHS // BLOCK_PATHS):
            block_generator(1, block).standard_normal((YEARS, BLOCK_PATHS // 2, shocks))

    own, drawing = fastest(ours, normals, repeats=10)
    measure = "20,000 pricing paths of the market model"
    yield (
        measure,
        "Only drawing its normals",
        own,
        drawing,
        f"{own / drawing:.2f}× the time",
        "≤ 2×",
    )


def ndc_rows():
    generator = ScenarioGenerator(economic_model(), study().scenarios, "risk_neutral")
    blocks = [*map(generator.block, split_paths(PATHS))]

    def case(name):
        valued = stylised_fund(closure=study("transitions").cases[name].fund.closure)
        for block in blocks:
            projection = valued.project(Paths.from_dataset(block))
            (
                outcomes(projection),
                present_values(projection),
            )

    db, *notional = fastest(*(partial(case, name) for name in ("0", "1ndc", "2ndc", "3ndc")))
    measure, own = "The slowest NDC case, from its paths to its cubes", max(notional)
    yield measure, "A DB case", own, db, f"{own / db:.2f}× the time", "≤ 3×"


def target_rows():
    generator = ScenarioGenerator(economic_model(), study().scenarios, "real_world")
    blocks = [Paths.from_dataset(generator.block(paths)) for paths in split_paths(10_000)]
    plain, target = stylised_fund(), stylised_fund(funding={"target": {"ratio": 0.9, "year": 2045}})
    shared = [plain.benefits(paths, ValuationSettings()) for paths in blocks]

    def whole(valued):
        for paths in blocks:
            outcomes(valued.project(paths))

    def fund_alone(valued):
        for benefits in shared:
            project_fund(valued.fund, benefits)

    for measure, work in (
        ("A target law on 10,000 paths, to its outcomes", whole),
        ("The same with the benefits known, for the fund alone", fund_alone),
    ):
        own, theirs = fastest(partial(work, target), partial(work, plain))
        yield measure, "The ADC", own, theirs, f"{own / theirs:.2f}× the time", "≤ 2×"


def rows():
    keep_freed_memory()  # as a job does
    with threadpool_limits(1):
        yield from scenario_rows()
        yield from market_rows()
        yield from fund_rows()
        yield from ndc_rows()
        yield from target_rows()
