"""Saving selections to the settings file, one at a time or as its whole text."""

import json
from contextlib import suppress

from ratewright.app.fields import Field
from ratewright.app.pages.headline import figures_of
from ratewright.app.routing import Contents, Form, Reply, action, page, rendered
from ratewright.app.view import View
from ratewright.errors import InputError, QuestionError, RatewrightError
from ratewright.exhibits.templates import settings_template
from ratewright.settings.editing import Edits, value_at

# A selection in these shows its fault, if it has one, by the time that the indication is made.
_OF_THE_INDICATION = {"development", "trend", "rate_level", "claims", "reasons", "years", "through"}


def _figures(view: View, is_whole: bool) -> dict[str, str] | None:
    """None if there are none under these settings."""
    with suppress(RatewrightError):
        return figures_of(view, is_whole)
    return None


def save(view: View, form: Form, trial: View, is_whole: bool = True) -> Reply:
    """A selection that would take the figures away is refused. While there are none, any valid one may be the cure,
    and one that only leads to a question is kept too."""
    view.desk.settings.require(form["version"])
    _, figures = trial.settings, None
    try:
        figures = figures_of(trial, is_whole)
    except QuestionError:
        pass
    except InputError:
        if _figures(view, is_whole) is not None:
            raise
    view.desk.settings.write(trial.text, form["version"])
    return {"version": trial.version, "headline": figures and rendered("headline", figures=figures, asked=None)}


def save_edits(view: View, form: Form, edits: Edits) -> Reply:
    sections = {keys[2] if keys[0] == "states" else keys[0] for keys in edits}
    return save(view, form, view.with_edits(edits), is_whole=not sections <= _OF_THE_INDICATION)


def _has_typed_factors(view: View) -> bool:
    tables = [view.own_values] if view.is_for_one_state else [view.values, *view.values.get("states", {}).values()]
    return any(value_at(table, ("development", name)) for table in tables for name in ("selected", "other"))


@action("/select")
def _select(view: View, form: Form) -> Reply:
    terms = json.loads(form["field"])
    field = Field(**terms | {"keys": tuple(terms["keys"])})
    entry, reason = form.get("value"), form.get("reason")
    # Only the reason is new, or the field is empty as it was. That may be because each part has its own.
    if entry == field.entry(view) and (not entry or reason not in (None, field.reason(view))):
        entry = None
    if field.keys == ("development", "basis") and entry is not None and _has_typed_factors(view):
        raise InputError("First clear the factors that you have typed, as they would pass to the other triangle.")
    try:
        return save_edits(view, form, field.edits(view, entry, reason))
    except InputError as error:
        raise field.explained(error) from None


@page("/settings", "settings")
def _settings(view: View) -> Contents:
    yield {"text": view.text, "every": settings_template()}
    _ = view.settings


@action("/settings/save")
def _save_text(view: View, form: Form) -> Reply:
    if form["version"] != view.version:
        raise InputError(
            "The file has been changed since this page was shown, so this was not saved. Copy what you have written, "
            "reload the page, and make your change again."
        )
    text = form["text"].replace("\r\n", "\n").replace("\n", "\r\n" if "\r\n" in view.text else "\n")
    return save(view, form, View(view.desk, view.query, text)) | {"note": "The settings are saved."}
