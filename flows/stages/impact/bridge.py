"""Each class's way from its current rate to its proposed one."""

import pandas as pd

from ratewright.flows.engine.stage import Context, stage
from ratewright.schemas.impact import ClassBridge
from ratewright.settings.model import EXPENSES


@stage(
    ClassBridge,
    reads=["rate_table", "rates", "pure_premiums"],
    settings=["premium.current_rates", "rate_level.current_multiplier", *EXPENSES],
    per="rate_table",
)
def class_bridge(context: Context) -> pd.DataFrame:
    settings = context.settings
    has_other_expenses = bool(settings.premium.current_rates or settings.rate_level.current_multiplier)
    return context.sql("class_bridge", expense_ratio=settings.expense_ratio, has_other_expenses=has_other_expenses)
