"""The command that runs the revision on a schedule."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import Config, Db, Name, Wait, mention_unread_settings
from ratewright.cli.progress import showing_progress
from ratewright.warehouse.connection import DEFAULT_WAIT


def serve(
    cron: Annotated[
        str,
        typer.Option(
            metavar="SCHEDULE",
            help='When to run, in cron form: minute, hour, day, month and weekday. "0 6 1 7 *" is 06:00 every 1 July.',
        ),
    ],
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE", help="Time zone of the schedule, such as America/New_York. Default: this machine's."
        ),
    ] = None,
    inbox: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="A folder whose new files are read before each run. Each file's name must start with its kind of "
            "input, as in experience-2026.xlsx.",
        ),
    ] = None,
    reports: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder for each run's reports, run-ID.html and run-ID.xlsx.")
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            min=0,
            max=65535,
            metavar="NUMBER",
            help="Port of the Prefect server, from 0 to 65535. Not used if PREFECT_API_URL is set.",
        ),
    ] = 4200,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Revise the rates on a schedule until stopped.

    It starts a Prefect server, which keeps the schedule.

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
