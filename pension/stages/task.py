"""What a stage is given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Task:
    settings: dict[str, Any]
    inputs: dict[str, Path]
    outputs: dict[str, Path]
    threads: int = 1

    def inputs_under(self, group: str) -> dict[str, Path]:
        """The inputs named `<group>/<name>`, by name."""
        prefix = f"{group}/"
        return {
            name.removeprefix(prefix): path
            for name, path in self.inputs.items()
            if name.startswith(prefix)
        }
