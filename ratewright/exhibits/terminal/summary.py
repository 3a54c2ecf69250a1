"""A run on one screen."""

from collections.abc import Mapping
from math import nan

import pandas as pd

from ratewright.errors import listing
from ratewright.exhibits.terminal import verdicts
from ratewright.exhibits.terminal.findings import findings_text
from ratewright.exhibits.terminal.indication import company_text, indicated_text, selected_text
from ratewright.exhibits.terminal.screen import screen, title
from ratewright.exhibits.terminal.tables import as_text, cells_of
from ratewright.schemas import join, keys
from ratewright.settings import Settings

Tables = Mapping[str, pd.DataFrame]

BOOK_TABLES = ("pure_premiums", "levelled_experience", "experience_sources", "claim_basis")
WEIGHTS = {"current_weight": "current", "proposed_weight": "loss_cost"}
METHOD_ADVICE = "method_losing"
_FEW_MOVES, _MOST_MOVES = 4, 10


def book_text(tables: Tables) -> str:
    premiums = tables["pure_premiums"]
    states = sorted(premiums["state"].unique())
    years = tables["levelled_experience"]["policy_year"]
    book = (
        f"{verdicts.kind_of_year(tables)} {verdicts.years_text(years)}; "
        f"{premiums['class_code'].nunique():,} classes; "
        f"{'part' if premiums['part'].nunique() == 1 else 'parts'} {listing(sorted(premiums['part'].unique()))}"
    )
    if len(states) > 1 or states != ["ALL"]:
        book += f"; {'state' if len(states) == 1 else 'states'} {listing(states, 6)}"
    sources = join.among(tables["experience_sources"], tables["levelled_experience"], keys.YEAR)
    if len(listed := sources.loc[(sources["source"] == "claims") & sources["state"].isin(states), "state"].unique()):
        book += "; from claims" + ("" if len(listed) == len(states) else f" in {listing(listed, 6)}")
    return book


def basis_text(basis: pd.DataFrame) -> list[str]:
    """A sentence for each basis on which claims are rated, unless they are a plain listing with report numbers."""
    told: dict[str, list[str]] = {}
    for row in basis.astype(object).where(basis.notna(), None).to_dict("records"):
        words = [
            f"{row['amounts']} losses by {row['year_basis']} year",
            row["valuation_date"] and f"valued {row['valuation_date']}",
            row["expenses"] and f"expenses {row['expenses']}",
            row["recoveries"] and f"{row['recoveries']} of recoveries",
        ]
        told.setdefault(", ".join(filter(None, words)), []).append(row["state"])
    return [
        text + f" ({listing(states, 6)})" * (len(told) > 1)
        for text, states in told.items()
        if text != "incurred losses by policy year"
    ]


def revision_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    """The change, how sure it is, the largest moves, and what to do. The evidence on methods is in the report."""
    has_level, rates = "rate_level" in tables, tables["rates"]
    basis = book_text(tables) + f"; coverage {settings.coverage} alone" * bool(settings.coverage)
    basis += f"; company {settings.company} alone" * bool(settings.company)
    own = [settings.of_state(state) for state in rates["state"].unique()]
    text = screen(
        title("Revision", run_id, settings),
        {
            "Rates": [_rates_text(rates, settings)],
            "Indicated": indicated_text(tables, settings) if has_level else [],
            "Selected": selected_text(tables) if has_level else [],
            "Company": company_text(tables)
            if has_level and any(one.rate_level.current_multiplier for one in own)
            else [],
            "Premium": _premium_text(tables) if "impact_summary" in tables else [],
            "Largest": _moves_text(rates) if run_id else [],
            "Experience": [f"{basis}; method {tables['pure_premiums']['method'].iloc[0]}"],
            "Claims": basis_text(tables["claim_basis"]),
            "To do": [_to_do(findings), *findings.loc[findings["code"] == METHOD_ADVICE, "message"].head(1)],
            "Findings": findings_text(findings, run_id),
        },
        "select * from latest.rates order by payroll desc limit 10" if run_id else None,
    )
    return text if run_id else f"{text}\n\n{_largest_moves(rates)}"


def _to_do(findings: pd.DataFrame) -> str:
    if (findings["severity"] == "question").any():
        return "Answer the questions above."
    if ((findings["severity"] == "warning") & findings["accepted"].isna()).any():
        return "Review the warnings below. Mend each, or accept it in the settings."
    return "Nothing needs a decision. `ratewright report` has the evidence."


def _by_move(rates: pd.DataFrame) -> pd.DataFrame:
    return rates[rates["change"].abs() >= 5e-4].sort_values("change", key=abs, ascending=False, kind="stable")


