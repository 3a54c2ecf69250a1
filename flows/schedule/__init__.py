"""The scheduled revision. Prefect reads its settings as it is imported, so they are set first."""

from ratewright.flows.engine.launch import configure_prefect

configure_prefect()
