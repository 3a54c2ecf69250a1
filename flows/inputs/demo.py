"""The synthetic books of the demos."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from ratewright.data import DEMO_FOLDER, DEMO_STATES
from ratewright.data.carrier import carrier_tables
from ratewright.errors import InputError, listing
from ratewright.flows.inputs.storing import store
from ratewright.flows.revision import revise
from ratewright.flows.running.runner import RunResult
from ratewright.intake.reader import read_input
from ratewright.settings import read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.inputs import loaded_states


def demo(
    db: str | Path | None = None,
    *,
    config: str | Path | None = None,
    direct: bool = False,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Load the synthetic demo book and revise it, as `ratewright demo` does."""
    config = config or DEMO_FOLDER / "revision.toml"
    read_settings(config, settings)  # bad settings must be refused before anything is loaded
    _load_demo(db, wait)
    return revise(db, config=config, direct=direct, wait=wait, **settings)


def _load_demo(db: str | Path | None, wait: float = DEFAULT_WAIT) -> None:
    warehouse = open_warehouse(db, wait)
    with warehouse.writing(create=True) as connection:
        if others := [state for state in loaded_states(connection) if state not in DEMO_STATES]:
            raise InputError(
                f"{warehouse.path} holds data of your own (state {listing(others)}), and the synthetic demo book "
                "would mix with it. Give the demo another warehouse, with --db demo.duckdb."
            )
        for path in sorted(DEMO_FOLDER.glob("*.csv")):
            store(connection, replace(read_input(path.stem, path), file_name=f"demo/{path.name}"))


def load_carrier(db: str | Path | None, wait: float = DEFAULT_WAIT) -> None:
    """The synthetic carrier, whole or not at all, into a warehouse that has no inputs."""
    with tempfile.TemporaryDirectory() as folder, open_warehouse(db, wait).writing(create=True) as connection:
        for kind, rows in carrier_tables().items():
            rows.to_csv(path := Path(folder, f"{kind}.csv"), index=False)
            store(connection, replace(read_input(kind, path), file_name=f"synthetic/{path.name}"))
