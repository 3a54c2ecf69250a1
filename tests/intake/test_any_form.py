"""A book in any mixture of forms gives its true rates, or a refusal that names the cause, and never other rates."""

import random

import dressed_tables
import pytest
from dressing import Dressing, rates_of, true_rates
from helpers import few_of

from ratewright.flows import InputError
from ratewright.intake.reader import read_input


@pytest.mark.parametrize(
    "seeds", [range(25), pytest.param(range(25, 500), marks=pytest.mark.long)], ids=["few", "many"]
)
def test_every_mixture_of_forms_gives_the_true_rates(tmp_path, seeds):
    refused = 0
    for seed in seeds:
        dressing = Dressing(seed)
        path = dressing.save(tmp_path)
        if dressing.is_in_question:
            with pytest.raises(InputError, match=r"measure the same losses|columns of a triangle"):
                read_input("experience", path)
            refused += 1
        else:
            delivery = read_input("experience", path)
            assert rates_of(delivery.rows) == true_rates(dressing.book), (seed, dressing)
            assert {doubt.code for doubt in delivery.doubts} <= {"labels_in_some_rows"}, (seed, dressing)
    print(f"{refused} of {len(seeds)} were refused")


@pytest.mark.parametrize("count", few_of([10, 200], 0))
@pytest.mark.parametrize("kind", ["triangles", "policies", "changes"])
def test_so_does_every_mixture_of_the_other_tables(tmp_path, kind, count):
    asked = {}
    for seed in range(count):
        rows, flags, true = getattr(dressed_tables, kind)(draw := random.Random(seed))
        try:
            delivery = read_input(kind, dressed_tables.saved(rows, draw, tmp_path), **flags)
        except InputError as error:
            asked[seed] = str(error)
        else:
            assert dressed_tables.figures(kind, delivery.rows) == true, (seed, rows)
    print(f"{len(asked)} of {count} files of {kind} were asked about", asked)
    assert len(asked) <= count / 10
