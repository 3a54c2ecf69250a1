"""From a dated loss run to rates, on a book whose rates an independent chain ladder gives."""

import pandas as pd
import pytest
from helpers import codes
from loss_runs import PAYROLL, PIECES, YEAR_ENDS, YEARS, as_movements, costs, dated, exposure, true_costs, with_incurred

from ratewright.flows import InputError

UNTIL = "claim_reconciliation"
TRUE = pytest.approx(true_costs(dated()), rel=1e-9)
QUARTERS = [f"{year}-{day}" for year in YEARS for day in ("03-31", "06-30", "09-30", "12-31")]


def revise(bench, *files, payroll=None, **settings):
    bench.load("exposure", exposure() if payroll is None else payroll)
    for rows in files:
        bench.load("claims", rows)
    return bench.revise(**settings)


def warnings(run):
    return set(run.findings.query("severity != 'note'")["code"])


def numbered(rows):
    rows = with_incurred(rows)
    reports = rows["valuation_date"].str[:4].astype(int) - rows["policy_year"] + 1
    return rows[["claim_id", "class_code", "policy_year", "injury_type", "indemnity", "medical"]].assign(report=reports)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["numbered", "one file", "a file each", "movements", "quarterly", "open only", "ages"])
@pytest.mark.one_in(3)
def test_one_book_gives_the_same_rates_in_every_form(bench, form):
    rows = dated(QUARTERS if form == "quarterly" else YEAR_ENDS)
    was_closed = rows.groupby("claim_id")["status"].shift().eq("closed") & rows["status"].eq("closed")
    is_still = was_closed & ~rows.index.isin(as_movements(rows).index)
    files = {
        "numbered": [numbered(rows)],
        "a file each": [one for _, one in rows.groupby("valuation_date")][::-1],
        "movements": [as_movements(rows)],
        "open only": [rows[~is_still]],
        "ages": [numbered(rows).eval("report = 12 * report")],
    }.get(form, [rows])
    run = revise(bench, *files, claims={"amounts": "movements" if form == "movements" else "cumulative"})
    assert (costs(run), warnings(run)) == (TRUE, set())
    assert set(run.tables["indications"]["part"]) == {"indemnity", "medical"}


@pytest.mark.slow
def test_paid_losses_and_one_total(bench):
    rows = dated()
    run = revise(bench, rows, development={"basis": "paid"})
    # The paid triangle alone would leave the younger years below what is reported of them.
    paid = true_costs(rows, [["paid_indemnity"], ["paid_medical"]])
    years = run.tables["levelled_experience"].merge(
        run.tables["loss_run_triangles"].query("is_latest")[["policy_year", "incurred"]]
    )
    assert (years["losses"] / years["incurred"]).groupby(years["policy_year"]).sum().min() == pytest.approx(1)
    assert all(paid[code] < cost < 1.1 * paid[code] for code, cost in costs(run).items())
    assert run.tables["claim_reconciliation"]["unpaid"].sum() == pytest.approx(
        -rows.query("valuation_date == '2023-12-31'")[["reserve_indemnity", "reserve_medical"]].sum(axis=None)
    )
    whole = pytest.approx(true_costs(rows, [PIECES]))
    assert costs(bench.revise(claims={"parts": "total"})) == whole
    run = revise(bench, rows.drop(columns=PIECES).assign(incurred=rows[PIECES].sum(axis=1).round(2)))
    assert (costs(run), set(run.tables["indications"]["part"])) == (whole, {"total"})
    with pytest.raises(InputError, match="with no paid losses"):
        bench.revise(development={"basis": "paid"})


@pytest.mark.slow
def test_expenses_and_recoveries_count_as_the_settings_say(bench):
    rows = dated()
    losses = rows[PIECES].sum(axis=1)
    rows = rows.assign(expense=(0.1 * losses).round(6), recoveries=(-0.04 * losses).round(6))
    run = revise(bench, rows)
    assert (costs(run), run.tables["claim_basis"].loc[0, ["expenses", "recoveries"]].tolist()) == (
        TRUE,
        ["excluded", "gross"],
    )
    run = bench.revise(claims={"expenses": True, "recoveries": True})
    assert sum(costs(run).values()) == pytest.approx(1.06 * sum(TRUE.expected.values()))
    assert run.tables["claim_basis"].loc[0, ["expenses", "recoveries"]].tolist() == ["included", "net"]


@pytest.mark.slow
def test_another_month_and_a_young_year(bench):
    junes = dated(QUARTERS[1::4])
    run = revise(bench, dated(QUARTERS), claims={"valued": "2023-06-30"})
    assert costs(run) == pytest.approx(true_costs(junes, years=YEARS[:-1]))
    assert ("young_year" in codes(run), run.tables["experience_sources"]["age"].tolist()) == (True, [42, 30, 18, 6])
    run = bench.revise(claims={"valued": "2023-06-30"}, through=2023)
    assert (costs(run), warnings(run)) == (pytest.approx(true_costs(junes)), {"young_year"})
    with pytest.raises(InputError, match="before every valuation"):
        bench.revise(claims={"valued": "2019-12-31"})


@pytest.mark.slow
@pytest.mark.parametrize("named_by", ["start", "end"])
@pytest.mark.one_in(2)
def test_a_year_from_july(bench, named_by):
    rows = dated(QUARTERS[5::4]).query("accident_date >= '2020-07-01'")
    payroll = exposure(range(2020 + (named_by == "end"), 2023 + (named_by == "end")), "fiscal_year")
    run = revise(bench, rows, payroll=payroll, claims={"year_start": 7, "year_named_by": named_by})
    assert (costs(run), warnings(run)) == (pytest.approx(true_costs(rows, years=YEARS[:-1], start_month=7)), set())
    assert "year_start" in codes(bench.revise())


def steady(ages):
    """One claim a year, which stands at its age in months until it is 36 months old."""
    rows = [
        (f"c{year}", "5403", year, day, min(age, 36))
        for day, month in ages
        for year in YEARS
        if (age := month - 12 * year) > 0
    ]
    return pd.DataFrame(rows, columns=["claim_id", "class_code", "policy_year", "valuation_date", "incurred"])


def test_development_is_interpolated_where_no_valuation_shares_the_latest_month(bench):
    year_ends = [(f"{year}-12-31", 12 * year + 12) for year in YEARS]
    run = revise(bench, steady([*year_ends, ("2024-06-30", 12 * 2024 + 6)]))
    assert costs(run)["5403"] == pytest.approx(100 * 36 / PAYROLL)
    assert run.tables["development_factors"]["age"].tolist() == [18, 30, 42, 54]
    assert "interpolated_development" in warnings(run)


@pytest.mark.slow
def test_selected_factors_start_at_the_first_age(bench):
    latest = steady([("2023-06-30", 12 * 2023 + 6)])
    run = revise(bench, latest, development={"selected": {"total": [30 / 18, 36 / 30]}, "first_age": 18})
    assert costs(run)["5403"] == pytest.approx(100 * 36 / PAYROLL)
    run = bench.revise(development={"selected": {"total": [3, 30 / 18, 36 / 30]}})
    assert (costs(run)["5403"], "first_age" in warnings(run)) == (pytest.approx(100 * 36 / PAYROLL), True)
    with pytest.raises(InputError, match="losses are 6, 18"):
        bench.revise(development={"selected": {"total": [2]}, "first_age": 12})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("word", "expected"), [("CY ", set()), ("", set()), ("PY ", {"years_differ"}), ("FY", {"year_start"})]
)
@pytest.mark.one_in(3)
def test_payroll_with_its_years_across_the_top_is_of_the_years_that_they_name(bench, word, expected):
    across = exposure(header="year").pivot(index="class_code", columns="year", values="payroll").add_prefix(word)
    assert warnings(revise(bench, dated(), payroll=across.reset_index())) == expected


@pytest.mark.slow
def test_trend_starts_from_the_average_accident_date(bench):
    """A year of policies from 1 January 2026 has its average accident on 1 January 2027."""
    trend = {"annual": 0.05, "effective_date": "2026-01-01"}

    def spans(run):
        return run.tables["year_factors"].query("policy_year == 2022")["trend_years"].unique().tolist()

    run = revise(bench, dated(), payroll=exposure(header="policy_year"), trend=trend)
    assert (spans(run), warnings(run)) == ([2027 - 2022.5], {"years_differ"})
    assert spans(bench.revise(trend=trend, claims={"year_start": 7})) == [2027 - 2023]
    bench.clear()
    run = revise(bench, with_incurred(dated()), payroll=exposure(header="year"), trend=trend)
    assert (spans(run), warnings(run)) == ([2027 - 2022.5], set())  # the dates show them to be accident years


@pytest.mark.slow
def test_movements_are_recognised_and_cumulative_amounts_are_not_added_up_in_silence(bench):
    assert costs(revise(bench, as_movements(dated()))) == TRUE
    bench.clear()
    assert "movements" in warnings(revise(bench, dated(), claims={"amounts": "movements"}))


