"""Settings of the runs that show how uncertain a study's headline figures are."""

from typing import Any, Self

from pydantic import Field, model_validator

from pension.config.base import Settings
from pension.config.study import Name, Title


class Sweep(Settings):
    label: Title | None = None
    """What the report calls it. The default is its setting."""
    setting: str
    """A key with dots, such as `economy.means.inflation`. Under `fund` it changes in the baseline
    and in each case that has the baseline's value."""
    values: list[Any] = Field(min_length=1, max_length=20)
    """The values to try."""


class Uncertainty(Settings):
    draws: int = Field(0, ge=0, le=5000)
    """Bootstrap draws of the economy's parameters: 0 for none, or 20 and more."""
    sweeps: dict[Name, Sweep] = Field({}, max_length=30)
    """Settings to vary one at a time, by name."""
    paths: int = Field(500, ge=200, le=100_000, multiple_of=2)
    """Paths for each draw and each swept value, or the study's if it has fewer."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if 0 < self.draws < 20:
            self.refuse_changed(["draws"], "fewer than 20 give no 90% interval. Raise it, or else")
        if not self.draws and not self.sweeps:
            self.refuse_changed(["paths"], "it has no effect without draws or sweeps")
        return self
