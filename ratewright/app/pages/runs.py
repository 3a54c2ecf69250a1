"""Published runs: their evidence and audit trail, their approval, their filing and their monitoring."""

import secrets
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Route

from ratewright import flows
from ratewright.app.desk import DRAWING
from ratewright.app.fields import read_entry
from ratewright.app.pages.review import is_busy, start
from ratewright.app.routing import ROUTES, Contents, Form, Reply, action, page, view_of
from ratewright.app.view import View
from ratewright.errors import InputError
from ratewright.exhibits.report import monitoring, peters, record
from ratewright.exhibits.report.content import Section
from ratewright.exhibits.report.outline import heading, opening
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.audit_text import approvals_text
from ratewright.flows.stored_runs.reporting import read_stored
from ratewright.sql import frame_of, statement
from ratewright.warehouse import runs

_Exhibit = Callable[[StoredRun], Section]
_EVIDENCE: dict[str, dict[str, list[_Exhibit]]] = {
    "revision": {"Peters's test": [peters.test, peters.chance]},
    "monitoring": {"Monitoring": [monitoring.level, monitoring.emergence, monitoring.classes]},
}
_RECORD: dict[str, list[_Exhibit]] = {
    "Findings": [record.findings],
    "Stages and audit trail": [record.audit_trail],
    "Settings": [record.settings],
}


@page("/runs", "runs")
def _runs(view: View) -> Contents:
    yield {"command": view.desk.command, "is_busy": is_busy(view)}
    if view.desk.warehouse.path.exists() and not is_busy(view):
        with view.desk.reading() as connection:
            listed = frame_of(connection.sql(statement("runs"))).iloc[::-1]
        yield {"runs": listed.astype(object).where(listed.notna(), "").to_dict("records")}


@page("/runs/one", "run")
def _one_run(view: View) -> Contents:
    with view.desk.reading() as connection:
        run = read_stored(connection, runs.require_run(connection, view.query.get("run", ""), any_status=True), [])
    is_whole = run.record["status"] == "succeeded"
    own = run.of(view.state if view.state in run.states else run.states[0]) if run.states else run
    tabs: dict[str, list[_Exhibit]] = {
        "Summary": [opening],
        **(_EVIDENCE.get(run.record["flow"], {}) if is_whole else {}),
        **_RECORD,
    }
    tab = view.query["tab"] if view.query.get("tab") in tabs else "Summary"
    yield {
        "record": run.record,
        "heading": heading(own),
        "own_state": next(iter(own.states), ""),
        "can_file": is_whole and run.record["flow"] in ("revision", "lcm", "indication"),
        "approvals": approvals_text(run.approvals),
        "tabs": list(tabs),
        "tab": tab,
        "blocks": [block for exhibit in tabs[tab] for block in exhibit(own).blocks],
    }


@action("/runs/approve")
def _approve(view: View, form: Form) -> Reply:
    if not (form["by"].strip() and any(letter.isalnum() for letter in form["comment"])):
        raise InputError("An approval needs the reviewer's name and a comment.")
    flows.approve(form["run"], form["comment"], by=form["by"], **view.desk.where)
    return {"note": "The approval is recorded."}


def _folder(view: View) -> Path:
    """For one download. The one before is let go."""
    while view.desk.downloads:
        shutil.rmtree(view.desk.downloads.popitem()[1].parent, ignore_errors=True)
    (folder := view.desk.scratch / secrets.token_hex(8)).mkdir()
    return folder


def _offer(view: View, path: Path, notices: Iterable[str] = ()) -> Reply:
    view.desk.downloads[path.parent.name] = path
    return {
        "download": view.link("/download", file=path.parent.name),
        "note": "\n".join([f"{path.name} is ready.", *notices]),
    }


@action("/runs/file")
def _file(view: View, form: Form) -> Reply:
    out = _folder(view) / f"filing-run-{int(form['run'])}"
    with DRAWING:
        filing = flows.filing(out, form["run"], state=form["state"] or None, **view.desk.where)
    return _offer(view, Path(shutil.make_archive(str(out), "zip", out)), filing.notices)


@action("/runs/report")
def _report(view: View, form: Form) -> Reply:
    out = _folder(view) / f"run-{int(form['run'])}.{'xlsx' if form['as'] == 'xlsx' else 'html'}"
    with DRAWING:
        flows.report(out, form["run"], **view.desk.where)
    return _offer(view, out)


@action("/runs/monitor")
def _monitor(view: View, form: Form) -> Reply:
    age = [f"--age={read_entry(form['age'], 'whole')}"] if form.get("age", "").strip() else []
    payroll = [f"--payroll={form['payroll']}"] if form.get("payroll") else []
    at_ultimate = ["--at-ultimate"] if form.get("at_ultimate") else []
    return start(view, "Monitoring", "monitor", str(int(form["run"])), *age, *at_ultimate, *payroll)


def _download(request: Request) -> Response:
    view = view_of(request)
    if (path := view.desk.downloads.get(view.query.get("file", ""))) is None:
        return PlainTextResponse("This file is no longer kept. Ask for it again.", 404)
    return FileResponse(path, filename=path.name, media_type="application/octet-stream")


ROUTES.append(Route("/download", _download))
