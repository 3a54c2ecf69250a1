"""The headers that administrators use."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ratewright.intake.headers.measures import words_of

VALUATIONS = ("report", "valuation_date", "age")

# Each column's headers, the surest first. They are compared without spaces, and without the words of _FILLER.
_HEADERS = {
    "claim_id": "claim claimno claimid claimref claimreference claimfileno fileno file caseno claimkey claimidentifier",
    "class_code": "class classcode ncciclass ncciclasscode ncciclassno payrollclass payrollclasscode compcode "
    "jobclass jobclasscode manualcode governingclass ncci nccicode",
    "valuation_date": "valuationdate datevaluation valuation valdate valued valuedas valueddate valuedat valuedon "
    "datevalued evaluationdate dateevaluation evaluation evaldate eval evaluatedas asdate as asat asatdate dateas "
    "valuationmonth evaluationmonth evalmonth valuationyear evaluationyear evalyear valuationperiod snapshotdate "
    "snapshot lossrundate dataas monthend periodend periodending transactiondate movementdate",
    "age": "agemonths months developmentage devtage devage developmentmonths devmonths monthsdevelopment maturity "
    "maturitymonths agemos evaluationage valuationage developmentmonth",
    "accident_date": "accidentdate dateaccident dateinjury injurydate lossdate dateloss doi dol doa accdate injdate "
    "occurrencedate dateoccurrence incidentdate dateincident eventdate dateevent dateinjuryillness accidentdatetime "
    "lossdatetime injurydatetime",
    "policy_date": "policydate policyeffectivedate policyeffective policyeffdate poleffdate policyinceptiondate "
    "policyinception policystartdate policystart inceptiondate effectivedate effdate",
    "status": "status claimstatus statuscode claimstatuscode openclosed oc currentstatus filestatus",
    "injury_type": "injurytypecode claiminjurytype claimtype typeclaim claimtypecode claimkind claimcategory "
    "ltmo molt benefittype",
    "accident_id": "occurrenceno eventno eventid",
    "cause": "causecode",
}
_RANKED = {word: (name, i) for name, words in _HEADERS.items() for i, word in enumerate(words.split())}
_FILLER = r"of|the|in|wc"
_SPELT = {"number": "no", "num": "no", "nbr": "no", "nr": "no", "clm": "claim", "dt": "date", "cd": "code"}

_MEASURES = {
    "": r"incurred|incur|incd|inc|reported|paid (?:and |plus )?(?:case|reserves?|outstanding)",
    "paid": r"paid|payments?|pd|ptd",
    "reserve": r"(?:open )?reserves?(?: balance)?|reserved|res|rsv|outstanding|os|o s|unpaid|case|remaining|future",
}
# The pieces after the first of a part are added to it.
_PARTS = {
    "indemnity": (
        *(r"indemnity|ind(?: bi)?|indem|comp|compensation|lost time|wage", r"(?:voc|vocational)? ?rehab\w*"),
        *(
            r"ttd?|td|temp\w*(?: disability)?",
            r"tpd|temp\w* partial",
            r"ppd?|perm\w* partial",
            r"perm\w*(?: disability)?",
        ),
        r"death|fatal\w*",
    ),
    "medical": (r"medical|med",),
    "expense": (r"(?:allocated )?(?:expenses?|exp)|a?lae|dcce?", r"legal(?: expenses?)?", r"other(?: expenses?)?"),
    "recoveries": (
        r"recovery|recoveries|recovered|recov",
        r"(?:subrogation|subro)(?: recover\w*)?",
        "salvage",
        r"(?:second injury(?: fund)?|sif|sdf|third party|other) recover\w*",
    ),
}
# These name an amount only beside a word such as Paid.
_VAGUE = (
    "death",
    "fatal",
    "tt",
    "ttd",
    "td",
    "tpd",
    "pp",
    "ppd",
    "temporary",
    "permanent",
    "lost time",
    "other",
    "comp",
    "compensation",
    "exp",
    "wage",
)
_OF_NO_WEIGHT = (
    r"total|tot|ttl|loss(?:es)?|amounts?|amt|to date|sum of|cum|cumulative|current|claim|gross|usd|itd|costs?"
)


@dataclass(frozen=True)
class Amount:
    """`piece` numbers the several kinds of cost that make up one column, such as legal and other expenses. Of two
    headers for one piece, the lower `rank` is taken."""

    name: str
    piece: int
    rank: int


@lru_cache(4096)
def label_for(header: str) -> tuple[str, int] | None:
    """The column, other than an amount, that a header stands for, and the header's rank among its names.

    >>> label_for("Date of Injury"), label_for("Clm Nbr"), label_for("Date of Birth")
    (('accident_date', 2), ('claim_id', 1), None)
    """
    words = words_of(re.sub(r"(?i)\(?\b[dmy]{1,4}(?:[/.-][dmy]{1,4}){2}\b\)?", "", header)).split()
    return _RANKED.get("".join(_SPELT.get(word, word) for word in words if not re.fullmatch(_FILLER, word)))


@lru_cache(4096)
def amount_for(header: str) -> Amount | None:
    """None unless every word of the header is known, so that "Paid This Period" or "Date Paid" is no amount.

    >>> amount_for("Total Outstanding").name, amount_for("Ind. Paid").name, amount_for("Prior Incurred")
    ('reserve', 'paid_indemnity', None)
    """
    words = words_of(header)
    measure = next((name for name, pattern in _MEASURES.items() if re.search(rf"\b(?:{pattern})\b", words)), None)
    rest = " ".join(re.sub(rf"\b(?:{_MEASURES.get(measure or '')}|{_OF_NO_WEIGHT}|net)\b", " ", words).split())
    rank = 4 * ("net" in words.split()) + 2 * ("reported" in words) + (measure is None)
    if not rest:
        is_named = re.search(r"incurred|loss|cost|amount|total", words) or measure or words in ("inc", "incd")
        return Amount(measure or "incurred", 0, rank) if is_named else None
    for part, pieces in _PARTS.items():
        for piece, pattern in enumerate(pieces):
            if re.fullmatch(pattern, rest) and (measure is not None or rest not in _VAGUE):
                return Amount(f"{measure}_{part}" if measure and part != "recoveries" else part, piece, rank)
    return None


def loss_run_column(header: str) -> str | None:
    return label[0] if (label := label_for(header)) else amount.name if (amount := amount_for(header)) else None
