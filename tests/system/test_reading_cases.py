"""Triangles, extracts and bureaus' pages that were once misread, each loaded by its own commands. They are with the
reference data, and the expected figures are those of their notes."""

import shlex
import shutil

import pytest
from indications import level
from plain_book import File, load_files

from ratewright.errors import InputError
from ratewright.settings import read_settings

UNDERLYING = "select class_code, pure_premium from input.underlying order by 1"
STORED = {
    "comma_in_title_loses_unit": (UNDERLYING, [["5403", 5.6], ["8810", 0.14]]),
    "correction_report": ("select sum(indemnity + medical) from input.claims", [[20_500]]),
    "cumulative_summed_in_one_state": (
        "select amount from input.triangles where state = 'Small' and policy_year = 2018 and age = 60",
        [[10_000]],
    ),
    "gross_beside_subject_payroll": ("select sum(payroll) from input.exposure", [[1_200_000]]),
    "mac_1904_serial_dates": ("select date::varchar from input.changes order by 1", [["2021-01-01"], ["2024-07-01"]]),
    "mod_revised_by_offset": (
        "select risk_id, payroll, modification from input.policies order by 1",
        [["WC-101", 400_000, 1.1], ["WC-103", 250_000, 1]],
    ),
    "notes_and_fillers_in_triangles": (
        "select basis, count(*), max(amount) from input.triangles group by all order by 1",
        [["paid", 36, 700_000], ["reported", 36, 700]],
    ),
    "rating_state_pooled": (
        "select state, sum(payroll) from input.exposure group by all order by 1",
        [["IA", 700_000], ["MN", 100_000], ["WI", 650_000]],
    ),
    "reserve_is_total_incurred": (
        "select sum(incurred) from input.claims where valuation_date = '2024-12-31'",
        [[972_262]],
    ),
    "sheet_name_in_other_case": ("select pure_premium from input.underlying where class_code = '0042'", [[6]]),
    "side_by_side_triangles": (
        "select basis, part, amount from input.triangles where policy_year = 2025 order by 1",
        [["paid", "medical", 154_000], ["reported", "medical", 315_000]],
    ),
    "zip_times_differ": ("select sum(payroll) from input.exposure", [[1_300_000]]),
}
NO_CHANGE = """
    humped_increments origins_shorter_than_a_year quarters_read_as_years running_total_square
    selected_on_quarterly_triangle short_last_diagonal
"""
CHANGES = {
    "annual_trend_by_year": 0.158,
    "bureau_suffixes": 0.172,
    "july_year_dated_payroll": 0,
    "statistical_codes_repeat_payroll": 0,
}
PREMIUMS = {
    "flat_cancellation_pays_minimum": ("current_premium", 2, 25_400),
    "mod_is_renewal_number": ("current_standard", 4, 32_800),
}
REFUSALS = {
    "date_out_of_range": r"the cell [A-Z]\d has the format of a date",
    "premium_first_cell_empty": "line 2: premium is empty",
    "saved_without_calculating": "recalculate",
    "stray_cell": "the cell AU1048576 is far",
    "year_20233": r'line \d+: policy_year "20233" is far',
}
SETTINGS = {
    "True": "strict = true",
    "commas": "claim_limit = 250000",
    "path": r"'See S:\rates\new\trend\filing.xlsx'",
    "path1": r"'See C:\Users\me\trend.xlsx'",
    "pct": "annual = 0.05",
    "smart": 'method = "auto"',
    "usdate": "effective_date = 2027-01-01",
}
ALONE = (
    "cells_without_addresses cumulative_rate_history merged_below_empty_rows numbered_injury_types settings_as_typed"
)


def files_of(shared, bench, case):
    """Where a file is loaded twice, the second was a way round the refusal of the first."""
    shutil.copytree(shared / "cases/reading" / case, bench.folder, dirs_exist_ok=True)
    lines = [shlex.split(line) for line in (bench.folder / "commands.sh").read_text().splitlines()]
    found = {}
    for _, _, kind, name, *flags in (words for words in lines if words[1:2] == ["load"]):
        found.setdefault(name, File(kind, bench.folder / name, shlex.join(flags).replace("--dry-run", "")))
    return list(found.values())


def loaded(shared, bench, case):
    load_files(bench, files_of(shared, bench, case))
    return bench


