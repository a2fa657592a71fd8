"""One source's file, or its files for each year, into its cleaned table."""

from pathlib import Path

from pension.config.sources import Source
from pension.data.sources.cleaning import clean, clean_parts, describe_download
from pension.pipeline.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    source, origin = Source.model_validate(task.settings["source"]), task.settings["origin"]
    if parts := list(task.inputs_under("file").values()):
        path, table = parts[0].parent, clean_parts(parts, source)
    else:
        path, table = task.inputs["file"], clean(task.inputs["file"], source)
    table.attrs |= {"origin": origin, "file": str(path) if origin == "own" else path.name}
    if origin == "publishers":
        table.attrs["download"] = _describe_parts(parts) if parts else describe_download(path)
    netcdf.write(task.outputs["table"], table, task.provenance)


def _describe_parts(parts: list[Path]) -> str:
    fetched = [part for part in parts if describe_download(part).startswith("Downloaded")]
    text = f"Of {len(parts)} files, {len(parts) - len(fetched)} were placed by hand."
    return f"{text} {fetched[-1].name}: {describe_download(fetched[-1])}" if fetched else text
