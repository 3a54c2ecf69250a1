"""A program written against a release keeps working: nothing that a release offered is removed or changed."""

import json
import sys

import pytest
import surface
from helpers import ROOT

from ratewright import flows
from ratewright.schemas.fields import columns_in
from ratewright.schemas.results import RESULTS

RELEASES = {path.parent.name: json.loads(path.read_text()) for path in ROOT.glob("tests/releases/*/surface.json")}
EACH_RELEASE = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)
FIRST = RELEASES["0.1.0"]


@pytest.fixture(scope="module")
def tables():
    return surface.tables()


@EACH_RELEASE
def test_every_import_path_function_and_argument_is_kept(released):
    assert list(surface.lost_imports(released["modules"])) == []


@EACH_RELEASE
def test_every_command_and_flag_is_kept(released):
    assert list(surface.lost_flags(released["commands"], surface.commands())) == []


@EACH_RELEASE
def test_every_setting_keeps_its_default(released):
    assert list(surface.lost_settings(released["settings"], surface.settings())) == []


@EACH_RELEASE
def test_every_table_view_and_column_is_kept(released, tables):
    assert list(surface.lost_columns(released["tables"], tables)) == []


def test_a_lost_import_path_function_or_argument_is_noticed(monkeypatch):
    def verify(run, db=None):
        pass

    verify.__module__ = flows.__name__
    monkeypatch.setitem(sys.modules, "ratewright.flows.book", None)
    monkeypatch.delattr("ratewright.actuarial.swing.to_the_cent")
    monkeypatch.setattr(flows, "verify", verify)
    assert list(surface.lost_imports(FIRST["modules"])) == [
        "the arguments of ratewright.flows.verify",
        "the module ratewright.flows.book",
        "ratewright.actuarial.swing.to_the_cent",
    ]


def test_a_lost_or_newly_required_flag_and_a_changed_default_are_noticed():
    commands = surface.commands()
    del commands["run"]["--years"]
    commands["runs"]["--user"] = "required"
    assert list(surface.lost_flags(FIRST["commands"], commands)) == ["run --years", "runs without --user"]
    assert list(surface.lost_settings(FIRST["settings"], surface.settings() | {"years": "4"})) == ["years"]


def test_a_lost_column_is_noticed(tables):
    fewer = tables | {"latest.rates": [column for column in tables["latest.rates"] if column != "rate DOUBLE"]}
    assert list(surface.lost_columns(FIRST["tables"], fewer)) == ["latest.rates.rate DOUBLE"]


@pytest.mark.parametrize("release", RELEASES)
def test_whatever_was_added_since_says_so(release):
    """`verify` must know which columns a release's hashes cover."""
    for name, model in RESULTS.items():
        released = [column.split()[0] for column in RELEASES[release]["tables"].get(f"result.{name}", [])]
        assert [column.name for column in columns_in(release, model)] == released[1:], name
