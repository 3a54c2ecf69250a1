"""Each cell of a triangle gets its true valuation, or the load says why it cannot tell."""

import pytest
from reading import read, workbook

from ratewright.errors import InputError

# Every year has reported 10 for each month of its age, until it is four years old.
YEARS = range(2021, 2026)


def laid(title, age_of, heads=(12, 24, 36, 48, 60), label=str, years=YEARS):
    """`age_of` gives the true age of a year's cell, by its place in the row, or None for an empty cell."""
    ages = {year: [age_of(year, n) for n in range(len(heads))] for year in years}
    rows = [
        ",".join([label(year), *("" if age is None else str(10 * min(age, 48)) for age in own)])
        for year, own in ages.items()
    ]
    return "\n".join([f"Reported losses {title}", ",".join(["Year", *map(str, heads)]), *rows])


def yearly(first):
    return lambda year, n: first + 12 * n if year + n <= 2025 else None


def cells(delivery):
    return {(row.policy_year, row.age): float(row.amount) for row in delivery.rows.itertuples()}


def true(age_of, reports=5):
    ages = ((year, age_of(year, n)) for year in YEARS for n in range(reports))
    return {(year, age): 10 * min(age, 48) for year, age in ages if age}


def short(year, n):
    return (age := yearly(12)(year, n)) and age - 3 * (year + n == 2025)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (laid("as of 12/31/2025", lambda year, n: 12 * n + 12), true(yearly(12))),
        (laid("", lambda year, n: 12 * min(n, 2025 - year) + 12), true(yearly(12))),
        (laid("as of 9/30/2025", short), true(short)),
        (laid("as of 6/30/2025", yearly(6), heads=range(1, 6)), true(yearly(6))),
        (laid("as of 6/30/2026", yearly(18), heads=("1st", "2nd", "3rd", "4th", "5th")), true(yearly(18))),
        (laid("as of 6/30/2026", yearly(12), label="7/1/{}".format), true(yearly(12))),
        (laid("as of 6/30/2025", yearly(12), label="FY{}".format), true(yearly(12))),
        (laid("as of 12/31/2025", yearly(12), label="12/31/{}".format), true(yearly(12))),
        (
            laid("", yearly(12)).replace("\n2021", "\n2020 & Prior,9,9,9,9,9\n2021") + "\nTotal,1,1,1,1,1",
            true(yearly(12)),
        ),
        (laid("", yearly(12)) + "\n,2.000,1.500,1.333,1.000,\nCheck,0,0,0,0,0", true(yearly(12))),
    ],
    ids=["projected", "repeated", "short", "lags", "reports", "july", "fiscal", "ends", "prior", "checks"],
)
def test_the_title_the_ages_and_the_years_settle_each_valuation(desk, text, expected):
    assert cells(read(desk, text, "triangles")) == expected


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (laid("as of 12/31/2024", yearly(12)), "valued on 2024-12-31, but has cells up to 2025-12-31"),
        (laid("as of 6/30/2025", yearly(12)), "give --set year_kind=fiscal"),
        (laid("", lambda year, n: 12 * n + 12, heads=(120, 132, 144, 156, 900)), "still to come"),
        ("Paid\nPeriod,12,24\n2020-04-01,1,2\n2020-07-01,1,2\n2021-01-01,1,", "shorter than a year"),
        (laid("", yearly(12)) + "\n" + laid("again", yearly(12)), "titles do not tell them apart"),
    ],
    ids=["stale title", "june", "future", "loose quarters", "twice"],
)
def test_a_contradiction_is_named(desk, text, told):
    with pytest.raises(InputError, match=told):
        read(desk, text, "triangles")


def test_ages_that_need_a_later_start_make_the_years_fiscal(desk):
    assert set(read(desk, laid("as of 6/30/2026", yearly(12)), "triangles").rows["year_kind"]) == {"fiscal"}


