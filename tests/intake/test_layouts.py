"""Pivot tables, labels by block, subtotals, rate pages, columns of factors, and files with no header."""

import pytest
from helpers import asking
from reading import doubts, read, values

from ratewright.flows import InputError

BOOK = [("1", 2019, 100, 5), ("1", 2020, 200, 0), ("2", 2019, 400, 7), ("2", 2020, 800, 9)]
NAMES = ("class_code", "policy_year", "payroll", "losses")
HEADER = ",".join(NAMES)


@pytest.mark.parametrize(
    "text",
    [
        "class,2019 Payroll,2020 Payroll,2019 Losses,2020 Losses / 1,100,200,5, / 2,400,800,7,9 / 3,,,,",
        (
            "class,payroll_2019,losses_2019,payroll_2020,losses_2020,Total Payroll / 1,100,5,200,-,300 / "
            "2,400,7,800,9,1200"
        ),
        ",payroll,,losses, / policy_year,2019,2020,2019,2020 / class_code,,,, / 1,100,200,5,0 / 2,400,800,7,9",
        "Class,FY2019,,FY2020, / ,Payroll,Losses,Payroll,Losses / 1,100,5,200,0 / 2,400,7,800,9",
        ",Column Labels / ,Sum of Payroll,,Sum of Losses,,Total Sum of Payroll,Total Sum of Losses / "
        "Row Labels,2019,2020,2019,2020,, / 1,100,200,5,,300,5 / 2,400,800,7,9,1200,16 / "
        "Grand Total,500,1000,12,9,1500,21",
        "Row Labels,Sum of Payroll,Sum of Losses / 1,300,5 / 2019,100,5 / 2020,200,0 / "
        "2,1200,16 / 2019,400,7 / 2020,800,9 / Grand Total,1500,21",
        "Row Labels,Payroll,Losses / 2019,500,12 / 1,100,5 / 2,400,7 / 2020,, / 1,200,0 / 2,800,9",
        "Class (1),Year (2),Payroll (3),Losses (4) / 1,2019,100,5 / 1,2020,200,0 / 2,2019,400,7 / 2,2020,800,9",
        f"{HEADER} / (1),(2),(3),(4) / 1,2019,100,5 / 1,2020,200,0 / 2,2019,400,7 / 2,2020,800,9 / "
        "(blank),(blank),, / Average,2020,500,4.5",
        "Class,Values,2019,2020 / 1,Payroll,100,200 / ,Losses,5, / 2,Payroll,400,800 / ,Losses,7,9 / "
        "Total Payroll,,500,1000",
        "2019,,,2020,, / Class,Payroll,Losses,Class,Payroll,Losses / 1,100,5,2,800,9 / 2,400,7,1,200,0",
        (
            "Class,Policy,Audited,Paid,Incurred / Code,Year,Payroll,Losses,Losses / 1,2019,100,1,5 / "
            "1,2020,200,0,0 / 2,2019,400,1,7 / 2,2020,800,1,9"
        ),
        f"{HEADER} / 1,2019,100,5 / ,2020,200,0 / 2,2019,400,7 / ,2020,800,9",
        f"{HEADER} / 1,2019,100,5 / 2,,400,7 / 1,2020,200,0 / 2,,800,9",
        f"{HEADER} / 1,,, / ,2019,100,5 / ,2020,200,0 / 2,,, / ,2019,400,7 / ,2020,800,9",
        f"{HEADER} / 1,2019,100,5 / 1,2020,200,0 / 1,All,300,5 / 2,2019,400,7 / 2,2020,800,9 / 2,2 yrs,1200,16",
        (
            f"{HEADER} / 1,2019,100,5 / 2,2019,400,7 / All,2019,500,12 / 1,2020,200,0 / 2,2020,800,9 / "
            "All,2020,1000,9 / All,All,1500,21"
        ),
        f"{HEADER} / 1,2019,100,5 / 2,2019,400,7 / ,2019,500,12 / 1,2020,200,0 / 2,2020,800,9 / ,2020,1000,9",
        f"{HEADER} / 1,,300,5 / 1,2019,100,5 / 1,2020,200,0 / 2,,1200,16 / 2,2019,400,7 / 2,2020,800,9",
        (
            f"{HEADER} / 1,2019,100,5 / ,2020,200,0 / 1 Total,,300,5 / 2,2019,400,7 / ,2020,800,9 / "
            "2 Total,,1200,16 / Grand Total,,1500,21"
        ),
        (
            f"{HEADER} / Trades,2019,500,12 / Trades,2020,1000,9 / 1,2019,100,5 / 1,2020,200,0 / 2,2019,400,7 / "
            "2,2020,800,9"
        ),
    ],
)
def test_each_layout_gives_the_same_rows(desk, text):
    delivery = read(desk, text)
    assert (values(delivery, *NAMES), doubts(delivery)) == (BOOK, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "class,2019 Payroll,2019 Losses,2020 Payroll / 1,1,1,1",
            'no column of "Losses" for 2020.*--ignore "2020 Payroll"',
        ),
        ("class,2019 Payroll,2019 Losses,2020 Payroll,2020 Losses / 1,1,1,1,", 'line 2, under "2020": losses is empty'),
        ("class,2019 Payroll,2019 Losses / 1,1,1 / 2,x,1", 'line 3, under "2019": payroll "x" is not a number'),
        (
            "class,2019 Payroll,2020 Payroll,Total Payroll,2019 Losses,2020 Losses / 1,10,20,35,1,1",
            'line 2, under "Total": the total of payroll is 35, but its rows add up to 30',
        ),
        (
            f"{HEADER} / 1,2019,100,5 / 1,2020,200,0 / 1,All,300,6 / 2,2019,4,7",
            "line 4: the total of losses is 6, but .* 5",
        ),
        (f"{HEADER} / 1,2019,100,5 / 2,2019,400,7 / All,2019,600,12", 'line 4: "All" seems to be a total, but is not'),
        (f"{HEADER} / 1,2019,1,5 / 1,2020,2,0 / ,2021,4,7 / 2,2019,8,9", "line 4: class_code is empty"),
        (f"{HEADER} / 1,2019,n/a,5 / 2,2019,2,0 / Total,,3,5", 'line 2: payroll "n/a" is not a number'),
        (
            "Year 2019 / Class,Payroll,Losses / 1,1,1 / Year 2020 / Class,Payroll,Losses / 1,1,1",
            "line 5: this header starts another table",
        ),
        (
            f"{HEADER} / 1,1,1,5 / 2,1,4,7 / Trades,1,5,12 / 1,2,1,5 / 2,2,3,7 / Trades,2,5,12",
            '"Trades" seems to be a total',
        ),
        ("number,fiscal,kind,label / 1,2020,Payroll,Losses", "its headers are number, fiscal, kind, label"),
    ],
)
def test_refusals_keep_their_place(desk, text, message):
    with pytest.raises(InputError, match=message):
        read(desk, text)


