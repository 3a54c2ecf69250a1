"""Overrides, from the command to the filed loss cost."""

import pandas as pd
import pytest
from helpers import asking, by_class, codes
from plain_book import PlainBook

from ratewright import flows
from ratewright.errors import InputError

COSTS = {"A": 2.0, "B": 6.0, "007": 3.0}


def experience(costs=COSTS, **more):
    """Each class is exactly at its cost, of which a quarter is medical."""
    rows = [(code, year, 1e8, 0.75e6 * cost, 0.25e6 * cost) for code, cost in costs.items() for year in (2023, 2024)]
    names = ["class_code", "policy_year", "payroll", "indemnity_losses", "medical_losses"]
    return pd.DataFrame(rows, columns=names).assign(**more)


def loaded(desk):
    desk.load("experience", experience())
    desk.load("underlying", pd.DataFrame({"class_code": list(COSTS), "pure_premium": list(COSTS.values())}))
    return desk


def filed(bench, override, **rates):
    loaded(bench).load("overrides", f"class_code,part,pure_premium,reason,final\n{override}")
    result = bench.revise(method="indicated", rates=rates)
    return by_class(result, "loss_cost", "rates"), result


def test_a_total_is_split_as_the_formula_is(bench):
    costs, result = filed(bench, "A,total,4,new process,", change="classes")
    assert result.tables["pure_premiums"].query("class_code == 'A'")["selected"].tolist() == pytest.approx([3, 1])
    assert costs == pytest.approx(COSTS | {"A": 4})
    assert not {"override_not_filed", "unused_override"} & codes(result)


def test_an_override_that_the_swing_limits_move_says_so(bench):
    costs, result = filed(bench, "A,total,4,new process,no", swing=0.25, change="classes")
    assert costs["A"] == pytest.approx(2 * (13 / 11 + 0.25))
    [warning] = result.findings.query("code == 'override_not_filed'").itertuples()
    assert "selected at 4 and filed at 2.864, which shifts 2,272,727 to the other classes" in warning.message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("override", "rates", "others"),
    [
        ("A,total,4,new process,yes", {"swing": 0.25, "change": "classes"}, 1),
        ("A,total,4,new process,", {"swing": 0.25}, 7 / 9),
        ("A,total,4,new process,yes", {"swing": 0.25, "change": 0.0}, 7 / 9),
        ("A,medical,2.5,new process,yes", {"change": 0.1}, (12.1 - 4) / 9),
    ],
)
@pytest.mark.one_in(2)
def test_a_final_override_is_filed_exactly_and_the_others_balance_around_it(bench, override, rates, others):
    costs, result = filed(bench, override, **rates)
    assert costs == pytest.approx({"A": 4, "B": 6 * others, "007": 3 * others})
    assert by_class(result, "change", "rates")["A"] == pytest.approx(1)
    assert "override_not_filed" not in codes(result)


def test_an_override_of_one_part_is_held_while_the_others_take_the_level(bench):
    costs, _ = filed(bench, "A,medical,1,new process,", change=0.1)
    level = (12.1 - 1) / 10.5
    assert costs == pytest.approx({"A": 1 + 1.5 * level, "B": 6 * level, "007": 3 * level})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("override", "words"),
    [("A,total,12,why,yes", "the overrides leave nothing"), ("A,total,4,why,\nA,medical,1,why,", "Clear one")],
)
def test_overrides_that_cannot_hold_are_refused(bench, override, words):
    with pytest.raises(InputError, match=words):
        filed(bench, override, change=0.0)


@pytest.mark.slow
def test_one_at_a_time_with_a_history_that_can_be_undone(desk):
    loaded(desk).load("overrides", "class_code,pure_premium,reason\nB,5,from a file")
    flags = ("--pure-premium", "1.25", "--reason", "Fewer ladders", "--part", "Medical", "--author", "pricing")
    assert desk.command("override", "set", "7", *flags).code == 0
    flows.set_override("A", 4, "first thought", desk.db)
    flows.set_override("A", 4.5, "second thought", desk.db, final=True)
    listed = desk.command("override", "list", "--format", "csv").frame
    assert listed[["class_code", "part", "pure_premium", "final"]].fillna("").to_numpy().tolist() == [
        ["007", "medical", 1.25, ""],
        ["A", "total", 4.5, True],
        ["B", "total", 5, ""],
    ]
    assert listed["author"][0] == "pricing" and listed["set_at"].notna().all()
    result = desk.revise(method="indicated")  # only the indemnity of 007 is left to balance
    assert by_class(result, "loss_cost", "rates") == pytest.approx({"A": 4.5, "B": 5, "007": 11 - 9.5})

    for code in ("A", "B", "07"):
        assert desk.command("override", "clear", code).code == 0
    assert flows.list_overrides(desk.db).empty
    history = desk.sql("select action, class_code, pure_premium from audit.override_history order by load_id")
    assert history.query("class_code == 'A'").to_numpy().tolist() == [
        ["set", "A", 4],
        ["set", "A", 4.5],
        ["clear", "A", 4.5],
    ]
    last = flows.loads(desk.db)["load_id"].max()
    assert "Undo load" in desk.command("unload", last - 1).err
    flows.unload(last, desk.db)
    assert flows.list_overrides(desk.db)[["reason", "author"]].to_numpy().tolist() == [["Fewer ladders", "pricing"]]
    assert flows.verify(1, desk.db).is_recomputed
    assert "an override is filed as it was set" in desk.command("explain", "A", "--arithmetic").out


