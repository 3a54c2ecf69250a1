"""The pure premiums of classes whose exposure base is not the book's usual one.

They are too few for a collective of their own, and an average per 100 of payroll says nothing of a person. So each is
weighed against its own `prior`, with a credibility that rests on money alone.
"""

import numpy as np

from ratewright import findings
from ratewright.actuarial.credibility.methods.interface import Book, Fit, blend, spare_loss_free
from ratewright.actuarial.credibility.methods.sampling import by_square_root


def fit_apart(book: Book, method: str) -> Fit:
    """The two baselines that give each class a figure of its own do so here too."""
    classes, credibility = by_square_root(book)
    credibility, spared = spare_loss_free(classes, credibility)
    complement, found = classes["prior"], [spared]
    if method in ("indicated", "underlying"):
        credibility = np.where((classes["payroll"] > 0) & (method == "indicated"), 1.0, 0.0)
        complement = complement.mask((classes["underlying"] > 0) & (method == "underlying"), classes["underlying"])
        classes, found = classes.assign(standard=np.nan), []
    alone = findings.apart_without_complement(
        classes[(classes["prior_source"] == "average") & ((credibility < 1) | (classes["losses"] <= 0))]
    )
    return Fit(blend(classes, credibility, complement, classes["prior_source"]), findings=[*found, alone])
