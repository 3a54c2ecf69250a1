"""Twenty ordinary mistakes, singly and in pairs, in a synthetic book of known rates. None may give a wrong level."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from plain_book import REPORTED, SELECTED, YEARS, File, PlainBook, changes, factors, load_files, movements, times

from ratewright import flows

RANDOM = np.random.default_rng(28)
COSTS = dict(zip(["0917", "2003", "5190", "6217", "8742", "9015"], RANDOM.lognormal(0.7, 0.8, 6).round(2), strict=True))
BOOK = PlainBook(COSTS, RANDOM.uniform(1e7, 6e7, 6).round(-5), growth=0.03, monthly=2)
MAIN = BOOK.experience.groupby("class_code")["losses"].sum().idxmax()
EXPENSES, NEEDED = 0.25, 1.05


@dataclass
class Desk:
    """A user's files and settings, with the book as experience or as a loss run."""

    is_listed: bool
    files: dict
    settings: list = field(default_factory=list)
    later: list = field(default_factory=list)

    @classmethod
    def of(cls, is_listed):
        book = {"exposure": BOOK.exposure, "claims": BOOK.claims} if is_listed else {"experience": BOOK.experience}
        return cls(is_listed, book | {"underlying": times(BOOK.underlying, "pure_premium", 1 / NEEDED)})

    def edit(self, kind, how):
        self.files[kind] = how(self.files[kind])

    def payroll(self, by):
        self.edit("exposure" if self.is_listed else "experience", lambda rows: times(rows, "payroll", by(rows)))

    def losses(self, by):
        kind, name = ("claims", "incurred") if self.is_listed else ("experience", "losses")
        self.edit(kind, lambda rows: times(rows, name, by(rows.get("policy_year"))))

    def add(self, kind, rows):
        self.files[kind] = pd.concat([self.files.get(kind), rows])


def as_reported(desk):
    if "as reported" not in desk.settings:
        desk.losses(lambda years: (2025 - years).map(REPORTED))
        desk.settings.append("as reported")


def paid_only(desk):
    desk.losses(lambda years: (2025 - years).map(REPORTED) ** 2)
    desk.settings.append("paid")


def factors_twice(desk):
    as_reported(desk)
    desk.add("factors", pd.concat([BOOK.factors.assign(kind="ldf"), BOOK.factors.assign(kind="to_ultimate")]))


def a_factor_missing(desk):
    as_reported(desk)
    desk.add("factors", BOOK.factors[:4])


def only_selected_factors(desk):
    as_reported(desk)
    desk.settings.append(SELECTED)


def benefit_twice(desk):
    desk.losses(lambda years: 1 / 1.1)
    desk.add("factors", factors("benefit_level", 1.1))
    desk.add("changes", changes(("2025-01-01", "benefit", 0.1)))


def expense_twice(desk):
    desk.losses(lambda years: 1 / 1.15)
    desk.add("factors", factors("lae", 1.15))
    desk.settings.append("rate_level.lae = 0.15")


def two_files(desk):
    kind = "claims" if desk.is_listed else "experience"
    desk.later.append((kind, lambda rows: rows["class_code"].str.startswith(MAIN)))


def is_latest(rows):
    return rows["valuation_date"] == "2024-12-31"


def renumbered(rows):
    return rows.assign(claim_id=rows["claim_id"].mask(is_latest(rows), "N" + rows["claim_id"]))


