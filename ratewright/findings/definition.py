"""How a calculation says that it met something odd."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Finding:
    """`rows` says where, by any of the columns state, part, class_code and policy_year. With no rows there
    is nothing to report; with None the finding is about the whole run.

    A column `money` has the losses that each row bears on, and a column `seen` a sentence with the row's own figures.
    `advice` says what to do.
    """

    code: str
    message: str
    rows: pd.DataFrame | None = None
    severity: Literal["warning", "note"] = "warning"
    advice: str = ""
