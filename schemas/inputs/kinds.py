"""The traits of a kind of input: all that the reader, the warehouse and the runs know of it besides its columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ratewright.schemas.fields import ALL, Table, text

COMPANY = "company"

# The headers that people use for the columns that several kinds have. They are written without spaces or
# punctuation, as headers are compared.
SHARED_SYNONYMS = {
    "state": "st jurisdiction statecode statecd stcd",
    "class_code": "class classification classcd classno classnumber classid classificationcode code codeno codenumber",
    "policy_year": "py year yr policyyr polyear polyr",
    "payroll": "exposure exposures wages remuneration totalpayroll payrollamount",
    "losses": "loss incurred incurredloss incurredlosses totalloss totalincurred totalincurredlosses",
    "indemnity": "ind incurredindemnity indemnityincurred indemnitylosses indemnityloss indemnityamount",
    "industry_group": "industry group indgroup ig",
    "pure_premium": "pp losscost",
    "risk_id": "risk riskno risknumber employerid",
    "age": "x",
    "company": "writingcompany issuingcompany companyname companycode legalentity underwritingcompany carrier "
    "carriername insurer insurername insurancecompany naiccode",
    "cause": "causeofinjury causeofloss",
}
# These serve only where no header is one of the above, as a file may have both.
LOOSE_SYNONYMS = {
    "class_code": "rowlabels classcodes wcclass manualclass",
    "policy_year": "accidentyear accyear accidentyr ay fiscalyear fiscalyr fy calendaryear cy fundyear programyear "
    "coverageyear underwritingyear uwyear injuryyear lossyear yearofaccident yearofinjury policyperiod period "
    "policyterm years policyeffectivedate policyyearbeginning policyinception",
    "payroll": "grosspayroll reportedpayroll actualpayroll coveredwages",
    "pure_premium": "losscosts advisorylosscost purepremiumrate lc",
    "loss_cost": "losscosts lc purepremium purepremiumrate purepremiumrates",
    "factor": "factors multiplier change",
    "industry_group": "industrygroups",
}


@dataclass(frozen=True)
class Kind:
    """A model states these as `_kind`. A file needs the model's columns that may not be empty and have no default.
    The defaults suit a plain table of reference."""

    # The columns that mark what a new file replaces.
    slice: tuple[str, ...] = ("state",)
    # The headers that people use for its own columns, beside SHARED_SYNONYMS.
    synonyms: Mapping[str, str] = field(default_factory=dict)
    # For a column that holds one of a few words, what people write for each of those, in the manner of synonyms.
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # Whether ALL is a state like any other. Otherwise a row for ALL serves every state that has none of its own.
    own_state: bool = False
    # Whether it is the payroll or the losses that a revision rates.
    is_book: bool = False
    # Whether its `payroll` is in each class's exposure base, and so may be hours or persons.
    has_exposure: bool = False
    # Whether only the flows of `rate` read it.
    for_rating: bool = False
    # Whether only the rate level indication reads it.
    for_rate_level: bool = False
    # Whether it keeps the month of a year that is written as a date, so that a run can cut it into the book's years.
    is_dated: bool = False
    # Whether only `lcm` reads it, unless a setting names it.
    for_multipliers: bool = False
    # Whether it is only priced, and has no part in any rate.
    for_pricing: bool = False
    # Whether it holds triangles, which may come with their ages across the top, and as increments.
    is_triangle: bool = False
    # Whether it has columns for each part, such as medical_losses, and needs the losses of each.
    has_parts: bool = False
    # Whether it has factors, which may come as percentages or with a column for each kind.
    has_factors: bool = False
    # Whether a class with "a", a dash or nothing for its pure premium has none, and is left out.
    is_rate_page: bool = False
    # A column that a file may leave out, as --name or the file's own name then fills it.
    named_by: str | None = None
    # A column that a file may leave out, as its rows are then numbered.
    numbered_by: str | None = None
    # A column that a file may leave out, as its title then gives the date.
    dated_by: str | None = None
    # What a file needs besides: from each entry, all the columns of one alternative.
    alternatives: tuple[tuple[tuple[str, ...], ...], ...] = ()
    # Columns that few files have, and that the template leaves out.
    rare: tuple[str, ...] = ()
    # Its columns of losses, besides those of parts.
    losses: tuple[str, ...] = ()
    # Columns in which a dash means that there is no such thing, and not zero.
    never_zero: tuple[str, ...] = ()
    # Columns of numbers that are factors beside its amounts, and so are never added up.
    multipliers: tuple[str, ...] = ()
    # Whether a load shows the sum of each amount as a control total, and whether --sum may add up its rows.
    has_totals: bool = True
    can_be_summed: bool = True
    # What the refusal of a repeated key advises, after "Keep one row for each".
    for_duplicates: str = ""
    # The data reviews that follow a load, by their names in flows/inputs/data_review.py.
    reviews: tuple[str, ...] = ()
    # Whether it is a loss run, whose dates and amounts intake/loss_runs works out from whichever of them it has.
    is_loss_run: bool = False
    # Whether each change to its rows is recorded in audit.override_history.
    keeps_history: bool = False
    # Whether it is a history, to which a new file adds.
    is_history: bool = False
    # Whether the review sheet of a report may stand for a file of it.
    has_review_sheet: bool = False
    # Whether it may be too large for memory. Its files are then sifted, and a run keeps its rows in DuckDB.
    stays_in_duckdb: bool = False

    @property
    def supplied(self) -> tuple[str | None, ...]:
        """The columns that the reader fills where a file leaves them out."""
        return self.named_by, self.numbered_by, self.dated_by

    @property
    def has_companies(self) -> bool:
        return COMPANY in self.slice


class Input(Table):
    _kind = Kind()

    state: str = text("State. In reference tables, such as `factors`, ALL stands for every state.", default=ALL)


class ClassInput(Input):
    class_code: str = text("Classification code. All-digit codes that differ only in leading zeros are one class.")


def company() -> Any:
    return text("The insurance company, where a group has several. A file replaces only its own.", nullable=True)
