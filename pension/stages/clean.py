"""One source's file into its cleaned table."""

from pension.config.sources import Source
from pension.data.cleaning import clean
from pension.data.download_record import describe_download
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    source, origin = Source.model_validate(task.settings["source"]), task.settings["origin"]
    path = task.inputs["file"]
    table = clean(path, source)
    table.attrs |= {"origin": origin, "file": str(path) if origin == "own" else path.name}
    if origin == "publishers":
        table.attrs["download"] = describe_download(path)
    netcdf.write(task.outputs["table"], table, netcdf.provenance(task.settings, task.inputs))
