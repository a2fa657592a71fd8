import numpy as np
import pytest

from pension.actuarial.mortality import LifeTable
from pension.config.sources import Spelling
from pension.data.sources.demography import read_members
from pension.errors import PensionError
from pension.models.optimal_funding.workforce import (
    project_workforce,
    synthetic_members,
    value_workforce,
)
from tests.support import changed, life_tables, study

HESSE = study("hesse")
HEADER = "age,sex,marital_status,salary,service\n"

# Invented: age, sex, married, salary, service.
MEMBERS = [(30, 0, 0, 35e3, 2.25), (60, 1, 1, 52e3, 36.5), (66, 0, 1, 61e3, 45), (70, 1, 0, 4e4, 9)]


@pytest.fixture
def read(tmp_path):
    def read(rows):
        (tmp_path / "members.csv").write_text(HEADER + rows)
        return read_members(tmp_path / "members.csv", Spelling())

    return read


def one_by_one(promise, years):
    """Payroll, pensions and the PBO of equation 1, person by person."""
    tables, scale = life_tables(), HESSE.workforce.pay_scale
    payroll, pensions, pbo = np.zeros((3, years + 200))

    def pay(age):
        return np.interp(age, list(scale), list(scale.values()))

    def career(post, start, age, sex, married, past):
        retires = start + max(67 - age, 0)
        payroll[start:retires] += post * pay(np.arange(age, 67))
        row = 2004 + retires - 67 - 1900
        own, spouse = (
            np.cumprod([1, *(1 - tables[s].death_rates[row, 67:119])]) for s in (sex, 1 - sex)
        )
        expected = np.zeros(len(pensions))
        expected[retires : retires + len(own)] = own + married * 0.55 * (1 - own) * spouse
        for t in range(years + 1):
            service = min(past + np.clip(t - start, 0, retires - start), 40)
            service -= min(past, 40) * (promise.past_service == "excluded")
            pension = 0.0179375 * service * post * pay(66)
            pbo[t] += pension * (expected[t:] / 1.03 ** np.arange(len(expected) - t)).sum()
            pensions[t] += pension * expected[t]
        for recruit in (0, 1) if retires < years else ():
            career(post / 2, retires, 27, recruit, married, 0)

    for age, sex, married, salary, service in MEMBERS:
        career(salary / 1e9 / pay(age), 0, age, sex, married, service)
    return payroll[:years], pensions[:years], pbo[: years + 1]


@pytest.mark.parametrize("past_service", ["excluded", "included"])
def test_a_member_file_gives_what_its_members_do_one_by_one(read, past_service):
    rows = "".join(
        f"{age},{'MF'[sex]},{('Single', 'married')[married]},{salary},{service}\n"
        for age, sex, married, salary, service in MEMBERS
    )
    promise, payroll = changed(HESSE.promise, past_service=past_service), read(rows).payroll.values
    owed = project_workforce(payroll, life_tables(), HESSE.workforce, promise, 2004, 50)
    for ours, expected in zip(
        (owed.payroll, owed.pensions, owed.pbo), one_by_one(promise, 50), strict=True
    ):
        np.testing.assert_allclose(ours, expected, rtol=1e-10, atol=1e-18)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("250,m,single,40000,3", "'250' in column age"),
        ("40,m,single,-40000,3", "'-40000' in column salary"),
        ("40,x,single,40000,3", "male or female"),
        ("40,m,,40000,3", "married or single"),
        ("40,m,single,40000,36", "too long for that age"),
    ],
)
def test_a_bad_row_is_named_by_its_line(read, row, expected):
    with pytest.raises(PensionError, match=rf"members\.csv, line 4: .*{expected}"):
        read(f"30,f,married,30000,1\n\n{row}\n")


def test_the_synthetic_workforce_has_the_printed_moments():
    members = synthetic_members(HESSE.workforce.synthetic, HESSE.workforce)
    people = members.people
    assert (people.sum(), members.payroll.sum()) == pytest.approx((104_919, 4.26))
    assert people.age.weighted(people.sum(["sex", "married", "service"])).mean() == pytest.approx(
        44.7
    )
    assert people.isel(sex=1).sum() / people.sum() == pytest.approx(0.45)


def test_improvement_gives_the_papers_fall_in_mortality_by_2030():
    women = life_tables()[1]
    improved = women.adjusted(1, HESSE.promise.mortality_improvement, 2004)
    then, now = (
        1 - table.remaining_survival(np.array([year - 65]), 65)[0, 1]
        for table, year in ((improved, 2030), (women, 2004))
    )
    assert then / now == pytest.approx(0.6, abs=0.002)


def test_the_multiplier_scales_the_force_of_mortality():
    doubled = LifeTable(1900, np.full((1, 5), 0.1)).adjusted(2, None, 2004)
    assert doubled.death_rates[0, 0] == pytest.approx(0.19)


def test_the_multiplier_is_solved_at_its_own_discount_rate_or_refused():
    payroll = synthetic_members(HESSE.workforce.synthetic, HESSE.workforce).payroll.values

    def value(**changes):
        promise = changed(HESSE.promise, **changes)
        return value_workforce(payroll, life_tables(), HESSE.workforce, promise, 2004, 50)

    (usual, multiplier), (low, same) = value(), value(discount_rate=0.015)
    assert (usual.contribution_rate, same) == pytest.approx((0.187, multiplier))
    assert low.contribution_rate == pytest.approx(0.30, rel=0.1)
    with pytest.raises(PensionError, match="no mortality gives"):
        value(mortality_multiplier={"contribution_rate": 0.9})