def config_of(bench, name):
    given = (bench.folder / name).read_text() if (bench.folder / name).exists() else ""
    bench.answers = {}
    return {"config": bench.write("case.toml", given), "rate_level": {"credibility": 1}}


def test_no_case_is_left_out(shared):
    cases = {path.name for path in (shared / "cases/reading").iterdir()}
    assert cases == {*STORED, *NO_CHANGE.split(), *CHANGES, *PREMIUMS, *REFUSALS, *ALONE.split()}


@pytest.mark.parametrize("case", STORED)
def test_the_case_is_stored_rightly(shared, bench, case):
    assert loaded(shared, bench, case).sql(STORED[case][0]).to_numpy().tolist() == STORED[case][1]


@pytest.mark.parametrize("case", NO_CHANGE.split())
def test_the_triangle_indicates_no_change(shared, bench, case):
    for path in sorted(loaded(shared, bench, case).folder.glob("*.toml")):
        run = bench.indicate(**config_of(bench, path.name), development={"tail": 1})
        assert level(run)["indicated_change"] == pytest.approx(0, abs=3e-3 if "shorter" in case else 5e-5)


@pytest.mark.parametrize("case", CHANGES)
def test_the_book_gives_its_change(shared, bench, case):
    stated = {"development": {"at_ultimate": True}} | ({"trend": {"annual": 0}} if case == "bureau_suffixes" else {})
    run = loaded(shared, bench, case).revise(**config_of(bench, "revision.toml"), **stated)
    rates = run.tables["rates"]
    assert rates["payroll"] @ rates["loss_cost"] / (rates["payroll"] @ rates["current"]) - 1 == pytest.approx(
        CHANGES[case], abs=5e-4
    )


@pytest.mark.parametrize("case", PREMIUMS)
def test_the_policies_pay_their_premium(shared, bench, case):
    name, *expected = PREMIUMS[case]
    impact = (
        loaded(shared, bench, case)
        .revise("impact", config_of(bench, "revision.toml")["config"], rate_level={"expected_mod": 1})
        .tables["impact"]
    )
    assert [len(impact), impact[name].sum()] == expected


@pytest.mark.parametrize("case", REFUSALS)
def test_the_case_is_refused_with_its_place(shared, bench, case):
    for file in files_of(shared, bench, case):
        with pytest.raises(InputError, match=REFUSALS[case]):
            load_files(bench, [file])


def test_a_cumulative_history_is_not_compounded(shared, bench):
    levels = loaded(shared, bench, "cumulative_rate_history").indicate().tables["premium_levels"]
    assert levels.set_index("policy_year")["on_level_factor"][2020] == pytest.approx(1.1576)


def test_numbered_injury_types_go_by_their_names(shared, bench):
    types = loaded(shared, bench, "numbered_injury_types").revise(("injury_types",)).tables["injury_types"]
    parts = types.set_index("injury_type")["treated_as"]
    assert parts[["8. DEATH", "7. PTD", "4. TEMPORARY"]].tolist() == ["serious", "serious", "non_serious"]


def test_a_workbook_reads_the_same_without_addresses_or_below_empty_rows(shared, bench):
    def rows(kind, name):
        load_files(bench, [File(kind, bench.folder / f"{name}.xlsx")])
        return bench.sql(f"from input.{kind} order by all")

    files_of(shared, bench, "merged_below_empty_rows")
    files_of(shared, bench, "cells_without_addresses")
    assert rows("experience", "merged_row4").iloc[:, :3].equals(rows("experience", "merged_top").iloc[:, :3])
    assert (found := rows("underlying", "pp_without_r")).equals(rows("underlying", "pp_with_r"))
    assert found.set_index("class_code")["pure_premium"]["5551"] == 6
    with pytest.raises(InputError, match="an error of the spreadsheet"):
        rows("experience", "without_r")


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_is_shown_as_it_should_be_written(shared, name):
    path = shared / f"cases/reading/settings_as_typed/{name}.toml"
    with pytest.raises(InputError) as refusal:
        read_settings(path)
    *_, typed, _, meant = str(refusal.value).splitlines()
    assert (typed.strip(), SETTINGS[name] in meant) == (path.read_text().splitlines()[-1], True)
