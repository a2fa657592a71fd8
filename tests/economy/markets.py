"""The market model on the dates and data that its tests and its benchmark share."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr

from pension.blocks import split_paths
from pension.config.economy import Scenarios
from pension.config.market import DEFAULT_CLASSES, MarketEconomy
from pension.data.sources.cleaning import clean
from pension.data.sources.sample import build_market_sample
from pension.economy import models
from pension.economy.market.calibration import squared_sharpe_ratios
from tests.support import SHARED, snapshot, source

JUNE_2023 = date(2023, 6, 30)
REAL_YIELDS = {5: 0.0195, 10: 0.0159, 20: 0.0156, 30: 0.0162}

# The default six, and the same survey's TIPS.
SEVEN_CLASSES = {name: one.plain() for name, one in DEFAULT_CLASSES.items()} | {
    "tips": {
        "compound_return": 0.0447,
        "volatility": 0.0605,
        "duration": 6.5,
        "indexed": True,
        "correlations": dict(
            zip(DEFAULT_CLASSES, [0.18, 0.19, 0.66, 0.24, 0.12, 0.19], strict=True)
        ),
    }
}
STOCKS_ONLY = {
    "asset_classes": {"stocks": SEVEN_CLASSES["stocks"] | {"correlations": {"stocks": 1}}},
    "bond_class": "cash",
}


def economy(**changes):
    settings = {"real_yields": REAL_YIELDS, "asset_classes": SEVEN_CLASSES}
    return MarketEconomy.model_validate(settings | changes)


def sample(settings, day=JUNE_2023, data=snapshot):
    return build_market_sample({name: data(name) for name in settings.sources}, settings, day)


def fitted(**changes):
    return models.fit(sample(settings := economy(**changes)), settings)


@cache
def calibrated():
    return models.calibrate(sample(economy()), economy())


def blocks(measure, paths, years, model=None):
    model = model or models.from_dataset(calibrated())
    return map(models.generator(model, Scenarios(years=years), measure).block, split_paths(paths))


def cube(*arguments, **options):
    parts = blocks(*arguments, **options)
    return xr.concat(parts, "scenario", data_vars="minimal", coords="minimal", compat="override")


@cache
def published(name):
    """The Federal Reserve's zero curve and daily real yields, beside the snapshot's other data."""
    folder = SHARED / "recent" / "curves"
    if name == "zero_curve":
        return clean(folder / "gsw_sveny_1985_2025.csv.gz", source(name))
    if name.startswith("real_yield_"):
        file = folder / f"DFII{name.removeprefix('real_yield_')}_resaved.csv"
        return clean(file, source(name, unit="percent"))
    return snapshot(name)


def quarter_ends(**changes):
    """The date, sample and model of each quarter's end from 2008 that has both curves."""
    for end in pd.date_range("2008-03-31", "2025-09-30", freq="QE"):
        maturities = [5, 10, 20, 30] if end.year >= 2010 else [5, 10, 20]
        settings = economy(real_yields={}, real_maturities=maturities, **changes)
        data = sample(settings, end.date(), published)
        yield end.date(), data, models.fit(data, settings)


def sharpe_ratio(model, years=75):
    return np.sqrt(squared_sharpe_ratios(model))[:years].mean()


def log_returns(paths):
    """By (class, path, year)."""
    return np.log1p([paths[f"return_{name}"].values for name in SEVEN_CLASSES])
