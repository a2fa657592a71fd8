"""What all studies have: a heading, and named cases that each change one group of settings."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Generic, TypeVar

from pydantic import Field

from pension.config.base import NAME_PATTERN, Settings

# The causes that a miss of a published figure can have.
SAMPLING_ERROR, UNEXPLAINED = "sampling error", "unexplained"
CAUSES = {
    "other data": "The paper's data are not public, or ours stand in for them.",
    "an input that is not printed": "Another value of an assumed input brings it near.",
    "a conflict within the paper": "The figure does not fit the paper's own text or other figures.",
    SAMPLING_ERROR: "The gap is within two standard errors of the difference of two such runs.",
    UNEXPLAINED: "We have not found the cause.",
}

Name = Annotated[str, Field(pattern=f"^{NAME_PATTERN}$")]
Title = Annotated[str, Field(min_length=1, max_length=120)]


class Case(Settings):
    label: Title
    """What the report calls the case. The default is its name."""


class Study(Settings):
    case_model: ClassVar[type[Case]]
    case_group: ClassVar[str]
    """The key, in the study and in each case, of the settings that cases can change."""

    database_settings: ClassVar[tuple[str, ...]] = ()
    """The dotted keys in that group which `database_year` can supply."""

    title: Title
    """The heading of the report. The default is the study's name, and it is not inherited."""
    description: str = Field("", max_length=2000)
    """A few sentences about the study, for its report and the front page. It is not inherited."""
    notices: list[Annotated[str, Field(min_length=1, max_length=2000)]] = Field([], max_length=20)
    """Warnings for the top of the reports, such as what had to be assumed. A study that extends
    this one inherits them, unless it gives a list of its own."""
    published: Name | None = None
    """The name of a file in `config/published`, without `.csv`, that holds a paper's figures to
    compare with. It is not inherited."""
    readings: list[Annotated[str, Field(min_length=1, max_length=1000)]] = Field([], max_length=20)
    """Notes on how the study reads its paper, and on what was chosen after seeing the results. The
    report gives them beside the `published` figures. They are not inherited."""
    cases: dict[str, Any]

    @property
    def baseline(self) -> str:
        """The name of the first case, with which the others are compared."""
        return next(iter(self.cases))

    @property
    def sources(self) -> list[str]:
        """The entries of `config/sources.yaml` that the study reads."""
        raise NotImplementedError

    @property
    def own_download(self) -> str:
        """The name in `raw_dir` of a file that the study gives by its address, if any."""
        return ""

    @property
    def in_place_of_data(self) -> str:
        """A sentence on what the study could state so as to do without a source, if anything."""
        return ""

    @property
    def size(self) -> tuple[int, int]:
        """The paths and years of its scenarios, if it has any."""
        return 0, 0

    @property
    def compared_studies(self) -> list[str]:
        """Other studies whose results its report shows."""
        return []

    def check_case(self, name: str) -> None:
        """Raise `Conflict` if a case does not fit the rest of the study."""

    def check_whole(self, written: dict[str, Any]) -> None:
        """Raise `Conflict` for what can be judged only once all cases are known.

        `written` is the baseline's group of settings, without the defaults.
        """

    def label(self, case: str) -> str:
        """What the report calls a case. Its name is added if another case has the same label."""
        labels = {name: one.label for name, one in self.cases.items()}
        label = labels.pop(case, case)
        return f"{label} ({case})" if label in labels.values() else label


Kind = TypeVar("Kind", bound=Study)


@dataclass(frozen=True)
class StudyFile(Generic[Kind]):
    """A study's validated settings, with its name and where they came from."""

    name: str
    origin: str
    study: Kind
    study_from_database: list[str]
    """The dotted keys under `fund` that the Public Plans Database will supply."""
    from_database: dict[str, list[str]]
    """For each case, the dotted keys that the database or last year's valuation will supply."""
    written: dict[str, dict[str, Any]]
    """Each case's group of settings, without the defaults."""
    notices: tuple[str, ...] = ()
    """For the top of its reports: the study's own, and those that reading its settings raised."""
    year_before: "StudyFile[Kind] | None" = None
    """The study that it names as last year's."""

    @property
    def years(self) -> "list[StudyFile[Kind]]":
        """This study, and all the earlier ones that carry over into it, latest first."""
        return [self, *(self.year_before.years if self.year_before else [])]
