"""Two ways to start: the demo book, or empty templates for one's own."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ratewright.data import DEMO_FOLDER, DEMO_STATES
from ratewright.errors import InputError, listing
from ratewright.exhibits.templates import input_template, settings_template
from ratewright.flows.engine.runner import RunResult
from ratewright.flows.inputs.loading import store
from ratewright.flows.revision import revise
from ratewright.intake.reader import read_input
from ratewright.schemas.inputs import INPUTS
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
    warehouse = open_warehouse(db, wait)
    with warehouse.writing(create=True) as connection:
        if others := [state for state in loaded_states(connection) if state not in DEMO_STATES]:
            raise InputError(
                f"{warehouse.path} holds data of your own (state {listing(others)}), and the synthetic demo book "
                "would mix with it. Give the demo another warehouse, with --db demo.duckdb."
            )
        for path in sorted(DEMO_FOLDER.glob("*.csv")):
            store(connection, replace(read_input(path.stem, path), file_name=f"demo/{path.name}"))
    return revise(db, config=config, direct=direct, wait=wait, **settings)


def initialise(folder: str | Path = ".", db: str | Path | None = None, wait: float = DEFAULT_WAIT) -> dict[Path, bool]:
    """Write revision.toml, input templates and an empty warehouse, as `ratewright init` does. No file is
    overwritten; the result says of each whether it is new."""
    texts = {Path(folder, "revision.toml"): settings_template()}
    texts |= {Path(folder, "templates", f"{kind}.csv"): input_template(kind) for kind in INPUTS}
    warehouse = open_warehouse(db, wait)
    is_new = {path: not path.exists() for path in (*texts, warehouse.path)}
    for path, text in texts.items():
        if is_new[path]:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text, encoding="utf-8")
            except OSError as error:
                raise InputError(f"{path} cannot be written: {error.strerror}. Choose another folder.") from None
    with warehouse.writing(create=True):
        pass
    return is_new
