"""The first steps of every flow on experience: settle each year's source, and build experience from claims."""

from dataclasses import replace

import pandas as pd

from ratewright.errors import InputError
from ratewright.flows.engine.runner import Run
from ratewright.flows.stages.claims import LISTING_STAGES, experience_in_use
from ratewright.intake.align import book_states, refuse_changing_parts, refuse_mismatches


def open_book(run: Run) -> pd.DataFrame:
    """Run those stages, and give the experience that the flow will use."""
    inputs = {name.removeprefix("input."): rows for name, rows in run.tables.items() if name.startswith("input.")}
    if not book_states(inputs):
        raise InputError(
            "input.experience is empty. Fill it with `ratewright load experience FILE`, or load exposure and claims."
        )
    run.plan = replace(run.plan, states=run.plan.settings.state or book_states(inputs))
    run.do(*LISTING_STAGES)
    experience = experience_in_use(run.tables)
    refuse_changing_parts(experience)
    refuse_mismatches(inputs | {"experience": experience})
    return experience