@pytest.mark.slow
@pytest.mark.parametrize(("renumbered", "cure"), [("open", "drop_open"), ("all", "drop_all")])
@pytest.mark.one_in(2)
def test_renumbered_claims_are_matched_or_else_dropped(bench, renumbered, cure):
    rows = with_incurred(dated())
    before = rows.query("valuation_date == '2022-12-31'")
    gone = before if renumbered == "all" else before.query("status != 'closed'")
    is_new = rows["claim_id"].isin(gone["claim_id"]) & (rows["valuation_date"] == "2023-12-31")
    run = revise(bench, rows.assign(claim_id=rows["claim_id"].mask(is_new, "N" + rows["claim_id"])))
    assert (costs(run), warnings(run)) == (TRUE, set())
    run = bench.revise(claims={"vanished": cure})
    assert (costs(run), warnings(run)) == (TRUE, set())


@pytest.mark.slow
@pytest.mark.parametrize("form", [with_incurred, numbered])
def test_a_claim_that_changes_year_class_or_letter_case_is_counted_once(bench, form):
    rows = dated()
    claim = rows.query("valuation_date == '2021-12-31' and accident_date > '2021' and class_code == '5403'")[
        "claim_id"
    ].iloc[0]
    was = (rows["claim_id"] == claim) & (rows["valuation_date"] == "2021-12-31")
    rows.loc[was, ["accident_date", "claim_id", "class_code"]] = ["2020-12-30", claim.lower(), "8810"]
    run = revise(bench, form(rows), payroll=exposure(header="year"))
    assert (costs(run), warnings(run), "claim_in_two_years" in codes(run)) == (TRUE, set(), True)


def test_claims_that_are_numbered_afresh_each_year_stay_apart(bench):
    rows = with_incurred(dated())
    rows["claim_id"] = rows.groupby("policy_year")["claim_id"].rank(method="dense").astype(int)
    assert costs(revise(bench, rows)) == TRUE


def test_a_valuation_that_is_only_partly_in_is_set_aside(bench):
    early = dated(["2024-01-31"]).head(2)
    run = revise(bench, pd.concat([dated(), early]))
    assert (costs(run), warnings(run)) == (TRUE, {"partial_report"})


@pytest.mark.slow
def test_two_administrators_go_together_with_append(desk):
    first, second = (rows for _, rows in dated().groupby("class_code"))
    desk.load("exposure", exposure())
    desk.load("claims", first)
    assert [one.code for one in desk.load("claims", second, dry_run=True).questions] == ["rows_replaced"]
    desk.load("claims", second, append=True)
    run = desk.revise(method="indicated", preview=True)
    assert (costs(run), "rows_replaced" in codes(run)) == (TRUE, False)
    assert "incurred losses by accident year, valued 2023-12-31" in run.summary
    halves = [rows for _, rows in dated().groupby(dated()["claim_id"].str[-1] < "5")]
    assert [len(desk.load("claims", half, dry_run=True).questions) for half in halves] == [1, 1]


@pytest.mark.long
def test_what_goes_wrong_between_two_administrators_or_states_is_told(bench):
    rows = dated()
    is_history = (rows["class_code"] == "8810") & (rows["valuation_date"] < "2023")
    assert warnings(revise(bench, rows[~is_history])) == {"claims_appeared"}
    bench.clear()
    reused = rows.assign(claim_id=rows.groupby("class_code")["claim_id"].rank(method="dense").astype(int))
    reused.loc[reused["class_code"] == "8810", "valuation_date"] = rows["valuation_date"].str.replace("31", "30")
    assert "numbers_reused" in warnings(revise(bench, reused))
    bench.clear()
    states = rows.assign(state=rows["class_code"].map({"5403": "NY", "8810": "NJ"}))
    states.loc[0, "state"] = "NJ"
    payroll = pd.concat([exposure().assign(state=state) for state in ("NY", "NJ")])
    assert "claim_in_two_states" in warnings(revise(bench, states, payroll=payroll))


@pytest.mark.slow
def test_policy_years_from_july_are_noticed(bench):
    rows = dated(QUARTERS[5::4]).query("accident_date >= '2020-07-01'")
    years = rows["accident_date"].str[:4].astype(int) - (rows["accident_date"].str[5:] < "07")
    found = revise(bench, rows.assign(policy_year=years), payroll=exposure(header="year"))
    stated = bench.revise(claims={"year_start": 7})
    assert (costs(found), "year_start" in codes(found), "year_start" in codes(stated)) == (costs(stated), True, False)


