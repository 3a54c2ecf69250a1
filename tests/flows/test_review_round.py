"""A round of review: the sheet that a report writes, and what comes back from it."""

import shutil

import openpyxl
import pandas as pd
import pytest
from helpers import Desk, by_class, codes, written
from viewers import fill_in_review, sheet_frame

from ratewright import flows
from ratewright.errors import InputError

# Payroll a year, the pure premium of the experience, and the current loss cost.
BOOK = {
    "0005": (2e7, 4.0, 2.0),
    "big": (1e10, 2.0, 2.0),
    "calm": (1e8, 3.0, 3.0),
    "tiny": (1e5, 3.0, 3.0),
    "7": (3e7, 1.05, 1.0),
}
SETTINGS = {"standards": {"indemnity": 2e5, "medical": 2e5}, "rates": {"swing": 0.25}}


@pytest.fixture(scope="module")
def reported(tmp_path_factory, blank):
    desk = Desk(tmp_path_factory.mktemp("review"), lambda: blank)
    rows = [
        (code, year, pay, 0.75 * losses, 0.25 * losses, losses / 5000, losses / 2000)
        for code, (pay, cost, _) in BOOK.items()
        for year in (2022, 2023, 2024)
        for losses in [pay * cost / 100]
    ]
    names = [
        "class_code",
        "policy_year",
        "payroll",
        "indemnity_losses",
        "medical_losses",
        "indemnity_claims",
        "medical_claims",
    ]
    desk.load("experience", pd.DataFrame(rows, columns=names))
    desk.load(
        "underlying",
        pd.DataFrame([(c, cost) for c, (*_, cost) in BOOK.items()], columns=["class_code", "pure_premium"]),
    )
    flows.set_override("calm", 3.0, "Held", desk.db, final=True)
    desk.revise(**SETTINGS)
    written(desk, "review.xlsx")
    return desk


@pytest.fixture
def reviewing(reported, tmp_path):
    shutil.copytree(reported.folder, tmp_path, dirs_exist_ok=True)
    return Desk(tmp_path)


def returned(desk, *selections, **options):
    return desk.load("overrides", fill_in_review(desk.folder / "review.xlsx", *selections), **options)


def standing(desk):
    rows = flows.list_overrides(desk.db).astype({"final": object}).fillna({"final": ""})
    return {row.class_code: (row.pure_premium, row.reason, row.final) for row in rows.itertuples()}


@pytest.mark.long
def test_the_classes_that_most_need_a_look_come_first(reported):
    rows = sheet_frame(openpyxl.load_workbook(reported.folder / "review.xlsx"), "Review").set_index("Class")
    assert rows["Why look"].fillna("").to_dict() == {
        "0005": "large move; experience disagrees",
        "big": "large money",
        "tiny": "low credibility",
        "7": "",
        "calm": "",
    }
    assert list(rows.index) == ["0005", "big", "tiny", "7", "calm"]
    first = rows.iloc[0]
    assert first[["Losses", "Indicated", "Current loss cost"]].tolist() == pytest.approx([2.4e6, 4, 2])
    assert first["Money moved"] == pytest.approx(6e7 * (first["Proposed loss cost"] - 2) / 100)
    assert first["Actual / expected"] == pytest.approx(4 / first["Proposed loss cost"], rel=1e-5)
    assert rows.loc["calm", "Override that stands"] == "Held (filed exactly)"
    assert rows[["Your selection", "Your reason", "File exactly (yes or no)"]].isna().all(axis=None)


