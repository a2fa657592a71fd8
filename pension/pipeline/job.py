"""One run of one stage, and the record that says whether its outputs are current."""

import hashlib
import json
import os
import uuid
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pension.pipeline.fingerprint import code_hash
from pension.store.files import sha256

# No study can have this name.
CACHE = "_cache"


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

    @cached_property
    def recipe(self) -> dict[str, Any]:
        code = code_hash(f"pension.stages.{self.stage}", *self.more_code)
        return {"stage": self.stage, "settings": self.settings, "code": code}

    def order(self) -> str:
        """All that `run_order` needs, as text."""
        files = {"inputs": self.inputs, "outputs": self.outputs, "given": self.given}
        return json.dumps({"recipe": self.recipe, "folder": self.folder} | files, default=str)

    @property
    def stale_flag(self) -> Path:
        return self.folder / "stale"

    def flag_if_stale(self) -> None:
        """Make the flag, one of the job's inputs, newer than its outputs if they are out of date.

        Snakemake's own checks miss a data file that was replaced by an older one, and all changes
        once `.snakemake` is lost or another checkout has written the same results.
        """
        record = self.folder / "recipe.json"
        try:
            current = record.read_text("utf-8") == recipe_record(self.recipe, self.given)
        except (OSError, ValueError):
            current = False
        current &= all(path.exists() for path in self.outputs.values())
        self.folder.mkdir(parents=True, exist_ok=True)
        if not current or not self.stale_flag.exists():
            self.stale_flag.write_text(uuid.uuid4().hex)
        if current:
            os.utime(self.stale_flag, (1, 1))


def recipe_record(recipe: dict[str, Any], given: dict[str, Path]) -> str:
    """What a job leaves in its folder to say how its outputs were made."""
    hashes = {name: sha256(path) for name, path in given.items()}
    return json.dumps(recipe | {"sha256": hashes}, indent=2) + "\n"


def hash_key(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:12]
