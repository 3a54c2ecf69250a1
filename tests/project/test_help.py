"""The help, and the commands that it and the summaries suggest."""

import re
import shlex

import pytest
from helpers import ROOT, command, every_command

from ratewright.actuarial.credibility.methods import METHODS


def test_every_command_has_an_example_that_parses():
    every = dict(every_command())
    assert len(every) > 25
    for path, member in every.items():
        shown = " ".join(command(*path, "--help").out.split())
        example = shlex.split(re.search(r"Example: ratewright (.*?) (?:Arguments|Options):", shown)[1])
        assert tuple(example[: len(path)]) == path
        member.make_context(path[-1], example[len(path) :])


def test_the_help_names_every_method():
    shown = " ".join(command("run", "--help").out.split()).replace("- ", "-")
    assert re.split(", | or ", re.search(r"Options:.*--method \S+ (.*?)\. Default", shown)[1]) == [*METHODS, "auto"]


@pytest.mark.slow
def test_the_command_to_try_next_works_as_printed():
    command("load", "experience", ROOT / "docs/examples/years/experience-to-2023.csv", "--db", "my book.duckdb")
    hint = command("run", "--direct", "--db", "my book.duckdb").out.rpartition("Try next")[2]
    assert "loss_cost" in command(*shlex.split(hint)[1:]).out


def test_no_help_shows_a_python_type():
    for path, _ in every_command():
        shown = command(*path, "--help").out
        assert not re.search(r"<(str|int|float|path)|\b(TEXT|INTEGER|FLOAT|PATH)\b|x>=|<=x", shown), shown
