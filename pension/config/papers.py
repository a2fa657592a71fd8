"""Which studies follow which paper."""

from pension.config.base import Settings
from pension.config.layers import validate
from pension.config.load_project import config_file
from pension.config.yaml_file import read_yaml


class _Papers(Settings):
    papers: dict[str, list[str]] = {}


def read_papers() -> dict[str, list[str]]:
    """The names of each paper's studies, from `config/papers.yaml`."""
    path = config_file("papers.yaml")
    return validate(_Papers, [read_yaml(path)]).papers if path else {}
