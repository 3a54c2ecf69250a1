"""Later years against filed rates, on synthetic books whose true level is known."""

import numpy as np
import pandas as pd
import pytest
from groups import editions
from plain_book import COSTS, REPORTED, YEARS, PlainBook, factors, times

from ratewright import flows
from ratewright.actuarial.chance.monitoring import chance_range
from ratewright.flows.monitoring.start import monitoring_of
from ratewright.flows.running.runner import execute
from ratewright.settings import Settings

BOOK = PlainBook()
FILED = {"method": "indicated", "rate_level": {"credibility": 1}, "development": {"tail": 1.0}}
ULTIMATE = {"development": {"at_ultimate": True}}
WHOLE = 'experience.latest_payroll = "whole"'


def monitored(bench, run=1, payroll="whole", **settings):
    settings = Settings(test={"level": 0.05}, experience={"latest_payroll": payroll}, **settings)
    return execute(monitoring_of(run), bench, settings).tables


def whole(tables):
    return tables["monitoring_totals"].query("breakdown == 'state'").iloc[0]


@pytest.fixture
def watching(bench):
    bench.reading, bench.answers = bench.writing, {}
    return bench


@pytest.mark.slow
def test_each_class_is_set_against_its_own_filed_cost_with_trend_expense_and_modifications(watching):
    """Costs rise 5% a year and wages 2%. In 2024, one company's claims cost 20% more than the other's."""
    year, is_later = BOOK.years, BOOK.years == 2024
    claims = times(BOOK.claims, "incurred", 1.05 ** (year - 2024))
    exposure = times(BOOK.exposure, "payroll", 1.02 ** (BOOK.exposure["policy_year"] - 2024))
    watching.load("exposure", exposure.query("policy_year < 2024").assign(company="North"))
    watching.load("claims", claims[claims["valuation_date"] < "2024"].assign(company="North"))
    watching.load("underlying", BOOK.underlying)
    watching.load("policies", "risk_id,class_code,payroll,modification\na,5190,1e9,0.8")
    trend = {"annual": 0.05, "payroll": 0.02, "effective_date": "2025-07-01"}
    watching.publish(
        **FILED | {"trend": trend, "rate_level": {"credibility": 1, "lae": 0.1}, "rates": {"change": "indicated"}}
    )
    with pytest.raises(flows.InputError, match="rests on the years to 2023, and no later year"):
        monitored(watching)

    south = times(claims[is_later], "incurred", 1.2).assign(company="South", claim_id="S" + claims["claim_id"])
    watching.load("claims", pd.concat([claims.assign(company="North"), south]))
    watching.load(
        "exposure", pd.concat([exposure.query("policy_year == 2024").assign(company=n) for n in ("North", "South")])
    )
    tables = monitored(watching)
    rows, true = tables["monitoring"].set_index("class_code"), 4e5 * pd.Series(COSTS)
    assert rows["expected"].to_dict() == pytest.approx(true.to_dict())
    assert rows["actual"].to_dict() == pytest.approx((1.1 * true).to_dict())
    assert rows["expected_reported"].to_dict() == pytest.approx((0.4 * true).to_dict())
    companies = tables["monitoring_totals"].query("breakdown == 'company'").set_index("name")["ratio"]
    assert companies.to_dict() == pytest.approx({"North": 1, "South": 1.2})
    assert tables["monitoring_emergence"]["share"].tolist() == pytest.approx(REPORTED[:4].tolist())


