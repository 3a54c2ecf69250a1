"""Rows that are named as totals, or that lack a label as totals do. Each is checked against its rows, and left out."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ratewright.intake.layouts.sums import Amounts

TOTAL_WORDS = r"(?i)\b(?:sub-?)?totals?\b|^sum:?$|^all (?:classes|years|states|claims)"
TOTAL_LETTERS = (b"total", b"sum", b"all ")  # any match of the above holds one
_AROUND_A_LABEL = r"(?i)\b(?:grand|(?:sub-?)?totals?|for|of|class|year|policy|state)\b|[:,]"

Positions = NDArray[np.int64]


class Subtotals:
    """`labels` are the columns that say what a row is about, as they are written, and `filled` the same once labels
    are filled down. `suspects` marks the rows that may be totals."""

    def __init__(
        self, labels: pd.DataFrame, filled: pd.DataFrame, amounts: Amounts, suspects: "pd.Series[bool]"
    ) -> None:
        self._amounts, self._suspects = amounts, np.flatnonzero(suspects)
        self._positions = np.flatnonzero(~suspects)
        self._data = filled[~suspects]
        self._known = {name: set(self._data[name].unique()) - {""} for name in filled}
        self._written, self._filled = (
            dict(zip(self._suspects.tolist(), self._bare(rows[suspects]).to_dict("records"), strict=True))
            for rows in (labels, filled)
        )
        self._groups = cache(self._grouped)
        self._running: dict[tuple[tuple[str, str], ...], tuple[Positions, NDArray[np.float64], Positions]] = {}

    @staticmethod
    def _bare(rows: pd.DataFrame) -> pd.DataFrame:
        """Such as 8810 for "8810 Total"."""
        stripped = {
            name: cells.str.replace(_AROUND_A_LABEL, "", regex=True).str.strip() for name, cells in rows.items()
        }
        return pd.DataFrame(
            {name: cells.mask(cells.str.contains(TOTAL_WORDS), stripped[name]) for name, cells in rows.items()}
        )

    def summed_by(self, position: int) -> int:
        """How many rows this one is the sum of, or 0 if it is the sum of none."""
        for scope in self._scopes(position):
            for counts, sums in self._runs(scope, position):
                if (agrees := self._amounts.agree(position, sums, counts)).any():
                    return int(counts[agrees].max())
        return 0

    def nearest(self, position: int) -> tuple[int, float]:
        """For a total that agrees with nothing: the first column in which the likeliest rows differ, and their sum."""
        (near_counts, near_sums), (all_counts, all_sums), _ = self._runs(self._scopes(position)[0], position)
        counts, sums = np.append(near_counts[:1], all_counts), np.vstack([near_sums[:1], all_sums])
        stated = self._amounts.values[position]
        best = int(np.nansum(np.abs(sums - stated) / (np.abs(stated) + 1), axis=1).argmin())
        column = int(self._amounts.differ(position, sums[[best]], counts[[best]])[0].argmax())
        return column, float(sums[best, column])

    def _scopes(self, position: int) -> list[tuple[tuple[str, str], ...]]:
        """The labels that the row shares with its rows. A total's own name may stand in any column."""

        def shared(labels: Mapping[object, str]) -> tuple[tuple[str, str], ...]:
            own = {str(name): text for name, text in labels.items() if text in self._known[name]}
            for text in (text for name, text in labels.items() if text and name not in own):
                own |= {str(name): text for name, known in self._known.items() if text in known and name not in own}
            return tuple(sorted(own.items()))

        return list(dict.fromkeys([shared(self._filled[position]), shared(self._written[position]), ()]))

    def _grouped(self, names: tuple[str, ...]) -> dict[object, Positions]:
        if not names:
            return {(): self._positions}
        groups = self._data.groupby(list(names), sort=False).indices
        return {key if len(names) > 1 else (key,): self._positions[found] for key, found in groups.items()}

    def _runs(
        self, scope: tuple[tuple[str, str], ...], position: int
    ) -> Iterator[tuple[Positions, NDArray[np.float64]]]:
        """The sums, and the counts, of the rows in scope: those since the last total, all of them, and then each run
        that reaches from this row to another total."""
        if scope not in self._running:
            names, values = tuple(name for name, _ in scope), tuple(text for _, text in scope)
            rows = self._groups(names).get(values, np.array([], np.int64))
            breaks = np.flatnonzero(np.diff(np.searchsorted(self._suspects, rows))) + 1
            self._running[scope] = rows, self._amounts.running(rows), np.concatenate([[0], breaks, [len(rows)]])
        rows, running, ends = self._running[scope]
        here = int(np.searchsorted(rows, position))
        at = int(np.searchsorted(ends, here))
        nearby = ends[max(at - 1, 0) : at + 2]
        yield np.abs(nearby - here), np.sign(nearby - here)[:, None] * (running[nearby] - running[here])
        yield np.array([len(rows)]), running[[-1]] + (0 if scope else self._amounts.aside)
        yield np.abs(ends - here), np.sign(ends - here)[:, None] * (running[ends] - running[here])


def named_as_totals(cells: pd.DataFrame) -> "pd.Series[bool]":
    marks = pd.Series(False, cells.index)
    for _, column in cells.items():
        marks |= column.str.contains(TOTAL_WORDS)
    return marks


def without_names(labels: pd.DataFrame) -> pd.DataFrame:
    """An employer may be called Total Roofing. Its row has a class, and the rest of its name is no other label."""
    if not {"risk_id", "class_code"} <= set(labels.columns):
        return labels
    rows = labels[labels["risk_id"].str.contains(TOTAL_WORDS) & (labels["class_code"] != "")]
    rest = rows["risk_id"].str.replace(_AROUND_A_LABEL, "", regex=True).str.strip()
    is_name = rest.str.contains(r"[^\W\d]{2}") & rows["risk_id"].str.contains("(?i)total")
    is_name &= ~rest.str.fullmatch(r"(?i)(?:all|sum|(?:all )?(?:policies|risks|employers|classes|payroll))")
    for _, column in labels.items() if is_name.any() else ():
        is_name &= ~rest.isin(column.unique())
    return labels.assign(risk_id=labels["risk_id"].mask(is_name.reindex(labels.index, fill_value=False), "a name"))
