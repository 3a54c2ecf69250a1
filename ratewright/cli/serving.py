"""The command that runs the revision on a schedule."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import Config, Db, Name, Wait, mention_unread_settings
from ratewright.cli.progress import showing_progress
from ratewright.warehouse.connection import DEFAULT_WAIT


def serve(
    cron: Annotated[str, typer.Option(help='Minute, hour, day, month and weekday, such as "0 6 1 7 *".')],
    timezone: Annotated[str | None, typer.Option(metavar="TZ", help="Default: this machine's.")] = None,
    inbox: Annotated[
        Path | None, typer.Option(metavar="DIR", help="New files here are loaded first. A name starts with its kind.")
    ] = None,
    reports: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Each run writes its page and workbook here, as run-ID.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Of Prefect's server, unless PREFECT_API_URL is set.")
    ] = 4200,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Start Prefect's server, and revise on a schedule until stopped.

    Example: ratewright serve --cron "0 6 1 7 *" --timezone America/New_York --inbox inbox
    """
    mention_unread_settings(config)
    # A shell starts background jobs with Ctrl-C ignored, and a service manager stops them with SIGTERM.
    handlers = {stop: signal.signal(stop, signal.default_int_handler) for stop in (signal.SIGINT, signal.SIGTERM)}
    try:
        with showing_progress(rewriting=False):
            from ratewright.flows.schedule import serving

            options = {"timezone": timezone, "name": name}
            serving.serve(
                cron, db, inbox=inbox, reports=reports, port=port, config=config, wait=wait, say=typer.echo, **options
            )
    except KeyboardInterrupt:
        typer.echo("Stopped. A run that falls due before the next start is made up then.")
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
