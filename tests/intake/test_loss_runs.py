"""Loss runs are read in administrators' words, dates and amounts."""

from datetime import date, datetime

import pytest
from reading import doubts, read, workbook

from ratewright.errors import InputError
from ratewright.intake.loss_runs.words import loss_run_column
from ratewright.intake.values.dates import DAY_FIRST, date_of

KEY = "claim_id,class_code,policy_year"


def claims(desk, content, **flags):
    return read(desk, content, "claims", **flags)


def column(delivery, name):
    cells = delivery.rows[name].astype(object).where(delivery.rows[name].notna(), None)
    return [
        float(cell) if cell and name.endswith(("incurred", "paid", "nity", "cal", "se")) else cell for cell in cells
    ]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2023-03-14",
            "2023/3/14",
            "3/14/2023",
            "03-14-23",
            "14 March 2023",
            "14-Mar-23",
            "March 14th, 2023",
            "14MAR2023",
        ),
        *(
            "20230314",
            "03142023",
            "44999",
            "44999.75",
            "2023-03-14T08:30:00Z",
            "3/14/2023 12:00:00 AM",
            "Tue, Mar 14, 2023",
        ),
    ],
)
def test_a_date_however_it_is_written(text):
    assert date_of(text) == date(2023, 3, 14)


def test_what_is_no_date():
    assert date_of("14.03.2023", DAY_FIRST) == date(2023, 3, 14)
    assert [text for text in ("2/30/2023", "2023", "1234", "soon", "23-12-31", "14/3/2023") if date_of(text)] == []


@pytest.mark.slow
@pytest.mark.parametrize("text", ["2023-12-31", "202312", "2023-12", "12/2023", "Dec 2023", "Dec-23", "2023", "2023Q4"])
@pytest.mark.parametrize("header", ["As Of", "report"])
def test_a_valuation_is_a_date_a_month_or_a_year(desk, header, text):
    assert column(claims(desk, f"{KEY},{header},incurred / 1,5,2022,{text},9"), "valuation_date") == ["2023-12-31"]


def test_the_order_of_day_and_month_is_never_guessed(desk):
    text = "claim_id,class_code,Loss Date,incurred / 1,5,03/04/2022,9 / 2,5,{},9"
    assert column(claims(desk, text.format("13/04/2022")), "accident_date")[0] == "2022-04-03"
    assert column(claims(desk, text.format("04/13/2022")), "accident_date")[0] == "2022-03-04"
    with pytest.raises(InputError, match=r"line 2: .* may be 2022-03-04 or 2022-04-03.*--dates day-first"):
        claims(desk, text.format("05/06/2022"))
    assert column(claims(desk, text.format("05/06/2022"), dates="day-first"), "accident_date")[0] == "2022-04-03"
    valued = claims(desk, text.format("05/06/2022"), values={"valuation_date": "31/12/2022"})
    assert column(valued, "accident_date")[0] == "2022-04-03"
    with pytest.raises(InputError, match=r'line 4: .*"13/04/2022" has the day first, but "04/13/2022"'):
        claims(desk, text.format("04/13/2022,9 / 3,5,13/04/2022"))
    with pytest.raises(InputError, match=r'line 3: accident_date "2/30/2022" is not a date'):
        claims(desk, text.format("2/30/2022,9 / 3,5,2/20/2022"))


def test_the_year_is_the_policy_year_or_else_that_of_a_date(desk):
    rows = "1,5,2019,2020-07-01,2021-02-01,9 / 2,5,,2020-07-01,2021-02-01,9 / 3,5,,,2021-02-01,9"
    delivery = claims(desk, f"{KEY},Policy Effective Date,DOI,incurred / {rows}")
    assert column(delivery, "policy_year") == [2019, 2020, 2021]
    assert column(delivery, "year_from") == [None, "policy_date", "accident_date"]
    with pytest.raises(InputError, match="line 5: policy_year is empty"):
        claims(desk, f"{KEY},policy_date,accident_date,incurred / {rows} / 4,5,,,,7")


def test_ages_are_told_from_report_numbers_and_from_the_claimants_age(desk):
    def valuations(header, *numbers):
        rows = " / ".join(f"{i},5,2019,{number},9" for i, number in enumerate(numbers))
        delivery = claims(desk, f"{KEY},{header},incurred / {rows}")
        return list(zip(column(delivery, "report"), column(delivery, "valuation_date"), strict=True))

    assert valuations("report", 18, 30) == [(1, "2020-06-30"), (1, "2021-06-30")] == valuations("Age", 18, 30)
    assert valuations("report", 4, 8, 12)[0] == (1, "2019-04-30") == valuations("Age (Months)", 4)[0]
    assert valuations("report", 1, 4) == [(1, None), (4, None)]
    assert valuations("Age", 24, 37, 51) == [(1, None)] * 3 == valuations("Months", 2, 3, 7)


