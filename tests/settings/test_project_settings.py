"""Each documented setting of `config.yaml` changes what a run does, or is refused.

Most steer how a run is carried out, and by design change no figure. So each is changed under an
observer of the one thing that it steers.
"""

import re
from pathlib import Path
from unittest import mock

import pytest
import requests

from pension.config.project import read_project
from pension.data.sources.cleaning import clean
from pension.data.sources.download import download
from pension.errors import PensionError
from pension.pipeline.dask_cluster import DaskCluster
from pension.pipeline.resources import Needs, require_room
from pension.pipeline.run import Run
from pension.report.provenance import source_tables
from pension.store import netcdf
from pension.studies import SHIPPED_STUDIES, read_study
from pension.workflow import studies_graph, whole_graph
from tests.settings.walk import settings_of, with_keys
from tests.support import SNAPSHOT
from tools.settings_reference import PROJECT


def graph(config):
    files = {"us-2010": read_study(SHIPPED_STUDIES / "us-2010.yaml")}
    return studies_graph(read_project(config), files)


def jobs(config):
    return list(graph(config).jobs.values())


def files_used(config):
    return [(job.given, job.outputs) for job in jobs(config)]


def index(config):
    return whole_graph(config).jobs["index", "index"].inputs


def data_read(config):
    Path("rates.csv").write_text("date,A,B\n01/02/2000,0.01,0.02\n01/03/2000,0.03,0.04")
    Path("lives.csv").write_text("age,sex,death_rate\n0,m,0.2\n0,f,0.1")
    sources = read_project(config).sources
    tables = [
        clean(Path(f), sources[n])
        for n, f in (("bill_rate", "rates.csv"), ("life_table_male", "lives.csv"))
    ]
    return [(table.to_dataframe().to_csv()) for table in tables]


def days_read(config):
    Path("days.csv").write_text("date,value\n2015-06-26,0.01\n2015-06-29,0.02\n2015-06-30,0.03")
    return clean(Path("days.csv"), read_project(config).sources["bill_rate"]).value.item()


def data_section(config):
    own = graph(config)
    job = next(job for job in own.jobs.values() if job.key.startswith("cpi-"))
    Run(own).here([job])
    return source_tables({"cpi": netcdf.read(job.outputs["table"])}, lambda _: None)


def requests_made(config):
    with (
        mock.patch("requests.get", side_effect=requests.ConnectionError) as get,
        mock.patch("time.sleep") as sleep,
        pytest.raises(PensionError),
    ):
        download("cpi", read_project(config))
    return get.call_args_list, sleep.call_args_list


def fetched(config):
    return download("cpi", read_project(config | {"mirror": str(SNAPSHOT)})) or True


def yearly_files(config):
    return list(read_project(config).sources["building_permits"].downloads("permits"))


def cluster_asked_for(config):
    with (
        mock.patch("dask_jobqueue.SLURMCluster") as slurm,
        mock.patch("pension.pipeline.dask_cluster.Client") as client,
        mock.patch("shutil.which"),
        DaskCluster(read_project(config).dask.plain(), [], Path()) as cluster,
    ):
        assert cluster._client
    scaled = slurm.return_value.sync.call_args
    return slurm.call_args, scaled.args[-1] if scaled else client.call_args


def minutes(config):
    return [Needs(job, read_project(config)).minutes() for job in jobs(config)]


def room(config):
    Path("results").mkdir(exist_ok=True)
    return require_room(jobs(config), read_project(config))


REFUSED = "refused"
DOWNLOADS = {"data": "publishers"}
READ = {"sources.bill_rate": {"columns": ["A"], "day_first": True, "unit": "fraction"}}
SCHEDULER = {"dask.scheduler": "tcp://127.0.0.1:1"}
WORKERS = {"dask.slurm.workers": 1}

# By key, with a source's name in its place: the observer, the new value, and what it needs.
CHANGES = {
    "data": (files_used, "publishers", {}),
    "studies": (index, "hesse", {}),
    "results_dir": (files_used, "elsewhere", {}),
    "raw_dir": (files_used, "elsewhere", DOWNLOADS),
    "mirror": (requests_made, "http://127.0.0.1:1", {}),
    "download.timeout": (requests_made, 1, {}),
    "download.attempts": (requests_made, 2, {}),
    "download.backoff": (requests_made, 1, {}),
    "sources.cpi.url": (requests_made, "http://127.0.0.1:1/cpi.csv", {}),
    "sources.cpi.sha256": (fetched, "a" * 64, {"sources.cpi.filename": "cpi.csv"}, REFUSED),
    "sources.building_permits.parts": (yearly_files, ["st2001a.txt"], {}),
    "sources.cpi.file": (files_used, str(SNAPSHOT / "wages.csv"), {}),
    "sources.cpi.filename": (files_used, "other.csv", DOWNLOADS),
    "sources.cpi.use_snapshot": (files_used, True, DOWNLOADS),
    "sources.cpi.snapshot.file": (files_used, "wages.csv", {}),
    "sources.bill_rate.kind": (data_read, "population", READ, REFUSED),
    "sources.bill_rate.sheet": (data_read, "Sheet1", READ, REFUSED),
    "sources.bill_rate.decimal": (data_read, "comma", READ, REFUSED),
    "sources.bill_rate.day_first": (data_read, False, READ, REFUSED),
    "sources.bill_rate.unit": (data_read, "percent", READ),
    "sources.bill_rate.columns": (data_read, ["B"], READ),
    "sources.bill_rate.daily": (days_read, "last", {}),
    "sources.life_table_male.sex": (data_read, "female", READ),
    **{
        f"sources.cpi.{key}": (data_section, "New", {})
        for key in ("title", "publisher", "terms", "snapshot.note")
    },
    "sources.cpi.snapshot.stand_in": (data_section, True, {}),
    "dask.scheduler": (cluster_asked_for, "tcp://127.0.0.1:2", SCHEDULER),
    "dask.wait_seconds": (minutes, 60, SCHEDULER),
    **{
        f"dask.slurm.{key}": (cluster_asked_for, 3, WORKERS)
        for key in ("workers", "memory_gb", "minutes")
    },
    **{
        f"dask.slurm.{key}": (cluster_asked_for, "ours", WORKERS)
        for key in ("partition", "account")
    },
    "dask.slurm.interface": (cluster_asked_for, "none-such", WORKERS, REFUSED),
    "limits.disk_gb": (room, 0.01, {}, REFUSED),
    "limits.job_memory_gb": (room, 0.01, {}, REFUSED),
}


@pytest.mark.parametrize("documented", settings_of(PROJECT))
def test_a_setting(documented, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (key,) = (k for k in CHANGES if re.fullmatch(documented.replace("<name>", r"\w+"), k))
    observe, value, given, *refused = CHANGES[key]
    before = observe(config := with_keys({}, given))
    if refused:
        with pytest.raises(PensionError):
            observe(with_keys(config, {key: value}))
    else:
        assert observe(with_keys(config, {key: value})) != before