@pytest.mark.long
def test_a_run_warns_when_the_formula_has_moved_far_since(desk):
    loaded(desk).revise(method="indicated")
    for code in ("A", "B"):
        flows.set_override(code, 4, "judgment", desk.db)
    desk.load("experience", experience(COSTS | {"A": 2.2, "B": 4.5}))
    [message] = desk.revise(method="indicated", preview=True).findings.query("code == 'override_stale'")["message"]
    assert "Class B was set at 4 when its formula was 6, and that is now 4.5" in message
    assert "Class A" not in message
    with pytest.raises(InputError, match='no part "medicl"'):
        flows.set_override("007", 1, "why", desk.db, part="medicl")


@pytest.mark.slow
def test_a_bad_override_is_refused_and_changes_nothing(desk):
    desk.load("experience", pd.concat([experience(state="NY"), experience(state="NJ")]))
    flows.set_override("A", 1, "why", desk.db, part="medical", state="ny")
    flows.set_override("A", 2, "why", desk.db, state="NJ")
    for arguments, options, words in [
        (("A", 1, "why"), {}, "Choose one with --state"),
        (("A", 1, "why"), {"state": "NV"}, "no state"),
        (("Z", 1, "why"), {"state": "NY"}, "no class"),
        (("A", -1, "why"), {"state": "NY"}, "0 or more"),
        (("A", float("nan"), "why"), {"state": "NY"}, "0 or more"),
        (("A", 1, " - "), {"state": "NY"}, "needs a reason"),
        (("A", 1, "why"), {"state": "NY"}, "already has an override of the part medical"),
        (("A", 1, "why"), {"state": "ALL"}, "already has an override of the part medical"),
    ]:
        with pytest.raises(InputError, match=words):
            flows.set_override(*arguments, desk.db, **options)
    assert "Choose one with --state" in desk.command("override", "clear", "A").err
    assert "no such override" in desk.command("override", "clear", "B").err
    assert flows.list_overrides(desk.db)["state"].tolist() == ["NJ", "NY"]


@pytest.mark.slow
def test_an_override_for_all_states_says_where_an_older_one_comes_first(desk, caplog):
    desk.load("experience", experience(state="OH"))
    flows.set_override(7, 1.5, "first", desk.db)
    assert desk.load("overrides", "class_code,pure_premium,reason\nA,1.2,second").findings.empty
    [told] = desk.load("overrides", "class_code,pure_premium,reason\n7,1.2,second", accept="Meant.").findings["message"]
    assert told.startswith("OH has rows of its own")
    for code in ("7", "A"):
        flows.set_override(code, 1.1, "third", desk.db, state="ALL")
    assert [text.partition(".")[0] for text in caplog.messages] == ["Class 007 keeps its own override in OH"]


@pytest.mark.slow
def test_an_override_that_is_carried_into_a_new_year_is_asked_about(desk):
    rows = PlainBook().experience
    desk.load("experience", rows[rows["policy_year"] < 2024])
    flows.set_override("5190", 5, "A new process", desk.db)
    desk.revise(method="indicated")
    explained = desk.command("explain", "5190").out
    assert "for this reason: A new" in explained and "losses 2023" not in explained
    desk.load("experience", rows[rows["policy_year"] == 2024])
    with asking("override_carried") as asked:
        desk.revise(method="indicated")
    assert "selected at 5 since run 1, on the experience to 2023. Its formula is now 4." in asked[0].message
    flows.set_override("5190", 5, "A new process", desk.db)
    assert by_class(desk.revise(method="indicated"), "rate", "rates")["5190"] == 5
    assert not flows.revise(desk.db, preview=True, method="indicated").questions
