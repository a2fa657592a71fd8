"""Settings of one source of data."""

import re
from typing import Annotated, Literal, Self
from urllib.parse import unquote, urljoin

from pydantic import Field, model_validator

from pension.config.base import Conflict, Settings, WithShorthand

Kind = Literal[
    "rate",
    "level",
    "returns",
    "curve",
    "population",
    "life_table",
    "survey",
    "plan_database",
    "state_product",
    "state_finances",
    "building_permits",
]
_YEARLY_KINDS = ("state_finances", "building_permits")
_DATED_KINDS = ("rate", "level", "returns", "curve")


class Spelling(Settings):
    """How to read a file that could be understood in more than one way."""

    sheet: str | None = None
    """The sheet to read, if several in a workbook hold such a table."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. It is needed only if the numbers could be read either way."""
    day_first: bool | None = None
    """Whether 01/02/2015 means 1 February. It is needed only if the dates could be read either
    way."""
    unit: Literal["percent", "fraction"] | None = None
    """The unit of rates and returns. The default is percent for a file in a publisher's layout, and
    otherwise fraction."""


class OwnFile(Spelling, WithShorthand):
    """A file that belongs to one study."""

    shorthand = "file"

    file: str
    """The path of the file."""


class Snapshot(Settings):
    file: str
    """The name of a file in `data/snapshot`, or `package:path` for one inside an installed
    package."""
    note: str
    """A description of what the file holds, for the report."""
    stand_in: bool = False
    """Whether the file only approximates the series that the papers use."""


class Source(Spelling):
    file: str | None = None
    """The path of your own file, in the publisher's layout or the plain one. It replaces the
    snapshot and the download. For a source with `parts`, it can be a folder of such files."""
    kind: Kind
    """The kind of data, which decides how the file is read."""
    title: str
    """What the report calls the source."""
    publisher: str
    """The name of the publisher, for the report."""
    terms: str
    """The publisher's terms of use."""
    url: str = Field(pattern=r"^https?://")
    """The address from which the file is downloaded."""
    filename: str = Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]*$")
    """The name of the file in `raw_dir` and on a mirror."""
    parts: list[Annotated[str, Field(pattern=r"^\S*[A-Za-z0-9]$")]] = []
    """The addresses, relative to `url`, of a source that is published as several files for
    different years. `filename` is then their folder."""
    sha256: str | None = Field(None, pattern=r"^[0-9a-fA-F]{64}$")
    """The SHA-256 checksum that the publisher's file must have."""
    columns: list[str] = []
    """The publisher's names for the series. The first of them that a file has is read."""
    daily: Literal["mean", "last"] = "mean"
    """Whether a daily rate becomes a monthly one by its `mean`, or by its value on the month's
    `last` trading day."""
    sex: Literal["male", "female"] | None = None
    """The sex that a life table describes."""
    snapshot: Snapshot | None = None
    """The file that stands for this source in the snapshot."""
    use_snapshot: bool = False
    """Whether to read this source from the snapshot even with `data: publishers`, as when a
    publisher refuses scripts."""

    def downloads(self, name: str) -> dict[str, "Source"]:
        """A source for each file to fetch, by a name that a workflow rule can have."""
        if not self.parts:
            return {name: self}
        downloads = {}
        for part in self.parts:
            file = re.sub(r"[^A-Za-z0-9._-]", "_", unquote(part.rpartition("/")[2]))
            place = {"url": urljoin(self.url, part), "filename": f"{self.filename}/{file}"}
            downloads[re.sub(r"\W", "_", f"{name}_{file}")] = self.model_copy(update=place)
        return downloads

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.kind == "population":
            if self.parts and not self.url.endswith("/"):
                raise Conflict("url", "with parts it is a folder: end it in /, or set 'parts: []'")
        elif bool(self.parts) != (self.kind in _YEARLY_KINDS):
            raise Conflict("parts", "sources with a file a year need it, and no other takes it")
        if self.parts and len(self.downloads("")) < len(self.parts):
            raise Conflict("parts", "two of them have the same file name: keep one")
        if self.use_snapshot and (self.file or not self.snapshot):
            reason = (
                "it has no effect beside file" if self.file else "the snapshot lacks this source"
            )
            raise Conflict("use_snapshot", f"{reason}: remove it")
        if self.parts and self.sha256:
            raise Conflict("sha256", "one checksum cannot fit a file for each year: remove it")
        if self.unit and self.kind not in ("rate", "returns", "curve"):
            raise Conflict("unit", "it applies to rates, returns and yield curves only: remove it")
        if self.daily != "mean" and self.kind != "rate":
            raise Conflict("daily", "it applies to rates only: remove it")
        if self.day_first is not None and self.kind not in _DATED_KINDS:
            raise Conflict("day_first", "this source has no dates: remove it")
        if self.sheet and self.kind == "survey":
            raise Conflict("sheet", "the survey's sheets are found by name: remove it")
        if (self.sex is None) == (self.kind == "life_table"):
            raise Conflict("sex", "life tables need it, and no other source takes it")
        return self