def test_a_year_of_a_pivot_table_can_be_left_out(desk):
    text = "class,2019 Payroll,2019 Losses,2020 Payroll / 1,100,5,1"
    assert values(read(desk, text, ignore=["2020 Payroll"]), *NAMES) == BOOK[:1]


def test_a_title_may_give_the_year_and_a_page_may_have_a_title(desk):
    text = "Policy Year 2019 / Class,Payroll,Losses / 1,100,5 / Page 2 / Class,Payroll,Losses / 2,400,7"
    assert values(read(desk, text), *NAMES) == BOOK[::2]


def test_a_bare_year_stands_for_the_only_amount(desk):
    assert values(read(desk, "Class,2019,2020,Total / 1,100,,100 / 2,400,800,1200", "exposure"), *NAMES[:3]) == [
        ("1", 2019, 100),
        ("2", 2019, 400),
        ("2", 2020, 800),
    ]


def test_two_rows_of_header_name_the_parts(desk):
    text = ",,,Paid,,Incurred,, / Class,Year,Payroll,Indemnity,Medical,Indemnity,Medical,Group / 1,2019,100,1,2,6,4,a"
    assert values(read(desk, text), "indemnity_losses", "medical_losses", "industry_group") == [(6, 4, "a")]
    text = "Class,Year,Payroll,Losses, / ,,,Indemnity,Medical / 1,2019,100,6,4"
    assert values(read(desk, text), "indemnity_losses", "medical_losses") == [(6, 4)]


def test_a_code_is_a_total_only_on_strong_evidence(desk):
    rows = "1,{0},10,1 / 2,{0},2{0},3 / 3,{0},40,{0} / 9999,{0},7{0},{1}"
    delivery = read(desk, f"{HEADER} / {rows.format(1, 5)} / {rows.format(2, 6)} / {rows.format(3, 7)}")
    assert (set(values(delivery, "class_code")), doubts(delivery)) == ({"1", "2", "3"}, ["class_is_a_total"])
    assert len(read(desk, f"{HEADER} / {rows.format(1, 5)} / {rows.format(2, 6)} / {rows.format(3, 8)}").rows) == 12
    assert len(read(desk, f"{HEADER} / 1,1,100,1 / 2,1,100,1 / 3,1,200,2 / All other,1,7,1").rows) == 4
    assert len(read(desk, f"{HEADER} / 1,1,1,1 / 2,1,2,1 / All,1,3,2", total_row=False).rows) == 3


@pytest.mark.parametrize(("header", "unit", "more"), [("payroll", 10**6, 0), ("Payroll ($MM)", 1, 1)])
def test_round_payrolls_that_add_up_by_chance_are_all_loaded(desk, header, unit, more):
    rows = [f"{size},{year},{size * year * unit + more}" for year in (1, 2, 3) for size in (1, 2, 3, 6)]
    assert len(read(desk, " / ".join([f"class,year,{header}", *rows]), "exposure").rows) == 12


def test_a_total_of_states_is_no_state(desk):
    delivery = read(desk, f"state,{HEADER} / OH,1,1,10,1 / PA,1,1,20,2 / All,1,1,30,3")
    assert values(delivery, "state") == ["OH", "PA"]
    assert values(read(desk, f"{HEADER} / 1,1,10,1 / All,1,10,1"), "class_code") == ["1"]


def test_figures_in_thousands_may_miss_their_total_by_their_rounding(desk):
    text = "class,year,Payroll ($000),losses / 1,1,10,1 / 2,1,20,1 / 3,1,30,1 / Total,,{},3"
    assert len(read(desk, text.format(61)).rows) == 3
    with pytest.raises(InputError, match="the total of payroll is 65"):
        read(desk, text.format(65))


def test_sum_adds_equal_rows_under_a_label_and_no_subtotal(desk):
    text = f"{HEADER} / 1,2019,50,1 / ,2019,50,1 / 2,2019,400,7 / ,2020,800,9 / Total,,1300,18"
    assert values(read(desk, text, sum_duplicates=True), "payroll") == [100, 400, 800]


@pytest.mark.parametrize(
    ("groups", "found", "doubted"),
    [
        ("a,,b,", "aabb", []),
        ("a,,a,", "a-a-", []),
        (",a,,b", "-a-b", []),
        ("a,b,", "abb", ["labels_in_some_rows"]),
        ("a,,,", "a---", ["labels_in_some_rows"]),
    ],
)
def test_a_group_heads_a_block_only_if_it_is_written_once(desk, groups, found, doubted):
    rows = " / ".join(f"{i},2019,{3**i},1,{group}" for i, group in enumerate(groups.split(",")))
    delivery = read(desk, f"{HEADER},group / {rows}")
    assert ("".join(delivery.rows["industry_group"].fillna("-")), doubts(delivery)) == (found, doubted)


@pytest.mark.parametrize(("kind", "part", "is_asked"), [("rate", "", 0), ("benefit", "", 1), ("benefit", "total", 0)])
def test_a_change_does_not_take_the_part_of_the_row_above(desk, kind, part, is_asked):
    text = "date,kind,change,part / 2022-07-01,benefit,0.1,indemnity / 2023-07-01,benefit,0.08,medical / "
    delivery = read(desk, f"{text}2024-01-01,{kind},0.05,{part}", "changes")
    assert delivery.rows.sort_values("date")["part"].fillna("total").tolist() == ["indemnity", "medical", "total"]
    assert doubts(delivery) == ["labels_in_some_rows"] * is_asked
    if is_asked:
        with asking("parts_in_some_rows"):
            desk.load("changes", desk.folder / "in.csv")
        headed = text.replace("kind,change", "Benefit Change").replace("benefit,", "")
        assert doubts(read(desk, f"{headed}2024-01-01,0.05,", "changes")) == ["labels_in_some_rows"]
        assert doubts(read(desk, text.replace("medical / ", ""), "changes")) == ["labels_in_some_rows"]


def test_a_rate_page(desk):
    text = (
        "Class,Loss Cost,,Class,Loss Cost / 1,0.20,,4,(a) / 2,-,,5,6.00 / 3,,,6,0 / 7,a,,, / "
        "(a) The rate is set for each risk"
    )
    delivery = read(desk, text, "underlying")
    assert values(delivery, "class_code", "pure_premium") == [("1", 0.2), ("5", 6), ("6", 0)]
    assert "class 2, 3, 7, 4 has no rate, and is left out" in delivery.detected
    assert values(read(desk, "class,part,pp / 1,serious,- / 1,medical,2", "underlying"), "pure_premium") == [0, 2]
    text = 'State,Class,pp,Class,pp / OH,1,2,"8,810",3'
    assert values(read(desk, text, "underlying"), "state", "class_code") == [("OH", "1"), ("OH", "8810")]
    pair = "Class,Loss Cost,Class,Loss Cost / 1,0.20,1,0.25"
    assert values(read(desk, f"Current,,Proposed, / {pair}", "underlying"), "pure_premium") == [0.2]
    with pytest.raises(InputError, match="line 3, block 2: a duplicate of line 3, block 1"):
        read(desk, f"Old,,New, / {pair}", "underlying")
    with pytest.raises(InputError, match="pure_premium is empty"):
        read(desk, "class,part,pp,reason / 1,total,-,why", "overrides")


@pytest.mark.parametrize(
    "text",
    [
        "policy_year,development,Medical Trend,Payroll Trend / 2019,1.25,1.1,1.2",
        "Year,Age,Development,Medical Trend,Payroll Trend,Combined / 2019,60,1.25,1.1,1.2,1.65",
        "Year,Development (%),Medical Trend,Payroll Trend / 2019,125,110%,1.2",
        "year,development,Medical Trend,Payroll Trend / 2019,1.25E+00,1.1,1.2",
        "Factor,2019 / Age,60 / Development,1.25 / Medical Trend,1.1 / Payroll Trend,1.2 / Combined,1.65",
        "Year,% Reported,Development,Premium On-Level,Trend Years,Medical Trend,Payroll Trend,Total Factor / "
        "2019,80%,1.25,1.06,2,1.1,1.2,1.65",
        "kind,2019 / development,1.25 / medical trend,1.1 / payroll trend,1.2",
    ],
)
def test_factors_with_a_column_for_each_kind_or_year(desk, text):
    assert values(read(desk, text, "factors"), "part", "kind", "policy_year", "factor") == [
        ("medical", "medical_trend", 2019, 1.1),
        ("payroll", "payroll_trend", 2019, 1.2),
        ("total", "development", 2019, 1.25),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,ldf,trend,total / 1,1.2,1.1,1.5", "is not their product"),
        ("year,Paid LDF,Incurred LDF / 1,1.8,1.2", '"paid ldf", "incurred ldf" are all factors of development'),
        ("year,% of Ultimate / 1,80%", "is no multiplier"),
        ("Payroll / year,trend / 1,1.1", "payroll or the losses"),
        ("year,wage level / 1,1.1", "payroll or the losses"),
    ],
)
def test_factors_that_a_person_would_ask_about(desk, text, message):
    with pytest.raises(InputError, match=message):
        read(desk, text, "factors")


def test_the_parts_of_factors_and_a_column_of_unknown_use(desk):
    delivery = read(desk, "year,Ind LDF,Med LDF,Loading / 1,1.2,1.3,1.1", "factors")
    assert values(delivery, "part", "factor") == [("indemnity", 1.2), ("medical", 1.3), ("total", 1.1)]
    assert doubts(delivery) == ["unclear_factor"]
    text = ",Development,,Trend, / Year,Indemnity,Medical,Indemnity,Medical / 1,1.2,1.3,1.04,1.07"
    assert values(read(desk, text, "factors"), "part", "factor")[:2] == [("indemnity", 1.04), ("indemnity", 1.2)]


def test_a_file_with_no_header(desk):
    text, columns = "5,x,5.10 / 16,y,6.60", ["class_code", "", "pure_premium"]
    for mapping in ({}, {"class_code": "5", "pure_premium": "5.10"}):
        with pytest.raises(InputError, match=r"seems to have no header.*--columns class_code,pure_premium"):
            read(desk, text, "underlying", mapping=mapping)
    assert values(read(desk, text, "underlying", columns=columns), "pure_premium") == [5.1, 6.6]
    assert len(read(desk, f"Class,b,c / {text}", "underlying", columns=columns, header_row=1).rows) == 2
    for content, names, message in (
        (text, columns[:2], "names 2, but .* has 3"),
        (f"Class,b,c / {text}", columns, "has a header"),
    ):
        with pytest.raises(InputError, match=message):
            read(desk, content, "underlying", columns=names)
