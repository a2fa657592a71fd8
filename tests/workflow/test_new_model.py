"""A further model, added to a copy of the checkout just as the docs say."""

import re
import shutil

import numpy as np
import pytest

from pension.api import open_results
from tests.support import ROOT, run, snapshot


def test_the_documented_model_needs_one_folder_one_rule_file_and_one_line(tmp_path):
    for name in ("pension", "workflow", "config", "data/snapshot", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("studies"))
    shutil.copy(ROOT / "Snakefile", tmp_path)
    page = (ROOT / "docs/maintainer/adding-a-study.md").read_text("utf-8")
    files = dict(re.findall(r"(?s)```\w+\n# (\S+)\n(.*?)```", page))
    files |= {f"pension/models/annuity/{folder}__init__.py": "" for folder in ("", "steps/")}
    registry = (ROOT / "pension/models/registry.py").read_text()
    files["pension/models/registry.py"] = registry.replace(",\n]", ',\n    "annuity",\n]')
    files["config/studies/price.yaml"] = "model: annuity\ncases: {a: {}, b: {terms: {rate: 0}}}"
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    assert run(tmp_path, pythonpath=tmp_path).endswith("Up to date: results/index.html\n")
    at_3_percent, undiscounted = open_results(tmp_path / "results/price").summary().value
    deaths = snapshot("life_table_female").death_rate.sel(birth_year=1960, age=slice(65, None))
    assert at_3_percent < undiscounted == pytest.approx(np.cumprod(1 - deaths.values).sum())
    assert f"It costs {at_3_percent:.2f}" in (tmp_path / "results/price/report.html").read_text()
