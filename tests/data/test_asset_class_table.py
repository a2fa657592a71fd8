"""A board's asset classes from a table."""

import pytest

from pension.config.market import MarketEconomy
from pension.data.setting_tables import read_asset_classes
from pension.errors import PensionError
from pension.studies import read_study

TABLE = """\
Capital market assumptions
Class,Compound return,Volatility,Duration,Indexed,US Equity (all),Core,TIPS
US Equity (all),6.8%,17%,,,1
Core,4.7%,5.5%,6.2,no,0.2,1
TIPS,4.4%,6%,7,Yes,0.15,0.7,1
"""


def read(tmp_path, text):
    (path := tmp_path / "board.csv").write_text(text)
    return read_asset_classes(path)


def test_a_table_gives_the_classes_that_could_be_typed(tmp_path):
    classes = read(tmp_path, TABLE)
    assert classes["tips"] == {
        "compound_return": 0.044,
        "volatility": 0.06,
        "duration": 7,
        "indexed": True,
        "correlations": {"us_equity_all": 0.15, "core": 0.7, "tips": 1},
    }
    economy = MarketEconomy(asset_classes=classes, stock_class="us_equity_all", bond_class="core")
    assert economy.holdings == ["us_equity_all", "core", "tips", "cash"]
    assert read(tmp_path, TABLE.replace(",", ";").replace(".", ",")) == classes
    assert read(tmp_path, TABLE.replace("TIPS\n", "TIPS,Remarks\n")) == classes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6.8%", "6.8", "line 3: '6.8' in column compound_return has no % sign"),
        ("5.5%", "", "line 4: '' in column volatility is not a volatility"),
        ("0.7,", "70,", "line 5: '70' in column core is not a correlation"),
        ("Duration", "Duraton", "line 2: column 'duraton' looks like 'duration'"),
        ("TIPS,4.4%", "core,4.4%", "line 5: 'core' in column class repeats the class of line 4"),
        ("Yes", "maybe", "line 5: 'maybe' in column indexed is not understood"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(PensionError, match=f"board.csv, {message}"):
        read(tmp_path, TABLE.replace(old, new))


def test_a_study_names_the_columns_that_are_not_read(tmp_path):
    (table := tmp_path / "scale.csv").write_text("age,pay,Source\n25,1,ours\n65,2,ours")
    (file := tmp_path / "x.yaml").write_text(
        f"extends: us-2015\nfund: {{membership: {{pay_scale: '{table}'}}}}"
    )
    assert read_study(file).notices[0] == f"Not read from {table}: column 'source'."
    (table := tmp_path / "board.csv").write_text(TABLE.replace("Core,TIPS", "Bonds,TIPS"))
    read_asset_classes(table, unread := [])
    assert unread == [f"Not read from {table}: column 'bonds'."]
