import json
import re
import time
from pathlib import Path

import pytest

from pension.cli import main
from pension.config.project import read_project
from pension.data.sources.cleaning import describe_download
from pension.data.sources.download import download
from pension.errors import PensionError
from pension.steps.data_jobs import locate
from pension.store.files import sha256
from tests.models.state_plans.invented import write_database
from tests.server import Reply

NAME = "CPIAUCNS.csv"
OLD = b"DATE,CPIAUCNS\n2000-01-01,100\n2000-02-01,101\n"
NEW = b"DATE,CPIAUCNS\n2000-01-01,100\n2000-02-01,101.5\n2000-03-01,102\n"

PASSING = {
    "429": (Reply(status=429), "429"),
    "503": (Reply(status=503), "503"),
    "stall": (Reply(NEW, stall=True), "no data for 0.5 s"),
    "cut off": (Reply(NEW[:-15], headers={"Content-Length": len(NEW)}), "cut off"),
}
LASTING = {
    "404": (Reply(status=404), "404"),
    "web page": (Reply(b"<!DOCTYPE html><html>Sorry</html>"), "web page"),
    "empty": (Reply(b""), "empty"),
    "another series": (Reply(b"DATE,GS10\n2000-01-01,5\n"), "no header row"),
    "too large": (Reply(headers={"Content-Length": 10**9}), "larger than 100 MB"),
    "long wait": (Reply(status=429, headers={"Retry-After": 86400}), "asks to wait"),
}


@pytest.fixture
def target(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data/raw").mkdir(parents=True)
    (tmp_path / "data/raw" / NAME).write_bytes(OLD)
    return tmp_path / "data/raw" / NAME


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(time, "sleep", waited.append)
    return waited


def fetch(server, cpi=None, **config):
    sources = {"cpi": {"url": f"{server.url}/{NAME}"} | (cpi or {})}
    options = {"timeout": 0.5, "attempts": 3, "backoff": 1}
    return download("cpi", read_project({"download": options, "sources": sources} | config))


@pytest.mark.parametrize("fault", PASSING)
def test_a_passing_fault_is_retried_with_growing_waits(server, target, waits, fault):
    server.serve(NAME, PASSING[fault][0], PASSING[fault][0], Reply(NEW))
    assert fetch(server)
    assert (target.read_bytes(), waits) == (NEW, [1, 2])


@pytest.mark.parametrize("fault", PASSING | LASTING)
def test_a_failure_names_the_way_out_and_keeps_the_old_file(server, target, waits, fault):
    reply, reason = (PASSING | LASTING)[fault]
    server.serve(NAME, reply)
    expected = (
        rf"(?s)cpi from {server.url}/{NAME}.*{reason}.*by hand and save it as data/raw/{NAME}"
    )
    with pytest.raises(PensionError, match=expected):
        fetch(server)
    assert [file.read_bytes() for file in target.parent.iterdir()] == [OLD]
    assert len(server.requests) == (3 if fault in PASSING else 1)


def test_retry_after_is_honoured(server, target, waits):
    server.serve(NAME, Reply(status=429, headers={"Retry-After": 45}), Reply(NEW))
    assert fetch(server)
    assert waits == [45]


def test_a_checksum_is_enforced(server, target):
    server.serve(NAME, Reply(NEW))
    with pytest.raises(PensionError, match=r"(?s)cpi from http.*checksum.*by hand"):
        fetch(server, {"sha256": sha256(target)})
    assert target.read_bytes() == OLD
    server.serve(NAME, Reply(OLD))
    assert not fetch(server, {"sha256": sha256(target).upper()})


def test_the_record_has_the_address_without_its_password(server, target):
    assert "by hand" in describe_download(target)
    server.serve(NAME, Reply(NEW))
    fetch(server, mirror=server.url.replace("//", "//me:secret@") + "/copy/")
    record = json.loads(target.with_suffix(".csv.json").read_text())
    assert (record["url"], record["sha256"]) == (f"{server.url}/copy/{NAME}", sha256(target))
    assert re.match(r"Downloaded on \d{4}-\d\d-\d\d", describe_download(target))
    target.write_bytes(OLD)
    assert "by hand" in describe_download(target)


def test_a_mirror_can_be_a_folder(server, target, tmp_path):
    (tmp_path / NAME).write_bytes(NEW)
    fetch(server, mirror=str(tmp_path))
    assert (target.read_bytes(), server.requests) == (NEW, [])


def test_a_proxy_in_the_environment_is_used(server, target, monkeypatch):
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name)
    monkeypatch.setenv("http_proxy", server.url)
    server.serve(NAME, Reply(NEW))
    fetch(server)
    assert server.requests == [f"{server.url}/{NAME}"]  # only a proxy is sent the whole URL


def test_refresh_says_what_changed_and_goes_on_past_a_failure(server, target, capsys):
    server.serve(NAME, Reply(NEW))
    assert main(["refresh", "wages", "cpi", "--config", f"mirror={server.url}"]) == 1
    printed = capsys.readouterr()
    assert printed.out == "cpi: values 1 added (2000-03), 1 revised (2000-02)\n"
    assert "Could not download wages" in printed.err
    written = target.stat().st_mtime_ns
    assert main(["refresh", "cpi", "--config", f"mirror={server.url}"]) == 0
    assert (capsys.readouterr().out, target.stat().st_mtime_ns) == ("cpi: unchanged\n", written)


def test_an_older_file_replaces_a_newer_only_when_asked(server, target, capsys):
    target.write_bytes(NEW)
    server.serve(NAME, Reply(OLD))
    command = ["refresh", "cpi", "--config", f"mirror={server.url}"]
    assert main(command) == 1
    assert "ends in 2000-02, and that in 2000-03" in capsys.readouterr().err
    assert [file.read_bytes() for file in target.parent.iterdir()] == [NEW]
    assert main([*command, "--allow-older"]) == 0
    assert target.read_bytes() == OLD


def test_an_edition_with_fewer_reports_of_the_last_year_is_older(target):
    Path("mirror").mkdir()
    project, name = read_project({"mirror": "mirror"}), "ppd-data-latest.csv"
    write_database(target.with_name(name))
    write_database(Path("mirror", name), {(1, 2015): {"ActLiabilities_GASB": None}})
    with pytest.raises(PensionError, match="of 2015, it has 1 value fewer"):
        download("plans", project)
    write_database(Path("mirror", name), full=False)  # other columns are no sign of age
    assert download("plans", project)


def test_a_refusal_leads_to_the_snapshot(server, target):
    target.unlink()
    server.serve(NAME, Reply(status=403))
    with pytest.raises(PensionError, match=r"refuses scripts.*browser.*save it as") as refusal:
        fetch(server)
    assert len(server.requests) == 1
    Path("config").mkdir()
    Path("config/config.yaml").write_text(str(refusal.value).rpartition("config.yaml: ")[2])
    project = read_project({"data": "publishers"})
    assert [locate(name, project).origin for name in ("cpi", "wages")] == ["snapshot", "publishers"]
    with pytest.raises(PensionError, match="the snapshot lacks this source"):
        read_project({"sources": {"plans": {"use_snapshot": True}}})
