"""What the workbench keeps between requests for one warehouse. None of it is needed after a restart."""

import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ratewright import flows
from ratewright.app.commands import Command
from ratewright.app.settings_file import SettingsFile
from ratewright.app.uploads import Upload
from ratewright.sql import Connection
from ratewright.warehouse.connection import Warehouse

# matplotlib's settings belong to the whole process.
DRAWING = threading.Lock()


@dataclass
class Desk:
    """One process can have the warehouse open only once, so whatever opens it holds the `lock`. `scratch` is a private
    folder for files on their way in and out, and `command` is the last that was started."""

    warehouse: Warehouse
    settings: SettingsFile
    scratch: Path
    lock: threading.RLock = field(default_factory=threading.RLock)
    uploads: dict[str, Upload] = field(default_factory=dict)
    downloads: dict[str, Path] = field(default_factory=dict)
    command: Command | None = None
    _sessions: dict[str, flows.Session] = field(default_factory=dict)

    @property
    def where(self) -> dict[str, Any]:
        """As keywords of a flow."""
        return {"db": self.warehouse.path, "wait": self.warehouse.wait}

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self.lock, self.warehouse.reading() as connection:
            yield connection

    def preview(self, job: str, values: Mapping[str, Any], tables: Collection[str], **more: Any) -> flows.RunResult:
        """It computes these tables, and the rest when they are asked for. Only a published run is strict."""
        with self.lock:
            if job not in self._sessions:
                self._sessions[job] = flows.Session(flow=job, **self.where)
            return self._sessions[job].what_if(tables=tables, **{**values, "strict": False}, **more)