def test_a_valuation_in_a_title_on_a_tab_or_by_a_flag(desk):
    table = "claim_id,class_code,Date of Loss,incurred / 1,5,1/20/2022,9"
    titled = f"Run date 1/15/2024 / Loss run valued as of December 31 2023 (all locations) / {table}"
    assert column(claims(desk, titled), "valuation_date") == ["2023-12-31"]
    assert column(claims(desk, titled, values={"valuation_date": "6/30/23"}), "valuation_date") == ["2023-06-30"]
    assert doubts(claims(desk, table)) == ["single_report"]
    with pytest.raises(InputError, match=r"several valuations.*--set valuation_date"):
        claims(desk, f"As of 12/31/2023 against that as of 12/31/2022 / {table}")
    sheet = [["Claim #", "Class", "Injury Date", "Total Incurred"], [1, 5, datetime(2022, 1, 20, 9), 9]]
    book = claims(desk, workbook(desk, {"12-31-2022": sheet, "12-31-2023": sheet}))
    assert column(book, "valuation_date") == ["2022-12-31", "2023-12-31"]
    assert column(book, "policy_year") == [2022, 2022]


def test_a_valuation_before_its_accident_is_refused(desk):
    with pytest.raises(InputError, match="line 3: valuation_date is before the accident"):
        claims(desk, "claim_id,class_code,DOL,As Of,incurred / 1,5,2022-01-02,2022,9 / 2,5,2023-01-02,2022,9")


def test_headers_that_only_look_like_ours():
    others = ("Date Reported", "Date of Birth", "Claimant", "Date Paid", "Paid This Period", "Days Lost", "Closed Date")
    assert [header for header in (*others, "Weekly Wage", "Prior Incurred") if loss_run_column(header)] == []


def test_paid_plus_reserve_is_incurred(desk):
    whole = claims(desk, f'{KEY},Total Paid,Outstanding / 1,5,2020,"$1,000.10",20.2 / 2,5,2020,7, / 3,5,2020,,4')
    assert (column(whole, "incurred"), column(whole, "paid")) == ([1020.3, 7, 4], [1000.1, 7, 0])
    headers = "Ind Paid,Ind Reserve,Med Paid,Med Reserve,Expense Paid,Legal Paid,Total Incurred"
    parts = claims(desk, f"{KEY},{headers} / 1,5,2020,10,20,30,40,5,6,111 / 2,5,2020,,,3,,,,3")
    assert [column(parts, name) for name in ("indemnity", "medical", "expense")] == [[30, 0], [70, 3], [11, 0]]
    with pytest.raises(InputError, match="no incurred losses") as refusal:
        claims(desk, f"{KEY},Indemnity Paid,Medical Paid / 1,5,2020,1,2")
    assert "=Indemnity Paid" not in str(refusal.value)
    assert doubts(claims(desk, f"{KEY},Total Paid / 1,5,2020,1", mapping={"incurred": "Total Paid"})) == ["paid_losses"]


@pytest.mark.parametrize(
    ("headers", "sound", "cause"),
    [
        ("indemnity,medical,incurred", "10,20,30", "sum of indemnity and medical"),
        ("paid,reserve,recoveries,incurred", "10,20,-5,25", "not paid plus reserve"),
        ("medical,paid_indemnity,reserve_indemnity,indemnity", "0,10,20,30", "indemnity is not its paid plus"),
    ],
)
def test_a_total_checks_its_pieces(desk, headers, sound, cause):
    with pytest.raises(InputError, match=f"line 3: the .*{cause}"):
        claims(desk, f"{KEY},{headers} / 1,5,2020,{sound} / 2,5,2020,{sound}0")


def test_a_blank_is_zero_only_where_the_row_shows_it(desk):
    text = f"{KEY},injury_type,indemnity,medical / 1,5,2020,5,8,2 / 2,5,2020,{{}}"
    assert column(claims(desk, text.format("MO,,2")), "indemnity") == [8, 0]
    assert column(claims(desk, text.format(",0,2")), "injury_type") == ["5", None]
    for row, cause in (("5,,2", "indemnity is empty"), ("5,3,", "medical is empty"), (",3,2", "injury_type is empty")):
        with pytest.raises(InputError, match=f"line 3: {cause}"):
            claims(desk, text.format(row))
    assert column(claims(desk, text.format("5,3,"), empty_is_zero=True), "medical") == [2, 0]


