"""One run of one stage, and the files that it keeps in its folder."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pension.pipeline.fingerprint import code_hash

# No study can have this name.
CACHE = "_cache"

# In a job's folder.
ORDER, LOCK, RECORD, LOG = "order.json", "job.lock", "recipe.json", "job.log"


@dataclass(frozen=True)
class Size:
    """What a job's time, memory and files grow with."""

    paths: int = 0
    years: int = 0


@dataclass(frozen=True)
class Job:
    stage: str
    key: str
    """A study's name, or a hash of the settings and inputs, so that equal jobs are one."""
    label: str
    folder: Path
    settings: dict[str, Any]
    inputs: dict[str, Path]
    outputs: dict[str, Path]
    given: dict[str, Path] = field(default_factory=dict)
    """Inputs that no stage makes. They are judged by content, whatever their time stamps."""
    after: tuple[Path, ...] = ()
    """Checks that must pass first, though the job does not read them."""
    more_code: tuple[str, ...] = ()
    """Modules that the stage imports by name."""
    size: Size = Size()

    @property
    def modules(self) -> tuple[str, ...]:
        return f"pension.stages.{self.stage}", *self.more_code

    @cached_property
    def recipe(self) -> dict[str, Any]:
        return {"stage": self.stage, "settings": self.settings, "code": code_hash(*self.modules)}

    def order(self, **circumstances: Any) -> str:
        """All that `run_order` needs, as text."""
        files = {"inputs": self.inputs, "outputs": self.outputs, "given": self.given}
        job = {"recipe": self.recipe, "modules": self.modules, "folder": self.folder}
        return json.dumps(job | files | circumstances, default=str)

    @property
    def stale_flag(self) -> Path:
        return self.folder / "stale"


def hash_key(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:12]