EITHER = {
    "payroll in thousands": lambda desk: desk.payroll(lambda rows: 1e-3),
    "one year's payroll in thousands": lambda desk: desk.payroll(lambda rows: 1e-3 ** (rows["policy_year"] == 2022)),
    "half a year's payroll": lambda desk: desk.payroll(lambda rows: 0.5 ** (rows["policy_year"] == YEARS[0])),
    "a class's payroll missing": lambda desk: desk.payroll(
        lambda rows: (rows["class_code"] != MAIN) | (rows["policy_year"] < 2023)
    ),
    "losses in thousands": lambda desk: desk.losses(lambda years: 1e-3),
    "rates for loss costs": lambda desk: desk.edit(
        "underlying",
        lambda rows: times(rows, "pure_premium", 1 / (1 - EXPENSES)).rename(columns={"pure_premium": "rate"}),
    ),
    "a suffix on a code": lambda desk: desk.edit("underlying", lambda rows: rows.replace({MAIN: MAIN + "F"})),
    "a benefit change twice": benefit_twice,
    "adjustment expense twice": expense_twice,
    "a second file replaces the first": two_files,
}
OF_EXPERIENCE = {
    "no development": as_reported,
    "paid losses": paid_only,
    "development twice": factors_twice,
    "a factor missing": a_factor_missing,
    "selected factors for experience": only_selected_factors,
    "a year with no losses yet": lambda desk: desk.losses(lambda years: years < 2024),
}
OF_CLAIMS = {
    "movements": lambda desk: desk.edit("claims", movements),
    "renumbered claims": lambda desk: desk.edit("claims", renumbered),
    "a single loss run": lambda desk: desk.edit("claims", lambda rows: rows[is_latest(rows)]),
    "a class's history missing": lambda desk: desk.edit(
        "claims", lambda rows: rows[is_latest(rows) | (rows["class_code"] != MAIN)]
    ),
}
MISTAKES = EITHER | OF_EXPERIENCE | OF_CLAIMS
SINGLY = [((name,), form) for form, own in ((False, OF_EXPERIENCE), (True, OF_CLAIMS)) for name in EITHER | own]
# A book is kept as experience or as claims, so a mistake of the one never meets one of the other.
IN_PAIRS = [
    (pair, bool({*pair} & {*OF_CLAIMS}) or (n % 2 == 0 and not {*pair} & {*OF_EXPERIENCE}))
    for n, pair in enumerate(combinations(MISTAKES, 2))
    if not ({*pair} & {*OF_CLAIMS} and {*pair} & {*OF_EXPERIENCE})
]


def outcome(bench, names, is_listed):
    desk, bench.answers = Desk.of(is_listed), {}
    for name in names:
        MISTAKES[name](desk)
    if "paid" in desk.settings:
        desk.edit("experience", lambda rows: rows.rename(columns={"losses": "Paid Losses"}))
    apart = [(kind, desk.files[kind], which(desk.files[kind])) for kind, which in desk.later]
    files = desk.files | {kind: rows[chosen] for kind, rows, chosen in apart}
    files = [File(kind, rows, "--map pure_premium=rate" * ("rate" in rows)) for kind, rows in files.items()]
    files += [File(kind, rows[~chosen]) for kind, rows, chosen in apart]
    lines = [f"rates.expense_ratio = {EXPENSES}", "rate_level.credibility = 1", *(s for s in desk.settings if "=" in s)]
    try:
        load_files(bench, files)
        rates = bench.revise("review", bench.write("revision.toml", "\n".join(lines))).tables["rates"]
    except flows.QuestionError:
        return "asked"
    except flows.InputError as error:  # a column "Paid Losses" is the part `paid`, and the selection is for `total`
        if 'has no part "total". The choices are: paid.' not in str(error):
            raise
        return "refused"
    payroll = BOOK.exposure.groupby("class_code")["payroll"].sum()
    level = rates.set_index("class_code")["loss_cost"][payroll.index] @ payroll / (pd.Series(COSTS) @ payroll)
    assert level == pytest.approx(1, abs=0.02), names
    return "answered"


@pytest.mark.slow
def test_the_book_itself_is_right_and_is_asked_nothing(bench):
    assert len(MISTAKES) == 20
    assert [outcome(bench, (), is_listed) for is_listed in (False, True)] == ["answered"] * 2


@pytest.mark.long
def test_each_mistake_is_answered_or_asked(bench):
    found = {case: outcome(bench, *case) for case in SINGLY}
    print(Counter(found.values()))
    assert {name for ((name,), _), what in found.items() if what == "answered"} >= {
        *("a benefit change twice", "development twice", "selected factors for experience"),
        *("a year with no losses yet", "movements", "renumbered claims"),
    }


@pytest.mark.parametrize("step", [pytest.param(23, marks=pytest.mark.slow), pytest.param(1, marks=pytest.mark.long)])
def test_each_pair_of_mistakes_is_answered_or_asked(bench, step):
    found = Counter(outcome(bench, *case) for case in IN_PAIRS[::step])
    print(found)
    assert found["asked"] > 0
