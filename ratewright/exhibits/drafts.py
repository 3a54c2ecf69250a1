"""A file or a folder that is written whole or not at all, and never over somebody's work."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ratewright.errors import InputError
from ratewright.machine import written
from ratewright.machine.files import IF_OPEN, exchange, give_rights_of, keep_as_private_as, scratch_beside, unused_name


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = f"{IF_OPEN}. If not, check" if isinstance(error, PermissionError) else "Check"
        cause = str(error.strerror or error).removesuffix(".")
        raise InputError(f"{path} cannot be written: {cause}. {cure} its folder, or name another.") from None


@dataclass(frozen=True)
class Destination:
    """A file that is made from the `warehouse`. `overwrite` is the flag by which the user gives up what is there."""

    path: Path
    warehouse: Path
    overwrite: bool = False

    def check(self) -> None:
        with naming(self.path):
            if not self.path.exists():
                return
            if self.path.is_dir() or (self.warehouse.exists() and self.path.samefile(self.warehouse)):
                what = "a folder" if self.path.is_dir() else "the warehouse"
                raise InputError(f"--out {self.path} is {what}. Name another file.")
            if not (self.overwrite or self.path.stat().st_size == 0 or written.is_ours(self.path)):
                raise InputError(
                    f"--out {self.path} is there already, and is not as Ratewright wrote it, so it may hold your work. "
                    "Name another file, or give --overwrite to replace it. Nothing was written."
                )

    @contextmanager
    def drafted(self) -> Iterator[Path]:
        """A file beside it, which takes its place if the block succeeds."""
        self.check()
        with naming(self.path), scratch_beside(self.path) as folder:
            draft = Path(folder, self.path.name)
            yield draft
            self.check()  # it may have been saved in the meantime
            _set_rights(draft, self.path, self.warehouse)
            written.record(draft, self.path)
            draft.replace(self.path.resolve())


@contextmanager
def drafted_folder(path: Path, warehouse: Path) -> Iterator[Path]:
    """A folder that takes the place of `path`. Where that needs two steps, the old one waits in plain view."""
    place = path.resolve()
    with naming(path), scratch_beside(path) as folder:
        draft, old = Path(folder, "new"), unused_name(place, "previous")
        draft.mkdir()
        yield draft
        for made in (*draft.rglob("*"), draft):
            _set_rights(made, place / made.relative_to(draft), warehouse)
        if not place.exists():
            draft.rename(place)
        elif not exchange(draft, place):
            try:
                place.rename(old)
                draft.rename(place)
            finally:
                if old.exists():
                    old.rename(Path(folder, "old") if place.exists() else place)


def _set_rights(draft: Path, replaced: Path, warehouse: Path) -> None:
    if replaced.exists():
        give_rights_of(replaced, draft)
    else:
        keep_as_private_as(warehouse, draft)
