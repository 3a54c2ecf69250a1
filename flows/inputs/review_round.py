"""Selections beside the overrides that stand, and the doubts about those that come from a review sheet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.errors import InputError, listing
from ratewright.intake.deliveries import Delivery
from ratewright.intake.values.typed import identities
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL, TOTAL
from ratewright.sql import Connection, frame_of

# What the doubts read, besides the inputs.
READS = ("audit.runs", "audit.publications", "result.pure_premiums")
_FAR = 3


def beside_standing(new: pd.DataFrame, held: pd.DataFrame) -> pd.DataFrame:
    """All the overrides of the new ones' states, once those have taken the place of any of the same class and part."""
    ours, theirs = (identities(rows[keys.CLASS_PART]) for rows in (new, held))
    pairs = ours.assign(code=new["class_code"]).merge(
        theirs.reset_index(), on=["class_code"], validate="m:m", suffixes=("", "_held")
    )
    is_same_state = pairs["state"] == pairs["state_held"]
    meets = is_same_state | (pairs["state"] == ALL) | (pairs["state_held"] == ALL)
    for row in pairs[meets & ((pairs["part"] == TOTAL) != (pairs["part_held"] == TOTAL))].to_dict("records"):
        raise InputError(
            f"Class {row['code']} already has an override of the part {row['part_held']}, and a total and a part "
            f"cannot both be overridden. First give `ratewright override clear {row['code']}`."
        )
    gone = pairs.loc[is_same_state & (pairs["part"] == pairs["part_held"]), "index"]
    return pd.concat([held[held["state"].isin(new["state"])].drop(gone), new], ignore_index=True)


def doubt_review(connection: Connection, delivery: Delivery) -> Iterator[findings.Finding]:
    if (rows := delivery.reviewed) is None:
        return
    query = "select state, class_code, run_id, sum(formula) as formula from latest.pure_premiums group by all"
    latest = identities(frame_of(connection.sql(query)).astype(dict.fromkeys(keys.CLASS, "str")))
    rows = join.left(identities(rows), latest, keys.CLASS).assign(class_code=rows["class_code"].to_numpy())
    is_latest = (pd.to_numeric(rows["run"], errors="coerce") == rows["run_id"]) & np.isclose(
        rows["formula_when_set"], rows["formula"].astype(float), rtol=1e-6, atol=1e-4
    )
    for state, old in rows[~is_latest].groupby("state"):
        newest = latest.loc[latest["state"] == state, "run_id"]
        now = f"the latest revision is run {newest.iloc[0]}" if len(newest) else "this warehouse has no such revision"
        now += ", whose formula pure premiums are not those of the sheet" * bool(
            (old["run"] == str(newest.max())).all()
        )
        yield findings.review_of_older_run(old[keys.CLASS], run=listing(old["run"].unique()), now=now)
    formula = rows["formula_when_set"]
    far = rows[(formula > 0) & ~rows["pure_premium"].between(formula / _FAR, formula * _FAR)]
    seen = [
        f"Class {r.class_code} is selected at {r.pure_premium:.4g}, against {r.formula_when_set:.4g}"
        for r in far.itertuples()
    ]
    yield findings.far_selection(far[keys.CLASS].assign(seen=seen))
