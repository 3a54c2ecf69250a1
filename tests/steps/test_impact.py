"""Each policy's premium, and the impact in all."""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pandas as pd
import pytest
from helpers import codes

from ratewright.actuarial.synthetic.books import synthetic_book
from ratewright.errors import InputError
from ratewright.settings import read_settings

UNTIL = ("impact_summary",)
D = Decimal
DISCOUNT = [{"above": 5000, "share": 0.054}, {"above": 100_000, "share": 0.109}]
PLAN = {"discount": DISCOUNT, "expense_constant": 160, "minimum": 750}
HEADER = "risk_id,class_code,payroll,modification,schedule_factor\n"


def priced(bench, policies, proposed=None, current=None, **settings):
    """Each class's experience is exactly at its proposed loss cost."""
    proposed, current = proposed or {"A": 2.2, "B": 4.0}, current or {"A": 2.0, "B": 5.0}
    experience = pd.DataFrame({"class_code": list(proposed), "losses": [1e4 * cost for cost in proposed.values()]})
    bench.load("experience", experience.assign(policy_year=2024, payroll=1e6))
    bench.load("underlying", pd.DataFrame({"class_code": list(current), "pure_premium": list(current.values())}))
    bench.load("policies", HEADER + "\n".join(policies.split()) if isinstance(policies, str) else policies)
    return bench.revise(method="indicated", **settings | {"rates": {"change": "classes"} | settings.get("rates", {})})


def premiums(result):
    rows = result.tables["impact"].set_index("risk_id")[["current_premium", "proposed_premium"]]
    return {risk: tuple(None if pd.isna(one) else one for one in row) for risk, *row in rows.itertuples()}


def message(result, code):
    return " ".join(result.findings.loc[result.findings["code"] == code, "message"])


@pytest.mark.medium
def test_the_discount_of_werner_and_modlin(bench):
    [row] = priced(bench, "P,B,10000000,,", premium=PLAN).tables["impact"].to_dict("records")
    assert (row["proposed_standard"], row["proposed_discount"]) == pytest.approx((400_000, 37_830))
    assert row["proposed_premium"] == 400_000 - 37_830 + 160


def by_hand(lines, rates, per):
    standard = sum(
        D(pay) / per[code] * rates[code] * D(mod or 1) * D(schedule or 1) for code, pay, mod, schedule in lines
    )
    discount = D("0.054") * min(max(standard - 5000, 0), 95_000) + D("0.109") * max(standard - 100_000, 0)
    return max(standard - discount + 160, D(750))


@pytest.mark.medium
def test_every_premium_agrees_to_the_cent_with_decimal_arithmetic(bench):
    random = np.random.default_rng(10)
    names = [f"{i:04d}" for i in range(1, 13)]
    proposed, current = (dict(zip(names, random.uniform(0.2, 12, 12).round(4).tolist(), strict=True)) for _ in "ab")
    per = dict.fromkeys(names, 100) | {"0001": 1}
    bench.load("classes", "class_code,exposure_base\n0001,persons")
    policies = {
        f"P{i}": [
            (code, str(round(random.lognormal(11.5, 2) / (1 if per[code] == 100 else 1000) / 50) * 50), mod, schedule)
            for code in random.choice(names, random.integers(1, 4), replace=False).tolist()
        ]
        for i in range(3000)
        for mod in [f"{random.uniform(0.6, 1.8):.2f}" if i % 2 else ""]
        for schedule in [f"{random.uniform(0.75, 1.25):.3f}" if i % 5 == 0 else ""]
    }
    text = " ".join(",".join([risk, *line]) for risk, lines in policies.items() for line in lines)
    result = priced(bench, text, proposed, current, premium=PLAN, rates={"expense_ratio": 0.28})

    cent = D("0.01")
    proposed["0001"] /= 100  # its experience counts persons
    old, new = (
        {code: (D(str(round(cost, 8))) / D("0.72")).quantize(cent, ROUND_HALF_UP) for code, cost in costs.items()}
        for costs in (current, proposed)
    )
    exact = {risk: [by_hand(lines, rates, per) for rates in (old, new)] for risk, lines in policies.items()}
    assert sum(one * 1000 % 10 == 5 for pair in exact.values() for one in pair) > 50  # some fall on half a cent
    rounded = {risk: [one.quantize(cent, ROUND_HALF_UP) for one in pair] for risk, pair in exact.items()}
    assert premiums(result) == {risk: tuple(map(float, pair)) for risk, pair in rounded.items()}

    totals = [float(sum(side)) for side in zip(*rounded.values(), strict=True)]
    summed = (
        result.tables["impact_summary"]
        .groupby("breakdown")[["policyholders", "current_premium", "proposed_premium"]]
        .sum()
    )
    np.testing.assert_allclose(summed, [[3000, *totals]] * 4, rtol=1e-12)
    steps = result.tables["impact_steps"]
    assert steps["change"].iloc[0] + steps["effect"].sum() == pytest.approx(totals[1] / totals[0] - 1)


