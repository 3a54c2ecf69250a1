"""The headers that people use for our columns."""

import re
from functools import cache, lru_cache

from ratewright.book.names import plain_name
from ratewright.intake.headers.measures import losses_in, words_of
from ratewright.intake.loss_runs.words import loss_run_column
from ratewright.schemas.fields import TOTAL, columns
from ratewright.schemas.inputs import INPUTS, part_column, traits
from ratewright.schemas.inputs.kinds import LOOSE_SYNONYMS, SHARED_SYNONYMS
from ratewright.schemas.inputs.revision import USUAL_PART_COLUMNS

_MEASURES = {"losses": "loss", "claims": "claim_counts?|counts?", "payroll": "exposure"}
_FILLER = re.compile(
    r"\b(?:sum of|amounts?|amt|dollars|usd|total|audited|covered|earned|current|ncci|wc|subject|rated|chargeable)\b"
)
# What a bureau's page may say beside "loss cost", such as its source and its date.
_OF_A_PAGE = re.compile(
    r"\b(?:bureau|advisory|adv|voluntary|market|approved|filed|prospective|published|eff|effective|\d+)\b"
)


@cache
def _names(kind: str) -> tuple[dict[str, str], dict[str, str], dict[str, str]]:
    own = [column.name for column in columns(INPUTS[kind], USUAL_PART_COLUMNS)]
    exact = {name.replace("_", ""): name for name in own}
    exact |= {f"{TOTAL}{name}": name for name in ("losses", "claims") if name in own}
    usual, loose = (
        {synonym: name for name in own for known in tables for synonym in known.get(name, "").split()}
        for tables in ((SHARED_SYNONYMS, traits(kind).synonyms), (LOOSE_SYNONYMS,))
    )
    return exact, usual, loose


@lru_cache(4096)
def column_for(kind: str, header: str) -> tuple[str, bool] | None:
    """The column that a header plainly stands for, and whether by a synonym.

    >>> column_for("experience", " Policy  Year"), column_for("experience", "Non-Serious Loss ($)")
    (('policy_year', False), ('non_serious_losses', True))
    """
    bare = re.sub(r"\(\s*(\$|usd|in dollars)\s*\)|\$\s*$", "", header, flags=re.IGNORECASE).replace("#", " no ")
    compact = re.sub(r"[\W_]+", "", bare.lower())
    exact, synonyms, _ = _names(kind)
    if compact in exact:
        return exact[compact], False
    if compact in synonyms:
        return synonyms[compact], True
    if not traits(kind).has_parts and any(c.is_pattern for c in columns(INPUTS[kind], [plain_name(bare)])):
        return plain_name(bare), False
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


@lru_cache(4096)
def loosely_for(kind: str, header: str) -> str | None:
    """The column that a header stands for once its unit and its filler are set aside. It serves only where no other
    header plainly stands for that column.

    >>> loosely_for("experience", "Audited Payroll ($000)"), loosely_for("experience", "Incurred Indemnity")
    ('payroll', 'indemnity_losses')
    """
    if traits(kind).has_parts and (losses := losses_in(header)):
        return part_column(losses.part, "losses") if losses.is_clear else None
    if traits(kind).is_loss_run and (name := loss_run_column(header)):
        return name
    words = words_of(header)
    known = _names(kind)[2] | _names(kind)[1] | _names(kind)[0]
    bare = _FILLER.sub("", words)
    on_a_page = _OF_A_PAGE.sub("", bare) if traits(kind).is_rate_page and re.search(r"cost|pure|\blc\b", bare) else ""
    return next(filter(None, (known.get(text.replace(" ", "")) for text in (words, bare, on_a_page))), None)


def any_column_for(kind: str, header: str) -> str | None:
    plainly = column_for(kind, header)
    return loosely_for(kind, header) or (plainly[0] if plainly else None)
