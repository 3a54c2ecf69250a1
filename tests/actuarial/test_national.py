"""The fit of levels by marginal totals."""

import numpy as np
import pytest

from ratewright.actuarial.credibility.national import marginal_total_levels


def test_marginal_totals_reproduce_every_class_and_cell():
    random = np.random.default_rng(3)
    classes, cells = (index.ravel() for index in np.indices((30, 8)))
    payroll = random.lognormal(3, 1.5, 240)
    losses = random.poisson(payroll / 10).astype(float)
    level, settled = marginal_total_levels(payroll, losses, classes, cells)
    effect = np.bincount(classes, losses) / np.bincount(classes, payroll * level[cells])
    assert settled
    assert np.bincount(cells, payroll * effect[classes] * level[cells]) == pytest.approx(np.bincount(cells, losses))