@pytest.mark.medium
def test_each_step_from_loss_costs_to_premium(bench):
    policies = "big,A,1000000,0.8, small,B,10000,,"
    result = priced(bench, policies, premium=PLAN, rates={"expense_ratio": 0.3})
    steps = result.tables["impact_steps"].set_index("step")[["current", "proposed"]]
    # The rates go from 2.86 to 3.14, and from 7.14 to 5.71.
    discounted = [22_880 - 0.054 * 17_880, 25_120 - 0.054 * 20_120]
    expected = {
        "loss_costs": [70_000, 62_000],
        "policy_mix": [20_500, 22_400],
        "manual": [28_600 + 714, 31_400 + 571],
        "standard": [22_880 + 714, 25_120 + 571],
        "discount": [discounted[0] + 714, discounted[1] + 571],
        "expense_constant": [discounted[0] + 714 + 320, discounted[1] + 571 + 320],
        "minimum": [discounted[0] + 160 + 874, discounted[1] + 160 + 750],
    }
    assert list(steps.index) == list(expected)
    np.testing.assert_allclose(steps, list(expected.values()))
    assert result.tables["impact"]["proposed_at_minimum"].tolist() == [False, True]


@pytest.mark.medium
def test_bands_hold_their_upper_ends_and_a_policy_has_its_cause(bench):
    result = priced(
        bench, "ten,A,50000,, fall,B,100000,, same,A,50000,, same,B,10000,, mixed,A,900000,, mixed,B,200000,,"
    )
    rows = result.tables["impact_summary"].set_index(["breakdown", "band"])
    assert rows.loc["change", "policyholders"].to_dict() == {
        "Fall of over 15%, up to 25%": 1,
        "Fall of up to 5%": 1,
        "No change": 1,
        "Rise of over 5%, up to 10%": 1,
    }
    assert rows.loc["size", "policyholders"].to_dict() == {
        "1,000 to under 5,000": 2,
        "5,000 to under 25,000": 1,
        "25,000 to under 100,000": 1,
    }
    whole = rows.loc["all"].iloc[0]
    assert whole[["affected", "largest_change", "smallest_change"]].tolist() == pytest.approx([3, 0.1, -0.2])
    assert result.tables["impact"].set_index("risk_id").loc["mixed", ["class_code", "cause"]].tolist() == ["A", "B"]


