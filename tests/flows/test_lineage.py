"""Adopted loss costs are followed back to the years that they were fitted on."""

import pytest
from helpers import Desk, asking, codes, small_book, written

from ratewright import flows
from ratewright.exhibits.terminal.ranking import ranking

BOOK = small_book(states=["A"], classes=60, years=range(2020, 2025))
QUICK = {"method": "buhlmann-straub", "chance": {"trials": 200}}


@pytest.fixture(scope="module")
def adopted(tmp_path_factory, blank):
    """Run 1 is through 2023, and is adopted."""
    desk = Desk(tmp_path_factory.mktemp("adopted"), lambda: blank)
    desk.load("experience", BOOK.experience)
    desk.load("underlying", BOOK.underlying)
    desk.revise(through=2023, rates={"swing": 0.5}, **QUICK)
    flows.adopt(1, desk.db)
    return desk.db


@pytest.fixture
def later(adopted, desk):
    desk.db.write_bytes(adopted.read_bytes())
    return desk


def caveats(run):
    return set(run.tables["comparison_report"]["caveat"].fillna("none"))


@pytest.mark.long
def test_a_verdict_on_a_year_behind_the_adopted_costs_is_withheld(later):
    run = later.revise(through=2022, **QUICK)
    report = run.tables["comparison_report"]
    assert (caveats(run), "is withheld" in run.summary, "in_sample" in codes(run)) == ({"in_sample"}, True, True)
    assert report["overall_p_value"].max() < 0.02
    assert report[["better", "overall_better", "s_significant"]].isna().all(axis=None)
    assert "withheld: in-sample" in written(later, "report.html").read_text(encoding="utf-8")

    # Costs from a file end the lineage, but the run that was made before them is still held to its own.
    later.load("underlying", BOOK.underlying)
    assert caveats(later.revise(through=2022, preview=True, **QUICK)) == {"none"}
    assert flows.verify(run.run_id, later.db).is_recomputed


@pytest.mark.slow
def test_a_year_later_the_method_is_compared_with_itself(later):
    run = later.revise(preview=True, **QUICK)
    assert (caveats(run), "compared with itself" in " ".join(run.findings["message"])) == ({"same_method"}, True)


@pytest.mark.long
def test_the_lineage_runs_through_every_adoption_and_into_compare(later):
    second = later.revise(through=2021, method="classical-underlying").run_id
    assert caveats(later.compare(second, 1, 2024)) == {"none"}
    later.load("rates", BOOK.underlying, name="bureau")
    assert caveats(later.compare(second, "bureau", 2023)) == {"in_sample"}
    flows.adopt(second, later.db)
    assert caveats(later.revise(through=2022, preview=True, **QUICK)) == {"in_sample"}


@pytest.mark.long
def test_the_middle_of_three_takes_the_adopted_costs_into_any_method(later):
    later.load("rates", BOOK.underlying, name="bureau")
    for selection, caveat in (("formula", "none"), ("middle", "in_sample")):
        run = later.revise(through=2022, selection=selection, **QUICK)
        assert caveats(later.compare(run.run_id, "bureau", 2023)) == {caveat}


@pytest.mark.long
def test_loss_costs_adopted_for_one_coverage_are_not_taken_for_those_of_another(desk):
    desk.load("experience", "class_code,policy_year,coverage,payroll,losses\na,1,State,100,2\na,1,USLH,100,2.3\n")
    flows.adopt(desk.revise(method="indicated", coverage="USLH").run_id, desk.db)
    for coverage, warns in (("uslh", False), ("State", True), (None, True)):
        run = desk.revise(method="indicated", coverage=coverage, rate_level={"credibility": 1}, preview=True)
        assert ("current_of_other_coverage" in codes(run)) == warns
    with asking("current_of_other_coverage"):
        desk.revise(method="indicated", coverage="State")
    flows.unload(flows.loads(desk.db)["load_id"].max(), desk.db)
    assert desk.revise(method="indicated", coverage="State").tables["rates"]["rate"].tolist() == [2]


@pytest.mark.slow
def test_a_back_test_ranks_only_the_methods_that_have_not_seen_a_test_year(later):
    methods = ["underlying", "classical", "flat", "buhlmann-straub"]
    ranked = ranking(later.backtest(methods=methods, first_year=2023).tables).set_index("method")
    assert ranked["verdict"][methods].tolist() == ["withheld", "withheld", "worse", "reference"]
    assert ranked["rank"].count() == 2
    assert "every method that ran is in-sample" in later.backtest(methods=methods[:2], first_year=2023).summary
    assert "none of which is ranked" in written(later, "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_adopting_a_merger_ends_the_merged_classes_own_loss_cost(desk):
    desk.load("experience", "class_code,policy_year,payroll,losses\na,1,100,2\nb,1,100,6\n")
    desk.load("classes", "class_code,merged_into\nb,a\n")
    desk.load("underlying", "class_code,pure_premium\na,2\nb,6\nidle,9\n")
    flows.adopt(desk.revise(method="indicated").run_id, desk.db)
    current = desk.sql("select class_code, pure_premium from input.underlying order by 1")
    assert current.to_numpy().tolist() == [["a", 4], ["idle", 9]]
