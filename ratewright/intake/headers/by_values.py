"""What a column's values show that it is, or is not, whatever its header says."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from ratewright.book.states import is_a_state
from ratewright.intake.forms import Sheet, two_columns
from ratewright.intake.headers.loss_columns import has_amounts
from ratewright.intake.headers.measures import words_of

_OF_AN_ADDRESS = re.compile(
    r"mail|home|resid|claimant|employee|address|insured|employer|bill|birth|domicil|licen"
    r"|\b(?:loss(?! cost)|accident|injury)\b"  # where it happened need not be the state that rates it
)
_OF_THE_RATES = re.compile(r"\b(?:rat(?:e|ing)|jur\w*|benefits?|governing|exposure|payroll|class|coverage)\b")
# These are states, and also stand for medical only, indemnity and the like.
_OTHER_CODES = {"mo", "in", "me", "pa", "ok", "co", "id", "de", "md", "ma", "or", "pr"}
_PAYROLL = re.compile(r"\b(?:payroll|wages?|remuneration|pay|earnings|exposure|premium basis)\b")
_RATED = re.compile(
    r"\b(?:subject|rate?able|rated|chargeable|includ[ae]\w*|net|wc|comp|assessable|reportable|basis|capped|limited)\b"
)
_MOST_RENEWALS, _MOST_DEDUCTIONS = 60, 8
_FEW_COMPANIES, _MOST_COMPANIES = 3, 25


def figures_in(sheet: Sheet, position: int) -> "pd.Series[float]":
    """Roughly, and in units that depend on the decimal mark, which is enough to compare a file's columns."""
    cells = sheet.cells[position].str.replace(r"^\s*\((.*)\)\s*$", r"-\1", regex=True)
    cells = cells.str.replace(r",([0-9]{1,2})\s*$", r"#\1", regex=True)
    cells = cells.mask(cells.str.contains("#"), cells.str.replace(".", "")).str.replace("#", ".")
    return pd.to_numeric(cells.str.replace(r"[^0-9.-]", "", regex=True), errors="coerce").astype(float)


def _filled(sheet: Sheet, position: int) -> "pd.Series[str]":
    cells = sheet.cells[position].str.strip()
    return cells[cells != ""]


def column_of_states(sheet: Sheet, free: Sequence[int]) -> int | None:
    found = []
    for i in free:
        words, names = words_of(sheet.headers[i]), _filled(sheet, i).head(10_000).value_counts()
        is_state = np.array([is_a_state(re.sub(r"^\d\d?\W+", "", str(name))) for name in names.index[:200]], bool)
        if len(names) and names[:200][is_state].sum() >= 0.9 * names.sum() and not _OF_AN_ADDRESS.search(words):
            is_clear = (
                re.search(r"\b(?:state|st|jur\w*)\b", words) or {str(one).lower() for one in names.index} - _OTHER_CODES
            )
            found += [i] if is_clear else []
    found = [i for i in found if _OF_THE_RATES.search(words_of(sheet.headers[i]))] or found
    if differing := [i for i in found if not sheet.cells[i].equals(sheet.cells[found[0]])]:
        raise two_columns(sheet, "state", [found[0], *differing])
    return found[0] if found else None


def refuse_other_state(sheet: Sheet, state: int, free: Sequence[int]) -> None:
    """A plain "State" may be the insured's, if another column says where the exposure is."""
    other = column_of_states(sheet, [i for i in free if _OF_THE_RATES.search(words_of(sheet.headers[i]))])
    if other is not None and not _filled(sheet, state).str.upper().equals(_filled(sheet, other).str.upper()):
        raise two_columns(sheet, "state", [state, other])


def refuse_other_costs(sheet: Sheet, costs: int, free: Sequence[int]) -> None:
    """A page may have last year's loss costs beside this year's, and its date does not say which are meant."""
    for i in free:
        words = words_of(sheet.headers[i])
        is_cost = re.search(r"\b(?:loss costs?|pure premiums?|lc|proposed|new|revised)\b", words)
        is_earlier = re.search(r"\b(?:current|prior|previous|old)\b", words)
        if (
            is_cost
            and not is_earlier
            and not re.search(r"change|%|elr|ratio|risk|min", sheet.headers[i].lower())
            and has_amounts(sheet, i)
        ):
            raise two_columns(sheet, "loss_cost", [costs, i])


def refuse_audited_payroll(sheet: Sheet, payroll: int, free: Sequence[int]) -> None:
    """Where it is left out, and is not the same as the payroll that is read."""
    for i in (i for i in free if re.search(r"\b(?:audit\w*|final|actual)\b", words_of(sheet.headers[i]))):
        is_payroll = _PAYROLL.search(words_of(sheet.headers[i])) and has_amounts(sheet, i)
        if is_payroll and not figures_in(sheet, i).dropna().isin(figures_in(sheet, payroll)).all():
            raise two_columns(sheet, "payroll", [payroll, i])


def counts_renewals(sheet: Sheet, position: int) -> bool:
    """A policy system's "mod" may be 00, 01, 02. Modifications are not all whole numbers, unless all are 1."""
    cells = _filled(sheet, position)
    if not (len(cells) and cells.str.fullmatch("[0-9]{1,3}").all()):
        return False
    return cells.astype(int).max() < _MOST_RENEWALS and not (cells == "1").all()


def names_insurers(sheet: Sheet, position: int, names: Mapping[int, str | None]) -> bool:
    """A "company" may as well be the employer. A group has few, and each has several policies."""
    count = _filled(sheet, position).str.casefold().nunique()
    policies = [_filled(sheet, i).nunique() for i, name in names.items() if name == "risk_id"]
    return count <= _FEW_COMPANIES or (count <= _MOST_COMPANIES and count not in policies)


def gross_payrolls(sheet: Sheet, free: Collection[int]) -> dict[int, int]:
    """Each column of payroll from which another is left after deductions, with that other. The columns must add up
    so, or else the smaller one's header must say that it is the payroll to rate."""
    headers = {i: words_of(sheet.headers[i]) for i in free if has_amounts(sheet, i)}
    payrolls = [i for i, words in headers.items() if _PAYROLL.search(words)]
    if len(payrolls) < 2:
        return {}
    figures, found = {i: figures_in(sheet, i).fillna(0).to_numpy() for i in headers}, {}
    for gross, rated in ((a, b) for a in payrolls for b in payrolls if a != b):
        gap = figures[gross] - figures[rated]
        if not (0 < gap.sum() < figures[rated].sum()) or re.search(
            r"estim|prior|previous", headers[gross] + headers[rated]
        ):
            continue
        others = [i for i in figures if i not in (gross, rated) and 0 < abs(figures[i].sum()) <= gap.sum() + 1]
        sums = (some for n in (1, 2, 3, len(others)) for some in combinations(others[:_MOST_DEDUCTIONS], n) if some)
        adds_up = any(np.allclose(sum(np.abs(figures[i]) for i in some), np.abs(gap), atol=len(some)) for some in sums)
        is_called = _RATED.search(headers[rated]) and not _RATED.search(headers[gross])
        if (adds_up and not re.search("regular|base|straight", headers[rated])) or is_called:
            found[gross] = rated
    return found
