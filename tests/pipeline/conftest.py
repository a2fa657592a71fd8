import pytest

from tests.runs import copy_finished_project


@pytest.fixture
def finished(tmp_path, monkeypatch):
    """The working directory, in which the study `tiny` has been run."""
    monkeypatch.chdir(copy_finished_project(tmp_path))
    return tmp_path
