"""The factor that takes each year of the classes' losses to ultimate, from its state's triangle."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.book.parts import covered_parts, nearest_parts
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.claims.origins import ORIGINS, ULTIMATE, is_called, was_read_with
from ratewright.flows.stages.development.bases import BASES, CLASSES, in_period, of_state
from ratewright.flows.stages.development.factors import DIAGONAL
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import LOSS_BASES, PAID, REPORTED

_TYPES = {"state": "str", "part": "str", "policy_year": "int64", "development": "float", "is_between": "bool"}
# A year that has no row is at its ultimate, as far as any triangle says.
CLASS_DEVELOPMENT: Value[pd.DataFrame] = Value("class_development", pd.DataFrame(columns=list(_TYPES)).astype(_TYPES))
_ULTIMATE = "ultimate"
# Losses that are the same, those that are near enough to tell their basis, and development that moves the level.
_SAME, _CLOSE, _MATERIAL = 0.03, 0.1, 0.02


@stage(
    CLASS_DEVELOPMENT,
    reads=[
        *("triangle_factors", "class_years", "experience_sources", "claim_basis", "rate_level_factors"),
        *(DIAGONAL, BASES, PLAN, ORIGINS),
    ],
    settings=["development.at_ultimate", "claims.prefer"],
    idle_without="triangle_factors",
)
def class_development(context: Context) -> pd.DataFrame:
    sources = context["experience_sources"]
    sources = sources[(sources["source"] != "nothing") & (sources["policy_year"] <= context[PLAN].through)]
    states = {*context["triangle_factors"]["state"]} & {*context["class_years"]["state"].unique()}
    bases, found = context[BASES].set_index("state").to_dict("index"), [CLASS_DEVELOPMENT.default]
    for (state, source), years in sources[sources["state"].isin(states)].groupby(["state", "source"]):
        basis, on_triangles = bases[state]["basis"], bases[state]["losses_from"] != CLASSES
        if source == "experience":
            found.append(_of_experience(context, years.assign(age=np.nan), basis, on_triangles))
        else:
            ages = years["age"] if on_triangles else years["age"].fillna(YEAR * years["report"])
            found.append(_developed(context, years, basis, ages))
    return pd.concat([rows for rows in found if len(rows)] or found[:1], ignore_index=True)


def _developed(context: Context, years: pd.DataFrame, basis: str, ages: "pd.Series[float]") -> pd.DataFrame:
    """One state's years, by its triangles of this basis. A year with no age has that of the triangles."""
    state, found = years["state"].iloc[0], [CLASS_DEVELOPMENT.default]
    cells, factors = (of_state(context, name, state) for name in (DIAGONAL, "triangle_factors"))
    cells, factors = (rows[rows["basis"] == basis] for rows in (cells, factors))
    ages = ages.astype(float).fillna(_in_triangle(years, cells))
    years, ages = years[ages.notna()], ages.dropna()
    floor = years["policy_year"].map(cells.groupby("policy_year")["floor"].max()).astype(float).fillna(1)
    for part in of_state(context, "class_years", state)["part"].unique() if len(years) and len(factors) else ():
        own = factors[factors["part"].isin(nearest_parts(part, factors["part"].unique()))]
        development = floats(floor) / _known_share(own, cells, floats(ages))
        is_between = years["age"].notna() & ~ages.isin(own["age"].dropna()) & (development != 1)
        found.append(years[keys.YEAR].assign(part=part, development=development, is_between=is_between))
    return pd.concat(found[1:] or found, ignore_index=True)


def _known_share(factors: pd.DataFrame, cells: pd.DataFrame, ages: np.ndarray) -> np.ndarray:
    """Of the ultimate losses of these parts together. Between two reports it grows evenly."""
    shares, weights = [], []
    for part, rows in factors.groupby("part"):
        shares.append(
            np.interp(ages, floats(rows["age"].fillna(YEAR * rows["report"])), 1 / floats(rows["to_ultimate"]))
        )
        weights.append(max((cells["latest"] * cells["to_ultimate"])[cells["part"] == part].sum(), 1e-9))
    return shares[0] if len(shares) == 1 else np.asarray(np.average(shares, axis=0, weights=weights))


