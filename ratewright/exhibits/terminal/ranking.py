"""The back-test's ranking, and what to do about it."""

import pandas as pd

from ratewright.errors import listing
from ratewright.exhibits.terminal import verdicts
from ratewright.exhibits.terminal.findings import findings_text
from ratewright.exhibits.terminal.screen import screen, title
from ratewright.exhibits.terminal.summary import Tables
from ratewright.exhibits.terminal.tables import as_text, cells_of
from ratewright.settings import Settings

_SCORES = ["deviance", "variance_of_x", "squared_error", "lift"]
_CAVEAT = "input rates may contain a test year"
_IN_SAMPLE = "is in-sample: the adopted loss costs that it uses were fitted on a test year"


def ranking(tables: Tables) -> pd.DataFrame:
    """A row per method, best first. `ratio`, `p_value` and `verdict` are against the reference. Methods that could
    not run, or are in-sample, come last, with the reason."""
    methods = tables["backtest_methods"].drop_duplicates("method").set_index("method")
    reference = str(methods["reference"].idxmax())
    scores = _mean_scores(tables["backtest_scores"]).reindex(methods.index)
    tests = tables["comparison_report"].dropna(subset="overall_p_value")
    tests = tests[tests["rate_set_2"] == reference].drop_duplicates("rate_set_1").set_index("rate_set_1")
    verdict = (tests["overall_better"] == reference).map({True: "worse", False: "better"})
    verdict = verdict.where(tests["overall_better"].notna(), "no difference shown")
    in_sample = methods.index.isin(verdicts.in_sample_sets(tables["backtest_methods"], "method"))
    notes = methods["uses_loaded"].map({True: _CAVEAT}).astype("str").mask(in_sample, _IN_SAMPLE)
    verdict = verdict.astype("str").reindex(methods.index).mask(in_sample, "withheld")
    rows = scores.assign(
        rank=scores["deviance"].mask(in_sample).rank(method="min").astype("Int64"),
        ratio=scores["deviance"] / (scores["deviance"][reference] or float("nan")),
        p_value=tests["overall_p_value"],
        verdict=verdict.mask(methods["reference"], "reference"),
        note=("cannot run: " + methods["obstacle"]).fillna(notes),
    )
    names = ["rank", "method", "deviance", "ratio", *_SCORES[1:], "p_value", "verdict", "note"]
    return rows.reset_index().sort_values(["rank", "method"], ignore_index=True)[names]


def _mean_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """Test years count alike, and states and parts by their payroll."""
    parts = scores.groupby(["method", "state", "part"])[["payroll", *_SCORES]].mean()
    sums = parts[_SCORES].mul(parts["payroll"], axis="index").groupby("method").sum()
    return sums.div(parts["payroll"].groupby("method").sum(), axis="index")


def advice(ranked: pd.DataFrame, method_in_use: str | None) -> str:
    [reference] = ranked.loc[ranked["verdict"] == "reference", "method"]
    better = ranked[ranked["verdict"] == "better"]
    if ranked["rank"].isna().all():
        return "The verdict is withheld: every method that ran is in-sample."
    if better.empty:
        return f"No method is shown to be better than {reference} on this book."
    best = better.iloc[0]
    adaptive = better[better["method"] == "adaptive"]
    if adaptive.empty:
        return _shown(best, reference, method_in_use)
    also = "" if best["method"] == "adaptive" else f" {best['method']} ranks higher still."
    return _shown(adaptive.iloc[0], reference, method_in_use) + also


def _shown(row: "pd.Series[float]", reference: str, method_in_use: str | None) -> str:
    name = str(row["method"])
    text = f"{name} is shown to be better than {reference} on this book, with {1 - row['ratio']:.1%} less deviance."
    if name != method_in_use:
        text += f' To use it, set method = "{name}" in the settings, or give run --method {name}.'
    return text + (" Check first that the input rates predate the test years." if pd.notna(row["note"]) else "")


def tested_text(tables: Tables, settings: Settings) -> str:
    scores = tables["backtest_scores"]
    states = sorted(scores["state"].unique())
    return (
        f"{verdicts.kind_of_year(tables)} {verdicts.years_text(scores['test_year'])}, each fitted on at most "
        f"{verdicts.count(settings.years, 'earlier year')}{'' if states == ['ALL'] else f'; in {listing(states, 6)}'}"
    )


def backtest_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    ranked = ranking(tables)
    ran, barred = ranked[ranked["rank"].notna()], ranked[ranked["rank"].isna()]
    shown = ran.round(dict.fromkeys(_SCORES, 5) | {"ratio": 3, "lift": 3})
    shown = shown.assign(lift=shown["lift"] + 0.0).dropna(axis="columns", how="all")  # no "-0"
    return screen(
        title("Back-test", run_id, settings) + (f"\n\n{as_text(*cells_of(shown)).rstrip()}" if len(ran) else ""),
        {
            "Tested": [tested_text(tables, settings)],
            "Not ranked": [f"{name} {note}" for name, note in barred[["method", "note"]].to_numpy()],
            "Verdict": [advice(ranked, settings.method)],
            "Findings": findings_text(findings, run_id),
        },
        "select * from latest.backtest_scores order by test_year, part, deviance",
    )
