"""The indication against published figures and real triangles."""

import pandas as pd
import pytest
from indications import premium, triangle

APPENDIX_D = """
[trend]
annual = {{ indemnity = 0.01, medical = {medical} }}
historical = 0
payroll = 0.03
effective_date = 2017-07-01

[rate_level]
basis = "accident"
credibility = 1
lae = 0.09
expense_base = "projected"
expected_mod = 0.97
loss_deviation = -0.05
current_multiplier = 1.4

[rates]
expense_ratio = 0.3
"""


@pytest.mark.slow
def test_appendix_d_from_files_and_commands(desk, shared):
    """Werner and Modlin (2010). Only the appendix's own inputs are used, and none of its computed columns."""
    book = pd.read_csv(shared / "data/werner_modlin_appendix_d.csv")
    year, share = book["accident_year"], book["fee_schedule_share"]
    losses = book[["accident_year", "indemnity_reported", "medical_reported", "alae_paid"]]
    changes = [
        ("wage", "", "", book["payroll_change"]),
        ("benefit", "indemnity", "law", book["benefit_change"]),
        ("benefit", "indemnity", "wages", book["benefit_wage_effect"]),
        ("benefit", "medical", "", share * book["fee_schedule_change"] + (1 - share) * book["other_medical_change"]),
    ]
    files = {
        "triangles": losses.assign(valuation_date="2016-12-31"),
        "premium": book[["accident_year", "loss_cost_premium", "historical_mod"]],
        "factors": pd.concat(
            pd.DataFrame({"year": year, "part": part, "kind": "ldf", "factor": book[f"{name}_ldf"]})
            for part, name in (("indemnity", "indemnity"), ("medical", "medical"), ("expense", "alae"))
        ),
        "changes": pd.concat(
            pd.DataFrame({"date": year.astype(str) + "-01-01", "kind": kind, "part": part, "note": note, "change": one})
            for kind, part, note, one in changes
        ),
    }
    for kind, rows in files.items():
        loaded = desk.command("load", kind, desk.write(f"{kind}.csv", rows))
        assert loaded.code == 0, loaded.err
    config = desk.write("d.toml", APPENDIX_D.format(medical=(1 + 0.3 * (1.04**2 - 1)) ** 0.5 - 1))
    told = desk.command("indicate", "--config", config, "--direct", "--strict")
    assert told.code == 0, told.err
    assert "+10.84%" in told.out
    assert "loss cost multiplier 1.357; the company's change is +7.44%" in told.out
    [row] = desk.sql("from latest.rate_level").to_dict("records")
    assert (round(row["projected_premium"]), round(row["allocated_ratio"], 4)) == (24_627_726_784, 0.1163)
    parts = desk.sql("select round(sum(projected_losses)) from latest.rate_level_losses group by part order by part")
    assert parts.iloc[:, 0].tolist() == [8_478_944_658, 14_149_628_162]
    assert desk.command("verify").code == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("year", "basis", "term", "more", "factor"),
    [
        (2011, "accident", 12, "", 1.043056),
        (2011, "accident", 6, "", 1.013023),
        (2012, "policy", 12, "", 0.997481),
        (2011, "accident", 12, "2011-07-01,rate,-0.05,all", 1.017084),
    ],
)
def test_the_on_level_factors_of_chapter_5(bench, year, basis, term, more, factor):
    bench.load("triangles", triangle({(year, 12): 60}))
    bench.load("premium", premium({year: 100}))
    rows = "2010-07-01,rate,0.05,\n2011-01-01,rate,0.10,\n2012-04-01,rate,-0.01,\n"
    bench.load("changes", f"date,kind,change,applies_to\n{rows}{more}")
    years = bench.indicate(rate_level={"basis": basis, "term": term}).tables["rate_level_years"]
    assert years["on_level_factor"].item() == pytest.approx(factor, abs=1e-6)


@pytest.mark.slow
def test_friedlands_self_insurer(bench, shared):
    path = shared / "data/friedland_wc_self_insurer.csv"
    bench.load("triangles", path)
    bench.load(
        "premium",
        pd.read_csv(path).dropna(subset="Payroll"),
        mapping={"policy_year": "Accident Year", "premium": "Payroll"},
    )
    tables = bench.indicate().tables
    first = tables["triangle_factors"].query("age == 12").set_index("basis")
    assert first.loc[["reported", "paid"], ["volume", "simple", "medial", "last_three"]].round(
        4
    ).to_numpy().tolist() == [
        [1.3674, 1.3659, 1.3685, 1.3682],
        [2.1622, 2.1658, 2.1605, 2.1573],
    ]
    totals = tables["ultimates"].groupby(["basis", "method"])["ultimate"].sum().round().unstack()
    assert totals.loc[["reported", "paid"], ["chain_ladder", "cape_cod"]].to_numpy().tolist() == [
        [95_796_430, 96_852_619],
        [83_863_857, 85_841_303],
    ]
    tails = bench.indicate(development={"tail": "exponential"}).tables["triangle_factors"].query("source == 'tail'")
    assert tails.set_index("basis")["age_to_age"].round(5).to_dict() == {
        "count": 1,
        "paid": 1.02392,
        "reported": 1.01898,
    }
    for settings, factor in (({"average": "simple"}, 1.3659), ({"average": "medial"}, 1.3685), ({"last": 3}, 1.3682)):
        used = bench.indicate(development=settings).tables["triangle_factors"]
        assert round(used.query("age == 12 and basis == 'reported'")["age_to_age"].item(), 4) == factor
