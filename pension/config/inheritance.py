"""What a study does not take from those that it extends, since it belongs to another economy."""

from contextlib import suppress
from typing import Any

from pension.config.dates import month_end
from pension.config.economy import Economy
from pension.config.merging import value_at
from pension.config.yaml_file import Document

_VAR_ONLY = (
    *(f"economy.{key}" for key in Economy.model_fields if key != "model"),
    "scenarios.start",
    "scenarios.bonds",
)


def without_superseded(files: list[Document]) -> list[Document]:
    """A file that names another model starts its `economy` afresh. One that names another date
    takes no real yields from those before it, and one that names a table no asset classes."""
    kept: list[Document] = []
    model, day = "var", None
    for file in files:
        if (named := _model(file) or model) != model:
            kept = [earlier.without("economy") for earlier in kept]
        if (dated := _day(file) or day) != day and day:
            kept = [_without(earlier, "real_yields", "break_even") for earlier in kept]
        if isinstance(value_at(file.values, "economy.asset_classes"), str):
            kept = [_without(earlier, "asset_classes") for earlier in kept]
        kept.append(file)
        model, day = named, dated
    return kept


def written_for_var(files: list[Document]) -> bool:
    """Whether these files set or sweep what only the VAR has, and name no other model."""
    if models := [model for model in map(_model, files) if model]:
        return models[-1] == "var"
    sweeps = files[-1].part("uncertainty", "sweeps").values.values()
    swept = [str(value_at(sweep, "setting")) for sweep in sweeps]
    return any(setting.startswith(_VAR_ONLY) for setting in swept) or any(
        file.depth_of(tuple(key.split("."))) == 2 for file in files for key in _VAR_ONLY
    )


def _model(file: Document) -> Any:
    return "var" if file.clears("economy") else value_at(file.values, "economy.model")


def _day(file: Document) -> Any:
    written = file.values.get("valuation_date")
    with suppress(ValueError):  # validation says what is wrong with it
        return month_end(written)
    return written


def _without(file: Document, *keys: str) -> Document:
    if not file.values.get("economy"):
        return file
    economy = file.part("economy").without(*keys).values
    return Document(file.origin, file.values | {"economy": economy}, file.lines)
