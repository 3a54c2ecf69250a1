"""A revision of a sound book should raise no warning, or nobody will read those that it does raise."""

import numpy as np
import pytest
from known_truth import known_book

from ratewright.actuarial.synthetic.books import synthetic_book

# The other switches leave warnings of their own by design, as a partial report does.
SOUND = ("development", "trend", "limits", "accidents", "mergers", "states", "risks")


def sound_book(seed):
    """Every other book is a claim listing of 30 classes, and the rest are experience of 20 to 300 classes. These
    have no trend, as a book that has one and does not state it is rightly asked."""
    random = np.random.default_rng(seed)
    if seed % 2:
        on = [name for name in SOUND if random.random() < 0.5]
        book = known_book(*on, seed=seed, classes=30, size=random.choice([0.3, 1, 2]))
        return book.inputs, book.settings
    states = ["A", "B", "C", "D"][: random.choice([1, 2, 4])]
    book = synthetic_book(seed, states, classes=random.choice([20, 50, 120, 300]), trend=0)
    return {"experience": book.experience, "underlying": book.underlying}, {}


@pytest.mark.long
def test_of_100_sound_books_98_are_asked_nothing_and_95_are_not_warned(bench):
    bench.answers = {"development": {"tail": 1}}
    raised = {"question": {}, "warning": {}}
    for seed in range(100):
        bench.clear()
        inputs, settings = sound_book(seed)
        for kind, rows in inputs.items():
            bench.load(kind, rows)
        # The later stages raise notes alone.
        found = bench.revise("adjustment_factors", **settings).findings
        for severity, rows in found[found["severity"] != "note"].groupby("severity"):
            raised[severity][seed] = set(rows["code"])
    print(raised)
    assert (len(raised["question"]) <= 2, len(raised["warning"]) <= 5) == (True, True)
