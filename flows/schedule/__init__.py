"""The scheduled revision. Prefect reads its settings as it is imported, so they are set first."""

from ratewright.machine.prefect_environment import configure_prefect

configure_prefect()
