"""A run's approvals, each tied by a hash to the run as it was approved."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from ratewright.schemas.audit import Approvals
from ratewright.schemas.frames import from_records
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.layout import append
from ratewright.warehouse.processes import login_name


def _hash(record: runs.Record, approval: Mapping[Any, Any]) -> str:
    covered = [record[name] for name in ("run_id", "settings_hash", "record_hash")]
    covered += [approval[name] for name in ("position", "approved_by", "login", "comment")]
    return hashlib.sha256(json.dumps([*covered, f"{approval['approved_at']:%Y-%m-%d %H:%M:%S}"]).encode()).hexdigest()


def add(connection: Connection, record: runs.Record, approved_by: str, comment: str) -> None:
    position = len(runs.read_audit(connection, "approvals", record["run_id"])) + 1
    approval = {"run_id": record["run_id"], "position": position, "approved_at": runs.now()}
    approval |= {"approved_by": approved_by, "login": login_name(), "comment": comment}
    append(
        connection, "audit.approvals", from_records(Approvals, [approval | {"approval_hash": _hash(record, approval)}])
    )


def are_intact(connection: Connection, record: runs.Record) -> bool:
    stored = runs.read_audit(connection, "approvals", record["run_id"]).to_dict("records")
    return all(one["approval_hash"] == _hash(record, one) for one in stored)
