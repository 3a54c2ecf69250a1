"""Partial reports, told from full ones by the counts of their claims."""

import pandas as pd
import pytest

from ratewright.actuarial.development.valuations import partial_reports, thin_reports


def triangle(years=range(2020, 2025), valued=2025, lists_closed=False):
    """A thousand claims a year, of which 400, 200, 100, ... are still open and move at the later reports."""
    rows = {}
    for year in years:
        for report in range(1, valued - year + 1):
            moved = 1000 if report == 1 else 1600 // 2**report
            rows[year, report] = (1000 if lists_closed else moved, 1000 * (report == 1), moved)
    return rows


def counts(rows, payroll=None):
    names = ["policy_year", "report", "claims", "new", "moved"]
    frame = pd.DataFrame([(*key, *counts) for key, counts in rows.items()], columns=names).sample(
        frac=1, random_state=1
    )
    frame["payroll"] = frame["policy_year"].map(payroll or {}).fillna(1.0)
    return frame


def partial(rows, payroll=None):
    frame = counts(rows, payroll)
    return set(frame.loc[partial_reports(frame), ["policy_year", "report"]].itertuples(index=False, name=None))


def share_of_next_valuation(share):
    return {
        key: tuple(int(n * share) for n in counts) for key, counts in triangle(valued=2026).items() if sum(key) == 2026
    }


@pytest.mark.parametrize("lists_closed", [False, True])
@pytest.mark.parametrize("valued", [2025, 2027])
def test_full_reports_are_full_whether_or_not_they_list_closed_claims(lists_closed, valued):
    assert partial(triangle(valued=valued, lists_closed=lists_closed)) == set()


def test_a_listing_that_stops_listing_closed_claims_is_still_full():
    assert partial(triangle(lists_closed=True) | share_of_next_valuation(1)) == set()


def test_a_report_with_few_claims_is_full_at_the_valuation_that_the_newest_year_has_reached():
    assert partial(triangle() | {(2023, 2): (3, 0, 3)}) == set()


@pytest.mark.parametrize(
    "early", [[(2024, 2)], [(2020, 6)], [(2024, 2), (2022, 4)], [(2024, 2), (2024, 3)], [(2023, 9)]]
)
def test_reports_that_are_ahead_of_the_other_years_are_partial(early):
    assert partial(triangle() | dict.fromkeys(early, (1, 0, 1))) == set(early)


def test_a_year_that_is_ahead_with_all_of_its_open_claims_is_full():
    assert partial(triangle() | {(2024, 2): (410, 0, 410), (2023, 3): (2, 0, 2)}) == {(2023, 3)}


@pytest.mark.parametrize("share", [0.1, 0.25, 0.75])
def test_a_valuation_that_is_partly_in_for_every_year_is_partial(share):
    ahead = share_of_next_valuation(share)
    assert partial(triangle() | ahead) == set(ahead)
    # So is the first report of a new year that came with it, unless that year's payroll explains its few claims.
    new = {(2025, 1): (int(1000 * share),) * 3}
    assert partial(triangle() | ahead | new) == {*ahead, *new}
    assert partial(triangle() | new, payroll={2025: share}) == set()
    assert partial(triangle() | ahead | new, payroll={2025: share}) == set(ahead)
    # Nor does a whole first report outweigh the evidence of several years.
    assert partial(triangle() | ahead | {(2025, 1): (1000,) * 3}) == set(ahead)


def test_a_listing_of_first_reports_alone_has_no_partial_one():
    assert partial({(2022, 1): (900,) * 3, (2023, 1): (1000,) * 3, (2024, 1): (100,) * 3}) == set()


@pytest.mark.parametrize(
    ("changed", "shares"),
    [
        ({}, {}),
        ({(2024, 1): (930,) * 3, (2023, 2): (370, 0, 370)}, {}),
        ({(2024, 1): (500,) * 3}, {2024: 0.5}),
        ({(2023, 2): (200, 0, 200)}, {2023: 0.5}),
        (
            {(2023, 2): (340, 0, 340), (2022, 3): (170, 0, 170), (2021, 4): (85, 0, 85)},
            dict.fromkeys(range(2021, 2024), 0.85),
        ),
        ({(2023, 2): (1000, 0, 200)}, {}),
    ],
)
def test_a_report_that_passes_as_full_with_too_few_claims_is_doubted(changed, shares):
    frame = counts(triangle() | changed)
    assert not partial_reports(frame).any()
    found = thin_reports(frame)
    assert dict(zip(frame.loc[found.index, "policy_year"], found, strict=True)) == pytest.approx(shares)
