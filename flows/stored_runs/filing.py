"""A revision's filing for one state: a folder that is written whole or not at all."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ratewright.errors import InputError, listing
from ratewright.exhibits.drafts import drafted_folder, naming
from ratewright.exhibits.filing.privacy import WITHHELD, withheld
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.verdicts import count
from ratewright.flows.running import input_snapshots
from ratewright.flows.running.run import Run
from ratewright.flows.stages.impact.pricing import rate_table
from ratewright.flows.stages.plan import PLAN, Plan
from ratewright.flows.stored_runs.reporting import read_stored
from ratewright.flows.stored_runs.verification import Verification, verify
from ratewright.log import log
from ratewright.schemas.inputs import kinds_where
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse
from ratewright.warehouse.identifiers import identifiers_among

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Filing:
    """`notices` say what to see to before it is sent."""

    folder: Path
    run_id: int
    state: str
    files: Sequence[Path]
    notices: Sequence[str]


def filing(
    out: str | Path,
    run: str | int = "latest",
    db: str | Path | None = None,
    *,
    state: str | None = None,
    identify: bool = False,
    wait: float = DEFAULT_WAIT,
) -> Filing:
    """Write a revision's filing into the folder `out`, as `ratewright filing` does. Raises CheckError if the run does
    not verify. Claims and policies are named only if `identify`."""
    folder, warehouse = Path(out).expanduser(), open_warehouse(db, wait)
    _refuse_folder(folder)
    with warehouse.reading() as connection:
        record = _revision(connection, run, state)
        stored = read_stored(connection, record, [state] if state else [])
        if len(stored.states) > 1:
            raise InputError(
                f"Run {record['run_id']} has the states {listing(stored.states)}. Choose one with --state."
            )
        notices = list(_out_of_date(connection, stored))
        if not identify:
            stored, found = withheld(stored, partial(identifiers_among, connection))
            notices += [f"Your reasons name a claim or a policy. The filing has {WITHHELD} in its place."] * bool(found)
    checked = verify(stored.record["run_id"], db, wait=wait)
    if stored["rate_table"].empty:
        stored = replace(stored, tables={**stored.tables, "rate_table": _rate_table(warehouse, stored)})

    log.info("writing %s", folder)
    files, gaps = _contents(stored, checked, identify)
    files[MANIFEST] = _manifest(stored, checked, files, identify)
    with drafted_folder(folder, warehouse.path) as draft:
        for name, content in files.items():
            (draft / name).write_bytes(content)
        _refuse_folder(folder)  # it may have been edited in the meantime
    return Filing(folder, checked.run_id, stored.states[0], [folder / name for name in files], [*notices, *gaps])


def _rate_table(warehouse: Warehouse, stored: StoredRun) -> pd.DataFrame:
    """For a run that published rates and no rate table, made from those rates."""
    run = Run(stored.settings)
    with warehouse.reading() as connection:
        run.tables |= input_snapshots.restore(connection, run.workbench, dict(stored.record))[0]
    run.align_inputs()
    run.tables |= {**stored.tables, PLAN: Plan(list(stored.states))}
    run.do([rate_table])
    return run.results["rate_table"]


def _revision(connection: Connection, reference: str | int, state: str | None) -> runs.Record:
    """With a state, the latest is that state's own."""
    if reference == "latest" and state:
        reference = runs.newest_by_state(connection, "rates").get(state, reference)
    return runs.require_run(connection, reference, "revision")


def _out_of_date(connection: Connection, run: StoredRun) -> Iterator[str]:
    run_id, newest = run.record["run_id"], runs.newest_by_state(connection, "rates")[run.states[0]]
    if newest != run_id:
        yield f"This is run {run_id}, and run {newest} is a later revision of the same state."
        return
    query = """
        select distinct kind from audit.loads
        where if(unloaded_at is null, loaded_at > $1, loaded_at <= $1 and unloaded_at > $1)
            and adopted_run_id is distinct from $2 and list_contains($3, kind) order by kind"""
    read = kinds_where(lambda kind: not kind.for_rating)
    if changed := connection.execute(query, [run.record["started_at"], run_id, read]).fetchall():
        yield (
            f"The input {listing(kind for (kind,) in changed)} has changed since run {run_id}, and the filing does not "
            "have that change. To take it in, give `ratewright run` and file again."
        )


def _contents(run: StoredRun, checked: Verification, identify: bool) -> tuple[dict[str, bytes], list[str]]:
    """The files by name, and what they lack."""
    # Only a filing should pay for importing matplotlib and python-docx.
    from ratewright.exhibits.filing.documents import documents, gaps

    rows = f"{count(checked.rows, 'row')} in {checked.tables} tables"
    verified = (
        f"The run was recomputed from its own record of the inputs before this memorandum was drafted, and {rows} "
        "agreed with those stored."
        if checked.is_recomputed
        else f"Before this memorandum was drafted, the run's inputs and {rows} were found to be as it published them. "
        f"It was made by Ratewright {checked.release}, which recomputes it."
    )
    notice = f"The run was made by Ratewright {checked.release}. A new run may give other rates: see the changelog."
    return documents(run, verified, identify), [*[notice] * (not checked.is_recomputed), *gaps(run)]


def _manifest(run: StoredRun, checked: Verification, files: dict[str, bytes], identify: bool) -> bytes:
    date = run.settings.trend.effective_date
    manifest = {
        "run_id": checked.run_id,
        "run_started_at": f"{run.record['started_at']:%Y-%m-%dT%H:%M:%SZ}",
        "state": run.states[0],
        "effective_date": date and date.isoformat(),
        "release": version("ratewright"),
        "release_of_the_run": checked.release,
        "names_policies": identify,
        "input_snapshots": dict(run.inputs.loc[run.inputs["rows"] > 0, ["input", "snapshot_id"]].to_numpy()),
        "files": {name: hashlib.sha256(content).hexdigest() for name, content in files.items()},
    }
    return (json.dumps(manifest, indent=2) + "\n").encode()


def _refuse_folder(folder: Path) -> None:
    """Only an empty folder, or a filing that nobody has touched, is replaced. A signed memorandum must not be lost."""
    with naming(folder):
        if not folder.exists():
            return
        if not folder.is_dir() or folder.resolve() == Path.cwd().resolve():
            raise InputError(
                f"--out {folder} is {'the current folder' if folder.is_dir() else 'a file'}. Name a new folder."
            )
        try:
            hashes = dict(json.loads((folder / MANIFEST).read_bytes())["files"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            hashes = {}
        others = [
            path.name
            for path in sorted(folder.iterdir())
            if not (path.name == MANIFEST and hashes)
            if not (path.name in hashes and hashes[path.name] == hashlib.sha256(path.read_bytes()).hexdigest())
        ]
    if others:
        raise InputError(
            f"--out {folder} holds {listing(others)}, which a filing did not write or which has been edited since. "
            "Name a new folder. Nothing was written."
        )
