"""What a step's `run` is given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pension.cache import Cache
from pension.store.files import provenance

Found = TypeVar("Found")


@dataclass(frozen=True)
class Task:
    settings: dict[str, Any]
    inputs: dict[str, Path]
    outputs: dict[str, Path]
    checksums: dict[str, str]
    """Of the inputs."""
    data: list[dict[str, str]] = field(default_factory=list)
    """The files from outside the results that lie behind the job."""
    cache: Cache = field(default_factory=Cache)
    """It may hold what earlier jobs of this process have worked out: see `shared`."""
    is_last: bool = True
    """Whether no other job will use that cache, as on a cluster's node."""

    @property
    def provenance(self) -> dict[str, Any]:
        return provenance(self.settings, self.checksums)

    def shared(
        self, kind: str, work: Callable[[], Found], inputs: Iterable[str], *settings: object
    ) -> Found:
        """The result of `work`, or else the last one of this kind, if that was from the same
        `inputs` and `settings`. So those must name all that the result depends on."""
        files = [(name, self.inputs[name], self.checksums[name]) for name in inputs]
        return self.cache.get(kind, repr((files, settings)), work, keep=1)

    def inputs_under(self, group: str) -> dict[str, Path]:
        """The inputs named `<group>/<name>`, by name."""
        prefix = f"{group}/"
        return {
            name.removeprefix(prefix): path
            for name, path in self.inputs.items()
            if name.startswith(prefix)
        }
