"""The refusal of a strict run to publish while a warning stands."""

import pandas as pd

from ratewright.errors import CheckError
from ratewright.exhibits.terminal.findings import first_of_each


def refuse_standing(findings: pd.DataFrame) -> None:
    standing = findings[(findings["severity"] == "warning") & findings["accepted"].isna()]
    if len(standing):
        lines = [
            "Nothing was published: the run is strict, and these warnings stand.",
            *first_of_each(standing),
            "Mend the cause of each, or accept it in the settings by its code and with a reason:",
            "[accepted]",
            *(f'{code} = "..."' for code in standing["code"].unique()),
        ]
        raise CheckError("\n".join(lines))
