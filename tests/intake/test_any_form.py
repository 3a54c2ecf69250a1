"""A book in any mixture of forms gives its true rates, or a refusal that names the cause, and never other rates."""

import pytest
from dressing import Dressing, rates_of, true_rates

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