def test_a_claim_with_no_class_is_left_out_only_if_it_has_no_money(desk):
    delivery = claims(desk, f"{KEY},incurred / 1,5,2020,9 / 2,,2020,0.00 / 3,5,2020,1 / 4,5,2020,2")
    assert (len(delivery.rows), "line 3 has a claim with no class and no money" in delivery.detected[-1]) == (3, True)
    with pytest.raises(InputError, match="line 3: class_code is empty"):
        claims(desk, f"{KEY},incurred / 1,5,2020,9 / 2,,2020,4 / 3,5,2020,1 / 4,5,2020,2")


def test_status_and_type_in_administrators_words(desk):
    words = {"O": "open", "CLOSED": "closed", "Re-Opened": "reopened", "Final": "closed", "Denied": "Denied"}
    rows = " / ".join(f"{i},5,2020,{word},Strain,LT,9" for i, word in enumerate(words))
    delivery = claims(desk, f"{KEY},Claim Status,Injury Type,Claim Type,incurred / {rows}")
    assert (column(delivery, "status"), column(delivery, "injury_type")[0]) == (list(words.values()), "LT")


def test_a_bureaus_listing_is_not_refused_for_a_column_that_it_does_not_need(desk):
    headers = f"{KEY},report,injury_type,indemnity,medical,Loss Date,Paid,As Of,Total Incurred"
    delivery = claims(
        desk, f"{headers} / 1,5,2020,1,5,8,2,03/04/2020,1,2021,90 / 2,5,2020,2,5,8,2,3/5/2020,n/a,2022,10"
    )
    assert (column(delivery, "report"), doubts(delivery)) == ([1, 2], ["total_differs"])
    assert not delivery.rows[["accident_date", "paid", "valuation_date"]].notna().any(axis=None)


def test_a_doubt_about_what_a_total_includes(desk):
    assert doubts(claims(desk, f"{KEY},Total Incurred,Expense / 1,5,2020,9,2")) == ["expenses_in_total"]
    assert column(claims(desk, f"{KEY},Net Incurred,Recoveries / 1,5,2020,9,2"), "recoveries") == [None]


@pytest.mark.slow
def test_no_claimant_is_stored_or_quoted(desk):
    header, row = (
        "Claim No,Claimant,Date of Birth,Class,Loss Date,As Of,Incurred",
        "1,Qxyz,1961-05-17,5,2022-02-20,2023,9",
    )
    desk.load("exposure", "class_code,year,payroll\n5,2022,900\n")
    told = [
        desk.command("load", "claims", desk.write("in.csv", text), *flags)
        for text in (f"{row}\n{row}\n", f"{header}\n{row}\n{row}\n", f"Claimant Qxyz\n{header}\n{row}\n")
        for flags in (["--dry-run"], [])
    ]
    config = desk.write("r.toml", 'method = "indicated"\ndevelopment.at_ultimate = true')
    told += [desk.command("run", "--direct", "--config", config), desk.command("report", "--out", "r.html")]
    assert [one.code for one in told] == [2, 2, 2, 2, 0, 0, 0, 0]
    everything = "".join(one.out + one.err for one in told) + (desk.folder / "r.html").read_text()
    everything += desk.db.read_bytes().decode("latin-1") + desk.sql("from audit.loads").to_csv()
    assert [secret for secret in ("Qxyz", "1961-05-17") if secret in everything] == []


@pytest.mark.parametrize("headers", ["Net Paid,Outstanding", "Outstanding,Net Incurred", "Net Indemnity,Net Medical"])
def test_recoveries_are_left_out_beside_amounts_that_are_net(desk, headers):
    assert column(claims(desk, f"{KEY},{headers},Recoveries / 1,5,2020,2,9,4"), "recoveries") == [None]


def test_loss_beside_a_larger_medical_is_no_total(desk):
    with pytest.raises(InputError, match=r"line 3: medical is above incurred.*--map indemnity="):
        claims(desk, f"{KEY},Incurred Loss,Incurred Medical / 1,5,2020,900,700 / 2,5,2020,0,50")


@pytest.mark.parametrize("other", ["Age,30,42", "Transaction Date,2023-02-01,2023-05-01"])
def test_a_title_comes_before_a_column_that_may_be_no_valuation(desk, other):
    header, first, second = other.split(",")
    delivery = claims(desk, f"As of 12/31/2023 / {KEY},{header},incurred / 1,5,2020,{first},9 / 2,5,2020,{second},9")
    assert column(delivery, "valuation_date") == ["2023-12-31"] * 2
