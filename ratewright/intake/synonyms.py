"""The headers that people use for our columns."""

import re
from functools import cache

from ratewright.intake.names import plain_name
from ratewright.schemas.fields import TOTAL, columns
from ratewright.schemas.inputs import INPUTS, USUAL_PART_COLUMNS, traits
from ratewright.schemas.kinds import SHARED_SYNONYMS

_MEASURES = {"losses": "loss", "claims": "claim_counts?|counts?", "payroll": "exposure"}


@cache
def _names(kind: str) -> tuple[dict[str, str], dict[str, str]]:
    own = [column.name for column in columns(INPUTS[kind], USUAL_PART_COLUMNS)]
    exact = {name.replace("_", ""): name for name in own}
    exact |= {f"{TOTAL}{name}": name for name in ("losses", "claims") if name in own}
    synonyms = [(name, known.get(name, "")) for name in own for known in (SHARED_SYNONYMS, traits(kind).synonyms)]
    return exact, {synonym: name for name, words in synonyms for synonym in words.split()}


def column_for(kind: str, header: str) -> tuple[str, bool] | None:
    """The column that a header stands for, and whether by a synonym.

    >>> column_for("experience", " Policy  Year"), column_for("experience", "Non-Serious Loss ($)")
    (('policy_year', False), ('non_serious_losses', True))
    """
    bare = re.sub(r"\(\s*(\$|usd|in dollars)\s*\)|\$\s*$", "", header, flags=re.IGNORECASE).replace("#", " no ")
    compact = re.sub(r"[\W_]+", "", bare.lower())
    exact, synonyms = _names(kind)
    if compact in exact:
        return exact[compact], False
    if compact in synonyms:
        return synonyms[compact], True
    if traits(kind).has_parts and not compact.startswith("expected"):
        if compact == "indemnity":
            return "indemnity_losses", True
        words = plain_name(re.sub(r"(?<=[a-z])(?=(Loss|Claim|Payroll|Count))|\.(?=\w)", " ", bare))
        for measure, others in _MEASURES.items():
            if found := re.fullmatch(rf"(.+?)_({measure}|{others})", words):
                name = f"{found[1]}_{measure}"
                # Counts of a part that we do not know must be spelt out, or "employee count" would become one.
                if usual := exact.get(name.replace("_", "")):
                    return usual, found[2] != measure
                if found[2] == measure or measure == "losses":
                    return name, found[2] != measure
    return None
