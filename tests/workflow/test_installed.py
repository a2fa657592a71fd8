"""The command, from a built wheel and outside the checkout."""

import re
import zipfile
from pathlib import Path

import xarray as xr

from pension.api import open_results
from tests.support import ROOT, TINY_STUDY, run


def test_a_wheel_runs_a_users_own_study(tmp_path):
    run(ROOT, "--no-isolation", "--outdir", tmp_path, module="build")  # by way of the sdist
    site, folder = tmp_path / "site", tmp_path / "my studies"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)

    def pension(*arguments, where=folder, ok=True):
        return run(where, *arguments, pythonpath=site, module="pension", ok=ok)

    manual = Path(pension("init", folder, where=tmp_path).splitlines()[-1])
    assert manual == site / "pension/shipped/docs/README.md"
    for page in [manual, *manual.parent.rglob("*.md")]:
        links = re.findall(r"\]\((?!http)([^#)]+)", page.read_text("utf-8"))
        assert not [link for link in links if not (page.parent / link).exists()], page
    (folder / "config/studies/mine.yaml").write_text(
        TINY_STUDY + "  odd: {label: '<script>$x_$</script>'}\ntitle: A <b>bold</b> plan\n"
    )
    assert "exists already" in pension("init", folder, ok=False)
    printed = pension("run", "--config", "studies=[mine]", "results_dir=out put")
    assert str(site) in printed
    assert printed.endswith("Up to date: out put/index.html\n")
    assert (site / "snakemake_logger_plugin_pension").is_dir()

    page = (folder / "out put/mine/report.html").read_text("utf-8")
    assert "A &lt;b&gt;bold&lt;/b&gt; plan" in page
    assert "<script>$x_" not in page
    links = re.findall(r'(?:src|href)="(?!data:|#)(.*?)"', page.partition("<footer>")[0])
    assert links
    assert all((folder / "out put/mine" / link).is_file() for link in links)
    assert 'href="mine/report.html"' in (folder / "out put/index.html").read_text("utf-8")
    assert not (folder / "results").exists()
    on_slurm = pension("run", "--workflow-profile", "slurm", "--list-target-rules")
    assert str(site / "pension/shipped/profiles/slurm") in on_slurm

    results = open_results(folder / "out put/mine")
    assert list(results.summary()) == ["case", "metric", "year", "statistic", "value", "std_error"]
    for path in (folder / "out put").rglob("*.nc"):
        with xr.open_dataset(path) as cube:
            assert {"format_version", "pension_version", "settings", "input_sha256"} <= {
                *cube.attrs
            }
            assert all({"units", "long_name"} <= {*values.attrs} for values in cube.values())
