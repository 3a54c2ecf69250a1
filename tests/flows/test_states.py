"""One run under each state's own settings."""

from dataclasses import replace

import pandas as pd
import pytest
from plain_book import COSTS, File, PlainBook, load_files, moved, times

from ratewright.actuarial.synthetic.claims import synthetic_listing
from ratewright.errors import InputError
from ratewright.flows.revision import REVISION
from ratewright.settings import Settings, read_settings

BOOK = PlainBook()


def test_each_state_gets_its_true_rates_under_its_own_settings(bench):
    """A has a tail, B has a trend and years from July, and C has neither."""
    trended = times(BOOK.claims, "incurred", 1.04 ** (BOOK.years - 2026))
    claims = {
        "A": times(BOOK.claims, "incurred", 1 / 1.2),
        "B": moved(trended, 6, "accident_date", "valuation_date"),
        "C": BOOK.claims,
    }
    inputs = {
        "claims": pd.concat(
            rows.assign(state=state, claim_id=state + rows["claim_id"]) for state, rows in claims.items()
        )
    }
    inputs |= {
        "exposure": pd.concat(BOOK.exposure.assign(state=state) for state in claims),
        "underlying": BOOK.underlying,
    }
    load_files(bench, [File(*pair) for pair in inputs.items()])
    config = """method = "indicated"
        rate_level.credibility = 1
        rates.expense_ratio = 0.2
        [states.A]
        development.tail = 1.2
        rates.expense_ratio = 0.5
        [states.b.trend]
        annual = 0.04
        effective_date = 2026-01-01
        [states.b.claims]
        year_start = 7"""
    bench.answers = {}
    rates = bench.revise("rate_table", bench.write("states.toml", config)).tables["rates"]
    assert rates["loss_cost"].tolist() == pytest.approx(3 * list(COSTS.values()), rel=1e-4)
    assert (rates["rate"] / rates["loss_cost"]).tolist() == pytest.approx([2] * 4 + [1.25] * 8, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("chosen", [[], pytest.param(["A", "C"], marks=pytest.mark.long)])
def test_a_run_that_takes_every_state_apart_gives_the_same_tables(bench, monkeypatch, chosen):
    classes = pd.DataFrame({"class_code": list("123456"), "hazard": 1.0, "industry_group": "other"})
    books = {state: synthetic_listing(seed, classes, range(2019, 2025)) for seed, state in enumerate("ABC")}
    inputs = {
        kind: pd.concat(getattr(book, kind).assign(state=state) for state, book in books.items())
        for kind in ("exposure", "claims")
    }
    inputs["underlying"] = pd.concat(classes[["class_code"]].assign(state=state, pure_premium=1.0) for state in "AB")
    inputs["policies"] = classes[["class_code"]].assign(state="A", risk_id=list("abcdef"), payroll=1e6)
    load_files(bench, [File(*pair) for pair in inputs.items()])
    settings = {"claims": {"claim_limit": 50_000}, "trend": {"annual": 0.02}, "state": chosen}
    whole = bench.unpublished(replace(REVISION, asks=False), **settings)
    monkeypatch.setattr(
        Settings,
        "may_differ",
        lambda self, names: any(
            (n.partition(".")[0] != "test" and "." in n)
            or n in ("credibility", "rates", "premium", "national", "development")
            for n in names
        ),
    )
    monkeypatch.setattr(Settings, "alike", lambda self, names, states: [[state] for state in states])
    apart = bench.unpublished(replace(REVISION, asks=False), **settings)
    for name, rows in whole.tables.items():
        pd.testing.assert_frame_equal(apart.tables[name], rows, obj=name)
    assert sorted(apart.findings["message"]) == sorted(whole.findings["message"])


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("[states.IA.trend]\nannual = 3", "in state IA, the setting"),
        ("[states.IA.trend]\nanual = 0", "trend.annual"),
        ("[states.IA]\nyears = 3", "years holds for the whole run"),
        ("[states.IA.test]\nlevel = 0.1", "test holds for the whole run"),
        ("[states.IA.trend]\n[states.Iowa.rates]", "two names"),
        ("[premium.current]\nexpense_konstant = 1", "is not a setting"),
    ],
)
def test_refusals(desk, text, told):
    with pytest.raises(InputError, match=told):
        read_settings(desk.write("states.toml", text))


def test_a_pasted_answer_holds_for_all_states_and_leaves_their_own_settings(desk):
    settings = read_settings(desk.write("states.toml", "[states.IA.trend]\nannual = 0.02\ndevelopment.tail = 1.1"))
    found = [(one.trend.annual, one.development.tail) for one in map(settings.of_state, ("Iowa", "KY"))]
    assert found == [(0.02, 1.1), (None, 1.1)]
