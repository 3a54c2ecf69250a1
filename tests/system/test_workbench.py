"""Each job in a real browser, from an empty folder to its filing."""

import io
import shutil
import zipfile

import duckdb
import pandas as pd
import pytest
from helpers import ROOT
from plain_book import PlainBook, times
from playwright.sync_api import expect
from workbench_user import browsing, started

from ratewright import flows

CARRIER, GROUP = (ROOT / "docs/examples" / name for name in ("carrier", "group"))
PASTE = """(box, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def rates_in(download, name="rates.csv"):
    with zipfile.ZipFile(download) as filing:
        assert name.replace("rates.csv", "memorandum.docx") in filing.namelist()
        return pd.read_csv(io.BytesIO(filing.read(name)), dtype={"class_code": str}).set_index("class_code")["rate"]


def test_a_revision(tmp_path):
    with started(tmp_path) as address, browsing(address) as user:
        page = user.page
        user.follow("Revise our own rates")
        user.load("Class list", CARRIER / "book.xlsx", sheet="Classes")
        for title, name in (
            ("Payroll", "book.xlsx"),
            ("Loss run", "loss-run.csv"),
            ("Current loss costs", "current.csv"),
        ):
            user.load(title, CARRIER / name)

        user.open("Development")
        before = user.headline()
        user.press("Strike out 1.338 of 2022")
        user.enter("Your reason", "One claim was reserved late.")
        assert user.headline() != before
        user.enter("Factor for 24 to 36", "1.06")
        before = user.headline()
        user.enter("The tail applies from month", "5")
        expect(page.get_by_role("alert")).to_contain_text("It should be from 12 to 1200")
        assert user.headline() == before

        user.open("Trend and indication")
        # Typed ahead from the keyboard, while the first is still being saved.
        page.get_by_label("Annual trend in wages", exact=True).focus()
        for text, key in (("3", "Tab"), ("As audited.", "Tab"), ("2027-01-01", "Enter")):
            page.keyboard.type(text, delay=40)
            page.keyboard.press(key)
        user.enter("Expenses and profit, in all", "30")
        expect(page.get_by_text("Provisional: 1 question")).to_be_visible()
        user.open("Review and publish")
        user.press("Losses rise as wages do")
        user.open("Classes")
        boxes = page.locator("input[data-class]")
        for text, entered in (("n/a\n6.5", ["", ""]), ("-\n6.5", ["", "6.5"]), ("-\n-", ["", ""])):
            boxes.first.evaluate(PASTE, text)
            assert [boxes.nth(row).input_value() for row in (0, 1)] == entered
        page.get_by_label("Your pure premium for class 8810").evaluate(
            PASTE, "Class\tPure premium\r\n42\t1.26\r\n5551\t2.8\r\n"
        )
        user.enter("Reason for the overrides", "As their underwriters see them.")

        before = user.headline()
        page.reload()
        assert user.headline() == before
        user.publish()
        page.get_by_label("The reviewer's name").fill("Second reviewer")
        user.enter("Comment", "The selections were checked.")
        expect(page.get_by_text("Second reviewer")).to_be_visible()
        filed = rates_in(user.download("Download the filing"))

    db = tmp_path / "ratewright.duckdb"
    assert flows.audit(1, db).run["prefect_flow_run_id"]
    assert (filed["0042"], filed["5551"]) == (1.80, 4.00)  # each pure premium over 0.7
    assert "payroll = 0.03\neffective_date = 2027-01-01" in (tmp_path / "revision.toml").read_text()
    assert '"trend.payroll" = "As audited."' in (tmp_path / "revision.toml").read_text()
    again = flows.revise(db, config=tmp_path / "revision.toml", direct=True).tables
    assert again["rates"].set_index("class_code")["rate"].to_dict() == filed.to_dict()
    assert f"{again['rate_level']['indicated_change'].item():+.2%}" == before["Indicated change"]


def test_an_adoption_of_loss_costs(tmp_path):
    with started(tmp_path) as address, browsing(address) as user:
        page = user.page
        user.follow("Adopt a bureau's loss costs")
        user.load("The bureau's loss costs", GROUP / "ia-2026.csv", GROUP / "ia-2027.csv")
        user.open("Multipliers")
        expect(page.get_by_role("alert")).to_have_count(0)
        page.get_by_label("The company's name").fill("Example & <Co>")
        page.get_by_label("Its current multiplier").fill("1.25")
        user.enter("Its selected multiplier", "1.3")
        user.enter("Selected multiplier", "1.5")
        page.get_by_label("The company's name").fill("example & <co>")
        user.enter("Its current multiplier", "1.1")
        expect(page.get_by_text("That company is here already")).to_be_visible()
        user.open("Classes")
        user.publish()
        filed = rates_in(user.download("Download the filing"), "IA-Example-Co/rates.csv")

    again = flows.lcm(tmp_path / "ratewright.duckdb", config=tmp_path / "revision.toml", direct=True)
    rates = again.tables["company_rates"].dropna(subset="rate").set_index("class_code")
    assert rates["rate"].to_dict() == filed.dropna().to_dict()
    assert rates["rate"].tolist() == pytest.approx(1.5 * rates["loss_cost"], abs=0.00501)


@pytest.mark.long
def test_a_later_year_is_monitored_once_it_is_said_to_be_at_its_ultimate(tmp_path):
    rows, db = PlainBook().experience, tmp_path / "ratewright.duckdb"
    rows.query("policy_year < 2024").to_csv("earlier.csv", index=False)
    times(rows.query("policy_year == 2024"), "losses", 0.86).to_csv("later.csv", index=False)
    flows.load("experience", "earlier.csv", db)
    flows.revise(db, direct=True, method="indicated")
    flows.load("experience", "later.csv", db)
    with started(tmp_path) as address, browsing(address) as user:
        page = user.page
        for is_said, told in ((False, "did not develop its own"), (True, "Monitoring is done")):
            user.open("Runs and filings")
            user.follow("Run 1")
            page.get_by_label("The later losses are at their ultimate").set_checked(is_said)
            user.press("Monitor it against later experience")
            expect(page.get_by_text(told)).to_be_visible(timeout=180_000)
    with duckdb.connect(db) as connection:
        [ratio] = connection.execute("select sum(actual) / sum(expected) from latest.monitoring").fetchone()
    assert ratio == pytest.approx(0.86)


@pytest.mark.long
def test_every_page_of_the_demo_and_of_the_group_opens_and_a_restart_keeps_the_selections(tmp_path):
    shutil.copy(GROUP / "multipliers.toml", tmp_path / "revision.toml")
    flows.load("loss_costs", sorted(GROUP.glob("*-202?.csv")), tmp_path / "ratewright.duckdb")
    for kind in ("policies", "experience", "expenses"):
        flows.load(kind, GROUP / f"{kind}.csv", tmp_path / "ratewright.duckdb")
    seen = []
    for flags in ([], ["--demo"], ["--demo"]):
        with started(tmp_path, *flags) as address, browsing(address) as user:
            seen.append(user.headline())
            for step in user.page.locator("nav > a").all_inner_texts() if len(seen) < 3 else ():
                user.open(step)
                expect(user.page.get_by_role("alert")).to_have_count(0)
            if len(seen) == 2:
                user.open("Trend and indication")
                user.enter("Annual trend in wages", "1")
                changed = user.headline()
    assert seen[0] == {"Example Casualty, rate impact": "-0.3%", "Example Mutual, rate impact": "-8.3%"}
    assert seen[1] != seen[2] == changed
