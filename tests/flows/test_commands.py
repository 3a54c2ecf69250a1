import json
import re
import tomllib

import pytest
from helpers import command, small_book

from ratewright.data import DEMO_FOLDER
from ratewright.data.generate import demo_book, demo_files
from ratewright.flows import InputError
from ratewright.settings import Settings, read_settings

BOOK = "class_code,policy_year,payroll,losses\n1,1,100,1\n1,2,100,3\n2,1,100,5\n2,2,100,7\n"


@pytest.mark.slow
def test_the_demo_fits_on_one_screen_and_beats_its_own_indications(desk):
    outcome = desk.command("demo", "--direct")
    assert outcome.code == 0
    assert "synthetic" in outcome.out
    assert len(outcome.out.splitlines()) <= 24
    assert desk.command("query", re.search(r'ratewright query "(.*)"', outcome.out)[1]).code == 0
    rows = desk.sql("select * from latest.pure_premiums").merge(demo_book().truth.query("policy_year == 2024"))
    errors = [(rows[name] / rows["pure_premium"] - 1).abs().median() for name in ("selected", "indicated")]
    assert errors[0] < errors[1]


def test_the_demo_files_are_the_generators_and_are_small():
    assert demo_files() == {path.stem: path.read_text() for path in DEMO_FOLDER.glob("*.csv")}
    assert sum(path.stat().st_size for path in DEMO_FOLDER.iterdir()) < 2_000_000


def test_the_demo_keeps_out_of_a_real_warehouse(desk):
    desk.load("experience", BOOK)
    assert desk.command("demo", "--direct").code == 2
    assert desk.value("select count(*) from input.experience") == 4


def test_init_writes_usable_templates_and_overwrites_nothing(desk):
    assert desk.command("init").code == 0
    config = desk.folder / "revision.toml"
    assert read_settings(config) == Settings()
    uncommented = tomllib.loads(re.sub(r"(?m)^# (\w+ = )", r"\1", config.read_text()))
    assert Settings.model_validate(uncommented).standards["serious"] == 3_000_000
    header = (desk.folder / "templates/experience.csv").read_text()
    assert desk.load("experience", header + ",".join("1" * len(header.split(",")))).rows_loaded == 1
    config.write_text("years = 3")
    assert "Kept revision.toml" in desk.command("init").out
    assert config.read_text() == "years = 3"


@pytest.mark.slow
def test_flags_override_settings_and_runs_are_listed(desk, monkeypatch):
    desk.load("experience", BOOK)
    monkeypatch.setenv("RATEWRIGHT_DB", str(desk.db))
    config = desk.write("my.toml", 'method = "flat"\nthrough = 1\nname = "first"\n')
    assert command("run", "--config", config, "--method", "indicated", "--direct").code == 0
    [listed] = json.loads(command("runs", "--format", "json").out)
    assert [listed[name] for name in ("name", "method", "through", "status")] == ["first", "indicated", 1, "succeeded"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("yeers = 3", 'my.toml: "yeers" is not a setting. Did you mean "years"'),
        ("[test]\nlevl = 0.1", 'Did you mean "test.level"'),
        ("years = 0", '"years" is 0, but it should be greater'),
        ("years = 2.5", "valid integer"),
        ("[standards]\nserious = inf", "finite"),
        ('name = "12"', "stand for runs"),
        ("years = ", "not valid TOML"),
    ],
)
def test_bad_settings(desk, text, message):
    with pytest.raises(InputError, match=message):
        read_settings(desk.write("my.toml", text))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--method", "clasical"], 'Did you mean "classical"'),
        (["run", "--config", "absent.toml"], "absent.toml"),
        (["run"], "no warehouse"),
        (["query", "select 1"], "no warehouse"),
        (["load", "experience", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_usage_exits_2(desk, arguments, message):
    outcome = desk.command(*arguments)
    assert (outcome.code, outcome.out, desk.db.exists()) == (2, "", False)
    assert message in outcome.err


def test_query_formats(desk):
    desk.load("experience", BOOK)
    sql = "select '0005' as code, 1 / 3 as third, null as nothing, true as flag, 100.50::decimal(30, 12) as money"
    assert desk.command("query", sql, "--format", "csv").out == (
        "code,third,nothing,flag,money\n0005,0.3333333333333333,,true,100.5\n"
    )
    assert json.loads(desk.command("query", sql, "--format", "json").out) == [
        {"code": "0005", "third": 1 / 3, "nothing": None, "flag": True, "money": 100.5}
    ]
    assert desk.command("query", sql).out.splitlines()[-1].split() == ["0005", "0.333333", "true", "100.5"]
    assert desk.command("query", "select 1 where false", "--format", "json").out == "[]\n"
    pivot = "pivot input.experience on policy_year using sum(losses) group by class_code order by class_code"
    assert desk.command("query", pivot, "--format", "csv").out == "class_code,1,2\n1,1,3\n2,5,7\n"
    assert desk.command("query", "select now()").code == 0


def test_query_cannot_change_the_warehouse(desk):
    desk.load("experience", BOOK)
    before = desk.db.read_bytes()
    for sql in (
        "delete from input.experience",
        "select 1; drop schema input",
        f"copy (select 1) to '{desk.db}'",
        f"copy (pivot input.experience on policy_year using sum(losses)) to '{desk.db}'",
        "selec",
    ):
        assert desk.command("query", sql).code == 2
    assert desk.db.read_bytes() == before


@pytest.mark.long
def test_a_long_load_and_a_long_back_test_show_their_progress(desk, monkeypatch):
    path = desk.write("e.csv", small_book(states=["A"], classes=6).experience)
    assert desk.command("load", "experience", path).err == ""
    monkeypatch.setattr("ratewright.flows.inputs.loading._LONG_LOAD", 0)
    assert desk.command("load", "experience", path).err == f"... reading {path}\n... storing and reviewing the rows\n"
    monkeypatch.setattr("ratewright.flows.engine.parallel._SECONDS_BETWEEN_NEWS", -1)
    assert "... 1 of this stage's" in desk.command("backtest", "--direct", "--method", "flat").err
