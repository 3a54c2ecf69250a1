"""Files: dropping them in, seeing how they are read, loading them and undoing a load."""

import re
import secrets
import shutil
from dataclasses import dataclass

import pandas as pd
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ratewright import flows
from ratewright.app.fields import read_entry
from ratewright.app.guard import UPLOAD
from ratewright.app.routing import ROUTES, Contents, Form, Reply, action, page, view_of
from ratewright.app.uploads import Upload, safe_name
from ratewright.app.view import View
from ratewright.errors import InputError
from ratewright.exhibits.report.content import Column, Style, Table
from ratewright.exhibits.terminal.verdicts import count
from ratewright.schemas.fields import columns
from ratewright.schemas.inputs import INPUTS, kinds_where
from ratewright.schemas.inputs.revision import USUAL_PART_COLUMNS

# Each kind's name in the trade's words, and what it is for.
KINDS = {
    "experience": ("Payroll and losses", "One table by class and year. Or give the next two in its place."),
    "exposure": ("Payroll", "By class and year, to go with a loss run."),
    "claims": ("Loss run", "A row for each claim at each valuation. It gives the triangles."),
    "underlying": ("Current loss costs", "The change is measured from these."),
    "loss_costs": ("The bureau's loss costs", "The current edition and the one to adopt, as they were published."),
    "policies": ("Policies", "Payroll by policy and class, for the impact on policyholders."),
    "expenses": ("History of expenses", "Several years' premium and expenses, for the formula multiplier."),
    "classes": ("Class list", "Descriptions, industry groups and mergers."),
    "triangles": ("Triangles", "Cumulative losses, counts or premium, if there is no loss run."),
    "premium": ("Premium", "By year, at the rates then in force."),
    "changes": ("History of changes", "Past changes in rates, benefits and wages."),
    "factors": ("Factors", "Your own factors for development, trend and benefits."),
    "excess_ratios": ("Excess ratios", "The share of losses above a loss limit."),
    "national": ("National pure premiums", "A complement for classes with thin experience."),
    "overrides": ("Overrides", "Pure premiums that are selected by judgment."),
    "rates": ("Sets of rates", "Such as the rates that are now charged."),
}
_USUAL = {
    "revision": ("experience", "exposure", "claims", "underlying", "classes", "policies"),
    "lcm": ("loss_costs", "policies", "expenses", "experience"),
}
_YES_OR_NO = {"yes": True, "no": False}
_SWITCHES = ("sum_duplicates", "empty_is_zero", "incremental", "append", "replace", "all_sheets")
_WORDS = ("sheet", "dates", "decimal", "scale", "values", "accept")
_MOST_TOTALS = 60


@dataclass(frozen=True)
class Input:
    kind: str
    title: str
    purpose: str
    is_loaded: bool
    is_missing: bool


def inputs_of(view: View) -> tuple[list[Input], list[Input]]:
    """Those that the job usually has or that are loaded, and the others."""
    usual = _USUAL[view.job]
    kinds = dict.fromkeys([*usual, *KINDS, *kinds_where(lambda kind: not kind.for_rating)])
    every = [
        Input(kind, *KINDS.get(kind, (kind.capitalize(), "")), kind in view.loaded, kind in view.missing)
        for kind in kinds
    ]
    first = [one for one in every if one.kind in usual or one.is_loaded]
    return first, [one for one in every if one not in first]


def _as_table(title: str, rows: pd.DataFrame) -> Table:
    """Of rows that are shown as they were read."""
    types = {column.name: column.type for model in INPUTS.values() for column in columns(model, rows.columns)}
    amounts = [name for name in rows.columns if types.get(name) in ("money", "number")]
    styles = {name: Style.CENTS if types[name] == "money" else Style.FINE for name in amounts} | {"rows": Style.AMOUNT}
    shown = [Column(name, name.replace("_", " ").capitalize(), styles.get(name, Style.TEXT)) for name in rows.columns]
    return Table(title, rows.assign(**{name: pd.to_numeric(rows[name]).astype(float) for name in amounts}), shown)


@page("/data", "data")
def _data(view: View) -> Contents:
    usual, others = inputs_of(view)
    yield {"usual": usual, "others": others, "waiting": dict(view.desk.uploads), "titles": KINDS}
    if view.desk.warehouse.path.exists():
        with view.desk.lock:
            loads = flows.loads(**view.desk.where)
        yield {"loads": loads.assign(is_undone=loads["unloaded_at"].notna()).iloc[::-1].to_dict("records")}