@pytest.mark.medium
def test_a_policy_in_a_class_with_no_rate_is_named_and_has_no_premium(bench):
    policies = "fine,A,100000,, fine,X,0,, typo,A,100000,, typo,Z,5,, gone,OLD,1000,, new,N,1000,, free,F,1000,,"
    proposed, current = {"A": 2.2, "N": 1.0, "F": 0.0}, {"A": 2.0, "OLD": 3.0, "F": 1.0}
    result = priced(bench, policies, proposed, current, premium={"minimum": 25})
    assert premiums(result) == {
        "fine": (2000, 2200),
        "typo": (None, None),
        "gone": (30, 25),
        "new": (None, 25),
        "free": (25, 25),
    }
    assert "(class Z). That is policy typo." in message(result, "policy_not_priced")
    assert "(class N). That is policy new." in message(result, "policy_not_priced")
    summary = result.tables["impact_summary"].set_index("breakdown")
    assert summary.loc[["all", "not_compared"], "policyholders"].tolist() == [3, 2]
    assert summary.loc["all", "change"] == pytest.approx(2250 / 2055 - 1)


@pytest.mark.medium
def test_with_no_current_rate_at_all_there_are_only_proposed_premiums(bench):
    result = priced(bench, "P,A,100000,,", current={"Q": 1.0})
    assert premiums(result) == {"P": (None, 2200)}
    assert result.tables["impact_summary"]["breakdown"].tolist() == ["not_compared"]


@pytest.mark.medium
def test_a_merged_class_moves_from_its_own_rate_to_that_of_its_new_class(bench):
    bench.load("classes", "class_code,merged_into\nB,A\nRETIRED,A")
    result = priced(bench, "a,A,100000,, b,B,100000,, c,RETIRED,100000,,")
    assert premiums(result) == {"a": (2000, 3100), "b": (5000, 3100), "c": (2000, 3100)}


@pytest.mark.slow
def test_the_current_rates_may_be_a_named_set(bench):
    bench.load("rates", "class_code,pure_premium\nA,2.75\nB,6.005", name="manual")
    settings = {"premium": {"current_rates": "manual"}, "rates": {"expense_ratio": 0.2}}
    result = priced(bench, "a,A,100000,, b,B,100000,,", **settings)
    assert premiums(result) == {"a": (2750, 2750), "b": (6005, 5000)}
    effect = result.tables["impact_steps"].set_index("step").loc["current_rates", "effect"]
    assert effect == pytest.approx(7750 / 8755 - 6200 / 7000)
    assert "expenses_twice" not in codes(result)
    assert "expenses_twice" in codes(bench.revise(**settings | {"rates": {"expense_ratio": 0.5}}))
    with pytest.raises(InputError, match=r'has no set "manuel".*manual'):
        bench.revise(premium={"current_rates": "manuel"})


