"""A file that is written whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ratewright.errors import InputError


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Check its folder, or name another.") from None


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A file beside `path`, which takes its place if the block succeeds."""
    with naming(path), tempfile.TemporaryDirectory(prefix=".report.", dir=path.resolve().parent) as folder:
        draft = Path(folder, path.name)
        yield draft
        draft.replace(path.resolve())


def refuse_destination(path: Path, warehouse: Path) -> None:
    if path.is_dir() or path.resolve() == warehouse.resolve():
        raise InputError(f"--out {path} is {'a folder' if path.is_dir() else 'the warehouse'}. Name another file.")
