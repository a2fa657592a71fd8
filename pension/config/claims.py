"""A paper's main findings, each with the published figures on which it rests."""

from typing import Annotated, Literal

from pydantic import Field

from pension.config.base import Settings
from pension.config.project import config_file
from pension.config.yaml_file import read_yaml, validate

_Sentence = Annotated[str, Field(max_length=500)]


class Claim(Settings):
    finding: _Sentence
    """What the paper finds, in words."""
    test: Literal["size", "sign", "opposite_sign", "order", "at_most"]
    """What our figures must do for it to count as reproduced. See docs/methods/replication.md."""
    metrics: list[str] = Field(min_length=1)
    cases: list[str] = []
    """By default, all for which the paper prints those metrics."""
    years: list[int] = []
    statistics: list[str] = []
    note: _Sentence = ""
    """What a reader needs to judge the outcome."""


class _Claims(Settings):
    findings: list[Claim] = Field([], max_length=20)


def read_claims(published: str | None) -> list[Claim]:
    """The findings in `config/published/<published>.yaml`, or none if there is no such file."""
    path = config_file(f"published/{published}.yaml") if published else None
    return validate(_Claims, [read_yaml(path)]).findings if path else []