def test_loss_costs_that_are_named_as_rates_are_noticed_without_policies(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\nA,2024,1e6,2e4")
    bench.load("underlying", "class_code,pure_premium\nA,2")
    bench.load("rates", "class_code,pure_premium\nA,2", name="manual")
    result = bench.revise(premium={"current_rates": "manual"}, rates={"expense_ratio": 0.3})
    assert "changes the rates by +43%" in message(result, "expenses_twice")  # 1 / 0.7


@pytest.mark.medium
def test_a_class_that_is_not_yet_merged_does_not_take_the_named_rate_of_its_new_class(bench):
    bench.load("classes", "class_code,merged_into\nB,A\nRETIRED,A")
    bench.load("rates", "class_code,pure_premium\nA,2.5", name="manual")
    result = priced(bench, "b,B,100000,, c,RETIRED,100000,,", premium={"current_rates": "manual"})
    assert premiums(result) == {"b": (None, 3100), "c": (2500, 3100)}
    assert "(class B)" in message(result, "policy_not_priced")


@pytest.mark.slow
def test_a_chain_of_mergers_that_leaves_a_current_rate_in_doubt_says_so(bench):
    bench.load("classes", "class_code,merged_into\nB,A\nOLD,B\nOLDER,OLD\nRETIRED,A\nGONE,RETIRED")
    told = message(priced(bench, "P,OLD,100000,,"), "merged_current")
    assert "(class OLD, OLDER). Class OLD is taken to pay that of A now, and may pay that of B." in told
    result = priced(bench, "P,OLD,100000,,", current={"A": 2, "B": 5, "OLD": 5, "OLDER": 5})
    assert (premiums(result), "may pay" in message(result, "merged_current")) == ({"P": (5000, 3100)}, False)


def test_a_named_rate_that_lacks_a_usual_part_is_noticed(bench):
    rows = "A,indemnity,1 A,medical,1 A,disease,1 B,medical,2 C,indemnity,1 C,medical,1 D,total,2 D,medical,1"
    text = "class_code,part,pure_premium\n" + "\n".join(rows.split())
    bench.load("experience", pd.DataFrame({"class_code": list("ABCD"), "year": 2024, "payroll": 1e6, "losses": 2e4}))
    bench.load("rates", text, name="manual")
    named = bench.revise(premium={"current_rates": "manual"}).findings.set_index("code")["classes"]
    assert named["partial_current"] == '["B"]'


def test_a_factor_that_one_state_of_a_policy_lacks_is_noticed(bench):
    bench.load("experience", "state,class_code,policy_year,payroll,losses\nOH,A,2024,1e6,1e4\nPA,A,2024,1e6,1e4")
    rows = "OH,P,A,100000,0.7, PA,P,A,100000,, OH,Q,A,1000,0.7, PA,Q,A,1000,1, OH,R,A,1000,1, PA,R,A,1000,,"
    bench.load("policies", f"state,{HEADER}" + "\n".join(rows.split()))
    [found] = bench.revise(method="indicated").findings.query("code == 'modifications_differ'").itertuples()
    assert (found.state, "That is policy P." in found.message) == ("PA", True)


@pytest.mark.slow
def test_a_factor_that_is_written_once_serves_the_whole_policy(bench):
    result = priced(bench, "P,A,100000,0.8,0.9 P,B,100000,, Q,A,100000,1.1, Q,B,100000,1.2, R,A,100000,,0.1")
    assert premiums(result) == {"P": (5040, 4464), "Q": (8200, 7220), "R": (200, 220)}
    assert "That is policy Q." in message(result, "modifications_differ")
    assert "schedule_factor outside 0.4 to 2. That is policy R." in message(result, "odd_policy_factor")
    with pytest.raises(InputError, match="policy P has different factors in some rows and none in others"):
        priced(bench, "P,A,1,0.8, P,B,1,0.9, P,C,1,,")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("book", "named", "expected"),
    [
        (["NY"], None, ["NY"]),
        (None, "NY", ["ALL"]),
        (["NJ", "NY"], "ny", ["NY"]),
        (["NJ", "NY"], None, []),
        (["NY"], "NJ", []),
    ],
)
@pytest.mark.one_in(3)
def test_a_policy_is_priced_in_one_state_or_is_reported(bench, book, named, expected):
    rows = pd.DataFrame(
        {"class_code": "A", "policy_year": 2024, "payroll": 1e6, "losses": 1e4, "state": book or ["ALL"]}
    )
    bench.load("experience", rows)
    bench.load("underlying", "class_code,pure_premium\nA,1")
    bench.load("policies", f"state,risk_id,class_code,payroll\n{named or 'ALL'},P,A,1000")
    result = bench.revise()
    assert result.tables["impact"]["state"].tolist() == expected
    assert (
        message(result, "unused_state").count("input.")
        == message(result, "unused_state").count("input.policies")
        == (not expected)
    )


@pytest.mark.parametrize(
    ("discount", "told"),
    [
        ([[5000, 0.054]], "it should be like"),
        (DISCOUNT[::-1], "start above the one before"),
        ([{"above": 0, "share": 5.4}], "less than 1"),
    ],
)
def test_a_discount_that_could_be_misread_is_refused(discount, told):
    with pytest.raises(InputError, match=told):
        read_settings(None, {"premium": {"discount": discount}})


