"""Helpers that several test modules use."""

import os
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
import yaml

from pension.actuarial.actuary import Actuary, value_basis
from pension.actuarial.basis import Basis, BenefitFactors, MemberData, Past, ScaleFactors
from pension.actuarial.mortality import LifeTable
from pension.config.merging import merge
from pension.config.project import read_project
from pension.data.plan_tables.files import plan_files
from pension.data.plan_tables.read import read_plan_tables
from pension.data.sources.cleaning import clean, clean_parts, tables_in
from pension.data.sources.sample import build_sample
from pension.data.standard_mortality import standard_table
from pension.economy.calibration import calibrate
from pension.economy.model import EconomicModel, ScenarioGenerator
from pension.economy.paths import Paths
from pension.plan.fund import Fund
from pension.projection.fund import ValuedFund
from pension.steps.data_jobs import locate
from pension.studies import read_study

ROOT = Path(__file__).resolve().parent.parent
SNAPSHOT = ROOT / "data" / "snapshot"
SHARED = ROOT.parent / "shared" / "data"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the publishers' files are not in ../shared/data"
)

# Quick to run, yet it passes through every step.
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


def shared_sources():
    entries = yaml.safe_load((ROOT / "tests" / "shared_sources.yaml").read_text())["sources"]
    return {name: {"file": e} if isinstance(e, str) else e for name, e in entries.items()}


def shared_files(folders=False):
    """With `folders`, also the sources that are a folder of yearly files."""
    paths = {name: (ROOT / entry["file"]).resolve() for name, entry in shared_sources().items()}
    return {name: path for name, path in paths.items() if folders or not path.is_dir()}


@cache
def shared(name):
    if (path := shared_files(folders=True)[name]).is_dir():
        return clean_parts(tables_in(path), source(name))
    return clean(path, source(name, **shared_sources()[name]))


@cache
def study(name="us-2015"):
    return read_study(ROOT / "config" / "studies" / f"{name}.yaml").study


def changed(settings, **changes):
    return type(settings).model_validate(merge(settings.plain(), changes))


def calibration(data=snapshot, **changes):
    economy = changed(study().economy, **changes)
    return calibrate(build_sample({name: data(name) for name in economy.sources}, economy), economy)


@cache
def economic_model():
    return EconomicModel.from_dataset(calibration())


def block(measure="real_world", count=20, years=75, model=None, **settings):
    scenarios = changed(study().scenarios, years=years, **settings)
    return ScenarioGenerator(model or economic_model(), scenarios, measure).block(slice(0, count))


def draw(*arguments, **settings):
    return Paths.from_dataset(block(*arguments, **settings))


def life_tables(data=snapshot):
    return [LifeTable.from_dataset(data(f"life_table_{sex}")) for sex in ("male", "female")]


def valued_fund(fund, members, years, baseline=None):
    return ValuedFund(fund, Actuary(members, years, baseline).value(fund))


def unscaled_fund(fund, members, years, **factors):
    basis = Basis.of(fund)
    return ValuedFund(
        fund, value_basis(basis, members, years, ScaleFactors(**factors), Past.of(basis))
    )


def population(data=snapshot):
    return MemberData(life_tables(data), data("population"), 2015, standard_table)


def stylised_fund(years=75, baseline=None, **settings):
    return valued_fund(Fund.model_validate(settings), population(), years, baseline)


def plan_with_tables(fund, years=40, first_year=2015, baseline=None):
    return valued_fund(fund, plan_members(fund, first_year), years, baseline)


def unscaled_plan(fund, years=5, first_year=2015):
    return unscaled_fund(fund, plan_members(fund, first_year), years)


def scaled(valued, **factors):
    """With these factors on benefits, in place of its own."""
    return ValuedFund(valued.fund, valued.valuation.scaled(BenefitFactors(**factors)))


def plan_members(fund, first_year):
    tables = read_plan_tables(plan_files(ROOT / fund.tables.path, fund.tables), fund.tables)
    return MemberData(life_tables(), tables, first_year, standard_table)


def example_plan(years=40, **changes):
    return plan_with_tables(changed(study("example-plan").fund, **changes), years)


def run(folder, *arguments, pythonpath=None, module="snakemake", ok=True, traceback=False):
    """Run a command as a user would, and give all that it printed."""
    environment = os.environ | {"NO_PROXY": "127.0.0.1", "PYTHONDONTWRITEBYTECODE": ""}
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
    assert ("Traceback" in done.stdout) == traceback, done.stdout
    return done.stdout


def jobs_done(folder, printed):
    """How many jobs of each rule the last run carried out, by Snakemake's own log of it."""
    log = max(Path(folder).glob(".snakemake/log/*.log")).read_text()
    rules = re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", log)
    assert len(rules) == len(re.findall(r"(?m)^\[\d+/\d+\] ", printed)), printed
    return Counter(rule for rule in rules if rule != "all")
