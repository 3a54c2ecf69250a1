"""The factor that takes each year of the classes' losses to ultimate, from its state's triangle."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.book.parts import nearest_parts
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.development.bases import BASES, CLASSES, of_state
from ratewright.flows.stages.development.factors import DIAGONAL
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas.inputs.indication import PAID, REPORTED

_TYPES = {"state": "str", "part": "str", "policy_year": "int64", "development": "float", "is_between": "bool"}
# A year that has no row is at its ultimate, as far as any triangle says.
CLASS_DEVELOPMENT: Value[pd.DataFrame] = Value("class_development", pd.DataFrame(columns=list(_TYPES)).astype(_TYPES))
_ULTIMATE, _CLOSE = "ultimate", 0.1


@stage(
    CLASS_DEVELOPMENT,
    reads=["triangle_factors", "class_years", "experience_sources", "claim_basis", DIAGONAL, BASES, PLAN],
    idle_without="triangle_factors",
)
def class_development(context: Context) -> pd.DataFrame:
    sources, found = context["experience_sources"], []
    sources = sources[(sources["source"] != "nothing") & (sources["policy_year"] <= context[PLAN].through)]
    sources = sources[sources["state"].isin(context["triangle_factors"]["state"])]
    parts = context["class_years"].groupby("state")["part"].unique()
    bases = context[BASES].set_index("state").to_dict("index")
    for (state, source), years in sources[sources["state"].isin(parts.index)].groupby(["state", "source"]):
        cells, factors = (of_state(context, name, state) for name in (DIAGONAL, "triangle_factors"))
        basis, on_triangles = bases[state]["basis"], bases[state]["losses_from"] != CLASSES
        if source == "experience":
            basis = _basis_of(context, years, cells) if on_triangles else _ULTIMATE
            years = years.assign(age=np.nan)
        otherwise = _in_triangle(years, cells[cells["basis"] == basis]) if on_triangles else YEAR * years["report"]
        ages = years["age"].astype(float).fillna(otherwise.astype(float))
        cells, factors = (rows[rows["basis"] == basis] for rows in (cells, factors))
        years, ages = years[ages.notna()], ages.dropna()
        floor = years["policy_year"].map(cells.groupby("policy_year")["floor"].max()).astype(float).fillna(1)
        for part in parts[str(state)] if len(years) and len(factors) else ():
            own = factors[factors["part"].isin(nearest_parts(part, factors["part"].unique()))]
            development = floats(floor) / _known_share(own, cells, floats(ages))
            is_between = years["age"].notna() & ~ages.isin(own["age"].dropna()) & (development != 1)
            found.append(
                years[["state", "policy_year"]].assign(part=part, development=development, is_between=is_between)
            )
    return pd.concat(found, ignore_index=True) if found else CLASS_DEVELOPMENT.default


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
    ages = cells.groupby("policy_year")["age"].max().astype(float)
    valuation = (YEAR * ages.index.to_series().astype(float) + ages).max()
    return years["policy_year"].map(ages).astype(float).fillna(valuation - YEAR * years["policy_year"])


def _basis_of(context: Context, years: pd.DataFrame, cells: pd.DataFrame) -> str:
    """Experience does not say whether it is reported, paid or ultimate. The diagonal that it adds up to does."""
    state, held = years["state"].iloc[0], [one for one in (REPORTED, PAID) if (cells["basis"] == one).any()]
    if not held:
        return _ULTIMATE
    totals = of_state(context, "class_years", state).groupby("policy_year")["losses"].sum()
    diagonals = {one: cells[cells["basis"] == one].groupby("policy_year")["latest"].sum() for one in held}
    first = cells[cells["basis"] == held[0]]
    diagonals[_ULTIMATE] = (first["latest"] * first["to_ultimate"]).groupby(first["policy_year"]).sum()
    totals = totals[totals.index.isin(years["policy_year"]) & totals.index.isin(first["policy_year"])]
    gaps = pd.Series({one: (totals - amounts).abs().sum() for one, amounts in diagonals.items()})
    basis = str(gaps.idxmin()) if gaps.min() < _CLOSE * totals.abs().sum() else held[0]
    told = findings.experience_at_ultimate if basis == _ULTIMATE else findings.developed_by_triangle
    context.report(told(years[["state"]].head(1), basis=basis))
    return basis
