"""A revision of a sound book should raise no warning, or nobody will read those that it does raise."""

import numpy as np
import pytest
from known_truth import known_book

from ratewright.actuarial.synthetic.books import synthetic_book

# The other switches leave warnings of their own by design, as a partial report does.
SOUND = ("development", "trend", "limits", "accidents", "mergers", "states", "risks")


def sound_book(seed):
    """Every other book is a claim listing of 30 classes, and the rest are experience of 20 to 300 classes."""
    random = np.random.default_rng(seed)
    if seed % 2:
        on = [name for name in SOUND if random.random() < 0.5]
        book = known_book(*on, seed=seed, classes=30, size=random.choice([0.3, 1, 2]))
        return book.inputs, book.settings
    states = ["A", "B", "C", "D"][: random.choice([1, 2, 4])]
    book = synthetic_book(seed, states, classes=random.choice([20, 50, 120, 300]))
    return {"experience": book.experience, "underlying": book.underlying}, {}


@pytest.mark.long
def test_at_least_95_of_100_sound_books_raise_no_warning(bench):
    warned = {}
    for seed in range(100):
        bench.clear()
        inputs, settings = sound_book(seed)
        for kind, rows in inputs.items():
            bench.load(kind, rows)
        # The later stages raise notes alone.
        if found := set(bench.revise("adjustment_factors", **settings).findings.query("severity == 'warning'")["code"]):
            warned[seed] = found
    print(warned)
    assert len(warned) <= 5