@pytest.mark.slow
def test_dollars_in_a_class_rated_per_person_are_noticed(bench):
    bench.load("classes", "class_code,exposure_base\nB,persons")
    assert "policy_exposure_far" not in codes(priced(bench, "P,A,2000000,, P,B,2000000,,"))
    assert "(class B). Class B has 45 times as much" in message(priced(bench, "P,B,45000000,,"), "policy_exposure_far")
    assert "policies_of_any_coverage" in codes(bench.revise(coverage="ALL"))


@pytest.mark.slow
def test_a_change_in_expenses_counts_once(bench):
    """Losses of 62,000 need rates that collect 62,000 / 0.65. Today's collect 70,000 / 0.7."""
    bench.load("premium", "policy_year,premium\n2024,100000")
    bench.load("rates", pd.DataFrame({"class_code": ["A", "B"], "pure_premium": [2 / 0.7, 5 / 0.7]}), name="now")
    rates = {"change": "indicated", "expense_ratio": 0.35, "decimals": 6}
    for today in ({"premium": {"current_rates": "now"}}, {"rate_level": {"current_multiplier": 1 / 0.7}}):
        result = priced(bench, "P,A,1000000,, P,B,1000000,,", rates=rates, **today)
        assert premiums(result)["P"] == pytest.approx((100_000, 62_000 / 0.65), rel=1e-6)
    with pytest.raises(InputError, match=r"are 1\.429 times the current loss costs"):
        bench.revise(premium={"current_rates": "now"}, rate_level={"current_multiplier": 1.2})


@pytest.mark.medium
@pytest.mark.parametrize("today", [{}, {"rate_level": {"current_multiplier": 1.3}}])
def test_every_bridge_adds_up_to_its_filed_rate(bench, today):
    book = synthetic_book(32, states=["A"], classes=30, years=range(2021, 2025))
    codes = sorted(book.experience["class_code"].unique())
    bench.load("experience", book.experience)
    dormant = book.underlying[book.underlying["class_code"] == codes[5]].assign(class_code="idle")
    bench.load("underlying", pd.concat([book.underlying[book.underlying["class_code"] != codes[4]], dormant]))
    bench.load("classes", f"class_code,merged_into\n{codes[0]},{codes[1]}")
    bench.load("overrides", f"class_code,pure_premium,reason,final\n{codes[2]},9,High,yes\n{codes[3]},0.1,Low,no")
    run = bench.revise(("class_bridge",), method="bailey", rates={"swing": 0.1, "expense_ratio": 0.3}, **today)
    steps, rates = run.tables["class_bridge"].groupby("class_code"), run.tables["rate_table"].set_index("class_code")
    assert steps["amount"].sum().to_dict() == pytest.approx(rates["rate"].to_dict(), abs=1e-12)
    assert steps["change"].sum(min_count=1).to_dict() == pytest.approx(rates["change"].to_dict(), nan_ok=True)
    # The last step has only the rounding of the two rates, and that of the current one grows with the rate.
    assert (steps["amount"].last().abs() <= 0.0051 * (1 + (1 + rates["change"]).fillna(0))).all()
    named = steps["step"].agg(set)
    assert "merger" in named[codes[0]] & named[codes[1]] and "new_class" in named[codes[4]]
    assert "override" in named[codes[2]] & named[codes[3]] and "swing_limit" in named[codes[3]] - named[codes[2]]
    assert named["idle"] - {"expenses"} == {"current", "overall_change", "rounding"}
    assert ("expenses" in named[codes[9]]) == bool(today)

    # One plain class, worked from the stored parts.
    row, parts = (run.tables[name].query(f"class_code == '{codes[9]}'") for name in ("rates", "pure_premiums"))
    [row] = row.to_dict("records")
    due = parts["underlying"] * (1 + row["group_change"])
    own = parts["credibility"] @ (parts["own_experience"] * parts["balance_factor"] * row["level_factor"] - due)
    reached = steps.get_group(codes[9]).set_index("step")["loss_cost"]
    assert reached["own_experience"] == pytest.approx(due.sum() + own)