def _moves_text(rates: pd.DataFrame) -> list[str]:
    is_several = rates["state"].nunique() > 1
    moves = [
        f"{row['class_code']}{f' in {state}' * is_several} {row['change']:+.1%}"
        for row in _by_move(rates).head(_FEW_MOVES).to_dict("records")
        for state in [row["state"]]
    ]
    return [f"class {', '.join(moves)}"] * bool(moves)


def _largest_moves(rates: pd.DataFrame) -> str:
    moved = _by_move(rates)
    if moved.empty:
        cause = "No class has a current loss cost" if rates["change"].isna().all() else "No class moves"
        return f"{cause}. With --format csv, the preview prints every class's rate."
    shown = moved.head(_MOST_MOVES)
    shown = shown.assign(change=shown["change"].map("{:+.1%}".format)).round({"current": 4, "loss_cost": 4})
    names = ["state"] * (set(rates["state"]) != {"ALL"}) + ["class_code", "payroll", "current", "loss_cost", "change"]
    heading = f"The largest moves, of the {len(moved):,} classes that move:"
    return f"{heading}\n{as_text(*cells_of(shown[[*names, 'rate']])).rstrip()}"


def collected(rates: pd.DataFrame) -> pd.DataFrame:
    """For each class that has a current loss cost, the money that this and the proposed `loss_cost` collect."""
    known = rates[rates["current"] > 0]
    money = {name: known[name] * known[weight] / 100 for weight, name in WEIGHTS.items()}
    return known[["state"]].assign(**money)


def overall_change(rates: pd.DataFrame) -> float:
    """NaN where no class with payroll has a current loss cost."""
    current, proposed = collected(rates)[["current", "loss_cost"]].sum()
    return proposed / current - 1 if current > 0 else nan


def rounding_effect(rates: pd.DataFrame, settings: Settings) -> float:
    """What rounding the new rates adds to the overall change."""
    return overall_change(as_rounded(rates, settings)) - overall_change(rates)


def as_rounded(rates: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """With the loss costs that the rounded rates hold."""
    kept = {state: 1 - settings.of_state(state).expense_ratio for state in rates["state"].unique()}
    return rates.assign(loss_cost=rates["rate"] * rates["state"].map(kept).astype(float))


def _rates_text(rates: pd.DataFrame, settings: Settings) -> str:
    change, known = overall_change(rates), rates[rates["payroll"] > 0]
    if pd.isna(change):
        return "no current loss costs were input, so there is no change to report"
    weights = {settings.of_state(state).rates.weights for state in rates["state"].unique()}
    basis = " on the latest year's payroll" * (weights == {"latest"})
    rounding = round(rounding_effect(rates, settings), 4)
    return (
        f"overall change {round(change, 3) + 0:+.1%}{basis}, with classes from {known['change'].min():+z.0%} to "
        f"{known['change'].max():+z.0%}; {rates['capped'].sum():,} at a swing limit; "
        f"{rates['current'].isna().sum():,} new"
        + f"; rounding the rates {'adds' if rounding > 0 else 'takes off'} {abs(rounding):.2%}"
        * (abs(rounding) > 0)
    )


def _premium_text(tables: Tables) -> list[str]:
    """The change in rates is that of every state, so this says if the policies are those of only some."""
    priced = sorted(set(tables["impact_summary"]["state"]))
    where = f"in {listing(priced, 6)} only: " * (len(priced) < tables["rates"]["state"].nunique())
    return [where + line for line in impact_text(tables["impact_summary"])]


def impact_text(summary: pd.DataFrame) -> list[str]:
    """Over all the states of these rows of impact_summary."""
    whole, left_out = (summary[summary["breakdown"] == name] for name in ("all", "not_compared"))
    lines = []
    if (current := whole["current_premium"].sum()) > 0:
        lines.append(
            f"{whole['difference'].sum() / current:+.1%} on {current:,.0f}, for "
            f"{verdicts.count(whole['policyholders'].sum(), 'policyholder')}, whose changes are "
            f"{whole['smallest_change'].min():+.1%} to {whole['largest_change'].max():+.1%}"
        )
    if len(left_out):
        lines.append(f"left out for want of a rate: {verdicts.count(left_out['policyholders'].sum(), 'policyholder')}")
    return lines


def comparison_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    first = tables["comparison_report"]["rate_set_1"].iloc[0]
    return screen(
        title("Comparison", run_id, settings),
        {"Test": verdicts.peters_test(tables, first, settings.test.level), "Findings": findings_text(findings, run_id)},
        "select * from latest.significance_report",
    )
