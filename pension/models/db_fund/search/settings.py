"""Settings of a policy search."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

from pension.config.base import Conflict, Settings


class Range(Settings):
    lowest: float
    """The first value to try."""
    highest: float
    """The last."""
    step: float | None = Field(None, gt=0)
    """The distance between values. The default is a round number near a hundredth of the range,
    and at least 1 for a whole number."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.highest <= self.lowest:
            raise Conflict("highest", f"the range is empty: raise it above {self.lowest:g}")
        if self.step and not 1 - 1e-9 <= (self.highest - self.lowest) / self.step <= 10_000:
            raise Conflict("step", "it must fit into the range from 1 to 10,000 times")
        return self


def _with_numbers(value: Any) -> Any:
    """A study's file gives text, and no setting says what these values are."""
    if isinstance(value, dict):
        return {key: _with_numbers(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_with_numbers, value))
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind(value)
    return value


_Listed = Annotated[list[Any], Field(max_length=100), AfterValidator(_with_numbers)]
Lever = Annotated[
    Annotated[Range, Tag("range")] | Annotated[_Listed, Tag("list")],
    Discriminator(lambda lever: "list" if isinstance(lever, list) else "range"),
]


class Limit(Settings):
    at_most: float | None = None
    """The highest value that a policy may have."""
    at_least: float | None = None
    """The lowest."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.at_most is None and self.at_least is None:
            raise Conflict("at_most", "give it, or at_least")
        if self.at_most is not None and self.at_least is not None and self.at_most < self.at_least:
            raise Conflict("at_most", f"no value can meet it: raise it above {self.at_least:g}")
        return self


class Search(Settings):
    levers: dict[str, Lever] = Field(min_length=1, max_length=12)
    """Settings of the baseline's `fund`, as keys with dots, each with a range or a list of values.
    Here and below, one set to `null` is dropped."""
    objectives: dict[str, Literal["lowest", "highest"]] = Field(min_length=1, max_length=4)
    """Metrics of the summary, and which way is better. The first decides which policy is best."""
    limits: dict[str, Limit] = Field({}, max_length=12)
    """Metrics of the summary that a policy must keep within bounds."""
    candidates: int = Field(400, ge=20, le=100_000)
    """The most policies to try. If the levers allow no more than this, all are tried."""
    paths: int = Field(1000, ge=200, le=20_000, multiple_of=2)
    """Paths on which they are tried. The study's own then confirm the chosen ones."""

    @field_validator("levers", "objectives", "limits", mode="before")
    @classmethod
    def _without_dropped(cls, named: Any) -> Any:
        return (
            {k: v for k, v in named.items() if v is not None} if isinstance(named, dict) else named
        )

    @property
    def metrics(self) -> list[str]:
        """The objectives, then the limits."""
        return list(dict.fromkeys([*self.objectives, *self.limits]))
