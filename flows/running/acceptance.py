"""An acceptance covers what was seen when it was given: the findings of the first published run that had its reason."""

import json
from dataclasses import dataclass, field

from ratewright.settings import Settings
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.runs import Record

# The money at stake moves a little with each year and each selection.
_MORE_MONEY = 1.25


@dataclass(frozen=True)
class Acceptances:
    """`first_runs` has, by code and state, the run that first had the reason, and `seen` the findings that those runs
    accepted. A finding of the whole run has the state None."""

    reasons: dict[str, str] = field(default_factory=dict)
    first_runs: dict[tuple[str, object], object] = field(default_factory=dict)
    seen: list[Record] = field(default_factory=list)

    @classmethod
    def read(cls, connection: Connection, flow: str, settings: Settings) -> "Acceptances":
        first_runs: dict[tuple[str, object], object] = {}
        for record in runs.find_runs(connection, flow) if settings.accepted else ():  # the oldest comes last
            for code, _ in json.loads(str(record["settings"])).get("accepted", {}).items() & settings.accepted.items():
                states = json.loads(str(record["plan"]))["states"]
                first_runs |= {(code, state): record["run_id"] for state in (None, *states)}
        query = "from audit.findings where accepted is not null and list_contains(?, run_id)"
        seen = connection.sql(query, params=[[0, *set(first_runs.values())]]).to_arrow_table().to_pylist()
        return cls(settings.accepted, first_runs, seen)

    def applied(self, finding: Record) -> Record:
        """With its reason, if it is accepted. A question that is accepted stays in the record as a warning."""
        code = str(finding["code"])
        if finding["severity"] == "note" or code not in self.reasons:
            return finding
        run_id = self.first_runs.get((code, finding.get("state")))
        if run_id is None or any(one["run_id"] == run_id and _covers(one, finding) for one in self.seen):
            return finding | {"severity": "warning", "answers": None, "accepted": self.reasons[code]}
        lapsed = f"The reason under [accepted] was given for what run {run_id} saw. To accept this too, write it anew."
        return finding | {"message": f"{finding['message']} {lapsed}"}


def _covers(seen: Record, finding: Record) -> bool:
    """It is in the same place, has no other classes or years, and bears on no more money. With no money to go by,
    it must have the same words."""
    if any(seen[name] != finding.get(name) for name in ("code", "state", "part")):
        return False
    for name in ("classes", "policy_years"):
        if seen[name] and not {*json.loads(str(finding.get(name, "[]")))} <= {*json.loads(str(seen[name]))}:
            return False
    before, now = seen["money"], finding.get("money")
    if isinstance(before, float) and isinstance(now, float):
        return now <= _MORE_MONEY * before
    return seen["message"] == finding["message"]
