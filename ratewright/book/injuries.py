"""Injury types, as the codes of the workers' compensation statistical plan or as words."""

import re
from collections.abc import Mapping

_WORDS = {
    "1": "death fatal fatality",
    "2": "permanenttotal permtotal pt ptd",
    "3": "majorpartial majorpermanentpartial permanentpartialmajor majorpp major",
    "4": "minorpartial minorpermanentpartial permanentpartialminor minorpp minor",
    "5": "temporary temporarytotal temporarypartial temptotal tt ttd tpd",
    "6": "medicalonly medonly medical mo med m wcmo medicalonlyclaim nolosttime nlt firstaid incidentonly incident io "
    "wcio futuremedical recordonly reportonly noticeonly noncomp",
    "7": "contractmedical",
    "9": "permanentpartial permpartial partial pp ppd",
}
# Administrators tell only these from medical-only claims.
LOST_TIME = "lost_time"
_LOST_TIME_WORDS = (
    "becamelosttime losttime lt timeloss tl indemnity ind in i wcin wclt losttimeclaim indemnityclaim wageloss"
)
_CODES = {word: code for code, words in _WORDS.items() for word in words.split()}


def plain_type(injury_type: str) -> str:
    """Without case, punctuation, leading zeros or the word "disability"."""
    return re.sub(r"^0+(?=\d)|disability$", "", re.sub(r"[^\w.]|_|\.(?!\d)", "", injury_type.lower()))


def names_of(injury_type: str) -> list[str]:
    """The names under which a setting may list this type, the most particular first.

    >>> names_of("05"), names_of("Permanent Total Disability")
    (['5'], ['permanenttotal', '2'])
    """
    plain = plain_type(injury_type)
    if both := re.fullmatch(
        r"\s*\d+\W*([^\W\d]\D*)", injury_type
    ):  # the name decides, as the numbers may be a state's own
        name = plain_type(both[1])
        first = plain_type(both[1].split()[0])
        name = first if name not in _CODES and first in ("ppd", "ptd", "ttd", "tpd") else name
        return [plain, name, *([_CODES[name]] if name in _CODES else [])]
    return [plain, _CODES[plain]] if plain in _CODES else [plain]


def treatment(injury_type: str, types: Mapping[str, str]) -> str | None:
    """What `types` says of this type, or of its code. The names of the two indemnity parts stand for themselves."""
    known = dict.fromkeys(_LOST_TIME_WORDS.split(), LOST_TIME) | {"serious": "serious", "nonserious": "non_serious"}
    known |= {plain_type(name): treated_as for name, treated_as in types.items()}
    return next((known[name] for name in names_of(injury_type) if name in known), None)


def is_known(injury_type: str) -> bool:
    """Without any setting."""
    return treatment(injury_type, _WORDS) is not None


def is_medical_only(injury_type: str) -> bool:
    return names_of(injury_type)[-1] in ("6", "7")
