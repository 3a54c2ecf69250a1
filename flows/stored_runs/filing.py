"""A run's filings: a folder that is written whole or not at all."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

from ratewright.errors import InputError, listing
from ratewright.exhibits.drafts import drafted_folder, naming
from ratewright.exhibits.filing.privacy import WITHHELD, withheld
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.verdicts import count
from ratewright.flows.stored_runs.reporting import read_stored
from ratewright.flows.stored_runs.verification import Verification, verify
from ratewright.log import log
from ratewright.schemas.inputs import kinds_where
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.identifiers import identifiers_among

MANIFEST = "manifest.json"
_RATES = {"revision": "rates", "lcm": "company_rates"}


@dataclass(frozen=True)
class Filing:
    """`notices` say what to see to before it is sent. The filings of `lcm` may have several states in `state`."""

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
    """Write a revision's filing into the folder `out`, or each filing of a run of `lcm` into a folder within it, as
    `ratewright filing` does. Raises CheckError if the run does not verify. Claims and policies are named only if
    `identify`."""
    folder, warehouse = Path(out).expanduser(), open_warehouse(db, wait)
    _refuse_folder(folder)
    with warehouse.reading() as connection:
        record = _with_rates(connection, run, state)
        stored = read_stored(connection, record, [state] if state else [])
        if len(stored.states) > 1 and record["flow"] == "revision":
            raise InputError(
                f"Run {record['run_id']} has the states {listing(stored.states)}. Choose one with --state."
            )
        states, notices = [stored.of(one) for one in stored.states], list[str]()
        for i, own in enumerate(states):
            notices += _out_of_date(connection, own)
            states[i], found = (own, 0) if identify else withheld(own, partial(identifiers_among, connection))
            notices += [f"Your reasons name a claim or a policy. The filing has {WITHHELD} in its place."] * bool(found)
    checked = verify(stored.record["run_id"], db, wait=wait)

    log.info("writing %s", folder)
    files: dict[str, bytes] = {}
    for place, own, contents, gaps in _filings(states, _verified(checked), identify):
        contents[MANIFEST] = _manifest(own, checked, contents, identify)
        files |= {place + name: content for name, content in contents.items()}
        notices += gaps
    if MANIFEST not in files:
        files[MANIFEST] = _manifest(stored, checked, files, identify)
    earlier = f"The run was made by Ratewright {checked.release}. A new run may give other rates: see the changelog."
    with drafted_folder(folder, warehouse.path) as draft:
        for name, content in files.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_bytes(content)
        _refuse_folder(folder)  # it may have been edited in the meantime
    notices = [*[earlier] * (not checked.is_recomputed), *dict.fromkeys(notices)]
    return Filing(folder, checked.run_id, ", ".join(stored.states), [folder / name for name in files], notices)


def _with_rates(connection: Connection, reference: str | int, state: str | None) -> runs.Record:
    """With a state, the latest is that state's own."""
    if reference == "latest":
        newest = [runs.newest_by_state(connection, table) for table in _RATES.values()]
        found = [one[state] for one in newest if state in one] or [run_id for one in newest for run_id in one.values()]
        reference = max(found, default=reference)
    return runs.find_run(connection, str(reference), "lcm") or runs.require_run(connection, reference, "revision")


def _out_of_date(connection: Connection, run: StoredRun) -> Iterator[str]:
    run_id, is_lcm = run.record["run_id"], run.record["flow"] == "lcm"
    if (newest := runs.newest_by_state(connection, _RATES[run.record["flow"]])[run.states[0]]) != run_id:
        yield f"This is run {run_id}, and run {newest} is a later {'one' if is_lcm else 'revision'} of the same state."
        return
    query = """
        select distinct kind from audit.loads
        where if(unloaded_at is null, loaded_at > $1, loaded_at <= $1 and unloaded_at > $1)
            and adopted_run_id is distinct from $2 and list_contains($3, kind) order by kind"""
    read = kinds_where(lambda kind: not kind.for_rating and (is_lcm or not kind.for_multipliers))
    if changed := connection.execute(query, [run.record["started_at"], run_id, read]).fetchall():
        yield (
            f"The input {listing(kind for (kind,) in changed)} has changed since run {run_id}, and the filing does not "
            f"have that change. To take it in, give `ratewright {'lcm' if is_lcm else 'run'}` and file again."
        )


def _filings(
    states: Sequence[StoredRun], verified: str, identify: bool
) -> Iterator[tuple[str, StoredRun, dict[str, bytes], list[str]]]:
    """Each one's place in the folder, its run, its files by name, and what they lack."""
    # Only a filing should pay for importing matplotlib and python-docx.
    from ratewright.exhibits.filing import company, documents

    taken: set[str] = set()
    for run in states:
        if run.record["flow"] == "revision":
            yield "", run, documents.documents(run, verified, identify), list(documents.gaps(run))
        for name in run["multipliers"]["company"]:
            own, place = (
                company.of_company(run, name),
                re.sub(r"[\W_]+", "-", f"{run.states[0]} {name}")[:80].strip("-"),
            )
            taken.add((place := place + f"-{len(taken)}" * (place.casefold() in taken)).casefold())
            yield f"{place}/", own, company.documents(own, verified, identify), list(company.gaps(own))


def _verified(checked: Verification) -> str:
    rows = f"{count(checked.rows, 'row')} in {checked.tables} tables"
    return (
        f"The run was recomputed from its own record of the inputs before this memorandum was drafted, and {rows} "
        "agreed with those stored."
        if checked.is_recomputed
        else f"Before this memorandum was drafted, the run's inputs and {rows} were found to be as it published them. "
        f"It was made by Ratewright {checked.release}, which recomputes it."
    )


def _manifest(run: StoredRun, checked: Verification, files: dict[str, bytes], identify: bool) -> bytes:
    day = run.settings.trend.effective_date
    days = {str(one) for one in [*run["editions"]["effective_date"]] or [day] if one}
    manifest = {
        "run_id": checked.run_id,
        "run_started_at": f"{run.record['started_at']:%Y-%m-%dT%H:%M:%SZ}",
        "state": ", ".join(run.states),
        "effective_date": days.pop() if len(days) == 1 else None,
        "release": version("ratewright"),
        "release_of_the_run": checked.release,
        "names_policies": identify,
        "input_snapshots": dict(run.inputs.loc[run.inputs["rows"] > 0, ["input", "snapshot_id"]].to_numpy()),
        "files": {name: hashlib.sha256(content).hexdigest() for name, content in files.items()},
    }
    return (json.dumps(manifest, indent=2) + "\n").encode()


def _within(folder: Path, ours: set[str]) -> Iterator[Path]:
    """Only our own folders are looked into."""
    for path in sorted(folder.iterdir()):
        yield from sorted(path.iterdir()) if path.name in ours and path.is_dir() else [path]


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
            name
            for path in _within(folder, {name.rpartition("/")[0] for name in hashes})
            if not ((name := path.relative_to(folder).as_posix()) == MANIFEST and hashes)
            if not (name in hashes and hashes[name] == hashlib.sha256(path.read_bytes()).hexdigest())
        ]
    if others:
        raise InputError(
            f"--out {folder} holds {listing(others)}, which a filing did not write or which has been edited since. "
            "Name a new folder. Nothing was written."
        )
