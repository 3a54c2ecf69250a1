"""Quintiles and the sign-flip test."""

import itertools

import numpy as np
import pytest

from ratewright.actuarial.chance.scores import quintile_means, sign_flip_p_values


def test_quintiles_agree_with_splitting_every_class_into_units():
    random = np.random.default_rng(0)
    weight, predicted, values = random.integers(1, 9, 30) * 5, random.random(30), random.random(30)
    order = np.argsort(predicted)
    expected = np.repeat(values[order], weight[order]).reshape(5, -1).mean(axis=1)
    assert quintile_means(weight.astype(float), predicted, values) == pytest.approx(expected)


def test_sign_flips_agree_with_enumeration():
    differences = np.random.default_rng(1).normal(0.5, 1, (12, 3))
    sums = np.array(list(itertools.product([-1, 1], repeat=12))) @ differences
    exact = (np.abs(sums) >= np.abs(differences.sum(axis=0)) - 1e-12).mean(axis=0)
    assert sign_flip_p_values(differences) == pytest.approx(exact, abs=0.012)
