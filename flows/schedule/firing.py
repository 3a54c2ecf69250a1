"""What one firing does, with or without Prefect."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from ratewright.errors import BusyError, InputError, RatewrightError, listing
from ratewright.flows.monitoring.filed import ANSWERS
from ratewright.flows.monitoring.start import LEVEL, monitoring_of
from ratewright.flows.revision import REVISION
from ratewright.flows.running.launch import launch
from ratewright.flows.running.run import Run
from ratewright.flows.running.runner import Procedure, RunResult, rehearse
from ratewright.flows.schedule.inbox import load_inbox
from ratewright.flows.stages.credibility.choice import refuse_unknown_methods
from ratewright.flows.stored_runs.reporting import SUFFIXES, report
from ratewright.machine import stopping
from ratewright.machine.files import keep_as_private_as
from ratewright.machine.terminal import visible
from ratewright.settings import Settings, read_settings
from ratewright.settings.base import flat
from ratewright.settings.reading import text_of, values_in
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse


def scheduled_settings(config: str | None, name: str | None) -> Settings:
    """The file's settings, but always through the newest policy year."""
    settings = read_settings(config, {"name": name}).model_copy(update={"through": None})
    refuse_unknown_methods(settings.method, settings.against)
    return settings


def firing_of(inbox: str | None, config: str | None, name: str | None, monitor: str | None) -> Procedure:
    """A revision, or the monitoring of the run `monitor`."""
    return _monitoring_of_inbox(inbox, config, name, monitor) if monitor else _revision_of_inbox(inbox, config, name)


def monitoring_settings(config: str | None, name: str | None) -> Settings:
    """The file may only answer the monitoring's questions, as all else comes from the filed run."""
    stated = flat(values_in(text_of(Path(config)), config)) if config else {}
    if others := sorted(set(stated) - set(ANSWERS)):
        raise InputError(
            f"--monitor uses the settings of the filed run, so {config} may have only {listing(ANSWERS)}. "
            f"It also has {listing(others)}. Name another file, or leave out --config."
        )
    return read_settings(config, {"name": name, "test": {"level": LEVEL}})


def _monitoring_of_inbox(inbox: str | None, config: str | None, name: str | None, reference: str) -> Procedure:
    procedure = monitoring_of(reference)

    def prepare(warehouse: Warehouse, run: Run) -> None:
        def read() -> None:
            run.settings = monitoring_settings(config, name)
            procedure.prepare(warehouse, run)

        run.step("read_settings", read)
        if inbox:
            trial = partial(rehearse, procedure, run.settings, given=dict(run.tables))
            run.step("load_inbox", lambda: run.report("load_inbox", load_inbox(warehouse, Path(inbox), trial)))

    return replace(procedure, prepare=prepare)


def _revision_of_inbox(inbox: str | None, config: str | None, name: str | None) -> Procedure:
    def prepare(warehouse: Warehouse, run: Run) -> None:
        # The settings are read afresh at each firing, and a fault in them is a failed run like any other.
        run.step("read_settings", lambda: setattr(run, "settings", scheduled_settings(config, name)))
        if inbox:
            trial = partial(rehearse, REVISION, run.settings)
            run.step("load_inbox", lambda: run.report("load_inbox", load_inbox(warehouse, Path(inbox), trial)))

    return replace(REVISION, prepare=prepare)


def fire_once(
    db: str | Path | None = None,
    *,
    inbox: str | Path | None = None,
    reports: str | Path | None = None,
    config: str | Path | None = None,
    name: str | None = None,
    monitor: str | None = None,
    direct: bool = False,
    wait: float = DEFAULT_WAIT,
) -> RunResult:
    """One firing now, as `ratewright serve --once` does it. A busy warehouse is waited for, but not tried again."""
    warehouse = open_warehouse(db, wait)
    with noting_failure(reports, warehouse.path):
        check_places(warehouse, inbox, reports, make_inbox=False)
        procedure = firing_of(str(inbox) if inbox else None, str(config) if config else None, name, monitor)
        result = launch(procedure, warehouse.path, wait, Settings(), direct)
        print(result.summary, flush=True)
        if reports:
            write_reports(Path(reports), result.run_id, str(warehouse.path), wait)
    return result


@contextmanager
def noting_failure(reports: str | Path | None, db: str | Path) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        why = str(error) if isinstance(error, RatewrightError) else f"An unexpected error: {error!r}"
        why = "It was stopped before it had finished." if stopping.is_a_stop(error) else why
        leave_note(reports, db, " ".join([why, *getattr(error, "__notes__", ())]))
        raise


def leave_note(reports: str | Path | None, db: str | Path, why: str) -> None:
    """Where the report was expected. If that cannot be written either, the first error is still the one to tell."""
    now = datetime.now().astimezone()
    lines = [
        f"The scheduled run that was started for {db} failed at {now:%Y-%m-%d %H:%M %Z}.",
        why,
        "Unless it says above that a run is published, no new rates were, and the earlier ones stand.",
        "Once the cause is mended, start it again with `ratewright serve --once` and the same options.",
    ]
    with suppress(OSError):
        if reports:
            (note := Path(reports, f"FAILED-{now:%Y-%m-%d-%H%M%S}.txt")).touch()
            with suppress(FileNotFoundError):
                keep_as_private_as(Path(db), note)
            note.write_text(visible("\n\n".join(lines)) + "\n", "utf-8-sig")


def check_places(
    warehouse: Warehouse, inbox: str | Path | None, reports: str | Path | None, make_inbox: bool = True
) -> None:
    """What is wrong now would otherwise come out a year from now."""
    for flag, folder in (("--reports", reports), ("--inbox", inbox if make_inbox else None)):
        try:
            Path(folder or ".").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{flag} {folder} cannot be a folder: {error.strerror}. Name another.") from None
    if reports and not os.access(reports, os.W_OK):
        raise InputError(f"--reports {reports} cannot be written. Name another folder.")
    if inbox and not Path(inbox).is_dir():
        raise InputError(f"--inbox {inbox} is not a folder that can be reached. Make it, or correct its name.")
    if inbox and reports and Path(inbox).samefile(reports):
        raise InputError("--reports is the inbox, where the next run would refuse its workbook. Name another folder.")
    with suppress(BusyError), replace(warehouse, wait=0).writing(create=bool(inbox)):
        pass


def write_reports(folder: Path, run_id: int, db: str, wait: float) -> None:
    try:
        written = report([folder / f"run-{run_id}{suffix}" for suffix in SUFFIXES], run_id, db, wait=wait)
    except InputError as error:
        raise InputError(f"Run {run_id} is published, but has no report. {error}") from None
    except BaseException as error:
        error.add_note(f"Run {run_id} is published, but has no report. `ratewright report` writes it.")
        raise
    print(f"The report is in {' and '.join(map(str, written))}", flush=True)
