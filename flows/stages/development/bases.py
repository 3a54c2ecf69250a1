"""What each state's indication rests on: its losses, its premium and its years."""

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import YEAR
from ratewright.errors import InputError, listing
from ratewright.exhibits.terminal.ranking import advice
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.plan import INDICATED
from ratewright.schemas import join
from ratewright.schemas.indication import RateLevelSources
from ratewright.schemas.inputs.indication import EXPENSE, LOSS_BASES, PAID, PREMIUM, REPORTED

PAYROLL = "payroll"


def of_state(context: Context, name: str, state: object) -> pd.DataFrame:
    return context[name][context[name]["state"] == state]


def in_period(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    period = context["rate_level_sources"].set_index("state")
    first, last = (rows["state"].map(period[end]).astype(float) for end in ("first_year", "through"))
    return rows[rows["policy_year"].between(first, last)]


def rated(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the basis that each state selects by default."""
    return join.among(rows, context["rate_level_sources"], ["state", "basis"])


@stage(
    RateLevelSources,
    reads=["loss_triangles", "book_years", "input.triangles", "input.premium", INDICATED],
    settings=[
        *("through", "years", "rate_level.basis", "claims.year_basis", "claims.year_start"),
        *("development.basis", "development.selected"),
    ],
)
def rate_level_sources(context: Context) -> pd.DataFrame:
    return pd.DataFrame([_sources(context, state) for state in context[INDICATED].states])


def _sources(context: Context, state: str) -> dict[str, object]:
    settings, given = context.settings, of_state(context, "input.triangles", state)
    book, bases = of_state(context, "book_years", state), set(given["basis"])
    premium = (
        PREMIUM if len(of_state(context, "input.premium", state)) else "triangles" if PREMIUM in bases else PAYROLL
    )
    if premium == PAYROLL and not book["loss_cost_premium"].any():
        raise InputError(
            f"State {state} has no premium. Load it with `ratewright load premium FILE`, or load the classes' "
            "experience and their current loss costs as `underlying`. --state chooses the states to indicate."
        )
    is_by_accident = "accident" in (settings.rate_level.basis, settings.claims.year_basis)
    if has_triangles := bool(bases & set(LOSS_BASES)):
        basis = PAID if settings.development.basis == "paid" or REPORTED not in bases else REPORTED
        cells = of_state(context, "loss_triangles", state)
        through = _last_year(
            context, state, basis, cells[cells["basis"] == basis], book if premium == PAYROLL else None
        )
        _hold_against_settings(context, given, basis, is_by_accident)
    elif book.empty:
        raise InputError(f"State {state} has no losses. Load reported or paid `triangles`, or the classes' experience.")
    else:
        basis, through, is_by_accident = (
            book["basis"].iloc[0],
            context[INDICATED].through,
            bool(book["is_by_accident"].all()),
        )
    return {
        "state": state,
        "losses_from": "triangles" if has_triangles else "classes",
        "premium_from": premium,
        "basis": basis,
        "year_basis": "accident" if is_by_accident else "policy",
        "first_year": through - settings.years + 1,
        "through": through,
    }


def _hold_against_settings(context: Context, given: pd.DataFrame, basis: str, is_by_accident: bool) -> None:
    """What one state's triangles say of themselves."""
    settings, where = context.settings, given[["state"]].head(1)
    name = f"The triangles of state {given['state'].iloc[0]}"
    if basis == PAID and settings.development.basis != "paid":
        if settings.development.selected:
            raise InputError(
                f"{name} have only paid losses, but [development.selected] is for incurred ones. {advice}."
            )
        context.report(findings.rated_on_paid(where))
    if (given["basis"] == EXPENSE).any() and given.loc[given["basis"] == basis, "includes"].eq(EXPENSE).any():
        raise InputError(
            f"{name} have losses that include allocated expense, and an `expense` triangle would add it again. Load "
            "the losses without it, or leave that triangle out. If they do not include it, load them with "
            "--set includes=none."
        )
    taken, other = ("accident", "policy") if is_by_accident else ("policy", "accident")
    if (given["year_from"] == f"{other}_year").any():
        context.report(findings.year_basis(where, other=other, taken=taken))
    if given["year_kind"].eq("fiscal").any() and settings.claims.year_start == 1:
        context.report(findings.fiscal_triangles(where))


def _last_year(context: Context, state: str, basis: str, cells: pd.DataFrame, book: pd.DataFrame | None) -> int:
    """The last that is 12 months old, and that has payroll if the `book` is to give the premium."""
    asked, ages = context.settings.through, cells.groupby("policy_year")["age"].max()
    if cells.empty:
        raise InputError(f'development.basis is "paid", but state {state} has no paid triangle. Load one.')
    young = pd.DataFrame({"state": state, "policy_year": ages.index[ages < YEAR]})
    if asked is None:
        years = ages.index[ages >= YEAR]
        years = years if book is None else years.intersection(pd.Index(book["policy_year"]))
        if years.empty:
            raise InputError(
                f"No year of the triangles of state {state} is 12 months old and has premium or payroll. Check that "
                "their ages are in months, or name the last year with --through."
            )
        context.report(findings.young_year(young))
        lacking = of_state(context, "input.premium", state).loc[
            lambda rows: rows["policy_year"] == ages.index.max() + 1
        ]
        if ages.iloc[-1] >= cells["age"].min() + YEAR:  # the next year is old enough to have had a cell
            context.report(findings.last_year_without_losses(lacking[["state", "policy_year"]]))
        return int(years.max())
    if asked not in ages.index:
        raise InputError(f"--through {asked}: state {state} has no such year. Choose from {listing(ages.index, 30)}.")
    context.report(findings.young_triangle_year(young[young["policy_year"] == asked]))
    return asked