@pytest.mark.slow
def test_losses_with_no_date_are_judged_only_at_a_stated_age(watching):
    """The filed factors are for 12 months, 24 and so on. The rates are right, and 2024 is seen at 24 months."""
    rows, year = BOOK.experience, BOOK.experience["policy_year"]
    watching.load("experience", times(rows, "losses", (2024 - year).map(REPORTED)).dropna())
    watching.load("factors", BOOK.factors.assign(policy_year=BOOK.factors["policy_year"] - 1)[1:])
    watching.publish(method="indicated")
    watching.publish(method="indicated", development={"first_age": 12})
    watching.publish(method="indicated", development={"first_age": 24})
    watching.load("experience", times(rows[year == 2024], "losses", REPORTED[2]))
    with pytest.raises(flows.InputError, match=r"(?s)its factors name no ages.*development.first_age"):
        monitored(watching, development={"first_age": 24})
    with pytest.raises(flows.InputError, match=r"losses of 2024 were valued.*--age 12"):
        monitored(watching, 2)
    assert whole(monitored(watching, 2, development={"first_age": 24}))["ratio"] == pytest.approx(1)
    assert whole(monitored(watching, 3, development={"first_age": 36}))["ratio"] == pytest.approx(1)

    watching.load(
        "experience", rows[year == 2024].rename(columns={"losses": "Developed"}), mapping={"losses": "Developed"}
    )
    assert whole(monitored(watching, 2, payroll=None))["ratio"] == pytest.approx(1)
    watching.load("experience", rows[year == 2024])
    watching.load("experience", rows[year == 2024].assign(policy_year=2025))
    with pytest.raises(flows.InputError, match="2024, 2025 came from different files"):
        monitored(watching, 2, development={"first_age": 12})


@pytest.mark.long
def test_a_triangle_dates_a_year_only_by_the_cell_that_has_its_losses(watching):
    """The triangle goes to the end of 2025, when 2024 is 24 months old."""
    triangle, rows, year = BOOK.triangles, BOOK.experience, BOOK.experience["policy_year"]
    watching.load("triangles", triangle.query("policy_year + age / 12 < 2025"))
    file_then_load_2024(
        watching, times(rows, "losses", (2024 - year).map(REPORTED).fillna(0.4)), development={"tail": 1.0}
    )
    cells = (
        rows.groupby("policy_year", as_index=False)
        .agg(amount=("losses", "sum"))
        .merge(REPORTED.rename("share").rename_axis("report").reset_index(), how="cross")
    )
    cells = times(cells.query("policy_year + report <= 2026"), "amount", cells["share"]).dropna()
    watching.load("triangles", cells.assign(age=12 * cells["report"], basis="reported")[list(triangle)])
    assert whole(monitored(watching))["ratio"] == pytest.approx(1)
    watching.load("experience", times(rows[year == 2024], "losses", REPORTED[3]))
    with pytest.raises(flows.InputError, match="Nothing says when the losses of 2024 were valued"):
        monitored(watching)
    assert whole(monitored(watching, development={"first_age": 36}))["ratio"] == pytest.approx(1)


@pytest.mark.long
def test_young_losses_are_not_set_against_a_run_that_did_not_develop_its_own(watching):
    watching.load("experience", BOOK.experience.query("policy_year < 2024"))
    watching.load("underlying", BOOK.underlying)
    watching.publish(method="indicated")
    watching.load("exposure", BOOK.exposure.query("policy_year == 2024"))
    watching.load("claims", BOOK.claims[BOOK.years == 2024])
    with pytest.raises(flows.InputError, match="losses of 2024, as it did not develop its own"):
        monitored(watching)
    watching.load("factors", BOOK.factors[-1:])
    assert whole(monitored(watching))["ratio"] == pytest.approx(1)


@pytest.mark.long
def test_a_limit_takes_more_of_a_later_year_as_its_claims_grow(watching):
    """Claims grow 8% a year. In 2025, one of 250,000 and 25 of 10,000 have 30% of their cost above the limit."""
    sizes = pd.DataFrame({"size": [250_000] + [10_000] * 25}).reset_index(names="number")
    exposure = pd.DataFrame({"class_code": "5190", "policy_year": range(2020, 2027), "payroll": 1.25e7})
    claims = exposure[["class_code", "policy_year"]].merge(sizes, how="cross").reset_index(names="claim_id")
    claims = claims.assign(incurred=claims.pop("size") * 1.08 ** (claims["policy_year"] - 2025)).drop(columns="number")
    watching.load("exposure", exposure.query("policy_year < 2024"))
    watching.load("claims", claims.query("policy_year < 2024"))
    watching.load("underlying", BOOK.underlying)
    watching.load("excess_ratios", "loss_limit,excess_ratio\n100000,0.3")
    settings = {"trend": {"annual": 0.08, "effective_date": "2025-01-01"}, "development": {"at_ultimate": True}}
    watching.publish(**FILED | settings, claims={"claim_limit": 100_000})
    watching.load("exposure", exposure)
    watching.load("claims", claims)
    with pytest.raises(flows.InputError, match=r"did not develop its own.*--at-ultimate"):
        monitored(watching)
    rows = monitored(watching, **ULTIMATE)["monitoring"]
    growth = 1.08 ** np.arange(-1, 2)
    assert rows["expected_reported"].tolist() == pytest.approx(100_000 + 250_000 * growth)
    assert rows["actual"].tolist() == pytest.approx(500_000 * growth)


