"""Files that have been dropped in and are not yet loaded, with what the user has said of how to read them."""

import re
import shlex
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from ratewright import flows
from ratewright.errors import InputError
from ratewright.intake.forms import Form
from ratewright.intake.reader import read_input
from ratewright.intake.sources.excel_marks import unpacked

# The flags that a question may offer, as keywords of `flows.load`.
_PAIRS = {"--map": "mapping", "--scale": "scale", "--set": "values"}


def safe_name(name: str) -> str:
    """One that Windows takes too, and that is in no other folder."""
    plain = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[-120:].strip(" .") or "file"
    return re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?= *(\.|$))", r"\1_", plain)


@dataclass
class Upload:
    """`options` are keywords of `flows.load`."""

    kind: str
    folder: Path
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def paths(self) -> list[Path]:
        return sorted(self.folder.iterdir())

    def load(self, **more: Any) -> flows.LoadResult:
        try:
            return flows.load(self.kind, self.paths, by_name=True, **self.options, **more)
        except flows.QuestionError:
            raise
        except InputError as error:
            raise InputError(self.by_name(str(error))) from None

    def by_name(self, message: str) -> str:
        return re.sub(re.escape(str(self.folder)) + r"[\\/]", "", message)

    def headers(self) -> list[str]:
        """Those of the first file, even if it cannot be read any further."""
        found: list[str] = []
        of_form = {one.name: self.options[one.name] for one in fields(Form) if one.name in self.options}

        def note(headers: Any) -> None:
            found[:] = filter(None, headers)

        with suppress(InputError):
            read_input(self.kind, self.paths[0], watcher=note, **of_form)
        return found

    def sheets(self) -> list[str]:
        with suppress(CalamineError, InputError):
            if (path := self.paths[0]).suffix.lower() in (".xlsx", ".xlsm"):
                return CalamineWorkbook.from_filelike(unpacked(path.read_bytes(), path.name)).sheet_names
            if path.suffix.lower() == ".xls":
                return CalamineWorkbook.from_path(path).sheet_names
        return []

    def choose(self, name: str, value: Any, key: str = "") -> None:
        """None takes the choice back. With a `key`, the option is a table."""
        if key:
            value = {k: v for k, v in (self.options.get(name, {}) | {key: value}).items() if v is not None} or None
        rivals = ("append", "replace") if name in ("append", "replace") else (name,)
        self.options = {one: held for one, held in self.options.items() if one not in rivals}
        self.options |= {} if value is None else {name: value}

    def read_as(self, header: str, column: str | None) -> None:
        """An empty column leaves the header out, and None leaves it to the reader."""
        others = {ours: theirs for ours, theirs in self.options.get("mapping", {}).items() if theirs != header}
        ignored = [one for one in self.options.get("ignore", ()) if one != header]
        self.choose("mapping", others | ({column: header} if column else {}))
        self.choose("ignore", ignored + [header] * (column == ""))

    def answer(self, line: str) -> None:
        """With the flags of one of its questions' answers."""
        words = iter(shlex.split(line[line.index("--") :]))
        for flag in words:
            if flag in _PAIRS:
                key, _, value = next(words).partition("=")
                self.choose(_PAIRS[flag], value, key)
            elif flag == "--ignore":
                self.read_as(next(words), "")
            else:
                self.choose(flag.removeprefix("--"), True if flag in ("--append", "--replace") else next(words))
