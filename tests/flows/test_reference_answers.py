"""The whole pipeline against answers from independent implementations."""

import pandas as pd
import pytest
from helpers import WORKED, Desk, assert_same, by_class, load_worked, read


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("worked"))
    load_worked(desk)
    desk.revise(config=WORKED / "revision.toml", method="classical-underlying")
    desk.revise(config=WORKED / "revision.toml", test={"min_classes": 20})
    return desk


@pytest.mark.slow
def test_worked_pure_premiums(worked):
    premiums = worked.sql("select method as rate_set, * from result.pure_premiums")
    assert_same(premiums, read(WORKED / "expected_pure_premiums.csv"), ["rate_set", "class_code", "part"])
    assert premiums["selected"].equals(premiums["formula"])


def test_worked_deviations(worked):
    expected = read(WORKED / "expected_deviations.csv")
    deviations = worked.sql("select * from latest.deviations")
    assert_same(deviations, expected, ["rate_set", "class_code", "part"])
    assert deviations["zero_actual"].sum() == expected["x"].isna().sum()


def test_worked_significance_report(worked):
    expected = read(WORKED / "expected_significance_report.csv")
    expected["significant"] = expected["p_value"] < 0.02
    assert_same(worked.sql("select * from latest.significance_report"), expected, ["rate_set", "part", "band"])


def test_worked_credibility_report(worked):
    rows = read(WORKED / "expected_pure_premiums.csv").query("rate_set == 'classical'")
    rows["band"] = (rows["credibility"] >= 0.5).map({True: "high", False: "low"})
    key = ["industry_group", "part", "band"]
    expected = rows.groupby(key, as_index=False).agg(
        classes=("part", "size"), payroll=("payroll", "sum"), losses=("losses", "sum")
    )
    expected["standard"] = expected["part"].map({"serious": 3e6, "non_serious": 1.8e6, "medical": 1.44e6})
    assert_same(worked.sql("select * from latest.credibility_report"), expected, key)


def test_worked_table_b_takes_peters_classes_or_all(worked):
    rows = read(WORKED / "expected_deviations.csv")
    rows["some_credibility"] = rows.groupby("class_code")["credibility"].transform("max") > 0
    report = worked.sql("select * from latest.comparison_report").set_index("part")
    for part, of_part in rows.dropna(subset="x").groupby("part"):
        low = of_part[(of_part["credibility"] < 0.5) & of_part["some_credibility"]]
        enough = low["class_code"].nunique() >= 20
        x = (low if enough else of_part).pivot(index="class_code", columns="rate_set", values="x")
        first, second = x["classical"], x["classical-underlying"]
        assert report.loc[part, "selection"] == ("low" if enough else "all")
        assert report.loc[part, "m"] == len(x)
        assert report.loc[part, "mean_difference"] == pytest.approx((first - second).mean())
        assert report.loc[part, "t"] == pytest.approx((first - second).var() / abs(first.var() - second.var()))
    assert set(report["selection"]) == {"low", "all"}


def test_worked_histograms_and_correlations(worked):
    rows = read(WORKED / "expected_deviations.csv").query("rate_set == 'classical'")
    low = rows.query("part == 'serious' and credibility < 0.5")["x"]
    bars = worked.sql(
        "select * from latest.deviation_histograms where rate_set = 'classical' and part = 'serious' and band = 'low'"
    )
    assert bars["classes"].sum() == len(low)
    assert bars.loc[bars["x_from"].isna(), "classes"].item() == low.isna().sum()
    for bar in bars.dropna().itertuples():
        assert bar.classes == low.between(bar.x_from, bar.x_to, inclusive="left").sum()

    expected = rows.pivot(index="class_code", columns="part", values="x").corr()
    found = worked.sql("select * from latest.part_correlations where rate_set = 'classical'")
    assert len(found) == 3
    for row in found.itertuples():
        assert row.correlation == pytest.approx(expected.loc[row.part_1, row.part_2])


def assert_matches_actuar(result, shared, dataset):
    expected = read(shared / "reference/buhlmann_straub.csv").query("dataset == @dataset")
    expected = expected.assign(payroll=expected["weight"], indicated=100 * expected["mean"])
    expected = expected.assign(formula=100 * expected["premium"])
    columns = ["class_code", "payroll", "indicated", "credibility", "formula"]
    assert_same(result.tables["pure_premiums"], expected[columns], ["class_code"])


@pytest.mark.slow
def test_ncci_matches_actuar_and_fills_every_report(ncci, shared):
    result = ncci.revise(method="buhlmann-straub", through=6, years=6)
    assert_matches_actuar(result, shared, "ncci_years_1_to_6")
    constants = result.tables["method_constants"].set_index("constant")["value"]
    assert constants["collective"] / 100 == pytest.approx(0.0167914852, abs=5e-11)
    assert constants["within_variance"] / 100**2 == pytest.approx(8249.673824, abs=5e-7)
    assert constants["between_variance"] / 100**2 == pytest.approx(8.45503591e-5, abs=5e-14)
    for view in ("credibility_report", "adjustment_factors", "deviations", "significance_report", "comparison_report"):
        assert ncci.value(f"select count(*) from latest.{view}") > 0


def test_hachemeister_matches_actuar(bench, shared):
    wide = pd.read_csv(shared / "data/hachemeister.csv")
    rows = pd.wide_to_long(wide, ["ratio", "weight"], i="state", j="policy_year", sep=".").reset_index()
    rows["losses"] = rows["ratio"] * rows["weight"]
    rows["industry_group"] = rows["state"].map({1: 1, 2: 2, 3: 1, 4: 2, 5: 2})
    bench.load("experience", rows, mapping={"class_code": "state", "payroll": "weight"})
    assert_matches_actuar(bench.revise(years=12, method="buhlmann-straub"), shared, "hachemeister")
    premiums = [value / 100 for value in by_class(bench.revise(years=12, method="hierarchical")).values()]
    assert premiums == pytest.approx([2049.7326, 1522.0316, 1864.2801, 1488.5043, 1587.0967], abs=5e-5)
