"""Making a warehouse's file smaller."""

import glob
import shutil
import sys
import time

import duckdb

from ratewright.errors import RatewrightError, first_line
from ratewright.log import log
from ratewright.machine.files import give_rights_of, scratch_beside
from ratewright.warehouse import formats
from ratewright.warehouse.connection import Warehouse

_SMALLER = "smaller.duckdb"
_LONGEST_PAUSE = 600  # seconds for which a copy that is being made might go unwritten


def compact(warehouse: Warehouse) -> None:
    """Give back the space of deleted rows, which DuckDB would only keep for later ones. A whole copy takes the
    file's place in one step, or else the file stays as it is."""
    place = warehouse.path.resolve()
    for left in place.parent.glob(f".{glob.escape(place.name)}.*/{_SMALLER}"):  # by a kill
        if time.time() - left.stat().st_mtime > _LONGEST_PAUSE:
            shutil.rmtree(left.parent, ignore_errors=True)
    try:
        with scratch_beside(place) as folder:
            with warehouse.held() as connection:
                connection.execute("checkpoint warehouse")
                formats.copy_to(connection, folder / _SMALLER)
                give_rights_of(place, folder / _SMALLER)
                if sys.platform != "win32":
                    (folder / _SMALLER).replace(place)  # while the lock keeps every writer out
                    return
                copied = place.stat().st_mtime_ns
            # Windows replaces no file that is open, so this fails if another process has just opened it.
            if place.stat().st_mtime_ns == copied:
                (folder / _SMALLER).replace(place)
    except (duckdb.Error, OSError, RatewrightError) as error:
        log.warning(
            "%s could not be made smaller (%s). Later runs will use the space", warehouse.path, first_line(error)
        )
