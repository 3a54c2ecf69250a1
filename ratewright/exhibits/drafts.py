"""A file or a folder that is written whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ratewright.errors import InputError
from ratewright.machine.files import IF_OPEN, scratch_beside


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = f"{IF_OPEN}. If not, check" if isinstance(error, PermissionError) else "Check"
        cause = str(error.strerror).removesuffix(".")
        raise InputError(f"{path} cannot be written: {cause}. {cure} its folder, or name another.") from None


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A file beside `path`, which takes its place if the block succeeds."""
    with naming(path), scratch_beside(path) as folder:
        draft = Path(folder, path.name)
        yield draft
        draft.replace(path.resolve())


@contextmanager
def drafted_folder(path: Path) -> Iterator[Path]:
    """The same for a folder. Whatever was there is put back if the new one cannot take its place."""
    place = path.resolve()
    with naming(path), scratch_beside(path) as folder:
        draft, old = Path(folder, "new"), Path(folder, "old")
        draft.mkdir()
        yield draft
        try:
            if place.exists():
                place.rename(old)
            draft.rename(place)
        except BaseException:
            if old.exists() and not place.exists():
                old.rename(place)
            raise


def refuse_destination(path: Path, warehouse: Path) -> None:
    if path.is_dir() or path.resolve() == warehouse.resolve():
        raise InputError(f"--out {path} is {'a folder' if path.is_dir() else 'the warehouse'}. Name another file.")
