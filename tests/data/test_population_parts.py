"""The Census Bureau publishes the population as a file for each decade."""

import pytest

from pension.config.project import read_project
from pension.data.sources.cleaning import clean_parts
from pension.data.sources.download import download
from pension.errors import PensionError
from pension.steps.data_jobs import locate
from tests.server import Reply
from tests.support import SHARED, needs_shared, source


@needs_shared
def test_both_decades_are_downloaded_into_one_table(server, tmp_path):
    # The edition of 2024 has the layout of the next.
    for served, held in ((2019, 2019), (2025, 2024)):
        body = (SHARED / f"people/nc-est{held}-agesex-res.csv").read_bytes()
        server.serve(f"nc-est{served}-agesex-res.csv", Reply(body))
    project = read_project({"data": "publishers", "mirror": server.url, "raw_dir": str(tmp_path)})
    for part in source("population").downloads("population"):
        download(part, project)
    people = clean_parts(locate("population", project).parts, source("population")).people
    assert list(people.year) == list(range(2010, 2025))
    assert list(people.sel(year=[2010, 2024]).sum(["sex", "age"])) == [309_321_666, 340_110_988]


def test_files_with_other_ages_are_refused(tmp_path):
    for year, ages in ((2010, 3), (2020, 2)):
        rows = "".join(f"{year},{age},5,5\n" for age in range(ages))
        (tmp_path / f"{year}.csv").write_text(f"year,age,male,female\n{rows}")
    with pytest.raises(PensionError, match=r"2020\.csv.*ages end.*2010\.csv"):
        clean_parts(sorted(tmp_path.iterdir()), source("population"))


def test_the_census_year_comes_from_the_decade_that_it_starts(tmp_path):
    for first, people in ((2019, 5), (2020, 7)):
        rows = "".join(f"{sex},0,{people},{people}\n" for sex in (1, 2))
        header = f"SEX,AGE,POPESTIMATE{first},POPESTIMATE{first + 1}"
        (tmp_path / f"{first}.csv").write_text(f"{header}\n{rows}")
    table = clean_parts(sorted(tmp_path.iterdir()), source("population"))
    assert table.people.sum(["sex", "age"]).to_series().to_dict() == {2019: 10, 2020: 14, 2021: 14}
