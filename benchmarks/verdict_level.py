"""How often the sign-flip test finds a difference between equally good rate sets. Usage: verdict_level.py [BOOKS]"""

import sys

import numpy as np

from ratewright.actuarial.chance.scores import deviance_shares, sign_flip_p_values
from ratewright.actuarial.synthetic.books import synthetic_book

BATCH = 100
LEVEL = 0.02


def differences_found(books: int, classes: int = 580, error: float = 0.2) -> float:
    """Each set is the truth with independent errors, which a class keeps over two test years and three parts."""
    found = []
    for seed in range(books // BATCH):
        book = synthetic_book(seed, states=[str(i) for i in range(BATCH)], classes=classes, years=range(2))
        shape = BATCH, classes, 2, -1
        payroll = book.experience["payroll"].to_numpy().reshape(shape)
        actual = book.experience.filter(like="_losses").to_numpy().reshape(shape) / payroll
        truth = book.truth["pure_premium"].to_numpy().reshape(shape)
        errors = np.random.default_rng([seed, 1]).lognormal(0, error, (2, BATCH, classes, 1, 1))
        one, other = (
            deviance_shares(*(np.moveaxis(values, 1, 0) for values in (payroll, actual, truth * wrong)))
            for wrong in errors
        )
        found.append(sign_flip_p_values((one - other).sum(axis=(2, 3)), seed) < LEVEL)
    return float(np.mean(found))


if __name__ == "__main__":
    total = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    print(f"A difference is found in {differences_found(total):.2%} of {total:,} books, at a nominal {LEVEL:.0%}.")
