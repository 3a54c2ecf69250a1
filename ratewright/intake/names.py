"""When two spellings name the same thing."""

import re

import pandas as pd


def plain_name(name: str) -> str:
    """A header, part or kind of factor in lower case, with underscores between its words."""
    return re.sub(r"[\s\-_]+", "_", name.strip().lower())


def class_identity(codes: "pd.Series[str]") -> "pd.Series[str]":
    """Class codes without the leading zeros of the all-digit ones."""
    return codes.str.replace(r"^0+([0-9]+)$", r"\1", regex=True)