def file_limited(bench, limit):
    bench.load("exposure", BOOK.exposure.query("policy_year < 2024"))
    bench.load("claims", BOOK.claims[BOOK.claims["valuation_date"] < "2024"])
    bench.load("underlying", BOOK.underlying)
    bench.publish(**FILED, claims={"claim_limit": limit})


@pytest.mark.long
def test_a_triangle_that_is_loaded_after_the_filing_does_not_change_how_claims_are_limited(watching):
    """The largest claims grow from 47,000 to 117,000. The filed factors are of limited claims, and allow for it."""
    file_limited(watching, 100_000)
    watching.load("exposure", BOOK.exposure)
    watching.load("claims", BOOK.claims)
    before = whole(monitored(watching))["ratio"]
    watching.load("triangles", BOOK.triangles)
    assert [before, whole(monitored(watching))["ratio"]] == pytest.approx([1, 1], abs=0.002)


@pytest.mark.long
def test_losses_that_cannot_be_limited_are_not_set_against_limited_ones(watching):
    file_limited(watching, 100_000)
    watching.load("experience", BOOK.reported.query("policy_year == 2024"))
    with pytest.raises(flows.InputError, match="has no claims to limit"):
        monitored(watching, development={"first_age": 12})


def file_then_load_2024(bench, experience, **settings):
    bench.load("experience", experience.query("policy_year < 2024"))
    bench.load("underlying", BOOK.underlying)
    bench.publish(method="indicated", **settings)
    bench.load("experience", experience.query("policy_year == 2024"))


@pytest.mark.parametrize(
    "last", [pytest.param(2024, marks=pytest.mark.long), pytest.param(2023, marks=pytest.mark.slow)]
)
def test_input_factors_for_trend_wages_and_benefits_take_the_rates_back_to_the_later_year(watching, last):
    """The rates are right for 2027. Costs rise 6% a year and wages 3%, and a law adds 15% from 2025. The factors that
    the filed run has go to the year `last`."""
    ahead, to_go = 2027 - np.array(YEARS), 2027 - BOOK.experience["policy_year"]
    given = [factors("trend", 1.06**ahead), factors("wage_level", 1.03**ahead, "payroll"), factors("law", 1.15)]
    watching.load("factors", pd.concat(given).query("policy_year <= @last"))
    rows = times(times(BOOK.experience, "losses", 1.06**-to_go / 1.15), "payroll", 1.03**-to_go)
    file_then_load_2024(watching, rows)
    if last < 2024:
        with pytest.raises(flows.InputError, match="2024 has no such factor"):
            monitored(watching, **ULTIMATE)
        watching.load("factors", given[2][-1:])
    assert whole(monitored(watching, **ULTIMATE))["ratio"] == pytest.approx(1)


@pytest.mark.long
def test_a_rise_in_rates_that_fixed_expenses_do_not_take_is_for_losses(watching):
    """Losses are 20% over the loss costs, so the rates rise by (0.65 x 1.2 + 0.15) / 0.8 - 1, and are then right."""
    expenses = {"fixed_expense": 0.15, "variable_expense": 0.2, "credibility": 1}
    file_then_load_2024(watching, times(BOOK.experience, "losses", 1.2), rate_level=expenses)
    assert whole(monitored(watching, **ULTIMATE))["ratio"] == pytest.approx(1)


@pytest.mark.long
def test_a_year_with_no_modification_of_its_own_has_that_of_the_latest_premium(watching):
    watching.load("premium", times(BOOK.premium, "premium", 0.85).assign(average_mod=0.85)[:-1])
    file_then_load_2024(watching, times(BOOK.experience, "losses", 0.85))
    assert whole(monitored(watching, **ULTIMATE))["ratio"] == pytest.approx(1)


