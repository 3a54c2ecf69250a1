"""Properties of whole runs, on seeded synthetic books."""

import pandas as pd
import pytest
from helpers import Desk, assert_same, small_book

from ratewright.actuarial.methods import METHODS

# Every method is tried as a run's own or as its challenger.
PAIRS = list(zip(list(METHODS)[::2], [*list(METHODS)[1::2], "classical"], strict=False))
CASES = pytest.mark.parametrize(("seed", "method", "against"), [(i, *pair) for i, pair in enumerate(PAIRS)])
KEY = ["state", "rate_set", "class_code", "part"]


def revise(folder, experience, underlying, **settings):
    desk = Desk(folder)
    desk.load("experience", experience)
    desk.load("underlying", underlying)
    return desk, desk.revise(**settings)


def losses_times(experience, factor):
    return experience.assign(**{name: experience[name] * factor for name in experience if name.endswith("_losses")})


@CASES
def test_row_order_changes_nothing(tmp_path, seed, method, against):
    book = small_book(seed)
    shuffled = [table.sample(frac=1, random_state=seed).iloc[:, ::-1] for table in (book.experience, book.underlying)]
    hashes = [
        revise(tmp_path / name, *tables, method=method, against=against)[0].sql(
            "select output_table, content_hash, snapshots from audit.stages natural join "
            "(select run_id, snapshots from audit.runs) order by position"
        )
        for name, tables in (("plain", (book.experience, book.underlying)), ("shuffled", shuffled))
    ]
    pd.testing.assert_frame_equal(*hashes)


@CASES
def test_scaling_the_money_scales_the_rates(tmp_path, seed, method, against):
    book, k = small_book(seed), [3.7, 0.001, 1250][seed % 3]
    options = {"method": method, "against": against}
    _, plain = revise(tmp_path / "plain", book.experience, book.underlying, standards={"serious": 2e6}, **options)
    underlying = book.underlying.assign(pure_premium=book.underlying["pure_premium"] * k)
    _, scaled = revise(
        tmp_path / "k", losses_times(book.experience, k), underlying, standards={"serious": 2e6 * k}, **options
    )
    assert scaled.tables["pure_premiums"]["selected"].tolist() == pytest.approx(
        (k * plain.tables["pure_premiums"]["selected"]).tolist(), rel=1e-9
    )
    expected = plain.tables["tested_rates"].assign(pure_premium=lambda rates: k * rates["pure_premium"])
    assert_same(scaled.tables["tested_rates"], expected, KEY)


@CASES
def test_the_test_year_never_reaches_the_tested_rates(tmp_path, seed, method, against):
    book = small_book(seed)
    last = book.experience["policy_year"] == 2023
    changed = losses_times(book.experience, 1 + last * (book.experience.index % 7))
    changed.loc[last, "serious_claims"] += 5
    options = {"method": method, "against": against}
    _, before = revise(tmp_path / "before", book.experience, book.underlying, **options)
    desk, after = revise(tmp_path / "after", changed, book.underlying, **options)
    assert not before.tables["deviations"].equals(after.tables["deviations"])
    pd.testing.assert_frame_equal(before.tables["tested_rates"], after.tables["tested_rates"])
    # The refit is the very revision that would have been made a year earlier.
    earlier = desk.revise(through=2022, **options)
    pd.testing.assert_frame_equal(earlier.tables["tested_rates"], before.tables["tested_rates"])
