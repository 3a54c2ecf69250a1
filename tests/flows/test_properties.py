"""Properties of whole revisions, on seeded synthetic books."""

import pandas as pd
import pytest
from helpers import assert_same, few_of, small_book

from ratewright.actuarial.credibility.methods import METHODS

UNTIL = "tested_rates"
# Every method is tried as a run's own or as its challenger.
PAIRS = list(zip(list(METHODS)[::2], [*list(METHODS)[1::2], "classical"], strict=False))
KEY = ["state", "rate_set", "class_code", "part"]


def revise(bench, experience, underlying, **settings):
    bench.clear()
    bench.load("experience", experience)
    bench.load("underlying", underlying)
    return bench.revise(**settings).tables


def losses_times(experience, factor):
    return experience.assign(**{name: experience[name] * factor for name in experience if name.endswith("_losses")})


@pytest.mark.slow
def test_the_order_of_rows_and_columns_changes_no_hash(bench):
    """Inputs are sorted before any stage sees them, so this holds for every method if it does for one."""
    book = small_book()
    shuffled = [table.sample(frac=1, random_state=1).iloc[:, ::-1] for table in (book.experience, book.underlying)]
    for experience, underlying in ((book.experience, book.underlying), shuffled):
        bench.sql("delete from input.experience; delete from input.underlying")
        bench.load("experience", experience)
        bench.load("underlying", underlying)
        bench.publish()
    assert bench.value("select count(distinct snapshots) from audit.runs") == 1
    hashes = bench.sql("select count(*), count(distinct content_hash) from audit.stages group by position")
    assert hashes.drop_duplicates().to_numpy().tolist() == [[2, 1]]


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "method", "against"), few_of([(i, *pair) for i, pair in enumerate(PAIRS)], 0, 3))
@pytest.mark.one_in(2)
def test_rates_scale_with_the_money_and_the_test_year_never_reaches_the_tested_ones(bench, seed, method, against):
    book, k = small_book(seed, classes=20), [3.7, 0.001, 1250][seed % 3]
    options = {"method": method, "against": against, "standards": {"serious": 2e6}}
    plain = revise(bench, book.experience, book.underlying, **options)

    underlying = book.underlying.assign(pure_premium=book.underlying["pure_premium"] * k)
    scaled = revise(
        bench, losses_times(book.experience, k), underlying, **options | {"standards": {"serious": 2e6 * k}}
    )
    assert scaled["pure_premiums"]["selected"].tolist() == pytest.approx(
        list(k * plain["pure_premiums"]["selected"]), 1e-9
    )
    assert_same(scaled["tested_rates"], plain["tested_rates"].eval("pure_premium = @k * pure_premium"), KEY)

    last = book.experience["policy_year"] == 2023
    changed = losses_times(book.experience, 1 + last * (book.experience.index % 7))
    changed.loc[last, "serious_claims"] += 5
    after = revise(bench, changed, book.underlying, **options)
    assert not plain["indications"].equals(after["indications"])
    pd.testing.assert_frame_equal(plain["tested_rates"], after["tested_rates"])
    # The refit is the very revision that would have been made a year earlier.
    pd.testing.assert_frame_equal(bench.revise(through=2022, **options).tables["tested_rates"], plain["tested_rates"])