@pytest.mark.slow
def test_the_payroll_of_a_year_in_progress_is_asked_about(watching):
    """Policies of a year earn half of their payroll in its 12 months, and seven eighths in 18. The rates are right."""
    rows, year = BOOK.experience, BOOK.experience["policy_year"]
    watching.load("factors", BOOK.factors.assign(policy_year=BOOK.factors["policy_year"] - 1)[1:])
    known = times(rows, "losses", (2024 - year).map(REPORTED).fillna(0.4))
    file_then_load_2024(watching, known, development={"first_age": 12})

    def ratio(age, reported, payroll, answer=None):
        watching.load("experience", times(times(rows[year == 2024], "losses", reported), "payroll", payroll))
        return whole(monitored(watching, payroll=answer, development={"first_age": age}))["ratio"]

    # A book that has doubled shows as much payroll to date as the whole year before.
    with pytest.raises(flows.InputError, match=r"(?s)--payroll whole .* by \+0%.*--payroll earned .* by \+100%"):
        ratio(12, 0.8, 1)
    assert ratio(12, 0.8, 1, "earned") == pytest.approx(1)
    with pytest.raises(flows.InputError, match=r"(?s)--payroll whole .* by -12%.*--payroll earned .* by \+0%"):
        ratio(18, 0.6, 7 / 8)
    assert ratio(18, 0.6, 7 / 8, "earned") == pytest.approx(1)
    watching.load("factors", factor := factors("development", 1 / 0.3)[-1:])
    with pytest.raises(flows.InputError, match="loaded again since their factor to ultimate was"):
        ratio(12, 0.3, 0.5, "earned")
    watching.load("factors", factor)
    assert whole(monitored(watching, 1, "earned", development={"first_age": 12}))["ratio"] == pytest.approx(1)
    with pytest.raises(flows.InputError, match="How many months old"):
        monitored(watching, 1, "earned")


@pytest.mark.slow
def test_a_later_year_is_at_its_ultimate_only_if_the_user_says_so_and_then_goes_with_its_payroll(watching):
    """The rates are right. Taken as they stand, losses that are 40% reported would be 60% below them."""
    part = np.where(BOOK.experience["policy_year"] == 2024, 0.75, 1)
    file_then_load_2024(watching, times(times(BOOK.experience, "losses", part), "payroll", part), **ULTIMATE)
    assert whole(monitored(watching, payroll=None, **ULTIMATE))["ratio"] == pytest.approx(1)
    watching.load("experience", BOOK.reported.query("policy_year == 2024"))
    with pytest.raises(flows.InputError, match=r"losses of 2024, as it did not develop its own.*--at-ultimate"):
        monitored(watching)
    watching.load("factors", BOOK.factors[-1:])
    assert whole(monitored(watching))["ratio"] == pytest.approx(1)


@pytest.mark.long
def test_a_factor_that_both_develops_and_trends_is_not_taken_for_a_pattern(watching):
    watching.load("factors", factors("trend_and_development", 1.05 ** (2027 - np.array(YEARS))))
    file_then_load_2024(watching, BOOK.experience)
    with pytest.raises(flows.InputError, match='"trend_and_development" for development and trend together'):
        monitored(watching, development={"first_age": 12})


@pytest.mark.long
@pytest.mark.parametrize(("part", "column"), [("total", "losses"), ("payroll", "payroll")])
def test_another_factor_that_differs_by_year_is_not_carried_to_the_later_year(watching, part, column):
    """The years 2023 and 2024 are short of their audits by factors of 1.1 and 1.25. The rates are right."""
    given = factors("audit", [1, 1, 1, 1.1, 1.25], part)
    short = BOOK.experience["policy_year"].map(given.set_index("policy_year")["factor"])
    watching.load("factors", given[:-1])
    file_then_load_2024(watching, times(BOOK.experience, column, 1 / short), factors={"roles": {"audit": "other"}})
    with pytest.raises(flows.InputError, match=r"from year to year \(audit\), and 2024 has none"):
        monitored(watching, **ULTIMATE)
    watching.load("factors", given[-1:])
    assert whole(monitored(watching, **ULTIMATE))["ratio"] == pytest.approx(1)
    watching.load("experience", BOOK.experience.query("policy_year == 2024"))  # the audits are in
    with pytest.raises(flows.InputError, match="has none that is as new as its losses"):
        monitored(watching, **ULTIMATE)
    watching.load("factors", given[-1:].assign(factor=1.0))
    assert whole(monitored(watching, **ULTIMATE))["ratio"] == pytest.approx(1)


