"""A module for each page, with its actions. Importing one adds its routes."""

from ratewright.app.pages import (
    classes,
    data,
    development,
    headline,
    impact,
    indication,
    multipliers,
    review,
    runs,
    scenarios,
    selecting,
    sql,
    start,
)

__all__ = [
    "classes",
    "data",
    "development",
    "headline",
    "impact",
    "indication",
    "multipliers",
    "review",
    "runs",
    "scenarios",
    "selecting",
    "sql",
    "start",
]