@pytest.mark.slow
def test_expenses_that_the_pieces_show_to_be_in_the_total_count_only_once(bench):
    header = (
        "claim_id,class_code,policy_year,Indemnity Paid,Medical Paid,Expense Paid,Total Paid,Outstanding,Total Incurred"
    )
    run = revise(bench, f"{header}\n1,5403,2023,100,200,700,1000,50,1050\n")
    assert run.tables["indications"]["losses"].sum() == 350
    assert bench.revise(claims={"expenses": True}).tables["indications"]["losses"].sum() == 1050


@pytest.mark.slow
def test_dated_claims_come_before_numbered_ones(bench):
    run = revise(bench, numbered(dated()), dated())
    assert (costs(run), warnings(run)) == (TRUE, {"numbered_left_out"})


@pytest.mark.slow
def test_rows_that_sql_puts_in_are_completed_and_checked(bench):
    bench.connection.register("rows", dated())
    bench.sql("insert into input.claims by name from rows")
    assert costs(revise(bench)) == TRUE
    bench.sql("update input.claims set accident_date = '2024-01-01' where claim_id = 'WC000001'")
    with pytest.raises(InputError, match=r"rowid \d+: valuation_date is before the accident"):
        bench.revise()
    bench.clear()
    bench.connection.register("rows", numbered(dated()).eval("report = 6 + 12 * report"))
    bench.sql("insert into input.claims by name from rows")
    with pytest.raises(InputError, match=r"18, 30, 42 .* which are months"):
        revise(bench)


def test_the_review(bench):
    rows = with_incurred(dated()).eval("incurred = indemnity + medical")
    again = rows.query("status == 'closed' and valuation_date == '2022-12-31'")["claim_id"].head(2).tolist()
    rows.loc[rows["claim_id"].isin(again) & (rows["valuation_date"] == "2023-12-31"), "status"] = ["open", "R"]
    tables = revise(bench, rows).tables
    cells = rows.eval("paid = paid_indemnity + paid_medical").assign(is_open=rows["status"] != "closed")
    expected = cells.groupby(["policy_year", "valuation_date"]).agg(
        incurred=("incurred", "sum"), paid=("paid", "sum"), claims=("paid", "size"), open_claims=("is_open", "sum")
    )
    found = tables["loss_run_triangles"].set_index(["policy_year", "valuation_date"])[list(expected)]
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)

    by_claim = rows.pivot(index="claim_id", columns="valuation_date", values="incurred").fillna(0)
    lists = tables["loss_run_review"].groupby("topic")["claim_id"].agg(list)
    assert lists["largest"] == by_claim["2023-12-31"].nlargest(10).index.tolist()
    assert lists["movement"] == (by_claim["2023-12-31"] - by_claim["2022-12-31"]).abs().nlargest(10).index.tolist()
    assert set(lists["reopened"]) == set(again)
    assert tables["claim_reconciliation"]["loaded"].sum() == pytest.approx(rows["incurred"].sum())


@pytest.mark.slow
def test_no_valuation_from_a_test_year_on_reaches_its_fit(bench):
    def fits(rows):
        bench.clear()
        bench.load("exposure", exposure())
        bench.load("claims", rows)
        backtest, revision = bench.backtest(["indicated"]), bench.publish(method="indicated", through=2022)
        predicted = backtest.tables["backtest_predictions"].groupby(["test_year", "class_code"])["pure_premium"].sum()
        tested = revision.tables["tested_rates"].query("rate_set == 'indicated'").groupby("class_code")["pure_premium"]
        assert tested.sum().to_dict() == pytest.approx(predicted[2023].to_dict())
        return predicted, "later_reports" in codes(backtest)

    predicted, warns = fits(dated())
    for year in (2022, 2023):
        known = dated().query(f"valuation_date < '{year}'")
        assert predicted[year].to_dict() == pytest.approx(true_costs(known, years=range(2020, year)))
    assert not warns
    bench.clear()
    bench.load("exposure", exposure())
    bench.load("claims", dated(YEAR_ENDS[-1:]))
    assert "later_reports" in warnings(bench.backtest(["indicated"]))


@pytest.mark.long
def test_no_valuation_from_a_test_year_on_reaches_the_choice_of_auto(bench):
    def evidence(rows):
        bench.clear()
        bench.load("exposure", exposure())
        bench.load("claims", rows)
        return bench.backtest(["auto"], 2023).findings.query("code == 'tested_method'")["message"].tolist()

    rows = dated()
    revalued = rows.copy()
    later = (rows["valuation_date"] >= "2023") & (rows["class_code"] == rows["class_code"].iloc[0])
    revalued.loc[later, list(PIECES)] *= 3
    assert "on a back-test of 2022" in evidence(rows)[0]
    assert evidence(revalued) == evidence(rows)
