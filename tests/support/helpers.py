"""A user's desk for tests: a folder, a warehouse, and the commands."""

import io
import re
import shutil
import textwrap
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
import typer

from ratewright import findings, flows
from ratewright.actuarial.arrays import pure_premium
from ratewright.actuarial.credibility.methods import Book
from ratewright.actuarial.credibility.priors import expected_losses
from ratewright.actuarial.synthetic.books import synthetic_book
from ratewright.cli.main import app, main

ROOT = Path(__file__).parents[2]
WORKED = ROOT / "tests/worked"
NCCI_NAMES = {"class_code": "CL", "policy_year": "YR", "payroll": "PR", "losses": "LOSS"}


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def frame(self):
        return pd.read_csv(io.StringIO(self.out))


def command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            return Outcome(stop.code, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")


def every_command(group=None, path=()):
    for name, member in (group or typer.main.get_command(app)).commands.items():
        yield from every_command(member, (*path, name)) if hasattr(member, "commands") else [((*path, name), member)]


class Desk:
    """`blank` gives an empty warehouse for the first load to start from."""

    def __init__(self, folder, blank=None):
        folder.mkdir(exist_ok=True)
        self.folder, self._blank = folder, blank
        self.db = folder / "book.duckdb"

    def write(self, name, content):
        path = self.folder / name
        if isinstance(content, pd.DataFrame):
            content.to_csv(path, index=False)
        else:
            path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip().encode())
        return path

    def load(self, kind, content, **options):
        path = content if isinstance(content, Path) else self.write(f"{kind}.csv", content)
        if self._blank and not self.db.exists():
            shutil.copy(self._blank(), self.db)
        return flows.load(kind, path, self.db, **options)

    def revise(self, **settings):
        return flows.revise(self.db, direct=True, **settings)

    def indicate(self, **settings):
        return flows.indicate(self.db, direct=True, **settings)

    def compare(self, first, second, year, **settings):
        return flows.compare(first, second, year, self.db, direct=True, **settings)

    def backtest(self, **settings):
        return flows.backtest(self.db, direct=True, **settings)

    def rate(self, what, **settings):
        return flows.rate(what, self.db, direct=True, **settings)

    def command(self, *arguments):
        return command(*arguments, "--db", self.db)

    def sql(self, query):
        with duckdb.connect(self.db) as connection:
            return connection.execute(query).df()

    def value(self, query):
        return self.sql(query).iloc[0, 0]


def read(path):
    return pd.read_csv(path, dtype={"class_code": str})


def load_worked(desk):
    for kind in ("experience", "factors", "national", "underlying"):
        desk.load(kind, WORKED / f"{kind}.csv")


def by_class(result, column="formula", table="pure_premiums"):
    rows = result.tables[table]
    return dict(zip(rows["class_code"], rows[column], strict=True))


def codes(result):
    return set(result.findings["code"])


@contextmanager
def asking(name):
    """The block must stop with the question of this definition, which the list then holds."""
    one, asked = getattr(findings, name), []
    with pytest.raises(flows.QuestionError) as stopped:
        yield asked
    start = ".*".join(map(re.escape, re.split(r"{[^}]*}", one.message)))
    asked += [each for each in stopped.value.questions if each.code == one.code and re.match(start, each.message)]
    assert asked, stopped.value


def accepting(*codes):
    return {"accepted": dict.fromkeys(codes, "It is meant so.")}


def small_book(seed=1, **options):
    return synthetic_book(seed, **{"states": ("A", "B"), "classes": 40, "years": range(2020, 2024), **options})


def book_from(years, standard=np.nan, national=np.nan, underlying=np.nan, chance=50.0):
    """A Book without the warehouse. `years` needs class_code, policy_year, payroll and losses."""
    years = pd.DataFrame({"state": "ALL", "part": "total", "industry_group": "ALL", "claims": np.nan, **years})
    years = years.astype({"payroll": float, "losses": float})
    key = ["state", "class_code", "part", "industry_group"]
    classes = years.groupby(key, as_index=False)[["payroll", "losses", "claims"]].sum(min_count=1)
    classes = classes.assign(
        indicated=pure_premium(classes["losses"], classes["payroll"]), national=national, underlying=underlying
    )
    standards = classes[["state", "part"]].drop_duplicates().assign(standard=standard, basis="setting")
    chance = standards[["state", "part"]].assign(chance_variance=chance, mowbray_standard=270 * chance)
    return Book(expected_losses(classes), years, standards, chance)


def assert_same(actual, expected, key, rtol=1e-9, atol=0.0):
    """Every column of `expected` is matched, row for row."""
    actual, expected = (frame.sort_values(key, ignore_index=True) for frame in (actual, expected))
    pd.testing.assert_frame_equal(actual[list(expected)], expected, check_dtype=False, rtol=rtol, atol=atol)


def written(desk, name, run="latest", *flags):
    outcome = desk.command("report", run, "--out", desk.folder / name, *flags)
    assert (outcome.code, outcome.out) == (0, f"The report is in {desk.folder / name}\n"), outcome.err
    return desk.folder / name


def few_of(cases, *kept):
    """The cases of a test, of which all but those at the places `kept`, or with those names, are marked long."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=[pytest.mark.long] * (i not in kept and case not in kept),
        )
        for i, case in enumerate(cases)
    ]
