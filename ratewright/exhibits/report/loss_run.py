"""The review of a claim listing or a loss run."""

import pandas as pd

from ratewright.exhibits.report.content import CLASS, STATE, Block, Column, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.summary import basis_text

_YEAR = Column("policy_year", "Year", Style.WHOLE)  # it may be an accident year
_MOST_AGES = 12
_TRIANGLES = {
    "incurred": "Incurred losses",
    "paid": "Paid losses",
    "claims": "Claims reported",
    "open_claims": "Open claims",
}
_LISTS = {
    "largest": ("Largest claims", "As each stands at the latest valuation, before any loss limit."),
    "movement": ("Largest movements", "The change in incurred losses since the valuation before."),
    "reopened": ("Reopened claims", "The largest of those that were closed and opened again."),
    "vanished": ("Open claims that vanished", "The largest of the open claims that the latest valuation leaves out."),
}
_STEPS = {
    "loaded": "In the files",
    "earlier_reports": "Other valuations",
    "not_used": "Years not rated",
    "expenses": "Expenses",
    "recoveries": "Recoveries",
    "unpaid": "Not yet paid",
    "excess": "Above the limits",
    "spread_back": "Excess put back",
    "factors": "Input factors",
    "development": "Development",
    "trend": "Trend",
    "levelled": "Rated losses",
}


def review(run: StoredRun) -> Section:
    if not run.has("loss_run_triangles"):
        return Section("Loss run", [])
    blocks: list[Block] = [f"The claims are rated as {text}." for text in basis_text(run["claim_basis"])]
    return Section("Loss run", [*blocks, *_triangles(run), *_lists(run), reconciliation(run)])


def _triangles(run: StoredRun) -> list[Table]:
    rows = run["loss_run_triangles"]
    is_dated = rows["valuation_date"].notna()
    first = rows["state"].map(run["claim_basis"].set_index("state")["first_age"]).fillna(0)
    ages = rows["development"]
    is_thinned = ages.nunique() > _MOST_AGES and bool(is_dated.any())
    rows = rows[~is_dated | ((ages - first) % 12 == 0) | (not is_thinned)]
    labels = {age: f"{age} months" if is_dated.all() else f"Report {age}" for age in sorted(set(rows["development"]))}
    columns = [STATE, _YEAR, *(Column(f"at_{age}", label, Style.AMOUNT) for age, label in labels.items())]
    note = "The table loss_run_triangles has the valuations of the other months too." * is_thinned
    return [
        Table(title, _across(rows, name), columns, note)
        for name, title in _TRIANGLES.items()
        if rows[name].notna().any()
    ]


def _across(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    wide = rows.pivot(index=["state", "policy_year"], columns="development", values=name).astype(float)
    return wide.add_prefix("at_").reset_index()


def _lists(run: StoredRun) -> list[Table]:
    claims = run.tables["loss_run_review"].query("state in @run.states")
    columns = [STATE, Column("claim_id", "Claim"), _YEAR, CLASS, Column("status", "Status")]
    columns += [Column(name, name.capitalize(), Style.AMOUNT) for name in ("incurred", "paid", "movement")]
    return [
        Table(title, rows, columns, note)
        for topic, (title, note) in _LISTS.items()
        if len(rows := claims[claims["topic"] == topic].sort_values(["state", "position"]))
    ]


def reconciliation(run: StoredRun) -> Table:
    rows = run["claim_reconciliation"]
    shown = [name for name in _STEPS if name in ("loaded", "levelled") or (rows[name].abs() > 0.005).any()]
    columns = [STATE, _YEAR, *(Column(name, _STEPS[name], Style.AMOUNT) for name in shown)]
    return Table("From files to rated losses", rows, columns, "Each row adds up to its rated losses.")
