import pytest
from helpers import command

LOSSES = "amount\n1\n2.5\n3\n3.5\n4\n4\n4.5\n5\n7.5\n15\n"


def calc(line):
    outcome = command("calc", *line.split(), "--format", "csv")
    assert outcome.code == 0, outcome.err
    return outcome.frame


def test_calculators_on_observed_amounts(desk):
    desk.write("in.csv", LOSSES)
    assert calc("excess --losses in.csv --entry-ratio 1.2")["excess_ratio"].item() == pytest.approx(0.21)
    assert calc("elimination --sizes in.csv --deductible 3")["elimination_ratio"].item() == pytest.approx(0.55)
    # With a hundredth of a claim expected, the .9995 point is the largest claim.
    assert calc("range --claims 0.01 --sizes in.csv --probability 0.9995")["ratio"].item() == pytest.approx(
        300, rel=1e-3
    )
    assert calc("moments --sizes in.csv --number 10 --population 10")["variance"].item() == 0
    fit = command("calc", "fit", "in.csv", "--format", "csv")
    assert fit.frame.set_index("figure").loc["quantile 0.5", "observed"] == 4
    assert "Too few" in fit.err


def test_the_other_calculators(desk):
    assert calc("count-range --claims 40")["ratio"][[1, 4]].tolist() == [0.7, 1.325]
    assert calc("moments --claims 4 --cv 1")[["std_dev", "k"]].iloc[0].tolist() == pytest.approx(
        [0.5, 0.329626], abs=1e-6
    )
    assert calc("average-range --number 10000 --cv 1 --skewness 0")["ratio"][4] == pytest.approx(1.0196, abs=1e-4)
    assert calc("average-range --claims 3 --cv 0")["ratio"].tolist() == [1] * 6
    assert set(calc("tables")["recomputed_table"]) == {5, 10, 11, 12}
    desk.write("risks.csv", "actual,expected\n130,100\n340,400\n")
    assert calc("chance risks.csv --size 900")[["std_dev", "chance_variance"]].iloc[0].tolist() == pytest.approx(
        [0.1, 9]
    )
    assert not list(desk.folder.glob("*.duckdb"))


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("dependability --frequency 0.1 --tolerance 0.1 --probability 1", "--probability"),
        ("dependability --frequency 0 --tolerance 0.1 --probability 0.9", "--frequency"),
        ("dependability --frequency 0.1 --tolerance -1 --probability 0.9", "--tolerance"),
        ("dependability --frequency 0.1 --tolerance 0.1", "exactly two"),
        ("range --claims 4 --cv -1", "--cv"),
        ("range --claims nan --cv 1", "--claims"),
        ("range --claims 4", "--cv or --sizes"),
        ("range --claims 4 --cv 3 --skewness 0", "--skewness"),
        ("excess --claims 4 --cv 1 --entry-ratio -2", "--entry-ratio"),
        ("elimination --cv 1 --deductible 5", "--mean"),
        ("moments --cv 1 --number 5 --population 4", "--population"),
        ("fit bad.csv", "line 3"),
        ("fit bad.csv --column cost", 'no header "cost"'),
    ],
)
def test_bad_flags_are_named(desk, line, named):
    desk.write("bad.csv", "amount\n5\n-1\n")
    outcome = command("calc", *line.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert named in outcome.err
