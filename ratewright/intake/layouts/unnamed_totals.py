"""Totals that only their sums give away: a class such as "All", "Contracting" or 9999 that is the sum of others."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ratewright import findings
from ratewright.actuarial.arrays import Floats
from ratewright.intake.forms import Sheet
from ratewright.intake.layouts.sums import Amounts

_LIKE_A_TOTAL = r"(?i)all|\(all\)|combined|overall|statewide|countrywide|aggregate|composite|sum|ttl|tot\.?"
# A code like any other needs more evidence than a word does: this many rows in a sum, in this many years.
_FEWEST_FOR_A_CODE = 3
_DIGITS = 3
_LARGE_SHARE = 0.5


def unnamed_totals(keys: pd.DataFrame, amounts: Amounts, sheet: Sheet, among: "pd.Series[bool]") -> dict[str, set[str]]:
    """For each column of the key, the labels whose every row is a sum. Only the rows marked by `among` count."""
    found: dict[str, set[str]] = {}
    for name in ("state", "coverage", "class_code"):
        if name in keys and (labels := _labels(name, keys, amounts, sheet, among)):
            found[name] = labels
            among = among & ~keys[name].isin(labels)
    return found


def _labels(name: str, keys: pd.DataFrame, amounts: Amounts, sheet: Sheet, among: "pd.Series[bool]") -> set[str]:
    codes = pd.Series(keys.loc[among, name].unique(), dtype="str")
    named = set(codes[codes.str.fullmatch(_LIKE_A_TOTAL)])
    has_digits = codes.str.contains("[0-9]")
    words = named | set(codes[~has_digits] if has_digits.mean() >= 0.5 else ())
    if len(codes) < 2 or (name != "class_code" and not named):
        return set()

    others = [other for other in keys if other != name]
    group = (keys.groupby(others, sort=False).ngroup() if others else pd.Series(0, keys.index)).to_numpy()
    totals: set[str] = set()
    while True:  # a grand total shows only once the subtotals above it are gone
        rows = np.flatnonzero(among & ~keys[name].isin(totals))
        rows = rows[np.argsort(group[rows], kind="stable")]
        values = np.nan_to_num(amounts.values[rows])
        summed, labels = _summed(values, group[rows], amounts), keys[name].iloc[rows]
        is_sum = ~labels.isin(labels[(summed == 0) & values.any(axis=1)]).to_numpy() & (summed > 0) & values.any(axis=1)
        new = set()
        for label, own in pd.Series(np.flatnonzero(is_sum)).groupby(labels[is_sum].to_numpy()):
            # A group of one class has a subtotal that is a mere copy, which is known only by the subtotals beside it.
            is_word = label in words and summed[own].max() >= (1 if totals or label in named else 2)
            if is_word or (name == "class_code" and _is_beyond_chance(values[own], summed[own], amounts)):
                new.add(str(label))
        if not new:
            break
        for label in sorted(new - words):
            sheet.doubts.append(findings.class_is_a_total(code=label))
        totals |= new
    if name == "class_code":
        share = pd.Series(summed > 1).groupby(labels.to_numpy()).mean()
        nearly = words & set(share.index[share >= _LARGE_SHARE])
        _refuse_a_wrong_total(named - totals, nearly, keys[name], amounts, sheet, among & ~keys[name].isin(totals))
    return totals


def _is_beyond_chance(sums: Floats, counts: NDArray[np.int64], amounts: Amounts) -> bool:
    """Round or rounded payrolls add up to one another by chance, and go on doing so if all grow alike."""
    payroll = sums[:, 0]
    if min(counts.max(), len(set(payroll)) + len(set(sums[:, -1])) - 1) < _FEWEST_FOR_A_CODE or not payroll.all():
        return False
    is_precise = (amounts.slack(counts)[:, 0] <= payroll / 10**_DIGITS).all()
    has_digits = all(len(f"{one:.12e}".partition("e")[0].replace(".", "").rstrip("0")) > _DIGITS for one in payroll)
    differ = len(set(np.round(sums[:, -1] / payroll, 9))) >= _FEWEST_FOR_A_CODE
    return bool(is_precise and len(sums) >= _FEWEST_FOR_A_CODE and (has_digits or differ))


def _summed(values: Floats, group: NDArray[np.integer], amounts: Amounts) -> NDArray[np.int64]:
    """Of how many other rows of its group each is the sum: of all of them, or of a run just above it or just below."""
    running = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    first, end, at = np.searchsorted(group, group), np.searchsorted(group, group, "right"), np.arange(len(group))
    payroll, near = running[:, 0], amounts.slack(np.array([2]))[0, 0]
    runs = [(end - first - 1, running[end] - running[first] - values)]
    for margin in (-near, near):
        start = np.clip(np.searchsorted(payroll, payroll[at] - values[:, 0] + margin, "right") - 1, first, at)
        for begin in (start, np.minimum(start + 1, at)):
            runs.append((at - begin, running[at] - running[begin]))
        stop = np.clip(np.searchsorted(payroll, payroll[at + 1] + values[:, 0] + margin), at + 1, end)
        for finish in (stop, np.maximum(stop - 1, at + 1)):
            runs.append((finish - at - 1, running[finish] - running[at + 1]))
    agreeing = [count * (np.abs(sums - values) <= amounts.slack(count)).all(axis=1) for count, sums in runs]
    return np.asarray(np.max(agreeing, axis=0))


def _refuse_a_wrong_total(
    named: set[str], nearly: set[str], codes: "pd.Series[str]", amounts: Amounts, sheet: Sheet, among: "pd.Series[bool]"
) -> None:
    """`nearly` are the words that are a sum in most years."""
    for label in sorted(named | nearly):
        own, rest = (np.nansum(amounts.values[among & is_it, 0]) for is_it in (codes == label, codes != label))
        if label in nearly or own > _LARGE_SHARE * rest:
            cause = f'"{label}" seems to be a total, but is not the sum of the other classes in every year'
            cure = "Look for missing or changed rows, or give --no-total-row if it is a class"
            raise sheet.place.error(codes.index[codes == label], cause, cure)
