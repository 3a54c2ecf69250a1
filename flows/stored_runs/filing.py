"""A run's filings: a folder that is written whole or not at all."""

import hashlib
import json
import re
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
from ratewright.flows.stored_runs.auditing import diff
from ratewright.flows.stored_runs.reporting import read_stored
from ratewright.flows.stored_runs.verification import Verification, verify
from ratewright.log import log
from ratewright.schemas.inputs import kinds_where
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.identifiers import identifiers_among

MANIFEST = "manifest.json"
COMMANDS = {"revision": "run", "lcm": "lcm", "indication": "indicate"}
_RATES = {"revision": "rates", "lcm": "company_rates", "indication": "rate_level"}
# A place in the folder, its run, its files by name, and what they lack.
_Written = tuple[str, StoredRun, dict[str, bytes], list[str]]


@dataclass(frozen=True)
class Filing:
    """`notices` say what to see to before it is sent. The filings of `lcm` may have several states in `state`. An
    answer to an objection has the id of the `alternative` run."""

    folder: Path
    run_id: int
    state: str
    files: Sequence[Path]
    notices: Sequence[str]
    alternative: int | None = None


def filing(
    out: str | Path,
    run: str | int = "latest",
    db: str | Path | None = None,
    *,
    state: str | None = None,
    against: str | int | None = None,
    identify: bool = False,
    wait: float = DEFAULT_WAIT,
) -> Filing:
    """Write a revision's or an indication's filing into the folder `out`, or each filing of a run of `lcm` into a
    folder within it, as `ratewright filing` does. With `against`, it writes the answer to an objection instead. Raises
    CheckError if a run does not verify. Claims and policies are named only if `identify`."""
    folder, warehouse = Path(out).expanduser(), open_warehouse(db, wait)
    _refuse_folder(folder)
    with warehouse.reading() as connection:
        records = [_to_file(connection, run, state)] if against is None else _both(connection, run, against, state)
        sides, notices = [], list[str]()
        for record in records:
            stored = read_stored(connection, record, [state] if state else [])
            if len(stored.states) > 1 and record["flow"] != "lcm":
                raise InputError(
                    f"Run {record['run_id']} has the states {listing(stored.states)}. Choose one with --state."
                )
            sides.append([stored.of(one) for one in stored.states])
            for i, own in enumerate(sides[-1]):
                notices += _out_of_date(connection, own) if against is None else ()
                sides[-1][i], found = (own, 0) if identify else withheld(own, partial(identifiers_among, connection))
                notices += [f"Your reasons name a claim or a policy. The filing has {WITHHELD} in its place."] * bool(
                    found
                )
    checks = [verify(str(record["run_id"]), db, wait=wait) for record in records]

    log.info("writing %s", folder)
    if against is None:
        written = _filings(sides[0], _verified(checks[0]), identify)
    else:
        written = _replies(sides, diff(checks[0].run_id, checks[1].run_id, db, wait=wait), checks)
    files: dict[str, bytes] = {}
    for place, own, contents, gaps in written:
        contents[MANIFEST] = _manifest(own, checks, contents, identify)
        files |= {place + name: content for name, content in contents.items()}
        notices += gaps
    whole = replace(sides[0][0], states=[one.states[0] for one in sides[0]])
    files.setdefault(MANIFEST, _manifest(whole, checks, files, identify))
    with drafted_folder(folder, warehouse.path) as draft:
        for name, content in files.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_bytes(content)
        _refuse_folder(folder)  # it may have been edited in the meantime
    earlier = [
        f"The run was made by Ratewright {one.release}. A new run may give other rates: see the changelog."
        for one in checks
        if not one.is_recomputed
    ]
    paths, other = [folder / name for name in files], checks[1].run_id if against is not None else None
    return Filing(folder, checks[0].run_id, ", ".join(whole.states), paths, [*dict.fromkeys(earlier + notices)], other)


def _to_file(connection: Connection, reference: str | int, state: str | None, beside: object = None) -> runs.Record:
    """With a state, the latest is that state's own. An indication is the latest only where no run has rates, or where
    it is to stand `beside` another run."""
    if reference == "latest":
        flows = list(_RATES) if beside else ["revision", "lcm"]
        newest = [runs.newest_by_state(connection, _RATES[flow]) for flow in flows]
        newest = newest if any(newest) else [runs.newest_by_state(connection, "rate_level")]
        found = [one[state] for one in newest if state in one] or [run_id for one in newest for run_id in one.values()]
        reference = max(found, default=reference)
    records = (runs.find_run(connection, str(reference), flow) for flow in _RATES)
    newest_named = max(filter(None, records), key=lambda record: int(str(record["run_id"])), default=None)
    return newest_named or runs.require_run(connection, reference, "revision")


