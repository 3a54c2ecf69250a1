"""What a message may quote of a file, and what is kept of a loss run's text."""

import pytest

from ratewright.errors import InputError
from ratewright.intake import limits

HEAD = "claim,class,date of injury,valued,incurred"


def stored(bench, header, *cells):
    rows = [f'C{i},8810,2020-03-{15 + i // 2},2021-12-31,5,"{cell}"' for i, cell in enumerate(cells)]
    bench.load("claims", "\n".join([f"{HEAD},{header}", *rows]))
    name = {"accident": "accident_id"}.get(header, header)
    return bench.sql(f"select coalesce({name}, '') as a from input.claims order by accident_date, claim_id")[
        "a"
    ].tolist()


@pytest.fixture(params=["whole", "sifted"])
def either_way(request, monkeypatch):
    if request.param == "sifted":
        monkeypatch.setattr(limits, "WHOLE_BYTES", 0)


@pytest.mark.usefixtures("either_way")
def test_codes_and_categories_are_kept_and_sentences_are_not(bench):
    kept = {
        "31": "31",
        "Falls": "falls",
        "Struck by falling object": "struck_by_falling_object",
        "Kiln burn": "kiln_burn",
    }
    cells = [*kept, "Ann Doe fell", "Doe has asthma", "078-05-1120", "1970-02-03", *["Horse Kick"] * 5]
    assert stored(bench, "cause", *cells) == [*kept.values(), "", "", "", "", *["horse_kick"] * 5]


@pytest.mark.usefixtures("either_way")
def test_a_status_keeps_its_first_word(bench):
    cells = ["Closed - Doe died", "Reopened for Doe", "Doe has asthma", "Litigated", "O"]
    assert stored(bench, "status", *cells) == ["closed", "reopened", "", "Litigated", "open"]


@pytest.mark.usefixtures("either_way")
def test_claims_with_the_same_story_and_date_are_still_one_accident(bench):
    one, same, later, code = stored(bench, "accident", *["Van of Doe overturned"] * 3, "OCC-2020-17")
    assert (one == same != later, "Doe" in one, code) == (True, False, "OCC-2020-17")


def test_a_bad_value_is_quoted_only_from_a_file_that_is_loaded_whole_and_is_cut(bench):
    with pytest.raises(InputError, match=r'line 2: payroll "x{40}\.\.\." is not a number'):
        bench.load("exposure", f"class,year,payroll\n1,2020,{'x' * 999}\n")
    with pytest.raises(InputError, match='line 2: payroll of the shape "Aaa 999-99" is not a number'):
        bench.load("exposure", "class,year,payroll,owner\n1,2020,Doe 078-05,Ann\n")


def test_a_comma_in_a_name_is_named_though_only_an_empty_cell_is_pushed_off(bench):
    rows = [f"{HEAD},name,ssn,notes", "C1,1,2020-03-15,2021-12-31,5,Doe,1,x", "C2,1,2020-03-15,2021-12-31,5,Roe, Al,2,"]
    with pytest.raises(InputError, match="line 3: there are more than 8 cells"):
        bench.load("claims", "\n".join(rows))


@pytest.mark.usefixtures("either_way")
def test_a_claim_number_keeps_no_name_and_no_social_security_number(bench):
    rows = [f'"{claim}",8810,2020-03-15,2021-12-31,5' for claim in ("WC7 - Ann Doe", "078-05-1120", "Doe, Jo", "WC 8")]
    bench.load("claims", "\n".join([HEAD, *rows]))
    kept = bench.sql("select regexp_replace(claim_id, '^C[0-9a-f]{12}$', 'code') as id from input.claims order by 1")
    assert kept["id"].tolist() == ["WC 8", "WC7", "code", "code"]


def test_a_few_words_under_the_type_of_claim_are_refused_by_their_shape(bench):
    with pytest.raises(InputError, match='injury_type of the shape "Aaa Aaa aaa AAA"'):
        stored(bench, "injury_type", "Lost Time", "Ann Doe has HIV")
