import json

import numpy as np
import pytest
from helpers import WORKED, assert_same, codes, load_worked, read

from ratewright.flows import InputError

EXPERIENCE = """
    class_code,policy_year,payroll,a_losses,b_losses
    1,1,100,1,1
    2,1,100,2,2
    3,1,100,0,0
    1,2,300,1,0
    2,2,100,2,4
    3,2,100,1,2
"""


@pytest.mark.long
def test_two_runs_compare_as_they_do_within_one(bench):
    load_worked(bench)
    bench.publish(config=WORKED / "revision.toml", name="first")
    bench.publish(config=WORKED / "revision.toml", method="classical-underlying")
    result = bench.compare("first", "latest", 2023)
    assert_same(
        result.tables["deviations"], read(WORKED / "expected_deviations.csv"), ["rate_set", "class_code", "part"]
    )
    assert bench.value("select max(run_id) from latest.pure_premiums") == 2
    assert bench.value("select min(run_id) from latest.deviations") == 3
    assert "in_sample" not in codes(result)


@pytest.mark.slow
def test_loaded_totals_are_tested_on_all_parts_and_years_together(desk):
    desk.load("experience", EXPERIENCE)
    desk.load("rates", "class_code,pure_premium\n01,1\n02,4\n03,2\n", name="total")
    desk.load("rates", "class_code,part,pure_premium\n1,a,1\n1,b,1\n2,a,1\n2,b,1\n3,a,1\n3,b,1\n", name="parts")
    outcome = desk.command("compare", "total", "parts", "--year", 1, 2, "--direct", "--format", "json")
    [line] = json.loads(outcome.out)
    actual = np.array([3, 10, 3])
    x_1, x_2 = (np.log10(actual / expected * expected.sum() / 16) for expected in np.array([[4, 8, 4], [8, 4, 4]]))
    assert (line["part"], line["m"]) == ("total", 3)
    assert (line["variance_1"], line["variance_2"]) == pytest.approx((x_1.var(), x_2.var()))
    assert set(desk.sql("select band from latest.deviations")["band"]) == {"low"}


@pytest.mark.long
def test_bands_come_from_the_first_run_and_overrides_count(bench):
    bench.load("experience", EXPERIENCE)
    bench.load("overrides", "class_code,part,pure_premium,reason\n3,a,9,Judgment\n")
    bench.load("rates", "class_code,part,pure_premium\n1,a,1\n2,a,1\n3,a,1\n", name="bureau")
    bench.publish(method="indicated")
    bench.publish(method="flat")
    rows = bench.compare("bureau", 1, 2).tables["deviations"]
    assert set(rows["band"]) == {"high"}
    assert rows.query("rate_set == 'indicated' and class_code == '3' and part == 'a'")["expected"].item() == 9
    result = bench.compare(2, 1, 2)
    assert set(result.tables["deviations"]["band"]) == {"low"}
    assert "in_sample" in codes(result)


@pytest.mark.slow
def test_two_runs_of_one_method_are_told_apart(desk):
    desk.load("experience", EXPERIENCE)
    desk.revise(method="flat", through=1)
    desk.revise(method="flat")
    outcome = desk.command("compare", 1, 2, "--year", 2, "--direct")
    assert "flat (run 1) and flat (run 2)" in outcome.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("second", "year", "message"),
    [
        ("bureua", 2, 'Did you mean "bureau"'),
        ("bureau", 2, "same rates"),
        ("other", 7, "--year 7"),
        ("other", 2, "share no"),
    ],
)
def test_refusals(bench, second, year, message):
    bench.load("experience", EXPERIENCE)
    bench.load("rates", "rate_set,class_code,pure_premium\nbureau,1,1\nother,8,1\n")
    with pytest.raises(InputError, match=message):
        bench.compare("bureau", second, year)


def test_equal_rates_do_not_differ_because_one_set_lacks_a_class_or_a_part(bench):
    bench.load("experience", EXPERIENCE)
    bench.load("rates", "class_code,pure_premium\n1,2\n2,6\n3,50\n", name="total")
    bench.load("rates", "class_code,part,pure_premium\n1,a,1\n1,b,1\n2,a,2\n2,b,4\n3,a,1\n", name="parts")
    result = bench.compare("total", "parts", 2)
    line = result.tables["comparison_report"].iloc[0]
    assert (line["m"], line["mean_difference"]) == (2, 0)
    assert "rate set parts; class 3" in result.findings.query("code == 'not_tested'")["message"].item()


@pytest.mark.slow
@pytest.mark.parametrize("mergers", ["B,A", "A,Z\nB,Z"])
def test_merged_classes_are_priced_at_their_own_rates(bench, mergers):
    bench.load("experience", "class_code,policy_year,payroll,losses\nA,1,100,1\nB,1,10000,1000\nC,1,1000,50\n")
    bench.load("classes", f"class_code,merged_into\n{mergers}\n")
    bench.load("rates", "class_code,pure_premium\nA,1\nB,10\nC,5\n", name="right")
    bench.load("rates", "class_code,pure_premium\nA,1\nB,1\nC,1\n", name="level")
    rows = bench.compare("right", "level", 1).tables["deviations"].query("rate_set == 'right'")
    assert sorted(rows["expected"]) == pytest.approx([50, 1001])
