"""The groupings of the input `classes`, from the file to the rates of `adaptive`."""

import pandas as pd
import pytest
from grouped_book import error_of, grouped_book

from ratewright import flows

BOOK = grouped_book(2, classes=160, claims=1.5)


def rates(bench, **settings):
    premiums = bench.revise("pure_premiums", method="adaptive", **settings).tables["pure_premiums"]
    return premiums[["class_code"]].assign(pure_premium=premiums["formula"])


def sources(bench, code):
    rows = bench.revise("pure_premiums", method="adaptive").tables["complement_sources"]
    return rows[rows["class_code"] == code].set_index("source")


@pytest.mark.slow
def test_groupings_under_any_header_lower_the_error(bench):
    bench.load("experience", BOOK.experience)
    plain = rates(bench)
    headers = {"group_sector": "Hazard Group", "group_trade": "Group Trade", "group_region": "GROUP-REGION"}
    loaded = bench.load("classes", BOOK.classes.rename(columns=headers))
    assert not loaded.ignored
    assert error_of(BOOK, rates(bench)) < 0.85 * error_of(BOOK, plain)
    found = sources(bench, "1047")["group_name"].dropna().to_dict()
    assert found == BOOK.classes.rename(columns={"group_sector": "hazard_group"}).iloc[47, 1:].to_dict()


@pytest.mark.medium
def test_the_spelling_of_groups_and_a_repeated_grouping_change_nothing(bench):
    bench.load("experience", BOOK.experience)
    classes = BOOK.classes[["class_code", "group_trade"]]
    bench.load("classes", classes[16:])
    plain = rates(bench)["pure_premium"].tolist()
    spellings = {"group_trade": ("Trade {}", "TRADE {}", "trade {}"), "group_twin": ("{}", "0{}", "{}.0")}
    written = {
        name: ["N/A", "-"] * 8 + [forms[i % 3].format(i // 8) for i in range(16, 160)]
        for name, forms in spellings.items()
    }
    bench.load("classes", classes.assign(**written, group_name=classes["class_code"]))
    assert rates(bench)["pure_premium"].tolist() == pytest.approx(plain)


@pytest.mark.medium
def test_classes_with_no_group_are_not_one_group(bench):
    bench.load("experience", BOOK.experience)
    bench.load("classes", BOOK.classes[["class_code", "group_trade"]][40:])
    line = sources(bench, "1000").loc["group_trade"]
    assert pd.isna(line["group_name"])
    assert line["factor"] == pytest.approx(1)


@pytest.mark.medium
def test_a_new_class_takes_its_groups_rate_and_a_merger_keeps_its_members_group(bench):
    new = pd.DataFrame({"class_code": ["low", "high"], "policy_year": 2023, "payroll": 0, "losses": 0})
    bench.load("experience", pd.concat([BOOK.experience, new]))
    means = BOOK.truth.groupby(BOOK.classes["group_trade"])["pure_premium"].median()
    added = pd.DataFrame({"class_code": ["low", "high"], "group_trade": [means.idxmin(), means.idxmax()]})
    classes = pd.concat([BOOK.classes[["class_code", "group_trade"]], added], ignore_index=True)
    bench.load("classes", classes.assign(merged_into=pd.Series({8: "joined", 9: "joined"})))
    found = rates(bench).set_index("class_code")["pure_premium"]
    assert means.min() < found["low"] < means.median() < found["high"] < means.max()
    assert found["high"] > 3 * found["low"]
    assert sources(bench, "joined")["group_name"]["group_trade"] == "trade 1"


@pytest.mark.long
def test_a_run_keeps_its_groupings_through_later_loads(desk):
    desk.load("experience", BOOK.experience)
    desk.load("classes", BOOK.classes[["class_code", "group_trade"]])
    first = desk.revise(method="adaptive")
    desk.load("classes", BOOK.classes[["class_code", "group_region"]])
    second = desk.revise(method="adaptive").tables["complement_sources"]
    assert {"group_trade", "group_region"} & set(second["source"]) == {"group_region"}
    assert "160" in flows.diff(1, 2, desk.db).query("what == 'input'").to_string()
    assert desk.command("unload", 3).code == 0
    assert flows.verify(1, desk.db).is_recomputed
    pd.testing.assert_frame_equal(desk.revise(method="adaptive").tables["rates"], first.tables["rates"])
