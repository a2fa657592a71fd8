"""Helpers that several test modules use."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import yaml

from pension.actuarial.mortality import LifeTable
from pension.config.fund import Fund
from pension.config.layers import merge
from pension.config.load_project import read_project
from pension.config.load_study import read_study
from pension.data.cleaning import clean, clean_parts, tables_in
from pension.data.sample import build_sample
from pension.economy.calibration import calibrate
from pension.economy.model import EconomicModel
from pension.economy.paths import Paths
from pension.economy.scenarios import ScenarioGenerator
from pension.pipeline.inputs import locate, read_pay_scale
from pension.plans.fund_setup import set_up_fund

ROOT = Path(__file__).resolve().parent.parent
SNAPSHOT = ROOT / "data" / "snapshot"
SHARED = ROOT.parent / "shared" / "data"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the publishers' files are not in ../shared/data"
)

# Quick to run, yet it passes through every stage.
TINY_STUDY = """\
extends: us-2015
scenarios: {paths: 200, years: 30}
inherit_cases: false
cases:
  base: {}
  stocks: {fund: {equity_weight: 1}}
"""


@cache
def project():
    return read_project({})


def source(name, **changes):
    return project().sources[name].model_copy(update=changes)


@cache
def snapshot(name):
    return clean(locate(name, project()).path, source(name))


def shared_files(folders=False):
    """With `folders`, also the sources that are a folder of yearly files."""
    files = yaml.safe_load((ROOT / "tests" / "shared_sources.yaml").read_text())["sources"]
    paths = {name: (ROOT / path).resolve() for name, path in files.items()}
    return {name: path for name, path in paths.items() if folders or not path.is_dir()}


@cache
def shared(name):
    if (path := shared_files(folders=True)[name]).is_dir():
        return clean_parts(tables_in(path), source(name))
    return clean(path, source(name))


@cache
def study(name="us-2015"):
    return read_study(ROOT / "config" / "studies" / f"{name}.yaml", read_pay_scale).study


def changed(settings, **changes):
    return type(settings).model_validate(merge(settings.plain(), changes))


def calibration(data=snapshot, **changes):
    economy = changed(study().economy, **changes)
    return calibrate(build_sample({name: data(name) for name in economy.sources}, economy), economy)


@cache
def economic_model():
    return EconomicModel.from_dataset(calibration())


def draw(measure="real_world", count=20, years=75, model=None, **settings):
    scenarios = changed(study().scenarios, years=years, **settings)
    generator = ScenarioGenerator(model or economic_model(), scenarios, measure)
    return Paths.from_dataset(generator.block(slice(0, count)))


def life_tables(data=snapshot):
    return [LifeTable.from_dataset(data(f"life_table_{sex}")) for sex in ("male", "female")]


def fund_setup(years=75, baseline=None, **settings):
    return set_up_fund(
        Fund.model_validate(settings),
        snapshot("population"),
        life_tables(),
        first_year=2015,
        years=years,
        baseline=baseline,
    )


def run(folder, *arguments, pythonpath=None, module="snakemake", ok=True):
    """Run a command as a user would, and give all that it printed."""
    environment = os.environ | {"NO_PROXY": "127.0.0.1"}
    if pythonpath:
        environment["PYTHONPATH"] = str(pythonpath)
    done = subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (done.returncode == 0) == ok, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout
