"""Which columns hold the losses, in what unit, of which year, and under what names."""

import pytest
from reading import doubts, read, values

from ratewright.flows import InputError
from ratewright.intake.values.years import year_of

HEADER = "class_code,policy_year,payroll,losses"


def losses(delivery):
    return {name: float(delivery.rows[name].iloc[0]) for name in delivery.rows if name.endswith("losses")}


@pytest.mark.parametrize(
    ("headers", "cells", "found", "doubted"),
    [
        ("Paid Losses,Reported Losses", "6,10", {"losses": 10}, []),
        ("Incurred Losses,Paid Losses", "10,6", {"losses": 10}, []),
        ("Paid,Outstanding,Total Incurred", "6,4,10", {"losses": 10}, []),
        ("Paid Losses,Incurred Amt", "6,10", {"losses": 10}, []),
        ("Incurred Losses,Reported Losses", "10,10", {"losses": 10}, []),
        ("Incurred Indemnity,Medical Losses", "6,4", {"indemnity_losses": 6, "medical_losses": 4}, []),
        ("Ind Paid,Ind Incurred,Med Paid,Med Incurred", "1,6,2,4", {"indemnity_losses": 6, "medical_losses": 4}, []),
        ("Paid Indemnity,Paid Medical,Incurred Losses", "1,2,10", {"losses": 10}, []),
        ("Indemnity,Medical,Total Losses,Claims", "6,4,10,3", {"indemnity_losses": 6, "medical_losses": 4}, []),
        ("Losses,Incurred Indemnity,Incurred Medical", "10,6,4", {"losses": 10}, []),
        ("Limited Losses,Excess Losses", "6,4", {"limited_losses": 6, "excess_losses": 4}, []),
        ("Type 1 Losses,Type 2 Losses", "6,4", {"type_1_losses": 6, "type_2_losses": 4}, []),
        ("Reported Losses", "10", {"reported_losses": 10}, []),
        ("Losses,Loss Ratio,Expected Losses,Date Reported", "10,.5,9,1/2/2020", {"losses": 10}, []),
        ("Losses,Deaths", "10,1", {"losses": 10}, []),
        ("Paid Losses", "6", {"paid_losses": 6}, ["paid_losses"]),
        ("Losses,Ultimate", "10,15", {"losses": 10}, ["losses_not_loaded"]),
        ("Indemnity,Medical,Med Only", "6,4,1", {"indemnity_losses": 6, "medical_losses": 4}, ["losses_not_loaded"]),
        ("Paid Losses (1),Incurred Losses (2)", "6,10", {"losses": 10}, []),
        ("CumPaidLoss,IncurLoss,Loss Control Credit", "6,10,1", {"losses": 10}, []),
        ("Paid Loss,Rpt Loss", "6,10", {"losses": 10}, []),
        ("Paid Losses as of 12/31/2022,Incurred Losses as of 12/31/2022", "6,10", {"losses": 10}, []),
        ("Paid Ind,Paid Med,Ind Reserve,Med Reserve,Total Incurred", "1,2,3,4,10", {"losses": 10}, []),
        ("pd_losses,td_losses", "6,4", {"pd_losses": 6, "td_losses": 4}, []),
        ("Part A Losses,Part M Losses", "6,4", {"part_a_losses": 6, "part_m_losses": 4}, []),
        ("Losses (500K Limit)", "6", {"losses": 6}, []),
    ],
)
def test_parts_are_added_and_measures_never(desk, headers, cells, found, doubted):
    delivery = read(desk, f"class,year,payroll,{headers} / 1,2020,100,{cells}")
    assert (losses(delivery), doubts(delivery)) == (found, doubted)


@pytest.mark.parametrize(
    ("headers", "advice", "found"),
    [
        ("Paid Losses,Case Reserves", "losses=Paid Losses+Case Reserves", 10),
        ("Reported Losses,Developed Losses", "losses=Reported Losses", 6),
        ("Paid Losses,Limited Losses", "losses=Limited Losses", 4),
        ("Net Paid,Net Incurred", "losses=Net Incurred", 4),
        ("Paid A Losses,Open B Losses", "losses=Open B Losses", 4),
        ("Medical Losses,Total Losses", "losses=Total Losses", 4),
    ],
)
def test_a_question_names_the_flag_that_settles_it(desk, headers, advice, found):
    text = f"class,year,payroll,{headers} / 1,2020,100,6,4"
    with pytest.raises(InputError) as refusal:
        read(desk, text)
    assert f'--map "{advice}"' in str(refusal.value)
    assert '=Paid Losses"' not in str(refusal.value)
    delivery = read(desk, text, mapping=dict([advice.split("=")]))
    assert (losses(delivery), doubts(delivery)) == ({"losses": found}, [])


@pytest.mark.parametrize(
    "headers",
    [
        "12 mo Losses,24 mo Losses",
        "Losses at 18,Losses at 30",
        "1st Report Losses,2nd Report Losses",
        "2022 Losses,2023 Losses",
    ],
)
def test_the_columns_of_a_triangle_are_refused(desk, headers):
    with pytest.raises(InputError, match="columns of a triangle"):
        read(desk, f"class,year,payroll,{headers} / 1,2020,100,6,9")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Fatal,PT,Medical / 1,1,9,1,2,3", '--map "indemnity_losses=Fatal[+]PT"'),
        ("Paid,Case,IBNR / 1,1,9,1,2,3", 'add them with --map "losses=Paid[+]Case"'),
        ("Average of Losses / 1,1,9,1", "no column losses.*losses=THEIRS"),
        (
            "Age,Losses / 1,1,9,12,3 / 1,1,9,24,5",
            'that of the latest "Age". The valuations of a year must not be added up.$',
        ),
    ],
)
def test_no_advice_leads_to_a_wrong_rate(desk, text, message):
    with pytest.raises(InputError, match=message):
        read(desk, f"class,year,payroll,{text}")


def test_a_title_says_that_the_losses_are_paid(desk):
    for title, doubted in (("Paid losses by class", ["paid_losses"]), ("Paid and incurred losses", [])):
        assert doubts(read(desk, f"{title} / {HEADER} / 1,1,9,1")) == doubted


def test_claims_and_payroll_follow_the_measure_that_is_taken(desk):
    headers = "Audited Payroll,Paid Losses,Reported Losses,Open Claims,Reported Claims"
    assert values(read(desk, f"class,year,{headers} / 1,2020,100,6,10,1,3"), "payroll", "losses", "claims") == [
        (100, 10, 3)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("head", "payroll", "lost"),
    [
        *(
            (f"class,year,{h},losses", 2500, 7)
            for h in ("Payroll ($000)", "Payroll $000s", "payroll_000", "Payroll ('000)", "Payroll $K")
        ),
        ("class,year,Payroll in hundreds,losses", 250, 7),
        ("class,year,Payroll/100,losses", 250, 7),
        ("class,year,Payroll ($MM),Losses (thousands)", 2.5e6, 7000),
        ("class,year,payroll,losses / ,,($000),($)", 2500, 7),
        (",,(000s),  / class,year,payroll,losses", 2500, 7),
        ("(Payroll in thousands of dollars) / class,year,payroll,losses", 2500, 7),
        ("Payroll and losses by class (payroll in thousands) / class,year,payroll,losses", 2500, 7),
        ("Payroll and losses in thousands / class,year,payroll,losses", 2500, 7000),
        ("Payroll in millions; losses in thousands / class,year,payroll,losses", 2.5e6, 7000),
        ("Loss experience ($000 omitted) / class,year,payroll,losses", 2500, 7000),
        ("Amounts in thousands / class,year,payroll,Losses ($)", 2500, 7),
        ("In thousands except losses / class,year,payroll,losses", 2500, 7),
        *(
            (f"{title} / {HEADER}", 2.5, 7)
            for title in (
                "Payroll excludes 401(k) pay",
                "Exhibit (K)",
                "Premium in thousands",
                "Fund 000",
                "Two million dollar retention",
                "Table 3 (M. Smith)",
            )
        ),
        *(
            (f"Payroll {words} / {HEADER}", 250, 7)
            for words in (
                "in $100",
                "in units of $100",
                "per $100",
                "(audited) in hundreds",
                "of each class is in hundreds",
            )
        ),
        ("class,year,Payroll ($100),losses", 250, 7),
        ('class,year,"Payroll ($1,000)",losses', 2500, 7),
        (f'"Amounts in $1,000" / {HEADER}', 2500, 7000),
        (f"Claim costs in thousands / {HEADER}", 2.5, 7000),
        ("* In thousands / class,year,Payroll*,losses", 2500, 7),
        ("Losses limited to $1 million; rates per hundred / class,year,payroll,losses", 2.5, 7),
        ('"Claims capped at $250,000" / K & M Mutual / class,year,payroll,losses', 2.5, 7),
    ],
)
def test_units(desk, head, payroll, lost):
    assert values(read(desk, f"{head} / 1,2020,2.5,7"), "payroll", "losses") == [(payroll, lost)]


def test_a_unit_in_a_footnote_or_a_flag_and_one_that_must_be_asked(desk):
    assert values(read(desk, f"{HEADER} / 1,2020,2.5,7 / Note: payroll is in thousands"), "payroll") == [2500]
    with pytest.raises(InputError, match="--scale losses=1000 or --scale losses=1"):
        read(desk, f"Payroll report (in thousands) / {HEADER} / 1,2020,2.5,7")
    text = "class,year,Payroll ($M),a_losses,b_losses / 1,2020,0.1,7,8"
    with pytest.raises(InputError, match="--scale payroll=1000 or --scale payroll=1000000"):
        read(desk, text)
    delivery = read(desk, text, scale={"payroll": "3", "losses": "10"})
    assert delivery.rows.loc[2, ["payroll", "a_losses", "b_losses"]].tolist() == ["0.3", "70", "80"]
    for scale, message in (
        ({"payroll": "0"}, "not a number above zero"),
        ({"payroll": "1", "claims": "2"}, "no amount"),
    ):
        with pytest.raises(InputError, match=message):
            read(desk, text, scale=scale)


@pytest.mark.parametrize(
    ("kind", "cells", "found", "doubted"),
    [
        ("development", ("125%", "110%"), [1.25, 1.1], []),
        ("development", ("125", "100"), [1.25, 1], ["factors_converted"]),
        ("benefit level", ("+3.5%", "-2%"), [1.035, 0.98], ["factors_converted"]),
        ("benefit change", ("0.035", "0"), [1.035, 1], ["factors_converted"]),
        ("trend", ("3.5%", "(2%)"), [1.035, 0.98], ["factors_converted"]),
        ("benefit change", ("1.035", "1"), [1.035, 1], []),
        ("exchange", ("0.3", "0.4"), [0.3, 0.4], []),
        ("conversion", ("125", "0.3"), [125, 0.3], []),
    ],
)
def test_a_factor_is_a_multiplier_however_it_is_written(desk, kind, cells, found, doubted):
    delivery = read(desk, f"year,part,kind,factor / 1,total,{kind},{cells[0]} / 2,total,{kind},{cells[1]}", "factors")
    assert (delivery.rows["factor"].tolist(), doubts(delivery)) == (found, doubted)


def test_changes_beside_multipliers_are_refused(desk):
    with pytest.raises(InputError, match=r'line 3: factor "3.5" stands among changes'):
        read(desk, "year,part,kind,factor / 1,total,law change,0 / 2,total,law change,3.5", "factors")


def test_a_pure_premium_in_per_cent_or_per_thousand(desk):
    for text in (
        "class,Loss Cost / 1,6%",
        "class,pp / 1,6*",
        "Loss costs per $1000 of payroll / class,pp / 1,60",
        "class,Loss Cost per $100 / 1,6",
        'class,"Loss Cost per $1,000" / 1,60',
    ):
        assert values(read(desk, text, "underlying"), "pure_premium") == [6]


def test_years():
    written = (
        "2019-20|2019/2020|19/20|FY2019|FY 19|AY 2019|PY2019|2019 PY|2019*|2019 (est.)|201907|201920|20192020|20190701|"
        "2019-07|2019-07-01 00:00:00|7/1/2019|01.07.2019|7/1/19|1-Jul-19|Jul-19|July 1, 2019|7/1/2019 - 6/30/2020|"
        "43647|7/1/19-20|7/1/2019-2020|2019 to 2020|7/19-6/20|'19|SFY 2019|2019 YTD"
    )
    assert {text: year_of(text) for text in written.split("|")} == dict.fromkeys(written.split("|"), 2019)
    assert [year_of(text) for text in ("7", "PY 21", "1999-00", "2019-2023", "2019-23", "Prior")] == [
        7,
        21,
        1999,
        *[None] * 3,
    ]


def test_how_years_were_read_is_told(desk):
    delivery = read(desk, "class,Accident Year,payroll,losses / 1,2019-20,1,1")
    assert {
        'years are read so that "2019-20" is 2019',
        '"class" is class_code, "Accident Year" is policy_year (--map, --ignore)',
    } < {*delivery.detected}
    assert values(read(desk, "class,Year,Accident Year,payroll,losses / 1,3,2019,1,1"), "policy_year") == [3]
    with pytest.raises(InputError, match=r'line 3: policy_year "2015-2018" is not one year'):
        read(desk, f"{HEADER} / 1,2019,1,1 / 1,2015-2018,5,5")


def test_names_that_differ_in_case_spacing_or_a_mark_are_one(desk):
    rows = (
        "5403*,1,1,1,Oh,OFFICE WORK / 5403 (a),2,1,1,OH,Office\u00a0work / 7309f,1,1,1,oh,Trade (1) / "
        "7309 F,2,1,1,OH,Trade (2) / 7309F,3,1,1,OH,Office work"
    )
    delivery = read(desk, f"{HEADER},state,group / {rows}")
    assert set(values(delivery, "state", "class_code")) == {("OH", "5403"), ("OH", "7309F")}
    assert set(values(delivery, "industry_group")) == {"Office work", "Trade (1)", "Trade (2)"}


def test_a_credit_and_an_empty_cell(desk):
    assert values(read(desk, f'{HEADER} / 1,1,1,"5,000.00 CR" / 2,1,1,7 DR'), "losses") == [-5000, 7]
    with pytest.raises(InputError, match=r"losses is empty.*--empty-is-zero"):
        read(desk, f"{HEADER} / 1,1,1,")
    assert values(read(desk, f"{HEADER} / 1,1,1,", empty_is_zero=True), "losses") == [0]


def test_columns_are_added_up_each_in_its_own_unit(desk):
    text = "class,year,payroll,Ind ($000),Med,A+B / 1,2020,1,0.1,0.2,5"
    assert read(desk, text, mapping={"losses": "Ind ($000) + Med"}).rows["losses"].tolist() == ["100.2"]
    assert values(read(desk, text, mapping={"losses": "A+B"}), "losses") == [5]
    for mapping in ({"losses": "Med+Med"}, {"losses": "Med", "payroll": "Med"}):
        with pytest.raises(InputError, match='"Med" is given twice'):
            read(desk, text, mapping=mapping)


def test_set_supplies_only_a_column_that_is_not_there(desk):
    delivery = read(desk, "class,payroll,losses / 1,1,1 / Total,1,1", values={"policy_year": "FY2020", "state": "OH"})
    assert values(delivery, "state", "policy_year") == [("OH", 2020)]
    with pytest.raises(InputError, match="has that column already"):
        read(desk, f"{HEADER} / 1,1,1,1", values={"policy_year": "2"})
