"""The command that runs the revision on a schedule."""

import signal
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import Config, Db, Name, Wait, option
from ratewright.cli.printing import mention_unread_settings
from ratewright.cli.progress import running, showing_progress
from ratewright.errors import InputError
from ratewright.machine import stopping
from ratewright.warehouse.connection import DEFAULT_WAIT


def serve(
    cron: Annotated[
        str | None,
        option(
            "SCHEDULE",
            'When to run, in cron form: minute, hour, day, month and weekday. "0 6 1 7 *" is 06:00 every 1 July.',
        ),
    ] = None,
    timezone: Annotated[
        str | None, option("ZONE", "Time zone of the schedule, such as America/New_York. Default: this machine's.")
    ] = None,
    inbox: Annotated[
        Path | None,
        option(
            "DIR",
            "A folder whose new files are read before each run. Each file's name must start with its kind of "
            "input, as in experience-2026.xlsx.",
        ),
    ] = None,
    reports: Annotated[
        Path | None, option("DIR", "A folder for each run's reports, run-ID.html and run-ID.xlsx.")
    ] = None,
    monitor: Annotated[
        str | None, option("RUN", "Monitor this filed run at each firing, in place of a revision.", "--monitor")
    ] = None,
    port: Annotated[
        int,
        option(
            "NUMBER",
            "Port of the Prefect server, from 0 to 65535. Not used if PREFECT_API_URL is set.",
            min=0,
            max=65535,
        ),
    ] = 4200,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    wait: Wait = DEFAULT_WAIT,
    once: Annotated[
        bool, typer.Option("--once", help="Fire once, now, and exit. It is for Windows's Task Scheduler, or for cron.")
    ] = False,
    direct: Annotated[bool, typer.Option("--direct", help="With --once, run the same stages without Prefect.")] = False,
) -> None:
    """Revise the rates on a schedule until stopped, or just once.

    With --cron it starts a Prefect server, which keeps the schedule. With --once it exits with 0 if the run was
    published, 1 if a check failed, 2 for bad or doubtful input, and 3 if the warehouse was busy.

    Example: ratewright serve --cron "0 6 1 7 *" --timezone America/New_York --inbox inbox
    """
    if once == (cron is not None) or (once and timezone) or (direct and not once):
        raise InputError("Give either --cron, with any --timezone, or else --once, with any --direct.")
    if not monitor:
        mention_unread_settings(config)
    # A shell starts background jobs with Ctrl-C ignored, and a service manager stops them with SIGTERM.
    stopping.also_on(signal.SIGINT, signal.SIGTERM)
    if cron is None:
        with running(direct):
            from ratewright.flows.schedule.firing import fire_once

            fire_once(
                db, inbox=inbox, reports=reports, config=config, name=name, monitor=monitor, direct=direct, wait=wait
            )
        return
    stopping.farewell.line = "Stopped. A run that falls due before the next start is made up then."
    stopping.farewell.code = 0
    try:
        with showing_progress(rewriting=False):
            from ratewright.flows.schedule import serving

            options = {"timezone": timezone, "name": name, "monitor": monitor}
            serving.serve(
                cron,
                db,
                inbox=inbox,
                reports=reports,
                port=port,
                config=config,
                wait=wait,
                say=partial(print, flush=True),
                **options,
            )
    except KeyboardInterrupt:
        if not stopping.is_asked():  # another program has called this, and goes on
            print(stopping.farewell.line)
