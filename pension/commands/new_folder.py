"""Starting a folder of studies, with the shipped settings and an editor's schema."""

import shutil
from pathlib import Path

from pension.commands.schema import SCHEMA_FILE, SCHEMA_LINE, write_schema
from pension.config.project import SHIPPED_CONFIG
from pension.errors import PensionError, file_error
from pension.store.files import write_text
from pension.studies import study_paths


def new_folder(folder: Path) -> Path:
    """Copy the shipped `config` into a folder, and give the path of its studies."""
    config = folder / "config"
    if config.exists():
        raise PensionError(
            f"{config} exists already, and is left as it is. Choose a new folder, or add --schema "
            "to renew only the schema for editors."
        )
    shutil.copytree(SHIPPED_CONFIG, config, copy_function=shutil.copyfile)
    for study in study_paths(config / "studies").values():
        write_text(study, SCHEMA_LINE + study.read_text("utf-8"))
    write_schema(config)
    if not (ignore := folder / ".gitignore").exists():
        write_text(ignore, ".snakemake/\n/data/raw/\n/results/\n")
    return config / "studies"


def renew_schema(folder: Path) -> Path:
    """Write this version's schema into an existing folder of studies, and give its path."""
    config = folder / "config"
    if not config.is_dir():
        raise PensionError(f"There is no {config}. To start that folder, leave out --schema.")
    if not write_schema(config):
        problem = "it is a file of your own, and is left as it is. Rename it, and try again."
        raise file_error(config / SCHEMA_FILE, None, problem)
    return config / SCHEMA_FILE
