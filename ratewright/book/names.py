"""When two spellings name the same thing."""

import re

import pandas as pd

CODES = ("class_code", "merged_into", "claim_id", "accident_id", "risk_id", "injury_type")
FOOTNOTE_MARKS = "*\u2020\u2021\u00a7\u00b9\u00b2\u00b3\u2074\u2022\u25ca\u2666"
# What a text file holds where Excel has taken a class such as 3-12 for a date.
MADE_A_DATE = (
    r"(?i:\d\d?-(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:-\d+)?"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-\d\d|\d\d?/\d\d?/\d{4}|\d{4}-\d\d-\d\d(?: [0:]+)?)"
)
# The columns that are per 100 of payroll.
COSTS = ("pure_premium", "loss_cost")
NO_CODE = ("-", "n/a", "na", "nan", "none", "null")


def plain_name(name: str) -> str:
    """A header, part or kind of factor in lower case, with underscores between its words."""
    return re.sub(r"[\s\-_]+", "_", name.strip().lower())


def stored_name(name: str) -> str:
    return plain_name(name).replace("nonserious", "non_serious")


def code_identity(codes: "pd.Series[str]") -> "pd.Series[str]":
    """Codes without the leading zeros of the all-digit ones."""
    return codes.str.replace(r"^0+([0-9]+)$", r"\1", regex=True)


def plain_codes(codes: "pd.Series[str]", optional: bool) -> "pd.Series[str]":
    """Codes without what spreadsheets and exports add to them: ="0005", '0005, 8810.0, or a word for none."""
    codes = codes.str.replace(r'^="(.*)"$', r"\1", regex=True).str.replace(r"^'([0-9]+)$", r"\1", regex=True)
    # Beside a class 8810.1, the class 8810.0 is what it says.
    if not codes.str.fullmatch(r"[0-9]+\.[0-9]*[1-9][0-9]*").any():
        codes = codes.str.replace(r"^([0-9]+)[.,]0{1,2}$", r"\1", regex=True)
    return codes.mask(codes.str.lower().isin(NO_CODE), "") if optional else codes
