"""Ordinary books on which the overall level is easily got wrong. Each figure is the one in its case's note."""

import shlex

import pandas as pd
import pytest
from helpers import accepting, by_class
from indications import level

from ratewright import flows
from ratewright.errors import InputError
from ratewright.exhibits.terminal.summary import overall_change

IN_FULL = {"rate_level": {"credibility": 1}}


class Case:
    """The files of one case, loaded as its commands load them, as far as its first run."""

    def __init__(self, desk, folder):
        self.desk, self.folder = desk, folder
        for line in (folder / "commands.sh").read_text().splitlines():
            words = shlex.split(line, comments=True)
            if words[1:2] in (["run"], ["indicate"]):
                break
            if words[1:2] == ["load"]:
                self.load(*words[2:4])

    def load(self, kind, name):
        self.desk.load(kind, self.folder / name)

    def indicate(self, config="s.toml", **settings):
        return self.desk.indicate(config and self.folder / config, ("rate_level", "trend_fits"), **IN_FULL | settings)

    def change(self, config="s.toml", **settings):
        return level(self.indicate(config, **settings))["indicated_change"]

    def revise(self, config="s.toml", until=("rates",), **settings):
        return self.desk.revise(until, self.folder / config, **IN_FULL | settings)


@pytest.fixture
def case(bench, shared, request):
    bench.answers = {}
    return Case(bench, shared / "cases/level" / request.node.name.removeprefix("test_"))


def near(value, by=5e-4):
    return pytest.approx(value, abs=by)


def asks(code):
    return pytest.raises(InputError, match=f"depends on your answer(?s:.*)\n{code}: ")


@pytest.mark.long
def test_adopt_compounds(desk, shared):
    case = Case(desk, shared / "cases/level/adopt_compounds")
    assert overall_change(desk.revise(config=case.folder / "y1.toml", **IN_FULL).tables["rates"]) == near(0.15)
    flows.adopt(1, desk.db)
    case.load("experience", "experience_2026.csv")
    case.load("premium", "premium_2026.csv")
    run = desk.revise(config=case.folder / "y2.toml", preview=True, **IN_FULL)
    assert (level(run)["indicated_change"], by_class(run, "loss_cost", "rates")["2003"]) == (near(0), near(2.6, 0.005))


def test_benefit_row_silences_wage_warning(case):
    case.load("changes", "benefit_change.csv")
    with asks("wages_unmatched"):
        case.change()
    assert case.change(trend={"annual": 0.03, "payroll": 0.03}) == near(0.01, 0.001)


def test_calendar_payroll_policy_claims(case):
    run = case.indicate()
    # The loss run starts with the policies of 2021, and so lacks half of that year's accidents.
    assert run.tables["rate_level_years"]["policy_year"].tolist() == [2022, 2023, 2024, 2025]
    assert (run.tables["rate_level_sources"]["year_basis"].item(), level(run)["indicated_change"]) == (
        "accident",
        near(0, 0.015),
    )
    case.load("exposure", "policy_payroll.csv")
    assert case.change() == near(-0.0048)


@pytest.mark.long
def test_cap_ignored_in_indication(case):
    assert case.change("nocap.toml") == near(0.5)
    assert 0.025 < case.change("cap.toml") < 0.08
    case.desk.load("excess_ratios", "loss_limit,excess_ratio\n250000,0.1")
    assert overall_change(case.revise("cap.toml").tables["rates"]) == near(1.025 / 0.9 - 1)


def test_complement_omits_benefit_change(case):
    run = case.revise(rate_level={})
    assert level(run)["credibility"] < 0.8
    assert overall_change(run.tables["rates"]) == near(0.2)


def test_expenses_missing_from_rate_table(case):
    tables = case.revise(until=("impact",)).tables
    assert tables["rates"].set_index("class_code")["rate"]["2003"] == 3.71
    assert tables["impact"]["current_premium"].sum() == pytest.approx(7_414_286, rel=0.001)


@pytest.mark.long
def test_full_credibility_on_all_claims(case):
    books = case.indicate(rate_level={}, **accepting("undeveloped_level", "far_from_current")).tables["rate_level"]
    assert len(books) == 40
    assert books["credibility"].mean() < 0.5
    assert (books["indicated_change"] ** 2).mean() ** 0.5 < 0.1


def test_hours_book_no_trend(case):
    with asks("counts_without_wages"):
        case.revise()
    assert overall_change(case.revise(trend={"annual": 0.04}).tables["rates"]) == near(0)


def test_lae_ignored(case):
    assert overall_change(case.revise(rate_level={}).tables["rates"]) == near(0)


def test_lcm_ignores_experience(case):
    for config in ("a.toml", "b.toml"):
        found = level(case.indicate(config))
        assert (found["multiplier"], found["company_change"]) == (near(0.8 / 0.7), near(-0.2))


