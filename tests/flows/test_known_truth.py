"""Features together, on synthetic books whose true rates are known."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from helpers import assert_same, few_of
from known_truth import SWITCHES, known_book

from ratewright.exhibits.terminal.summary import overall_change

# Each switch is on in its own half of books 1 to 6, so that every pair is met both on, both off, and each alone.
_HALVES = [set(books) for books in combinations(range(1, 7), 4)][: len(SWITCHES)]
COVERING = [[name for name, books in zip(SWITCHES, _HALVES, strict=True) if book in books] for book in range(7)]
CLASS = ["state", "class_code"]


def test_the_books_cover_every_pair_of_switches():
    for pair in combinations(SWITCHES, 2):
        assert {tuple(name in on for name in pair) for on in COVERING} == set(product([False, True], repeat=2))


def recovers_the_truth(bench, on):
    book = known_book(*on)
    book.load(bench)
    run = bench.publish(method="indicated", chance={"trials": 200}, **book.settings)
    # A triangle of limited losses cannot be exact where its years have different cost levels.
    is_exact = not {"limits", "development", "trend"} <= set(on) or "input_factors" in on
    # The excess is shared among the parts only nearly as it arose, which shows where they have their own payrolls.
    within = 0.015 if not is_exact else 0.001 if {"limits", "part_payroll"} <= set(on) else 1e-9
    assert overall_change(run.tables["rates"]) == pytest.approx(0.05, abs=within)
    assert_same(run.tables["rates"], book.truth, CLASS, within)
    tested = run.tables["tested_rates"].groupby(["rate_set", *CLASS], as_index=False)[["pure_premium"]].sum()
    true = book.truth.rename(columns={"loss_cost": "pure_premium"})
    assert_same(tested.query("rate_set != 'underlying'"), true, CLASS, within)
    # Peters's method finds it too, though it gives the classes no credibility at all.
    thin = bench.revise(
        method="classical-underlying", credibility={"steps": [0.0]}, rates={"change": 0.05}, **book.settings
    )
    assert_same(thin.tables["rates"], book.truth, CLASS, within)

    if "inspections" in on:
        bench.rate("schedule")
    if {"risks", "inspections"} & set(on):
        plan = {"plan": "split", "ballast": 50_000, "weight": 0.3, "loss_limit": 100_000 if "limits" in on else None}
        premiums = bench.rate("experience", experience_rating=plan).tables["risk_premiums"]
        # A merged class's members have their own hazards, which it is for the modification to find.
        premiums = premiums[~premiums["class_code"].isin(["0004"] * ("mergers" in on))]
        charged = premiums["schedule_factor"] * premiums["modification"]
        assert charged.tolist() == pytest.approx(premiums["risk_id"].map(book.plants).tolist())


@pytest.mark.slow
@pytest.mark.parametrize(
    "on",
    COVERING,
    ids=lambda on: "+".join(on) or "plain",
)
@pytest.mark.one_in(4)
def test_every_pair_of_switches_recovers_the_truth(bench, on):
    recovers_the_truth(bench, on)


@pytest.mark.long
@pytest.mark.parametrize(
    "on", [*(pytest.param(on, marks=pytest.mark.long) for on in combinations(SWITCHES, 2)), SWITCHES], ids="+".join
)
def test_each_pair_recovers_the_truth_by_itself(bench, on):
    recovers_the_truth(bench, on)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "on"), few_of(enumerate(COVERING), 0))
def test_with_chance_the_rates_come_near_the_truth(bench, seed, on):
    book = known_book(*on, seed=seed, classes=20, size=20)
    rates = book.load(bench).revise(method="adaptive", **book.settings).tables["rates"]
    errors = np.log(rates["loss_cost"] / rates[CLASS].merge(book.truth)["loss_cost"])
    assert abs(np.average(errors, weights=rates["payroll"])) < 0.05
    assert np.average(errors**2, weights=rates["payroll"]) ** 0.5 < 0.08


def revised(bench, inputs, settings):
    bench.clear()
    for kind, rows in inputs.items():
        bench.load(kind, rows)
    return bench.revise("tested_rates", **settings).tables


def edited(inputs, edit):
    return {kind: edit(rows) for kind, rows in inputs.items()}


@pytest.mark.long
@pytest.mark.parametrize(("seed", "method"), few_of([(1, "bailey"), (2, "adaptive"), (3, "classical")], 0))
def test_properties_that_always_hold(bench, seed, method):
    book = known_book(*set(SWITCHES) - {"input_factors", "inspections"}, seed=seed, classes=8)
    del book.inputs["excess_ratios"]  # so that the estimate is held to these too
    settings = book.settings | {"method": method, "rates": {"change": 0.02, "swing": 0.25}}
    plain = revised(bench, book.inputs, settings)
    rates, tested = plain["rates"][[*CLASS, "loss_cost"]], plain["tested_rates"]

    # Scaling money scales the rates. A hundredfold keeps each claim in a band of size with the same neighbours.
    money = ("losses", "indemnity", "medical", "pure_premium")
    dearer = edited(book.inputs, lambda rows: rows.assign(**{n: rows[n] * 100 for n in rows if n.endswith(money)}))
    limits = {name: 100 * limit for name, limit in settings["claims"].items()}
    assert_same(
        revised(bench, dearer, settings | {"claims": limits})["rates"],
        rates.eval("loss_cost = 100 * loss_cost"),
        CLASS,
        1e-6,
    )

    # The order of rows and the names of classes do not matter, and nor does splitting a row.
    names = {code: f"K{9 - int(code)}" for code in book.inputs["underlying"]["class_code"]}
    other = edited(
        book.inputs,
        lambda rows: rows.replace({"class_code": names, "merged_into": names}).sample(frac=1, random_state=1),
    )
    for kind, column in (("exposure", "risk_id"), ("experience", "coverage")):
        rows = other[kind]
        amounts = [name for name in rows if name.endswith(("payroll", "losses", "claims"))]
        other[kind] = pd.concat(
            rows.assign(
                **{name: rows[name] * share for name in amounts}, **{column: rows.get(column, "") + f"part {share}"}
            )
            for share in (0.25, 0.75)
        )
    assert_same(revised(bench, other, settings)["rates"], rates.replace({"class_code": names}), CLASS, 1e-6)

    # Editing the test year leaves the tested rates alone.
    later = dict(book.inputs)
    for kind, column in (("claims", "indemnity"), ("exposure", "payroll")):
        rows = later[kind]
        later[kind] = rows.assign(
            **{column: rows[column] * (1 + (rows["policy_year"] == 2024) * (rows.index % 3) / 10)}
        )
    later["exposure"]["industry_group"] = np.where(
        later["exposure"].eval("policy_year == 2024 and class_code == '0003'"), "new", "ALL"
    )
    after = revised(bench, later, settings)
    assert not after["rates"]["loss_cost"].equals(rates["loss_cost"])
    assert_same(after["tested_rates"], tested, ["rate_set", *CLASS, "part"])
