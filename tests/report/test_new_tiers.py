import xarray as xr

from pension.config.yaml_file import parse_yaml
from pension.models.db_fund.report import new_tiers
from pension.studies import SHIPPED_STUDIES, resolve_study

STUDY = """
extends: example-plan
cases:
  cut: {fund: {tiers: {third: {hired_from: 2028, benefits: {accrual_rate: 0.015}}}}}
  careful:
    extends: cut
    fund:
      tiers:
        third:
          benefits: {averaging_years: 5, leaving: {normal_age: 65}}
          indexation: {cap: 0.02, assumed: 0.016}
          rates_of: new
"""


def test_a_new_tier_shows_every_rule_in_which_it_leaves_the_newest():
    study = resolve_study("mine", parse_yaml(STUDY, "mine.yaml"), SHIPPED_STUDIES).study
    by_key = {study.fund.tables.key: xr.Dataset(coords={"tier": ["", "new"]})}
    (cut,), (careful,) = (new_tiers.tables(study, case, by_key) for case in ("cut", "careful"))
    assert careful.rows == [["benefits.accrual_rate", "0.018", "0.015"]]
    rows = {key: cells for key, *cells in cut.rows}
    assert rows["benefits.averaging_years"] == ["5", "3, as in the first tier"]
    assert rows["indexation.fixed"] == ["none", "0.02, as in the first tier"]
    assert cut.rows[-1][1:] == ["those of “new”", "the general ones, as in the first tier"]
    assert not list(new_tiers.tables(study, study.baseline, by_key))
