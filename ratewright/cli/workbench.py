"""The command that opens the workbench."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import Db, Wait, option
from ratewright.machine import stopping
from ratewright.warehouse.connection import DEFAULT_WAIT


def ui(
    config: Annotated[
        Path, option("FILE.toml", "The settings file that keeps your selections. It is made if it is not there.")
    ] = Path("revision.toml"),
    demo: Annotated[bool, typer.Option("--demo", help="Open on the synthetic demo book.")] = False,
    port: Annotated[
        int, option("NUMBER", "The port on 127.0.0.1. With 0, it takes any that is free.", min=0, max=65535)
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Open the workbench, in which the whole job is done in a browser.

    It runs until Ctrl-C, and answers only this machine, at the address that it prints.

    Example: ratewright ui --demo
    """
    from ratewright.app.server import serve

    # Unlike a command, it lasts for hours, so it must collect its garbage. The libraries' objects are none of that.
    gc.freeze()
    gc.set_threshold(50_000)
    stopping.farewell.line, stopping.farewell.code = "The workbench has stopped. Your selections are saved.", 0
    serve(db, config, wait, port=port, demo=demo, browser=not no_browser)
