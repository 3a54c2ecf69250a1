"""A run rates the companies of a group together, or one of them. Their own rows stay at hand as company.<kind>."""

from collections.abc import Mapping

import pandas as pd

from ratewright.book.states import identity
from ratewright.book.sums import added_up
from ratewright.errors import InputError, listing, suggest
from ratewright.schemas.inputs import kinds_where
from ratewright.schemas.inputs.kinds import COMPANY

Tables = Mapping[str, pd.DataFrame]
POOLED = ("experience", "exposure", "premium")
_IN_FRAMES = kinds_where(lambda kind: kind.has_companies and not (kind.stays_in_duckdb or kind.for_multipliers))


def of_company(inputs: Tables, company: str | None) -> dict[str, pd.DataFrame]:
    """The inputs that change. Beside other companies' rows, those that name none cannot be taken for this one's."""
    if company is None:
        return {}
    named = sorted({name for kind in _IN_FRAMES for name in inputs[kind][COMPANY].dropna().unique()})
    own = [name for name in named if identity(name) == identity(company)]
    if not own:
        cure = suggest(company, named) if named else "Load them with a column `company`, or leave the setting out."
        raise InputError(f'No payroll, premium or policy names the company "{company}". {cure}')
    unnamed = [kind for kind in _IN_FRAMES if inputs[kind][COMPANY].isna().any()] + ["triangles"] * (
        not inputs["triangles"].empty
    )
    if unnamed and len(named) > len(own):
        raise InputError(
            f'The company "{company}" cannot be rated alone, as rows of {listing(unnamed)} name no company. Triangles '
            "never do. Load the others with their companies, or rate it in a warehouse of its own."
        )
    return {
        kind: rows[rows[COMPANY].isin(own) | rows[COMPANY].isna()].reset_index(drop=True)
        for kind in _IN_FRAMES
        for rows in [inputs[kind]]
    }


def pooled(inputs: Tables) -> dict[str, pd.DataFrame]:
    """The inputs that change."""
    return {kind: added_up(inputs[kind], kind, COMPANY) for kind in POOLED if inputs[kind][COMPANY].notna().any()}