async def _receive(request: Request) -> Response:
    """One file, as the request's whole body. It joins the others of its `upload`, if that is named."""
    view = view_of(request)
    if view.query.get("kind") not in INPUTS:
        return JSONResponse({"error": "That is not a kind of input."}, 422)
    if (key := view.query.get("upload", "")) not in view.desk.uploads:
        (folder := view.desk.scratch / (key := secrets.token_hex(8))).mkdir()
        view.desk.uploads[key] = Upload(view.query["kind"], folder)
    path = view.desk.uploads[key].folder / safe_name(view.query.get("name", ""))
    try:
        with path.open("xb") as file:
            async for piece in request.stream():
                file.write(piece)
    except BaseException as error:  # half a file must not be loaded
        _forget(view, key)
        if not isinstance(error, OSError):
            raise
        return JSONResponse({"error": f"{path.name} cannot be kept: {error.strerror}."}, 422)
    return JSONResponse({"upload": key, "go": view.link("/data/reading", upload=key)})


ROUTES.append(Route(UPLOAD, _receive, methods=["POST"]))


def _upload(view: View) -> Upload:
    if (upload := view.desk.uploads.get(view.query.get("upload", ""))) is None:
        raise InputError("This file is no longer waiting. It was loaded or put away, or the workbench was restarted.")
    return upload


def _forget(view: View, key: str) -> None:
    shutil.rmtree(view.desk.uploads.pop(key).folder, ignore_errors=True)


@page("/data/reading", "reading")
def _reading(view: View) -> Contents:
    upload = _upload(view)
    ours = [column.name for column in columns(INPUTS[upload.kind], USUAL_PART_COLUMNS)]
    kinds = {one.kind: one.title for some in inputs_of(view) for one in some}
    yield {"upload": upload, "key": view.query["upload"], "kinds": kinds, "sheets": upload.sheets(), "ours": ours}
    yield {"headers": {}}
    try:
        with view.desk.lock:
            result = upload.load(dry_run=True, **view.desk.where)
    except InputError:
        chosen = {theirs: name for name, theirs in upload.options.get("mapping", {}).items()}
        chosen |= dict.fromkeys(upload.options.get("ignore", ()), "")
        yield {"headers": {header: chosen.get(header) for header in upload.headers()}}
        raise
    found = result.findings[result.findings["severity"] != "question"]
    tables = {"The first rows": result.first_rows, "Control totals": result.totals, "It would replace": result.replaced}
    yield {
        "result": result,
        "headers": {theirs: name for name, theirs in result.column_map.items()} | dict.fromkeys(result.ignored, ""),
        "detected": [re.sub(r" \(--[^)]*\)", "", upload.by_name(line)) for line in result.detected],
        "remarks": [upload.by_name(line) for line in found.drop_duplicates("code")["message"]],
        "tables": [_as_table(title, rows.head(_MOST_TOTALS)) for title, rows in tables.items() if len(rows)],
    }


@action("/data/choose")
def _choose(view: View, form: Form) -> Reply:
    upload, name, value = _upload(view), form["name"], form["value"].strip()
    if name == "kind" and value in INPUTS:
        upload.kind, upload.options = value, {}
    elif name == "column":
        upload.read_as(form["key"], None if value == "?" else value)
    elif name == "answer":
        upload.answer(value)
    elif name == "header_row":
        upload.choose(name, read_entry(value, "whole") or None)
    elif name in _SWITCHES:
        upload.choose(name, _YES_OR_NO.get(value))
    elif name in _WORDS:
        upload.choose(name, value or None, form.get("key", ""))
    return {}


@action("/data/load")
def _load(view: View, form: Form) -> Reply:
    result = _upload(view).load(**view.desk.where)
    _forget(view, view.query["upload"])
    return {"go": view.link("/data"), "note": f"Loaded {count(result.rows_loaded, 'row')}."}


@action("/data/discard")
def _discard(view: View, form: Form) -> Reply:
    if view.query["upload"] in view.desk.uploads:
        _forget(view, view.query["upload"])
    return {"go": view.link("/data")}


@action("/data/undo")
def _undo(view: View, form: Form) -> Reply:
    undone = flows.unload(int(form["load"]), **view.desk.where)
    return {"note": f"Removed {count(undone.rows_removed, 'row')}, and put back {undone.rows_restored:,}."}
