"""Each company's history of expenses, and when its losses are paid."""

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.rating.multiplier import payments
from ratewright.book.states import identity
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.declared import of_state
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.multipliers.books import each_company
from ratewright.flows.stages.development.bases import BASES
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs.indication import PAID
from ratewright.schemas.inputs.multipliers import LINES
from ratewright.schemas.multipliers import ExpenseRatios, PaidPatterns

_FIRST_REPORT = 18  # months, in a listing that has only report numbers


@stage(
    ExpenseRatios,
    reads=["editions", "input.expenses"],
    settings=["companies"],
    across=[],
    idle_without="input.expenses",
)
def expense_ratios(context: Context) -> pd.DataFrame:
    given, found = context["input.expenses"], [from_records(ExpenseRatios, [])]
    states, names = given["state"].map(identity), given["company"].map(identity, na_action="ignore")
    for state in context["editions"]["state"]:
        for name, company in of_state(context.settings, state).companies.items():
            places = [
                given[(states == identity(where)) & whose]
                for where in (state, ALL)
                for whose in (names == identity(name), names.isna())
            ]
            if (
                all(rows.empty for rows in places)
                and company.multiplier in (None, "formula")
                and company.general is None
            ):
                known = suggest(name, given["company"].dropna().unique()) if names.notna().any() else ""
                raise InputError(
                    f'input.expenses has no row for the company "{name}" in state {state}. {known}'.strip()
                )
            for line in LINES:
                rows = next((rows for rows in places if rows[line].notna().any()), given.head(0)).dropna(subset=line)
                premium = rows["earned_premium"].fillna(rows["premium"]) if line == "general" else rows["premium"]
                rows = rows[["policy_year"]].assign(
                    state=state, company=name, line=line, amount=rows[line], premium=premium
                )
                is_recent = rows["policy_year"].rank(ascending=False) <= company.expense_years
                found.append(rows.assign(ratio=rows["amount"] / rows["premium"], is_averaged=is_recent))
    return pd.concat(found, ignore_index=True)


@stage(
    PaidPatterns,
    reads=["editions", "triangle_factors", "loss_triangles", BASES],
    settings=["companies"],
    per="editions",
)
def paid_patterns(context: Context) -> pd.DataFrame:
    found = [from_records(PaidPatterns, [])]
    for state, name in each_company(context).to_numpy():
        if (company := context.settings.companies[name]).interest:
            shares = floats(company.paid_pattern) / (sum(company.paid_pattern) or 1)
            years, shares = (
                (np.arange(len(shares)) + 0.5, shares) if len(shares) else _of_triangle(context, state, name)
            )
            rows = pd.DataFrame({"state": state, "company": name, "years": years, "share": shares}).query("share != 0")
            worth = rows["share"] / (1 + company.interest) ** rows["years"]
            found.append(rows.assign(position=range(1, len(rows) + 1), present_value=worth))
        elif company.paid_pattern:
            raise InputError(f'The company "{name}" has a paid_pattern and no `interest`. Give that, or leave it out.')
    return pd.concat(found, ignore_index=True)


def _of_triangle(context: Context, state: str, company: str) -> tuple[Floats, Floats]:
    """The parts count by their ultimates. The average policy starts in the middle of a policy year, and with an
    accident year."""
    factors, cells = (
        rows[(rows["state"] == state) & (rows["basis"] == PAID)]
        for rows in (context["triangle_factors"], context["loss_triangles"])
    )
    if factors["report"].nunique() < 2:
        raise InputError(
            f'The company "{company}" has a rate of interest, and state {state} has no paid triangle to show when '
            "losses are paid. Load one, or give the company a paid_pattern."
        )
    latest = join.inner(
        cells.sort_values("report").drop_duplicates(keys.PART_YEAR, keep="last"),
        factors,
        [*keys.PART, "report"],
        "to_ultimate",
    )
    ultimates = (latest["amount"] * latest["to_ultimate"]).groupby(latest["part"]).sum()
    months = factors["age"].fillna(_FIRST_REPORT + YEAR * (factors["report"] - 1))
    paid = (1 / factors.assign(age=months).pivot(index="age", columns="part", values="to_ultimate")).ffill().fillna(0)
    years, shares = payments(floats(paid.index) / YEAR, floats((paid @ ultimates / ultimates.sum()).clip(upper=1)))
    is_by_policy = context[BASES].set_index("state")["year_basis"][state] == "policy"
    return np.maximum(years - 0.5 * is_by_policy, 0), shares
