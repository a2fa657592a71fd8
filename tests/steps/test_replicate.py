"""The cause of each miss, from a file of published figures and a summary."""

import pytest

from pension.data.published import read_published
from pension.errors import PensionError
from pension.pipeline.task import Task
from pension.steps import replicate
from pension.store import tables
from tests.support import ROOT

HEADER = "table,case,metric,year,statistic,published"


def compare(folder, published, ours):
    inputs = {"published": folder / "published.csv", "summary": folder / "summary.csv"}
    inputs["published"].write_text(published)
    inputs["summary"].write_text(f"case,metric,year,statistic,value,std_error\n{ours}\n")
    replicate.run(Task({}, inputs, {"table": folder / "out.csv"}, {}))
    return tables.read(folder / "out.csv")


@pytest.mark.parametrize(
    ("published", "known", "ours", "cause"),
    [
        (100, "other data", "109.9,1", ""),
        (-100, "", "-90.1,", ""),
        (0, "other data", "0.004,", ""),
        (100, "Other data", "110.1,1", "other data"),
        (0, "", "0.006,", "unexplained"),
        (100, "other data", "120,7.2", "sampling error"),
        (100, "", "120,7", "unexplained"),
        (100, "other data", ",", "other data"),
    ],
)
def test_only_a_miss_has_a_cause(tmp_path, published, known, ours, cause):
    cells = compare(
        tmp_path, f"{HEADER},cause\n1,a,x,,mean,{published},{known}\n", f"a,x,,mean,{ours}"
    )
    assert list(cells) == [*HEADER.split(","), "ours", "cause"]
    assert cells.cause.astype(object).fillna("").tolist() == [cause]


def test_a_file_needs_no_causes_and_a_figure_that_we_lack_is_a_miss(tmp_path):
    cells = compare(tmp_path, f"{HEADER}\n1,a,x,,mean,1\n1,b,x,,mean,1\n", "a,x,,mean,1,")
    assert cells.cause.astype(object).fillna("").tolist() == ["", "unexplained"]


def test_an_unknown_cause_is_refused(tmp_path):
    with pytest.raises(PensionError, match=r"line 2.*'luck' in column cause.*other data"):
        compare(tmp_path, f"{HEADER},cause\n1,a,x,,mean,1,luck\n", "a,x,,mean,1,")


def test_the_shipped_files_can_be_read():
    for path in (ROOT / "config/published").glob("*.csv"):
        assert len(read_published(path)) == len(path.read_text("utf-8").splitlines()) - 1
