"""An edition of the bureau's loss costs, in the place of the national pure premiums."""

from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from ratewright.errors import InputError, listing
from ratewright.schemas.fields import TOTAL
from ratewright.settings import Settings


def edition_of(pages: pd.DataFrame, state: str, day: date, setting: str) -> pd.DataFrame:
    own = pages[pages["state"] == state]
    if (rows := own[own["effective_date"] == day.isoformat()]).empty:
        held = f"Choose from {listing(sorted(own['effective_date'].unique()))}, or load" if len(own) else "Load"
        raise InputError(
            f"bureau.{setting} is {day}, but state {state} has no edition of that date in input.loss_costs. {held} it "
            "with `ratewright load loss_costs FILE`."
        )
    return rows


def as_national(
    inputs: Mapping[str, pd.DataFrame], states: Sequence[str], settings: Settings
) -> dict[str, pd.DataFrame]:
    """The inputs that change."""
    national, taken = inputs["national"], []
    for state in states:
        if day := settings.of_state(state).bureau.complement:
            if (national["state"] == state).any():
                raise InputError(
                    f"bureau.complement and input.national both give state {state} its complement. Keep one."
                )
            rows = edition_of(inputs["loss_costs"], state, day, "complement").dropna(subset="loss_cost")
            taken.append(rows.assign(part=TOTAL, pure_premium=rows["loss_cost"])[list(national.columns)])
    return {"national": pd.concat([national, *taken], ignore_index=True).astype(national.dtypes)} if taken else {}
