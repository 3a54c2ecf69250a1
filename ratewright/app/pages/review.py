"""The questions and the warnings, their answers, and publishing."""

import re
import secrets
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ratewright.app.commands import Command
from ratewright.app.fields import Unit, read_entry
from ratewright.app.pages.selecting import save_edits
from ratewright.app.routing import Contents, Form, Reply, action, page
from ratewright.app.view import View
from ratewright.errors import Answer, InputError, Question, QuestionError
from ratewright.exhibits.terminal.findings import first_of_each, ranked_by_money
from ratewright.flows.stored_runs.filing import COMMANDS
from ratewright.settings import read_settings
from ratewright.settings.base import leaves

_PAGES = {"ratewright load": "/data", "ratewright override": "/classes"}


@dataclass(frozen=True)
class Choice:
    """An answer that is given on another `page`, or else by its `line` of settings. One `figure` of that may be
    changed first."""

    meaning: str
    page: str = ""
    line: str = ""
    figure: str = ""


def _choice(answer: Answer) -> Choice:
    meaning = answer.meaning[:1].upper() + answer.meaning[1:]
    line = re.sub(r"^--through ", "through = ", answer.line)
    if line.startswith(("ratewright ", "--")):
        return Choice(meaning, next((path for start, path in _PAGES.items() if line.startswith(start)), "/data"))
    own = re.fullmatch(r'(.* = )(-?[\d.]+|"CLASS")', line)
    return Choice(meaning, line=own[1], figure=own[2].strip('"')) if own else Choice(meaning, line=line)


def _asked(questions: Sequence[Question]) -> list[tuple[Question, list[Choice]]]:
    """The last answer of each is to go on, which has a form of its own."""
    return [(question, [*map(_choice, question.answers[:-1])]) for question in questions]


def _in_words(alike: pd.DataFrame) -> str:
    """As the commands tell of it, without its code."""
    return re.sub(r"^- \w+\. ", "", re.sub(r"^- \w+ bears", "This bears", first_of_each(alike)[0]))


@page("/review", "review")
def _review(view: View) -> Contents:
    yield {"is_busy": is_busy(view), "name": view.settings.name or ""}
    try:
        questions, findings = view.result.questions, view.result.findings
    except QuestionError as error:
        yield {"questions": _asked(error.questions)}
        raise InputError(str(error).partition("\n\n")[0]) from None
    told = {
        severity: [
            (rows["code"].iloc[0], _in_words(rows), rows["accepted"].notna().all())
            for rows, _ in ranked_by_money(findings[findings["severity"] == severity], ["code"])
        ]
        for severity in ("warning", "note")
    }
    yield {"questions": _asked(questions), "told": told, "accepted": view.settings.accepted}


@action("/review/answer")
def _answer(view: View, form: Form) -> Reply:
    line, figure = form["line"], form.get("figure", "").strip()
    edits = leaves(tomllib.loads(line + "0" * ("figure" in form)))
    if "figure" in form:
        unit: Unit = "whole" if figure.isdecimal() else "percent" if figure.endswith("%") else "factor"
        edits = dict.fromkeys(edits, figure if "successors" in line else read_entry(figure, unit))
    # A state's own value would hide the answer from the state that was asked.
    own = {("states", state, *keys): None for state in form["states"].split("\n") if state for keys in edits}
    return save_edits(view, form, own | edits)


@action("/review/accept")
def _accept(view: View, form: Form) -> Reply:
    reason = form.get("reason")
    if reason is not None and not any(letter.isalnum() for letter in reason):
        raise InputError("Give your reason, which the record keeps.")
    return save_edits(view, form, {("accepted", form["code"]): reason and reason.strip()})


def is_busy(view: View) -> bool:
    return view.desk.command is not None and view.desk.command.exit_code is None


def start(view: View, title: str, *arguments: str) -> Reply:
    desk = view.desk
    if is_busy(view):
        raise InputError("A run is still going. Wait for it to end.")
    command = Command(title, desk.scratch / f"{secrets.token_hex(8)}.log")
    command.start(*arguments, f"--db={desk.warehouse.path}", f"--wait={desk.warehouse.wait}")
    desk.command = command
    return {"go": view.link("/runs")}


@action("/review/publish")
def _publish(view: View, form: Form) -> Reply:
    """Under a copy of the settings, so that the run has the selections that were on the page."""
    view.desk.settings.require(form["version"])
    if name := form["name"].strip():
        read_settings(None, {"name": name})
    (config := view.desk.scratch / f"{secrets.token_hex(8)}.toml").write_bytes(view.text.encode())
    flags = [f"--config={config}", *[f"--name={name}"] * bool(name)]
    return start(view, "Publishing", COMMANDS[view.flow], *flags)
