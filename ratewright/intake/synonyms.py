"""The headers that people use for our columns."""

import re
from functools import cache

from ratewright.intake.names import plain_name
from ratewright.schemas.fields import TOTAL, columns
from ratewright.schemas.inputs import INPUTS, USUAL_PART_COLUMNS

# Written without spaces or punctuation, as headers are compared.
SYNONYMS = {
    "state": "st jurisdiction statecode",
    "class_code": "class classification classcd classno classnumber classid classificationcode code",
    "policy_year": "py year yr policyyr polyear polyr",
    "payroll": "exposure exposures wages remuneration totalpayroll payrollamount",
    "losses": "loss incurred incurredloss incurredlosses totalloss totalincurred totalincurredlosses",
    "serious_losses": "serious",
    "non_serious_losses": "nonserious",
    "medical_losses": "medical",
    "claims": "claimcount claimcounts count numberofclaims noofclaims",
    "industry_group": "industry group indgroup ig",
    "hazard_group": "hazard hg",
    "description": "desc classdescription phraseology",
    "pure_premium": "pp losscost",
    "claim_id": "claim claimno claimnumber claimnum",
    "injury_type": "injury injurycode injurykind typeofinjury type",
    "indemnity": "ind incurredindemnity indemnityincurred indemnitylosses indemnityloss indemnityamount",
    "medical": "med incurredmedical medicalincurred medicallosses medicalloss medicalamount",
    "report": "reportno reportnumber reportlevel rpt",
    "accident_id": "accident accidentno accidentnumber occurrence occurrenceid",
    "risk_id": "risk riskno risknumber employerid",
    "workers": "fulltimeworkers fte",
    "cases": "count",
    "weekly_wage": "wage",
    "weeks": "duration",
    "age": "x",
    "mortality": "q qx",
    "cause": "causeofinjury causeofloss",
}
_MEASURES = {"losses": "loss", "claims": "claim_counts?|counts?", "payroll": "exposure"}


@cache
def _names(kind: str) -> tuple[dict[str, str], dict[str, str]]:
    own = [column.name for column in columns(INPUTS[kind], USUAL_PART_COLUMNS)]
    exact = {name.replace("_", ""): name for name in own}
    exact |= {f"{TOTAL}{name}": name for name in ("losses", "claims") if name in own}
    return exact, {synonym: name for name in own for synonym in SYNONYMS.get(name, "").split()}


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
    if kind == "experience" and not compact.startswith("expected"):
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
