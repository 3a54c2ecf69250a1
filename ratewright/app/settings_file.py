"""A settings file that the user, an editor and other tabs may all be changing."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from ratewright.errors import InputError
from ratewright.exhibits.drafts import naming
from ratewright.machine.files import give_rights_of, scratch_beside
from ratewright.settings.reading import text_of


class ChangedError(InputError):
    """The page shows an older text than the file has."""


def version_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@dataclass(frozen=True)
class SettingsFile:
    path: Path

    def read(self) -> str:
        return text_of(self.path) if self.path.exists() else ""

    def require(self, version: str) -> None:
        if version_of(self.read()) != version:
            raise ChangedError(
                f"{self.path.name} was changed outside this page, so this was not saved. The page now shows what the "
                "file has. If you still mean it, enter it again."
            )

    def write(self, text: str, version: str) -> None:
        """Whole or not at all, and only over that version."""
        with naming(self.path), scratch_beside(self.path) as folder:
            (draft := folder / self.path.name).write_bytes(text.encode())
            if self.path.exists():
                self.path.open("ab").close()  # a file that is read-only is meant to stay as it is
                give_rights_of(self.path, draft)
            self.require(version)
            draft.replace(self.path.resolve())
