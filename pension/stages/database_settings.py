"""Filling in the settings that a study leaves to the Public Plans Database."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pension.config.fund import Fund
from pension.config.layers import merge, validate
from pension.config.yaml_file import Document
from pension.store.files import read_json


def with_facts(fund: dict[str, Any], keys: Iterable[Sequence[str]], facts: Path | None) -> Fund:
    for group, key in keys:
        assert facts is not None
        fund = merge(fund, {group: {key: read_json(facts)["facts"][key]["value"]}})
    return validate(Fund, [Document("The Public Plans Database", fund)])
