"""A published run is the command itself, in a process of its own, so that it is recorded as any other is."""

import threading
from dataclasses import dataclass
from pathlib import Path

from ratewright.machine.tether import tethered

_STEP = "... "


@dataclass
class Command:
    """`output` takes all that it prints. `exit_code` is None until it has ended."""

    title: str
    output: Path
    exit_code: int | None = None

    def start(self, *arguments: str) -> None:
        log = self.output.open("wb")

        def run() -> None:
            code, environment = 1, {"PYTHONIOENCODING": "utf-8"}
            try:
                with log, tethered("ratewright", *arguments, environment=environment, output=log) as child:
                    code = child.wait()
            finally:
                self.exit_code = code

        threading.Thread(target=run, daemon=True).start()

    def _lines(self) -> list[str]:
        return self.output.read_text("utf-8", "replace").splitlines()

    @property
    def steps(self) -> list[str]:
        return [line.removeprefix(_STEP).partition(" (--")[0] for line in self._lines() if line.startswith(_STEP)]

    @property
    def said(self) -> str:
        return "\n".join(line for line in self._lines() if not line.startswith(_STEP))
