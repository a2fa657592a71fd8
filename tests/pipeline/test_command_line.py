import pytest

from pension.pipeline.command_line import only_looks, until


@pytest.mark.parametrize(
    "line", ["-n", "-np", "-c1 --dry-run", "--dag", "--list-rules", "--report a"]
)
def test_these_run_no_job(line):
    assert only_looks(line.split())


@pytest.mark.parametrize(
    "line", ["", "-sSnakefile", "--touch", "--no-hooks n", "--report a --report-after-run"]
)
def test_these_may(line):
    assert not only_looks(line.split())


@pytest.mark.parametrize(
    ("line", "rules"), [("x", ""), ("x --until a b -c 2", "a b"), ("--until=a", "a"), ("-U a", "a")]
)
def test_the_rules_to_stop_at(line, rules):
    assert until(line.split()) == rules.split()
