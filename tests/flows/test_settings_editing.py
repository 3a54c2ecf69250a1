"""Changing one setting in a file's text."""

import random
import re

import pytest
from helpers import ROOT

from ratewright.exhibits.templates import settings_template
from ratewright.settings.base import leaves
from ratewright.settings.editing import edited
from ratewright.settings.reading import values_in

FILES = {
    "empty": "",
    "template": settings_template(),
    "carrier": (ROOT / "docs/examples/carrier/revision.toml").read_text(),
    "group": (ROOT / "docs/examples/group/multipliers.toml").read_text(),
    "pasted": "# Mine.\nrates.swing = 0.2\n[premium]\nminimum = 5\ntrend.annual = 0.01\n# Why.\ndevelopment.tail = 1.1",
    "inline": "trend = { annual = 0.01 }\n# Ours.\n[[development.struck]]\nyear = 2020\nage = 12\nreason = 'a'\n",
}
CHANGES = {
    ("method",): ["auto"],
    ("trend", "annual"): [0.02, "fitted", {"medical": 0.03, "indemnity": 0.01}, {"medical": 0.04}],
    ("development", "tail"): [1.05, {"medical": 1.1}],
    ("development", "selected", "medical"): [["average", 1.2]],
    ("development", "struck"): [[{"year": 2022, "age": 12, "reason": 'A "late" claim\n[x] # y'}]],
    ("rates", "swing"): [0.1],
    ("premium", "current", "minimum"): [10.0],
    ("reasons", "trend.annual"): ["C:\\notes, 5 \u20ac"],
    ("states", "IN", "trend", "annual"): [0.0],
    ("states", "KY", "companies", "A. B. Mutual", "multiplier"): [1.3],
}


@pytest.mark.parametrize("name", FILES)
def test_any_series_of_edits_changes_those_settings_alone_and_keeps_every_comment(name):
    chance, text = random.Random(name), FILES[name]
    expected, comments = leaves(values_in(text, name)), re.findall(r"(?m)^#.*", text)
    for _ in range(40):
        keys = chance.choice(list(CHANGES))
        value = chance.choice([*CHANGES[keys], None])
        text = edited(text, {keys: value})
        expected = {at: one for at, one in expected.items() if at[: len(keys)] != keys}
        if value is not None:
            expected |= {(*keys, k): one for k, one in value.items()} if isinstance(value, dict) else {keys: value}
        assert leaves(values_in(text, name)) == expected
    assert sorted(re.findall(r"(?m)^#.*", text)) == sorted(comments)


def test_a_line_keeps_its_place_its_remark_and_its_ending():
    text = "# Mine.\r\n[trend]\r\nannual = 0.02  # as last year\r\npayroll = 0.03\r\n"
    assert edited(text, {("trend", "annual"): 0.01, ("rates", "swing"): 0.2}) == (
        "# Mine.\r\n[trend]\r\nannual = 0.01  # as last year\r\npayroll = 0.03\r\n\r\n[rates]\r\nswing = 0.2\r\n"
    )