@pytest.mark.slow
def test_only_what_was_filled_in_comes_back_and_reaches_the_rates(reviewing):
    loaded = returned(
        reviewing,
        ("0005", 3.5, "New process", "Yes"),
        ("tiny", "2.50", "Like class 7", None),
        ("big", None, "Fine", None),
    )
    assert standing(reviewing) == {
        "0005": (3.5, "New process", True),
        "tiny": (2.5, "Like class 7", ""),
        "calm": (3, "Held", True),
    }
    assert loaded.findings.empty
    assert "class big has a remark but no selection, and is left as it is" in loaded.detected
    assert reviewing.sql("select class_code from audit.override_history where load_id = 4 order by 1")[
        "class_code"
    ].tolist() == ["0005", "tiny"]
    result = reviewing.revise(**SETTINGS)
    assert by_class(result, "loss_cost", "rates")["0005"] == pytest.approx(3.5)
    assert not {"override_stale", "hidden_rows", "sheet_not_loaded"} & codes(result)

    again = returned(reviewing, ("calm", 3.1, "Second look", None), dry_run=True)
    assert "from run 1, but the latest revision is run 2 (class calm)" in again.findings["message"].iloc[0]
    assert again.findings["code"].tolist() == ["override_stale"]
    flows.unload(4, reviewing.db)
    assert standing(reviewing) == {"calm": (3, "Held", True)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("selection", "told"),
    [
        (("0005", 3.5, None, None), 'the selection "3.5" for class 0005 has no reason'),
        (("0005", 3.5, "-", None), "has no reason"),
        (("0005", "10%", "Up", None), "looks like a change"),
        (("0005", "about 3", "Up", None), "is not a number"),
        (("0005", -1, "Down", None), "is negative"),
        (("0005", "=1+2", "Never saved by a spreadsheet", None), "was never calculated"),
        (("0005", 3, "Up", "perhaps"), "is not a flag"),
        (("0005", None, "Only a remark", None), 'has nothing under "Your selection"'),
    ],
)
def test_a_selection_that_is_unclear_is_refused_with_the_rest(reviewing, selection, told):
    others = [("big", 2.1, "Sound", None)] * (selection[1] is not None)
    with pytest.raises(InputError, match=told):
        returned(reviewing, selection, *others)
    assert list(standing(reviewing)) == ["calm"]


def test_what_else_the_reviewer_should_hear_of(reviewing):
    path = fill_in_review(reviewing.folder / "review.xlsx", ("0005", 35, "A slip", None))
    book = openpyxl.load_workbook(path)
    headers = [cell.value for cell in book["medical"][3]]
    book["medical"].cell(4, headers.index("Override") + 1, 1.5)
    book.save(path)
    found = reviewing.load("overrides", path).findings.set_index("code")["message"]
    assert list(found.index) == ["selection_not_read", "far_selection"]
    assert found["selection_not_read"].startswith("Class 0005 has a figure")


@pytest.mark.slow
def test_a_workbook_from_another_warehouse_is_noticed(reported, desk):
    desk.load("experience", "class_code,policy_year,payroll,losses\n5,2024,1e6,1e4")
    path = fill_in_review(shutil.copy(reported.folder / "review.xlsx", desk.folder), ("0005", 3.5, "Up", None))
    assert "this warehouse has no such revision" in desk.load("overrides", path).findings["message"].item()
    desk.revise()
    assert "are not those of the sheet" in desk.load("overrides", path).findings["message"].item()


def test_the_sheet_alone_may_come_back_as_text(reviewing):
    rows = sheet_frame(
        openpyxl.load_workbook(fill_in_review(reviewing.folder / "review.xlsx", ("0005", 3.125, "Up", None))), "Review"
    )
    text = rows.assign(Class=rows["Class"].str.lstrip("0")).to_csv(sep=";", decimal=",", index=False)
    assert reviewing.load("overrides", text).findings.empty
    assert standing(reviewing)["5"] == (3.125, "Up", "")
    with pytest.raises(InputError, match="Load it without those flags"):
        reviewing.load("overrides", text, scale={"pure_premium": 100})


def test_a_total_does_not_silently_replace_an_override_of_a_part(reviewing):
    flows.set_override(7, 0.3, "Fee schedule", reviewing.db, part="medical")
    with pytest.raises(InputError, match="Class 7 already has an override of the part medical"):
        returned(reviewing, ("7", 1.1, "Up", None))
