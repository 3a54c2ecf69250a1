"""What a file of the inbox does to the rows of other files. Nobody is watching, so nothing is undone in silence."""

import json
import re
from collections.abc import Iterator, Sequence

from ratewright import findings
from ratewright.errors import InputError, listing
from ratewright.flows.inputs.storing import LoadResult
from ratewright.intake.deliveries import Delivery
from ratewright.schemas.fields import key_of
from ratewright.schemas.inputs import INPUTS, slice_of, traits
from ratewright.sql import Connection
from ratewright.warehouse import inputs
from ratewright.warehouse.load_history import Load, cleared_by, standing, still_held, without_folder, written_by

_TOTAL_LEFT_OUT = re.compile(r" totals?\b.* left out \(--no-total-row\)$")


def name_of(load: Load) -> str:
    return without_folder(load["file_name"])


def _is_replaced(load: Load, by: Sequence[Load]) -> bool:
    return still_held(load, by) != written_by(load)


def known_files(connection: Connection) -> set[tuple[str, str]]:
    """The names and hashes to pass over: all that have been loaded, except where a file of the same name has since
    replaced the rows. If that content is in the inbox again, someone has put it back."""
    loads = standing(connection)
    newest = {(name_of(load), load["file_hash"]): load for load in loads}
    overtaken = {
        file
        for file, load in newest.items()
        if _is_replaced(load, [other for other in loads if name_of(other) == file[0]])
    }
    return inputs.loaded_files(connection) - overtaken


def refuse_return(connection: Connection, delivery: Delivery) -> None:
    """A file that was corrected may come back because it was renamed, or because the correction was a mistake."""
    loads = standing(connection, delivery.kind)
    for load in [load for load in loads if load["file_hash"] == delivery.file_hash][-1:]:
        if later := [one for one in loads if _is_replaced(load, [one])]:
            raise InputError(
                f"{delivery.file_name} has the content of load {load['load_id']} ({name_of(load)}), whose rows were "
                f"replaced by load {later[-1]['load_id']} ({name_of(later[-1])}). If it is out of date, move it out of "
                "the inbox. To go back to it, load it once with `ratewright load`."
            )


def lacks_usual_total(connection: Connection, result: LoadResult) -> Iterator[str]:
    """A clause if the last file with the same headers had a row of totals, which a copy that stalled would lose."""
    *earlier, load = standing(connection, result.kind)
    for before in [one for one in earlier if one["headers"] == load["headers"]][-1:]:
        if _has_total(before) and not _has_total(load):
            yield f"no row of totals, though {name_of(before)} had one"


def _has_total(load: Load) -> bool:
    return any(_TOTAL_LEFT_OUT.search(line) for line in json.loads(load["detected"]))


def superseded(connection: Connection, result: LoadResult, firing: Sequence[int]) -> Iterator[findings.Finding]:
    """The file may correct an earlier one of the same `firing`, or the two may be parts of one book. They must be
    parts if it lacks the other's classes or claims. A loss run that lacks them is refused in a later firing too."""
    *earlier, load = standing(connection, result.kind)
    replaced = [one for one in earlier if still_held(one, earlier) & cleared_by(load)]
    others = listing(name_of(one) for one in replaced if one["load_id"] in firing)
    loses_rows = (result.findings["code"] == findings.claims_replaced.code).any()
    if loses_rows and (others or traits(result.kind).is_loss_run):
        raise InputError(
            f"{load['file_name']} would replace the rows of {listing(map(name_of, replaced)) or 'an earlier load'}, "
            "and lacks some of its classes or claims. If both belong, name them in one `ratewright load`. If it is a "
            "correction, load it by itself. Otherwise move it out of the inbox."
        )
    if others:
        yield findings.inbox_superseded(file=name_of(load), others=others)


def dropped_classes(connection: Connection, result: LoadResult) -> Iterator[findings.Finding]:
    """Every load says so of the book itself. These are the classes that a file of another kind has lost."""
    if traits(result.kind).is_book or not result.rows_replaced or "class_code" not in key_of(INPUTS[result.kind]):
        return
    key = ", ".join(dict.fromkeys([*slice_of(result.kind), "class_code"]))
    lost = f"select {key} from replaced.load_{result.load_ids[0]} except select {key} from input.{result.kind}"
    if codes := connection.execute(f"select distinct class_code from ({lost}) order by 1").fetchall():
        yield findings.inbox_dropped(kind=result.kind, classes=listing(code for (code,) in codes))