def _both(connection: Connection, run: str | int, against: str | int, state: str | None) -> list[runs.Record]:
    """The filed run, and the alternative. Where only the one to set the latest against is named, that was filed."""
    other = _to_file(connection, against, state, beside=True)
    records = [_to_file(connection, run, state, beside=other), other][:: -1 if run == "latest" else 1]
    if records[0]["run_id"] == records[1]["run_id"]:
        raise InputError(
            f"Both runs are run {other['run_id']}. Make the alternative run, and name the two: "
            "`ratewright filing FILED --against ALTERNATIVE`."
        )
    if [record["flow"] for record in records].count("lcm") == 1:
        raise InputError("A run of lcm can be set only against another. Name two runs of one kind.")
    return records


def _out_of_date(connection: Connection, run: StoredRun) -> Iterator[str]:
    run_id, is_lcm = run.record["run_id"], run.record["flow"] == "lcm"
    if (newest := runs.newest_by_state(connection, _RATES[run.record["flow"]])[run.states[0]]) != run_id:
        noun = "revision" if run.record["flow"] == "revision" else "one"
        yield f"This is run {run_id}, and run {newest} is a later {noun} of the same state."
        return
    query = """
        select distinct kind from audit.loads
        where if(unloaded_at is null, loaded_at > $1, loaded_at <= $1 and unloaded_at > $1)
            and adopted_run_id is distinct from $2 and list_contains($3, kind) order by kind"""
    read = kinds_where(lambda kind: not kind.for_rating and (is_lcm or not kind.for_multipliers))
    if changed := connection.execute(query, [run.record["started_at"], run_id, read]).fetchall():
        yield (
            f"The input {listing(kind for (kind,) in changed)} has changed since run {run_id}, and the filing does not "
            f"have that change. To take it in, give `ratewright {COMMANDS[run.record['flow']]}` and file again."
        )


def _places(states: Sequence[StoredRun]) -> Iterator[tuple[str, StoredRun, str | None]]:
    """The folder of each filing, its state's run, and its company if the run is of `lcm`."""
    taken: set[str] = set()
    for run in states:
        if run.record["flow"] != "lcm":
            yield "", run, None
        for name in run["multipliers"]["company"]:
            place = re.sub(r"[\W_]+", "-", f"{run.states[0]} {name}")[:80].strip("-")
            taken.add((place := place + f"-{len(taken)}" * (place.casefold() in taken)).casefold())
            yield f"{place}/", run, name


def _filings(states: Sequence[StoredRun], verified: str, identify: bool) -> Iterator[_Written]:
    # Only a filing should pay for importing matplotlib and python-docx.
    from ratewright.exhibits.filing import company, documents

    for place, run, name in _places(states):
        own, kind = (company.of_company(run, name), company) if name else (run, documents)
        yield place, own, kind.documents(own, verified, identify), list(kind.gaps(own))


def _replies(
    sides: Sequence[Sequence[StoredRun]], lines: pd.DataFrame, checks: Sequence[Verification]
) -> Iterator[_Written]:
    from ratewright.exhibits.filing import company, reply

    others = {(run.states[0], name): run for _, run, name in _places(sides[1])}
    shared = [(place, run, name) for place, run, name in _places(sides[0]) if (run.states[0], name) in others]
    if not shared:
        raise InputError(f"Runs {checks[0].run_id} and {checks[1].run_id} have no state or company in common.")
    for place, run, name in shared:
        filed, other = (company.of_company(one, name) if name else one for one in (run, others[run.states[0], name]))
        files = reply.documents(reply.Pair(filed, other, lines, name), (_verified(checks[0]), _verified(checks[1])))
        yield place, filed, files, ["Fill in the highlighted passages of the reply, and sign it."]


def _verified(checked: Verification) -> str:
    rows = f"{count(checked.rows, 'row')} in {checked.tables} tables"
    return (
        f"The run was recomputed from its own record of the inputs before this was drafted, and {rows} "
        "agreed with those stored."
        if checked.is_recomputed
        else f"Before this was drafted, the run's inputs and {rows} were found to be as it published them. "
        f"It was made by Ratewright {checked.release}, which recomputes it."
    )


def _manifest(run: StoredRun, checks: Sequence[Verification], files: dict[str, bytes], identify: bool) -> bytes:
    day, (checked, *others) = run.settings.trend.effective_date, checks
    days = {str(one) for one in [*run["editions"]["effective_date"]] or [day] if one}
    manifest = {
        "run_id": checked.run_id,
        **({"alternative_run_id": others[0].run_id} if others else {}),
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
