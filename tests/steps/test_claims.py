"""From exposure and claims to experience."""

import pytest
from books import listing, losses, revise_claims
from helpers import codes

from ratewright.flows import InputError

UNTIL = "indications"


@pytest.mark.slow
def test_injury_types_by_code_and_by_word(bench):
    types = ["01-Death", "Permanent-Total", "3", "4", "TTD", "9", "09", "6", "medical_only"]
    indemnity = [1, 2, 4, 8, 16, 32, 64, 0, 128]
    claims = " ".join(f"{i},a,2020,1,{name},{indemnity[i]},1000," for i, name in enumerate(types))
    run = revise_claims(bench, claims, until="standards")
    assert losses(run) == {"serious": 7, "non_serious": 248, "medical": 9000}
    assert {"single_report", "indemnity_on_medical_only"} <= codes(run)
    assert run.tables["standards"].set_index("part")["standard"]["serious"] == 25 * 1.5

    run = bench.revise(claims={"serious_above": 32, "injury_types": {"04": "serious"}})
    assert losses(run) == pytest.approx({"serious": 79, "non_serious": 176, "medical": 9000})


@pytest.mark.medium
def test_an_unknown_injury_type_is_an_error_until_it_is_mapped(bench):
    with pytest.raises(InputError, match=r'"8" is not known \(claim k\).*claims.injury_types'):
        revise_claims(bench, "k,a,2020,1,8,5,5,")
    assert bench.value("select code from audit.load_findings") == "unknown_injury_type"
    assert losses(bench.revise(claims={"injury_types": {"8": "serious"}}))["serious"] == 5


@pytest.mark.medium
def test_the_latest_report_counts_and_closed_claims_stay_in_the_triangle(bench):
    claims = "007,a,2020,1,5,100,0, 7,b,2020,2,3,500,0, closed,a,2020,1,5,40,0, late,a,2020,2,5,30,0,"
    run = revise_claims(bench, claims)
    assert losses(run, "class_code") == {"a": 70, "b": 500}
    assert run.tables["claim_triangles"].query("part != 'medical'")["losses"].tolist() == [140, 70, 0, 500]
    assert run.tables["development_factors"].query("part == 'serious'")["basis"].tolist() == ["unknown", "tail"]


@pytest.mark.medium
def test_a_year_whose_claims_are_not_loaded_is_not_free_of_losses(bench):
    book = listing()
    bench.load("exposure", book.exposure)
    with pytest.raises(InputError, match="load claims"):
        bench.revise()
    bench.load("claims", book.claims[book.claims["policy_year"].isin([2020, 2022])])
    run = bench.revise()
    assert set(run.tables["levelled_experience"]["policy_year"]) == {2020, 2022}
    assert "exposure_without_claims" in codes(run)


def developing(years=range(2022, 2025)):
    """Forty claims a year, each of which stands at 5, 8 and 10 at its three reports: a pure premium of 40."""
    return [
        f"{year}-{n},a,{year},{report},5,{amount},0,"
        for year in years
        for n in range(40)
        for report, amount in enumerate([5, 8, 10][: 2025 - year], 1)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "early",
    [
        ["2024-0,a,2024,2,5,8,0,"],
        ["late,a,2024,2,5,8,0,"],
        [
            f"{year}-{n},a,{year},{2026 - year},5,{amount},0,"
            for year, amount in ((2023, 10), (2024, 8))
            for n in range(9)
        ],
    ],
    ids=["one claim early", "one new claim early", "a quarter of the claims early"],
)
def test_a_partial_report_neither_ages_its_year_nor_enters_the_factors(bench, early):
    run = revise_claims(bench, " ".join(developing() + early), "a", range(2022, 2025), until="claim_reconciliation")
    assert run.tables["indications"]["indicated"].sum() == pytest.approx(40)
    assert run.tables["year_factors"].query("part == 'non_serious'")["development"].tolist() == [1, 1.25, 2]
    assert run.tables["experience_sources"].iloc[-1][["report", "partial_report"]].tolist() == [1, 2]
    assert run.findings.set_index("code")["money"]["partial_report"] == sum(int(row.split(",")[5]) for row in early)


@pytest.mark.medium
def test_a_year_whose_first_report_is_partial_is_not_rated(bench):
    early = ["2025-0,a,2025,1,5,5,0,", "2024-0,a,2024,2,5,8,0,"]
    run = revise_claims(bench, " ".join(developing() + early), "a", range(2022, 2026), until="claim_reconciliation")
    assert run.tables["indications"]["indicated"].sum() == pytest.approx(40)
    assert set(run.tables["levelled_experience"]["policy_year"]) == {2022, 2023, 2024}


@pytest.mark.medium
def test_a_listing_with_each_claim_once_loses_no_claim_to_a_partial_report(bench):
    latest = [row for row in developing() if sum(map(int, row.split(",")[2:4])) == 2025]
    claims = " ".join([*latest[:-1], "2024-39,a,2024,2,5,5,0,"])
    run = revise_claims(bench, claims, "a", range(2022, 2025), development={"selected": {"non_serious": [1.6, 1.25]}})
    assert run.tables["indications"]["indicated"].sum() == pytest.approx(40)
    assert "partial_report" in codes(run)