@pytest.mark.long
def test_a_book_that_grows_or_shrinks_is_not_taken_for_one_with_other_months_of_payroll(desk):
    """Accident year 2024 is valued at 30 September, when three quarters of its claims have happened."""
    earlier = BOOK.claims[BOOK.claims["valuation_date"] < "2024"]
    young = BOOK.claims[(BOOK.reports == 1) & (BOOK.claims["accident_date"].str[5:7] <= "09")]
    young = young.assign(valuation_date=young["accident_date"].str[:4] + "-09-30")
    desk.load("exposure", BOOK.exposure.query("policy_year < 2024"))
    desk.load("claims", pd.concat([earlier, young[young["valuation_date"] < "2024"]]))
    desk.load("underlying", BOOK.underlying)
    desk.revise(**FILED, name="filed")
    standing = earlier.drop_duplicates("claim_id", keep="last").assign(valuation_date="2024-09-30")
    for size, months, answer in ((1.3, 9, "earned"), (0.86, 12, "whole")):
        later = times(young[young["valuation_date"] > "2024"], "incurred", size)
        desk.load("claims", pd.concat([standing, later]), replace=True)
        desk.load("exposure", times(BOOK.exposure.query("policy_year == 2024"), "payroll", size * months / 12))
        assert f"--payroll {answer}" in desk.command("monitor", "filed", "--direct").err
        config = desk.write("answer.toml", f'experience.latest_payroll = "{answer}"')
        for command in (("monitor", "filed", "--payroll", answer), ("serve", "--once", "--monitor", "filed")):
            assert desk.command(*command, "--direct", *["--config", config] * (command[0] == "serve")).code == 0
            found = desk.value("select sum(reported) / sum(expected_reported) from latest.monitoring")
            assert found == pytest.approx(1)
    config = desk.write("answer.toml", "rates.swing = 0.1")
    told = desk.command("serve", "--once", "--direct", "--monitor", "filed", "--config", config).err
    assert "It also has rates.swing" in told


@pytest.mark.slow
def test_experience_is_monitored_by_a_firing_and_has_a_page(desk):
    desk.load(
        "experience", times(BOOK.experience, "losses", (2024 - BOOK.experience["policy_year"]).map(REPORTED)).dropna()
    )
    desk.load("factors", BOOK.factors.assign(policy_year=BOOK.factors["policy_year"] - 1)[1:])
    desk.revise(method="indicated", name="filed")
    (inbox := desk.folder / "inbox").mkdir()
    times(BOOK.reported, "losses", 0.86).query("policy_year == 2024").to_csv(inbox / "experience.csv", index=False)
    BOOK.factors[-1:].to_csv(inbox / "factors.csv", index=False)
    places = ("--inbox", inbox, "--reports", "out", "--config", desk.write("answer.toml", WHOLE))
    fired = desk.command("serve", "--once", "--direct", "--monitor", "filed", *places)
    assert "losses to date are 14.0% below the filed rates" in fired.out, fired.err
    assert desk.value("select sum(actual) / sum(expected) from latest.monitoring") == pytest.approx(0.86)
    assert desk.value("select max(run_id) from latest.class_years") == 1
    assert (desk.folder / "out/run-2.html").read_text().count("<svg") == 3
    assert desk.command("verify", 2).code == 0
    assert "which rests on it" in desk.command("prune", 1, "--yes").err


