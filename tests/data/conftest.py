import pytest

from tests.data.plan_folder import example_in


@pytest.fixture
def folder(tmp_path):
    return example_in(tmp_path)