def _in_triangle(years: pd.DataFrame, cells: pd.DataFrame) -> "pd.Series[float]":
    """Each year's latest age. One that the triangle lacks is taken to have been valued with the others."""
    ages = cells["age"].fillna(YEAR * cells["report"]).groupby(cells["policy_year"]).max().astype(float)
    valuation = (YEAR * ages.index.to_series().astype(float) + ages).max()
    return years["policy_year"].map(ages).astype(float).fillna(valuation - YEAR * years["policy_year"])


def _of_experience(context: Context, years: pd.DataFrame, rated: str, on_triangles: bool) -> pd.DataFrame:
    """Experience does not say whether it is reported, paid or ultimate. The diagonal that it adds up to does."""
    state, where, stated = years["state"].iloc[0], years[["state"]].head(1), context.settings.development.at_ultimate
    cells = of_state(context, DIAGONAL, state).loc[lambda rows: rows["basis"].isin(LOSS_BASES)]
    if cells.empty:
        return CLASS_DEVELOPMENT.default
    losses = of_state(context, "class_years", state)
    parts = covered_parts(losses["part"].unique(), set(cells["part"]))
    gaps = _gaps(join.among(losses[losses["part"].isin(parts)], years, keys.YEAR), cells)
    has_fit = bool(gaps.min() < _CLOSE)
    is_paid = was_read_with(context, findings.paid_losses, "experience", state) and PAID in set(cells["basis"])
    basis = str(gaps.idxmin()) if has_fit else PAID if is_paid else min(cells["basis"], key=lambda one: one != REPORTED)
    is_far = gaps.min() > (_CLOSE if basis == _ULTIMATE else _SAME)
    has_choice = (years["has_claims"] & years["has_exposure"]).any()
    if is_far and has_choice and not (on_triangles or context.settings.claims.prefer):
        context.report(findings.sources_disagree(where, gap=gaps.min()))
    if stated or (basis == _ULTIMATE and stated is None):
        context.report(findings.experience_at_ultimate(where.head(int(not stated))))
        return CLASS_DEVELOPMENT.default

    found = _developed(context, years, rated if basis == _ULTIMATE else basis, years["age"])
    given = of_state(context, "rate_level_factors", state).query("role == 'development'")
    moved = join.without(in_period(context, found), given, keys.PART_YEAR)
    matters = (moved["development"] - 1).abs().mean() > _MATERIAL
    if stated is None and (is_called(context, ULTIMATE, state) or not (has_fit or on_triangles)):
        context.report(findings.experience_age(where.head(int(matters))))
        return CLASS_DEVELOPMENT.default
    context.report(findings.developed_by_triangle(where, basis=basis))
    context.report(findings.part_undeveloped(moved.loc[~moved["part"].isin(parts) & matters, keys.PART]))
    return found[found["part"].isin(parts)]


def _gaps(losses: pd.DataFrame, cells: pd.DataFrame) -> "pd.Series[float]":
    """By how much of themselves the classes' losses miss each diagonal, and the ultimate. NaN with no year in both."""
    held = [one for one in (REPORTED, PAID) if (cells["basis"] == one).any()]
    diagonals = {one: cells[cells["basis"] == one].groupby("policy_year")["latest"].sum() for one in held}
    first = cells[cells["basis"] == held[0]]
    diagonals[_ULTIMATE] = (first["latest"] * first["to_ultimate"]).groupby(first["policy_year"]).sum()
    totals = losses[losses["policy_year"].isin(first["policy_year"])].groupby("policy_year")["losses"].sum()
    gaps = pd.Series({one: (totals - amounts).abs().sum() for one, amounts in diagonals.items()})
    return gaps / (totals.abs().sum() or np.nan)
