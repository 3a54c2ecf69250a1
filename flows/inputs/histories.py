"""A file of changes adds to the history that is loaded, and corrects it."""

from dataclasses import replace

import pandas as pd

from ratewright import findings
from ratewright.intake.deliveries import Delivery
from ratewright.schemas import join
from ratewright.schemas.fields import TOTAL

_LINE = ["state", "kind", "part"]
_NEARBY = pd.Timedelta(days=180)


def with_history(delivery: Delivery, standing: pd.DataFrame) -> tuple[Delivery, bool]:
    """The delivery, and whether it only adds to the `standing` changes. Otherwise it now has those that it leaves.

    A change replaces those of its own date. A file that restates most of the changes between its first date and its
    last is the whole history of that time, so any other there was misdated, and goes."""
    new = delivery.rows.fillna({"part": TOTAL}).astype({"date": "str"})
    held = join.among(standing, new, _LINE[:2])
    spans = new.groupby(_LINE[:2], as_index=False).agg(first=("date", "min"), last=("date", "max"))
    old = join.left(held.fillna({"part": TOTAL}), spans, _LINE[:2])
    is_restated = join.left(old, new[[*_LINE, "date"]].drop_duplicates().assign(met=1), [*_LINE, "date"])["met"].notna()
    is_within = old["date"].between(old["first"], old["last"])
    is_whole = is_restated.astype(float).where(is_within).groupby([old[name] for name in _LINE]).transform("mean") > 0.5
    is_kept = ~(is_restated | (is_within & is_whole))

    pairs = new.merge(old[is_kept], on=_LINE, validate="m:m", suffixes=("", "_old"))
    is_near = (pd.to_datetime(pairs["date"]) - pd.to_datetime(pairs["date_old"])).abs() < _NEARBY
    twins = pairs[is_near & (pairs["change"].astype(float) == pairs["change_old"])]
    delivery = replace(
        delivery,
        detected=[
            *delivery.detected,
            *[f"the earlier changes, {is_kept.sum():,} in all, are kept"] * bool(is_kept.any()),
        ],
        remarks=[*delivery.remarks, findings.change_repeated(twins[["state"]])],
    )
    if is_kept.all():
        return delivery, bool(len(held))
    return replace(delivery, rows=pd.concat([held[is_kept], delivery.rows], ignore_index=True)), False
