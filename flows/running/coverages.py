"""A coverage whose cost differs is rated as a class of its own, under the class's code and the coverage's name."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.chance.coverages import differ_in_cost
from ratewright.schemas import join, keys
from ratewright.settings import Settings

Tables = Mapping[str, pd.DataFrame]


def coverages_apart(inputs: Tables, settings: Settings) -> tuple[dict[str, pd.DataFrame], list[findings.Finding]]:
    """The inputs that change. A class's main coverage keeps its code, and so its current loss cost and its policies."""
    experience, pooled = inputs["experience"], settings.experience.pool_coverages
    if settings.coverage or pooled or experience["coverage"].nunique() < 2:
        return {}, []
    rows = experience[[*keys.CLASS_YEAR, "coverage", "payroll"]].assign(
        losses=experience.filter(regex="losses$").sum(axis=1),
        claims=experience.filter(regex="claims$").max(axis=1),
        own_code=experience["class_code"] + " " + experience["coverage"],
    )
    rows["is_main"], rows["differs"] = _is_main(rows), pooled is False
    for _, own in rows[(rows["payroll"] > 0) & (pooled is None)].groupby("state"):
        rows.loc[own.index, "differs"] = differ_in_cost(own, settings.chance.default_cv)
    # One that has been adopted, or given a loss cost of its own, stays apart.
    costed = pd.MultiIndex.from_frame(inputs["underlying"][keys.CLASS])
    differs = rows["differs"].groupby([rows["state"], rows["own_code"]]).transform("any")
    is_apart = ~rows["is_main"] & (differs | pd.MultiIndex.from_frame(rows[["state", "own_code"]]).isin(costed))

    listed = join.among(inputs["exposure"][keys.YEAR], inputs["claims"], keys.YEAR)
    listed = listed if settings.claims.prefer == "claims" else join.without(listed, rows, keys.YEAR)
    is_mixed = rows["state"].isin(listed["state"])
    told = [findings.coverages_pooled(rows[is_apart & is_mixed][keys.CLASS])]
    apart = rows.loc[is_apart & ~is_mixed, [*keys.CLASS, "own_code"]].drop_duplicates()
    told.append(findings.coverages_apart(apart.assign(class_code=apart["own_code"])))

    def with_copies(kind: str, classes: pd.DataFrame) -> pd.DataFrame:
        copies = classes.merge(inputs[kind], on=keys.CLASS, validate="m:m")
        copies = join.without(copies.assign(class_code=copies.pop("own_code")), inputs[kind], keys.CLASS)
        return pd.concat([inputs[kind], copies.assign(**{"merged_into": None} if kind == "classes" else {})])

    shared = apart[apart["state"].isin(_with_pooled_costs(rows.assign(is_apart=is_apart), inputs["underlying"]))]
    changed = {
        "experience": experience.assign(class_code=rows["class_code"].mask(is_apart & ~is_mixed, rows["own_code"])),
        "classes": with_copies("classes", apart),
        "underlying": with_copies("underlying", shared),
    }
    return {kind: one.astype(inputs[kind].dtypes).reset_index(drop=True) for kind, one in changed.items()}, told


def _is_main(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Of a class's coverages, the one with the most payroll in the state, and of two alike the cheaper."""
    sums = rows.groupby(["state", "coverage"])[["payroll", "losses"]].transform("sum")
    ranked = rows.loc[sums.sort_values(["payroll", "losses"], ascending=[False, True]).index]
    return rows["coverage"] == ranked.groupby(keys.CLASS)["coverage"].transform("first")[rows.index]


def _with_pooled_costs(rows: pd.DataFrame, underlying: pd.DataFrame) -> list[str]:
    """The states whose current loss costs are nearer to those of all coverages together than to the main one's."""
    costs = underlying.groupby(keys.CLASS, as_index=False)[["pure_premium"]].sum()
    rows = join.inner(rows, costs, keys.CLASS)
    rows["due"] = rows["payroll"] * rows["pure_premium"] / 100
    is_split = rows.groupby(keys.CLASS)["is_apart"].transform("any")
    others, main, together = (
        some.groupby("state")["losses"].sum() / some.groupby("state")["due"].sum()
        for some in (rows[~is_split], rows[is_split & ~rows["is_apart"]], rows[is_split])
    )
    level = others.reindex(main.index).fillna(1)
    gaps = (
        pd.DataFrame({"main": main, "together": together}).div(level, axis="index").clip(lower=1e-9).map(np.log).abs()
    )
    return list(gaps.index[gaps["together"] < gaps["main"]])