@pytest.mark.long
def test_limit_doubles_hazard_group(case):
    changes = by_class(case.revise("limit.toml", method="adaptive"), "change", "rates")
    assert max(changes.values()) - min(changes.values()) < 0.12
    assert changes["8810"] < case.change("limit.toml") < case.change("nolimit.toml") - 0.05


def test_limit_without_hazard_groups(case):
    limited, unlimited = (case.revise(name).tables["rates"]["change"] for name in ("limit.toml", "nolimit.toml"))
    assert (limited - unlimited).abs().max() < 0.055
    assert limited.abs().max() < 0.1


@pytest.mark.long
def test_loss_run_starts_mid_year(case):
    assert [case.change(), case.change("fitted.toml")] == near([0, 0], 0.024)
    # The reverse is half a year's payroll, with a whole year's claims.
    case.load("claims", "../paid_basis_no_tail/claims.csv")
    assert case.change() == near(-0.024)
    without = case.change(years=4)
    payroll = pd.read_csv(case.folder / "exposure.csv")
    case.desk.load("exposure", payroll.assign(Payroll=payroll["Payroll"] / (1 + (payroll["Year"] == 2021))))
    assert case.change() == near(without)


def test_mod_depends_on_renewal_month(case):
    case.desk.publish(method="buhlmann-straub", development={"tail": 1.05}, chance={"trials": 200})
    rows = case.desk.rate("experience").tables["experience_modifications"]
    rows = rows.merge(pd.read_csv(case.folder / "true_hazards.csv"), on="risk_id")
    means = rows.groupby((rows["month"] - 1) // 3)["modification"].mean()
    assert [means[0], means[3]] == near([1.001, 1.006], 0.002)
    with pytest.raises(InputError, match="were still running"):
        case.desk.rate("experience", through=2025)


def test_mods_ignored_in_indication(case):
    assert overall_change(case.revise().tables["rates"]) == near(0.1765)
    case.load("premium", "standard_premium.csv")
    assert case.change("premium.toml") == near(0.1765)


def test_new_rate_change_erases_history(case):
    assert case.change("i.toml", trend={"annual": 0}) == near(0.0857)


def test_no_tail_loss_run(case):
    for _ in ("the loss run", "the triangle"):
        with asks("no_tail"):
            case.revise()
        run = case.revise(development={"tail": 1.243}, strict=False)
        assert overall_change(run.tables["rates"]) == near(0, 0.025)
        case.load("triangles", "same_triangle.csv")


@pytest.mark.long
def test_paid_basis_no_tail(case):
    assert case.change("truetail.toml") == near(-0.024)
    for config, code in (("incurred", "no_tail"), ("paid", "no_tail"), ("paid_with_incurred_tail", "paid_tail_short")):
        with asks(code):
            case.change(f"{config}.toml")
    run = case.indicate("paid.toml", development={"tail": 1})
    assert run.tables["rate_level_years"]["ultimate"][0] == pytest.approx(2_863_170)
    run = case.indicate("paid.toml", development={"other": {"reported": {"tail": 1.075}}})
    assert run.tables["rate_level_years"]["ultimate"][0] == pytest.approx(2_863_170 * 1.075)
    assert level(run)["low"] < 0 < level(run)["high"]


def test_tail_has_no_age(case):
    first, later = (case.change(name, development={"tail_age": 60}) for name in ("y2025.toml", "y2027.toml"))
    assert (first, later) == (near(-0.036), near(first, 0.01))


def test_trend_fits_drop_older_years(case):
    assert case.indicate(None).tables["trend_fits"]["years"].tolist() == [3, 5, 7, 10]


def test_triangles_loaded_rates_undeveloped(case):
    run = case.revise()
    assert overall_change(run.tables["rates"]) == near(-0.0187)
    assert run.tables["rates"]["level_factor"].tolist() == near([1] * 10, 0.01)


def test_invented_triangle_cells(bench, shared):
    run = Case(bench, shared / "cases/filing/invented_triangle_cells").desk.indicate(None, ("loss_triangles",))
    cells = run.tables["loss_triangles"].query("basis == 'reported'")
    assert cells.query("policy_year == 2022")["age"].tolist() == [24, 36, 48]
    assert set(cells.query("age == 12")["amount"]) == {500_000}


def test_diff_false_setting(desk, shared):
    case = Case(desk, shared / "cases/filing/diff_false_setting")
    runs = [flow(config=case.folder / "r.toml").run_id for flow in (desk.revise, desk.indicate)]
    assert flows.diff(*runs, desk.db).query("what == 'setting'")["name"].tolist() == ["flow"]


def test_multiplier_not_in_rates(bench, shared):
    case = Case(bench, shared / "cases/filing/multiplier_not_in_rates")
    config = bench.write("r.toml", (case.folder / "r.toml").read_text().replace("beside_rates = true", ""))
    run = bench.revise(("impact_summary",), config)
    assert (level(run)["multiplier"], by_class(run, "rate", "rates")["2003"]) == (near(1.5), 3.0)
    assert run.tables["impact_summary"].query("breakdown == 'all'")["change"].item() == near(0.2)
