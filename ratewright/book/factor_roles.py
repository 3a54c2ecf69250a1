"""What an input factor does, as the trade's usual words in its kind show."""

import re

DEVELOPMENT, TREND, BENEFIT_LEVEL, WAGE_LEVEL = "development", "trend", "benefit_level", "wage_level"
CONVERSION, OTHER, UNKNOWN, UNUSED = "conversion", "other", "unknown", "unused"

# Each pattern must match whole words of the kind, which are set apart by single spaces.
_WORDS = {
    DEVELOPMENT: r"\w*develop\w*|\w*ultimate\w*|(to)?ult|ultim|(loss)?devt?(factor)?|\w*ldfs?|cdfs?|ibne?r\w*|atu|ata"
    r"|age to age|link ratios?|chain ?ladder|maturity|completion|unreported",
    TREND: r"\w*trend\w*|inflation\w*|cpi",
    BENEFIT_LEVEL: r"benefits?|bens?|laws?|amendments?|reforms?|statut\w*|legislat\w*|on ?level\w*|olf|fee schedule",
    WAGE_LEVEL: r"wages?|payroll|salary|s?aww",
}
_CONVERSION = r"((state|national) )?conv(ersion)?( factors?)?( to national)?|to national( level)?"
# Digits are not words, so "th" is what is left of "5th".
_FROM_LATE_REPORT = r"(th|fourth|fifth|sixth|eighth|tenth|last) (report )?(to )?ult\w*"

# The lowest and the highest factor that an actuary would pass without asking.
PLAUSIBLE = {DEVELOPMENT: (0.7, 10.0), TREND: (0.5, 2.0), BENEFIT_LEVEL: (0.6, 1.6), WAGE_LEVEL: (0.7, 2.0)}
PLAUSIBLE_OTHERWISE = (0.2, 10.0)


def role_of(kind: str, part: str) -> str:
    """A factor that does several things has their roles joined by "+".

    >>> role_of("paid_ldf", "medical"), role_of("wage_trend", "payroll"), role_of("trend_and_development", "total")
    ('development', 'wage_level', 'development+trend')

    A tail factor goes on top of the other development, and a loss conversion factor is a load for expenses:

    >>> role_of("tail_ldf", "total"), role_of("5th_to_ultimate", "total"), role_of("loss_conversion", "total")
    ('unknown', 'unknown', 'unknown')
    """
    words = _words(kind)
    if part == "payroll":
        return WAGE_LEVEL if any(_has(_WORDS[role], words) for role in (WAGE_LEVEL, TREND)) else UNKNOWN
    if re.fullmatch(_CONVERSION, words):
        return CONVERSION
    roles = [role for role, pattern in _WORDS.items() if _has(pattern, words)]
    if is_tail(kind):
        return UNKNOWN
    # In "benefit trend" or "wage trend", the first word only says what is trended.
    return "+".join([role for role in roles if role in (DEVELOPMENT, TREND)] or roles[:1]) or UNKNOWN


def loads_excess(kind: str) -> bool:
    """Whether the factor seems to take limited losses to unlimited ones.

    >>> loads_excess("excess_loss_factor"), loads_excess("ILF"), loads_excess("lae")
    (True, True, False)
    """
    return _has(r"excess|xs|elfs?|elppfs?|ilfs?|(un)?limit\w*|large|shock|(un)?capp\w*", _words(kind))


def piece_of(kind: str) -> str:
    """A trend in frequency and one in severity are pieces of one trend, and both apply."""
    return next((piece for piece in ("freq", "sever") if piece in kind.lower()), "")


def is_one_step(kind: str) -> bool:
    return _has(r"age to age|link( ratios?)?|ata|incremental", _words(kind))


def is_tail(kind: str) -> bool:
    words = _words(kind)
    is_included = _has(r"(incl\w*|with|and|plus|ex|excl\w*|without|no|before) tail", words)
    return (_has("tail", words) and not is_included) or _has(_FROM_LATE_REPORT, words)


def loads_expenses(kind: str) -> bool:
    return _has(r"[au]?lae|dcce?|expenses?|loss adjustment|loss conversion", _words(kind))


def is_for_paid(kind: str) -> bool | None:
    """None where the kind does not say which losses the factor is for.

    >>> is_for_paid("paid_ldf"), is_for_paid("incurred_ldf"), is_for_paid("paid_plus_case_ldf"), is_for_paid("ldf")
    (True, False, False, None)
    """
    words = _words(kind)
    return False if _has(r"incurred|inc|reported|case", words) else _has("paid|pd", words) or None


def is_of_limited_losses(kind: str) -> bool:
    """
    >>> is_of_limited_losses("ldf_limited_to_250k"), is_of_limited_losses("unlimited_ldf"), is_of_limited_losses("ldf")
    (True, False, False)
    """
    return _has(r"limited|capped|ltd", _words(kind))


def _words(kind: str) -> str:
    return " ".join(re.findall(r"[a-z]+", kind.lower()))


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words))
