"""Whether the process that opened a run still lives. One that was killed could not say so itself."""

import getpass
import json
import os
import socket
from datetime import UTC, datetime, timedelta

import duckdb

# A process on another machine cannot be seen. Should its run end after all, it records that.
_LONGEST_RUN_ELSEWHERE = timedelta(hours=6)


def this_process() -> str:
    import psutil

    return json.dumps({"host": socket.gethostname(), "pid": os.getpid(), "created": psutil.Process().create_time()})


def abandoned_runs(connection: duckdb.DuckDBPyConnection) -> list[int]:
    running = connection.execute("select run_id, process, started_at from audit.runs where status = 'running'")
    return [run_id for run_id, process, started_at in running.fetchall() if not _lives(process, started_at)]


def mark_interrupted(connection: duckdb.DuckDBPyConnection) -> None:
    if abandoned := abandoned_runs(connection):
        cause = "Its process ended before it could publish. No result was stored."
        update = "update audit.runs set status = 'interrupted', error = ? where list_contains(?, run_id)"
        connection.execute(update, [cause, abandoned])


def _lives(process: str | None, started_at: datetime) -> bool:
    import psutil

    if process is None:
        return False
    known = json.loads(process)
    if known["host"] != socket.gethostname():
        return datetime.now(UTC).replace(tzinfo=None) - started_at < _LONGEST_RUN_ELSEWHERE
    try:
        found = psutil.Process(known["pid"])
        # Process ids are used again, so the time of its start must match too.
        return found.status() != psutil.STATUS_ZOMBIE and bool(abs(found.create_time() - known["created"]) < 2)
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):  # a service's account may have no name
        return "unknown"