@pytest.mark.long
def test_a_firing_takes_a_new_valuation_together_with_its_factor(desk):
    """The rates are right, whether 2024 comes at its ultimate, 80% reported or 60% reported."""
    desk.load("experience", BOOK.experience.query("policy_year < 2024"))
    desk.load("underlying", BOOK.underlying)
    desk.revise(method="indicated", name="filed")
    desk.load("exposure", BOOK.exposure.query("policy_year == 2024"))
    (inbox := desk.folder / "inbox").mkdir()

    def ratio(share, answer):
        times(BOOK.claims[BOOK.years == 2024], "incurred", share / REPORTED[1]).to_csv(
            inbox / "claims.csv", index=False
        )
        places = ("--inbox", inbox, "--config", desk.write("answer.toml", answer))
        fired = desk.command("serve", "--once", "--direct", "--monitor", "filed", *places)
        assert fired.code == 0, fired.err
        return desk.value("select sum(actual) / sum(expected) from latest.monitoring")

    assert ratio(1, "development.at_ultimate = true") == pytest.approx(1)
    for share in (0.8, 0.6):
        factors("development", 1 / share)[-1:].to_csv(inbox / "factors.csv", index=False)
        assert ratio(share, WHOLE) == pytest.approx(1)


@pytest.mark.long
def test_a_class_keeps_the_exposure_base_of_its_filed_rate(watching):
    """0917 is filed per person, at 150 for each of 2,000. Then a class list makes 5190 the one that is per person."""
    rows = BOOK.experience.assign(payroll=lambda rows: rows["payroll"].mask(rows["class_code"] == "0917", 2000))
    watching.load("classes", "class_code,exposure_base\n0917,persons\n5190,payroll")
    watching.load("experience", rows.query("policy_year < 2024"))
    watching.publish(method="indicated")
    watching.load("experience", later := rows.query("policy_year == 2024"))
    watching.load("classes", "class_code,exposure_base\n0917,payroll\n5190,persons")
    found = monitored(watching, **ULTIMATE)["monitoring"]
    assert found["expected"].tolist() == pytest.approx(later["losses"].tolist())
    watching.load("experience", later.assign(payroll=2e7))
    with pytest.raises(flows.InputError, match=r"0917 .* was filed on persons and is now rated on payroll"):
        monitored(watching, **ULTIMATE)


@pytest.mark.long
def test_losses_that_are_at_their_ultimate_do_not_grow_into_the_limit(watching):
    file_limited(watching, 120_000)
    watching.load("exposure", BOOK.exposure)
    watching.load("claims", times(BOOK.claims, "incurred", np.where(BOOK.years == 2024, 1 / REPORTED[1], 1)))
    with pytest.raises(flows.InputError, match="losses of 2024 have yet to develop"):
        monitored(watching, **ULTIMATE)
    watching.load("factors", BOOK.factors[-1:])
    with pytest.raises(flows.InputError, match="have an input factor to ultimate, but"):
        monitored(watching, **ULTIMATE)
    watching.load("factors", BOOK.factors[-1:].assign(factor=1.0))
    assert whole(monitored(watching, payroll=None, **ULTIMATE))["ratio"] == pytest.approx(1)


@pytest.mark.long
def test_an_answer_for_one_state_is_not_taken_for_another_that_develops(watching):
    def load(claims, experience):
        watching.load("claims", claims.assign(state="IA"))
        watching.load("experience", experience.assign(state="KY"))

    watching.load("exposure", BOOK.exposure.assign(state="IA"))
    watching.load("underlying", BOOK.underlying)
    load(BOOK.claims[BOOK.claims["valuation_date"] < "2024"], BOOK.experience)
    watching.publish(**FILED, through=2023)
    load(BOOK.claims, BOOK.experience)
    with pytest.raises(flows.InputError, match="losses of 2024 in KY, as it did not develop its own"):
        monitored(watching)
    with pytest.raises(flows.InputError, match=r"losses of 2024 in IA have yet to develop.*--state"):
        monitored(watching, **ULTIMATE)
    found = monitored(watching, state="IA"), monitored(watching, state="KY", **ULTIMATE)
    assert [whole(one)["ratio"] for one in found] == pytest.approx([1, 1])