@pytest.mark.parametrize("label", ["{0}Q{1}", "{2}/1/{0}", "{0}-{2:02}-01"])
def test_quarters_of_origin_are_added_into_years(desk, label):
    rows = [
        f"{label.format(2024 + q // 4, q % 4 + 1, q % 4 * 3 + 1)},{lag},{lag}"
        for q in range(6)
        for lag in range(1, 7 - q)
    ]
    found = cells(read(desk, "\n".join(["Origin,Lag,Paid", *rows]), "triangles"))
    assert found == {(2024, 3 * n): x for n, x in enumerate([1, 3, 6, 10, 14, 18], 1)} | {(2025, 3): 1, (2025, 6): 3}


def test_stacked_triangles_each_take_their_own_title_and_factors_between_them_are_left_out(desk):
    def block(title, times):
        return [[title], ["Year", 12, 24], [2023, 100 * times, 150 * times], [2024, 110 * times], []]

    factors = [["Age-to-age factors"], ["Year", "12-24"], [2023, 1.5], ["Selected", 1.5], []]
    rows = [
        ["Amounts in thousands"],
        *block("Paid Indemnity", 1),
        *factors,
        *block("Incurred", 3),
        *block("Open Claims Severity", 7),
    ]
    found = read(desk, workbook(desk, {"Study": rows}), "triangles").rows.query("policy_year == 2024")
    assert sorted(found[["basis", "part", "amount"]].to_numpy().tolist()) == [
        ["paid", "indemnity", "110000"],
        ["reported", "total", "330000"],
    ]


def test_triangles_side_by_side_may_share_their_years(desk):
    found = read(desk, ",Paid,,,Incurred, / Year,12,24,,12,24 / 2023,100,150,,300,350 / 2024,110,,,310,", "triangles")
    assert found.rows.groupby("basis")["amount"].agg(sorted).to_dict() == {
        "paid": ["100", "110", "150"],
        "reported": ["300", "310", "350"],
    }


def test_one_file_has_one_convention_unless_its_headers_differ(desk):
    rows = " / 2023,12,100,300 / 2023,24,40,350 / 2023,36,10,360 / 2024,12,100,300"
    with pytest.raises(InputError, match="paid amounts fall with age as increments do"):
        read(desk, f"Year,Age,Paid,Incurred{rows}", "triangles")
    found = read(desk, f"Year,Age,Incremental Paid,Cumulative Incurred{rows}", "triangles").rows.query("age == 36")
    assert found["amount"].tolist() == ["150", "360"]


@pytest.mark.parametrize("title", ["through September 2025", "@ 9/30/25", "- Q3 2025", "data thru 2025-09-30"])
def test_any_month_within_the_last_diagonal_is_the_valuation(desk, title):
    assert cells(read(desk, laid(title, short), "triangles")) == true(short)


def test_ages_that_count_quarters_by_fours(desk):
    text = laid("\n,Development quarter", yearly(12), heads=(4, 8, 12, 16, 20))
    assert cells(read(desk, text, "triangles")) == true(yearly(12))


@pytest.mark.parametrize(
    ("title", "found"),
    [
        ("Paid, non-cumulative", ("paid", "total", "175")),
        ("Paid non-medical losses", ("paid", "indemnity", "175")),
        ("Incremental paid excluding medical-only claims", ("paid", "total", "175")),
        ("Paid and O/S, incremental", ("reported", "total", "175")),
    ],
)
def test_a_titles_negations_are_read(desk, title, found):
    text = f'"{title}" / Year,12,24,36 / 2023,100,50,25 / 2024,100,50, / 2025,100,,'
    assert tuple(read(desk, text, "triangles").rows.query("age == 36")[["basis", "part", "amount"]].iloc[0]) == found


def test_a_title_that_the_amounts_belie_is_refused(desk):
    with pytest.raises(InputError, match="calls its amounts incremental, but they never fall"):
        read(desk, laid("from incremental transactions", yearly(12)), "triangles")
