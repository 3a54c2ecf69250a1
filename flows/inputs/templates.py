"""The start of a user's own book: templates for the settings and the inputs, and an empty warehouse."""

from pathlib import Path

from ratewright.errors import InputError
from ratewright.exhibits.templates import input_template, settings_template
from ratewright.schemas.inputs import INPUTS
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse


def initialise(folder: str | Path = ".", db: str | Path | None = None, wait: float = DEFAULT_WAIT) -> dict[Path, bool]:
    """Write revision.toml, input templates and an empty warehouse, as `ratewright init` does. No file is
    overwritten; the result says of each whether it is new."""
    texts = {Path(folder, "revision.toml"): settings_template()}
    texts |= {Path(folder, "templates", f"{kind}.csv"): input_template(kind) for kind in INPUTS}
    warehouse = open_warehouse(db, wait)
    is_new = {path: not path.exists() for path in (*texts, warehouse.path)}
    for path, text in texts.items():
        if is_new[path]:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text, encoding="utf-8")
            except OSError as error:
                raise InputError(f"{path} cannot be written: {error.strerror}. Choose another folder.") from None
    with warehouse.writing(create=True):
        pass
    return is_new
