"""Files as people save them, loaded by their own commands. They are with the reference data."""

import shlex
import shutil

import pytest

BASE = {"0908": 1, "5403": 6, "7309": 4, "8810": 0.2}
AS_THE_BASE_BOOK = """
    class_first_row_only code_in_cell_format footnote_some_years incurred_indemnity_medical paid_and_incurred
    paid_and_reported payroll_000 payroll_hundreds payroll_title_thousands payroll_units_row
    pivot_two_row_header pivot_years_across second_sheet_other_header sheet_per_year sheet_per_year_nocol
    state_first_row_only subtotal_all two_row_header_merged year_accident_header year_compact year_dash
    year_date year_exceldate year_fy year_serial year_star year_yyyymm
"""
LOSS_COSTS = dict.fromkeys(AS_THE_BASE_BOOK.split(), BASE) | {
    **{case: {"0908": 0.9847, "8810": 0.2304} for case in ("group_case", "group_nbsp", "group_first_row_only")},
    "factor_125": {"5403": 7.5},
    "factor_percent_text": {"5403": 7.5},
    "factor_wide": {"5403": 6 * 1.25 * 1.1},
    "factor_change_percent_xlsx": {"5403": 6.21},
    "hidden_old_sheet": {"5403": 12},
    "hidden_row": {"5403": 6},
    "state_case_reload": {"5403": 7.2},
    "subtotal_year_all": {"8810": 0.2239},
}
WARNINGS = {
    "factor_125": "factors_converted",
    "factor_change_percent_xlsx": "factors_converted",
    "hidden_row": "hidden_rows",
}
CURRENT = "select class_code from input.underlying order by 1"
STORED = {
    **{case: (CURRENT, ["0908", "5403", "8810"]) for case in ("a_rated", "a_rated_blank", "a_rated_dash_level")},
    "rate_page_side_by_side": (CURRENT, list(BASE)),
    "suffix_in_current_only": (
        "select current from rates where class_code in ('5403', '7309') order by class_code",
        [3, 2],
    ),
    "neg_cr": ("select min(losses) from input.experience", [-5000]),
    "subtotal_year_all": ("select class_code from rates order by 1", list(BASE)),
    "state_first_row_only": (
        "select round(loss_cost, 9) from rates where state = 'PA' order by 1",
        [0.4, 2, 8, 12],
    ),
    "state_case_reload": ("select distinct state from rates", ["OH"]),
}
REFUSALS = {
    "blank_losses": "--empty-is-zero",
    "header_from_data_row": "its headers are claim_number, fiscal_year, claim_kind",
    "headerless_rates": "--columns class_code,pure_premium",
    "triangle_named_columns": "columns of a triangle",
}


def commands(shared, desk, case):
    shutil.copytree(shared / "cases/files" / case, desk.folder, dirs_exist_ok=True)
    lines = (desk.folder / "commands.sh").read_text().splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith(("ratewright load", "ratewright run"))]


def test_no_case_is_left_out(shared):
    cases = {path.name for path in (shared / "cases/files").iterdir()}
    assert cases == {*LOSS_COSTS, *STORED, *REFUSALS, "workbook_cells"}


@pytest.mark.parametrize("case", sorted({*LOSS_COSTS, *STORED}))
@pytest.mark.one_in(4)
def test_the_case_loads_with_no_flag_and_gives_its_right_result(shared, bench, case):
    steps = commands(shared, bench, case)
    # A load with a flag was a way round the refusal of the one before it.
    for _, kind, name in (words for words in steps if words[0] == "load" and len(words) == 3):
        bench.load(kind, bench.folder / name)
    flags = steps[-1][2:] if steps[-1][0] == "run" else ["--method", "indicated"]
    flags = flags or ["--method", "buhlmann-straub"]  # by which the notes' figures were made
    run = bench.revise(**{flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)})
    bench.connection.register("rates", run.tables["rates"])
    if case in LOSS_COSTS:
        found = run.tables["rates"].query("state != 'PA'").set_index("class_code")["loss_cost"]
        assert found[list(LOSS_COSTS[case])].to_dict() == pytest.approx(LOSS_COSTS[case], abs=5e-5)
    if case in STORED:
        assert bench.sql(STORED[case][0]).iloc[:, 0].tolist() == STORED[case][1]
    doubts = run.findings.query("stage == 'reading' or code == 'look_alike'")["code"]
    assert doubts.unique().tolist() == ([WARNINGS[case]] if case in WARNINGS else [])


@pytest.mark.parametrize("case", REFUSALS)
def test_the_case_is_refused_with_its_cause(shared, desk, case):
    for words in (words for words in commands(shared, desk, case) if words[0] == "load"):
        outcome = desk.command(*words)
        assert (outcome.code, REFUSALS[case] in outcome.err) == (2, True), outcome.err
    if flag := {"blank_losses": ["--empty-is-zero"], "headerless_rates": REFUSALS[case].split()}.get(case):
        assert f"Loaded {3 if len(flag) > 1 else 20} rows" in desk.command(*words[:3], *flag).out


def test_the_cells_of_workbooks(shared, desk):
    folder = shared / "cases/files/workbook_cells"
    for kind, name, cause in (
        ("experience", "formula_zero", "Open the workbook in Excel, press F9"),
        ("experience", "date_class", "turned into a date"),
        ("experience", "error_cell", "an error of the spreadsheet"),
        ("claims", "long_id", "Excel has rounded"),
    ):
        assert cause in desk.command("load", kind, folder / f"{name}.xlsx").err
    desk.load("classes", folder / "merged_hazard.xlsx")
    assert desk.sql("select hazard_group from input.classes order by class_code")["hazard_group"].tolist() == [*"AAB"]