@pytest.mark.long
@pytest.mark.parametrize("is_filed_in_parts", [False, True])
def test_later_factors_serve_whatever_the_parts_of_the_filed_run(watching, is_filed_in_parts):
    """Indemnity is 40% of the losses, and is a quarter reported in 2024. Medical is two thirds reported."""
    rows, is_later = BOOK.experience, BOOK.experience["policy_year"] == 2024
    parts = rows.assign(
        indemnity_losses=rows["losses"] * np.where(is_later, 0.1, 0.4),
        medical_losses=rows["losses"] * np.where(is_later, 0.4, 0.6),
    ).drop(columns="losses")
    total = times(rows, "losses", np.where(is_later, 0.5, 1))
    by_part = [factors("development", 4, "indemnity")[-1:], factors("development", 1.5, "medical")[-1:]]
    watching.load("experience", (parts if is_filed_in_parts else total)[~is_later])
    watching.publish(method="indicated")
    watching.load("experience", total if is_filed_in_parts else parts)
    watching.load("factors", factors("development", 2)[-1:] if is_filed_in_parts else pd.concat(by_part))
    assert whole(monitored(watching))["ratio"] == pytest.approx(1)


@pytest.mark.long
def test_a_factor_that_is_selected_anew_for_every_year_does_not_move_the_ratio(watching):
    watching.load("factors", factors("lae", 1.1))
    file_then_load_2024(watching, BOOK.experience)
    watching.load("factors", factors("lae", 1.2))
    assert whole(monitored(watching, **ULTIMATE))["ratio"] == pytest.approx(1)


def random_book(random, level, claims_a_year):
    """Claims of known size and frequency, of which 40% are reported in their first year. `level` is that of 2024."""
    cells = BOOK.experience.assign(mean=lambda rows: rows["losses"] / rows["losses"].sum() * 5 * claims_a_year)
    counts = random.poisson(cells["mean"] * np.where(cells["policy_year"] == 2024, level, 1))
    claims = cells.loc[cells.index.repeat(counts), ["class_code", "policy_year"]].reset_index(drop=True)
    size = BOOK.experience["losses"].sum() / 5 / claims_a_year
    claims["incurred"] = (size * random.lognormal(-0.5, 1, len(claims))).round(2)
    claims["first"] = 1 + np.searchsorted(REPORTED, random.random(len(claims)))
    rows = claims.reset_index(names="claim_id").merge(pd.DataFrame({"report": range(1, 6)}), how="cross")
    return rows.query("report >= first and policy_year + report <= 2025").drop(columns="first")


def alarms(bench, seed, levels, claims_a_year):
    """At each level of the later year, whether the state has an alarm, and whether anything has."""
    bench.clear()
    bench.load("exposure", BOOK.exposure)
    bench.load(
        "claims", random_book(np.random.default_rng(seed), 1, claims_a_year).query("policy_year + report < 2025")
    )
    bench.load("underlying", BOOK.underlying)
    bench.answers = {"trend": {"annual": 0.0}, "development": {"tail": 1.0}, "rate_level": {"credibility": 1}}
    bench.publish(method="underlying", rates={"change": 0.0})
    for level in levels:
        earlier = random_book(np.random.default_rng(seed), 1, claims_a_year).query("policy_year < 2024")
        later = random_book(np.random.default_rng([seed, 1]), level, claims_a_year).query("policy_year == 2024")
        bench.load("claims", pd.concat([earlier, later.assign(claim_id=later["claim_id"] + 10**6)]))
        tables = monitored(bench)
        yield bool(whole(tables)["is_alarm"]), bool(tables["monitoring_totals"]["is_alarm"].any())


@pytest.mark.slow
def test_a_level_that_is_ten_per_cent_off_is_found_in_a_year_that_is_forty_per_cent_reported(watching):
    assert [state for state, _ in alarms(watching, 1, (0.9, 1), 15_000)] == [True, False]


@pytest.mark.long
def test_how_often_it_finds_a_wrong_level_and_how_often_it_cries_wolf(watching):
    large = np.array([list(alarms(watching, seed, (0.9, 1.1, 1), 15_000)) for seed in range(10)])
    thin = np.array([list(alarms(watching, seed, (1,), 200)) for seed in range(30)])
    print(large.sum(axis=0), thin.sum(axis=0))
    assert large[:, :2, 0].mean() >= 0.85
    assert large[:, 2, 1].sum() + thin[:, 0, 1].sum() <= 2


@pytest.mark.parametrize("claims", [0.5, 5, 50, 2000])
@pytest.mark.parametrize("level", [0.03, 0.002])
def test_chance_passes_the_range_no_more_often_than_its_level(claims, level):
    random, sigma = np.random.default_rng(32), 1.3
    counts = random.poisson(claims, trials := min(int(4e6 / claims), 100_000))
    losses = np.bincount(
        np.repeat(np.arange(trials), counts), random.lognormal(-(sigma**2) / 2, sigma, counts.sum()), trials
    )
    square = np.exp(sigma**2)
    low, high = chance_range(*np.array([[claims], [claims * square], [0], [(square - 1) ** 0.5], [level]]))
    assert ((losses < low * claims) | (losses > high * claims)).mean() <= level + 2 * (level / trials) ** 0.5


def adopt(desk, companies, costs=COSTS, persons=None):
    """Company A's losses are a quarter above the loss costs, and B's are a tenth below. Its files name no state."""
    rows = pd.concat([BOOK.experience, persons])
    rows = pd.concat(times(rows, "losses", level).assign(company=name) for name, level in (("A", 1.25), ("B", 0.9)))
    desk.load("loss_costs", editions(costs, costs, state="IA"))
    desk.load("experience", rows.query("policy_year < 2024"))
    flows.lcm(desk.db, direct=True, companies=companies, rate_level={"credibility": 1}, trend={"annual": 0.0})
    desk.load("experience", rows.query("policy_year == 2024"))
    result = flows.monitor("latest", desk.db, at_ultimate=True, direct=True)
    return result.tables["monitoring_totals"].set_index("name")["ratio"], result.findings["message"].str.cat()


@pytest.mark.slow
def test_a_multiplier_provides_for_the_losses_that_its_expenses_leave(desk):
    """A keeps 1.25 with expenses of 20%, and B files 1.25 with no expenses. Both provide for the loss costs alone."""
    kept = {"current_multiplier": 1.25, "multiplier": 1.25}
    ratios, _ = adopt(desk, {"A": kept | {"other_expense": 0.2}, "B": kept})
    assert ratios[["A", "B"]].tolist() == pytest.approx([1.25, 0.9])


@pytest.mark.long
def test_the_pages_say_which_class_is_per_person_and_a_company_that_did_not_file_is_left_out(desk):
    persons = pd.DataFrame({"class_code": "0908", "policy_year": YEARS, "payroll": 2000, "losses": 2000 * 150})
    formula = {"A": {"current_multiplier": 1.25, "other_expense": 0.2}}
    ratios, told = adopt(desk, formula, COSTS | {"0908P": 150}, persons)
    assert ratios[["IA", "0908"]].tolist() == pytest.approx([1.25 / 0.8 / 1.563] * 2, abs=7e-4)
    assert "B" not in ratios
    assert "A company has no filed rates" in told


@pytest.mark.long
@pytest.mark.parametrize("is_named", [True, False])
def test_each_company_has_the_average_modification_of_its_own_premium(desk, is_named):
    """With no policies. A's modifications are 0.8 and B's are 1.2, and so are their losses, so the rates are right."""
    mods = {"A": 0.8, "B": 1.2} if is_named else {"A": 0.7, "B": 0.9}
    rows = pd.concat(times(BOOK.experience, "losses", mod).assign(company=name) for name, mod in mods.items())
    rows = rows if is_named else rows.groupby(["class_code", "policy_year"], as_index=False).sum(numeric_only=True)
    premium = pd.concat(
        times(BOOK.premium, "premium", mod).assign(company=n, average_mod=mod) for n, mod in mods.items()
    )
    desk.load("loss_costs", editions(COSTS, COSTS, state="IA"))
    desk.load("experience", rows.query("policy_year < 2024"))
    desk.load("premium", premium.query("policy_year < 2024"))
    companies = {name: {"current_multiplier": 1.25, "other_expense": 0.2} for name in mods}
    filed = flows.lcm(desk.db, direct=True, companies=companies, rate_level={"credibility": 1}, trend={"annual": 0.0})
    assert filed.tables["multipliers"]["modification"].tolist() == pytest.approx([1, 1])
    for kind, later in (("experience", rows), ("premium", premium)):
        desk.load(kind, later.query("policy_year == 2024"))
        assert desk.command("monitor", "--at-ultimate", "--direct").code == 0
        ratios = desk.sql("select ratio from latest.monitoring_totals")["ratio"]
        assert ratios.tolist() == pytest.approx([1] * len(ratios))
