"""Each company's multiplier in a state, with the formula beside the selection."""

from ratewright.app.fields import Field, Unit, read_entry
from ratewright.app.pages.selecting import save_edits
from ratewright.app.routing import Contents, Form, Reply, action, page
from ratewright.app.view import View
from ratewright.book.states import identity
from ratewright.errors import InputError
from ratewright.exhibits.report import multipliers
from ratewright.settings.editing import Edits
from ratewright.warehouse import inputs

# Each setting's label and unit, and the column of `multipliers` that has what is used.
_LINES: dict[str, tuple[str, Unit, str]] = {
    "current_multiplier": ("Current multiplier", "factor", "current_multiplier"),
    "modification": ("Loss cost modification", "factor", "modification"),
    "loss_load": ("Load on losses", "factor", "loss_load"),
    "commission": ("Commission and brokerage", "percent", "commission"),
    "other_acquisition": ("Other acquisition", "percent", "other_acquisition"),
    "general": ("General expenses", "percent", "general"),
    "taxes": ("Taxes, licences and fees", "percent", "taxes"),
    "other_expense": ("Other expenses", "percent", "other_expense"),
    "profit": ("Profit, before investment income", "percent", "gross_profit"),
    "multiplier": ("Selected multiplier", "factor", "multiplier"),
}
_EDITIONS = (
    Field(("bureau", "current"), "Edition that today's rates are on", "date"),
    Field(("bureau", "proposed"), "Edition to adopt", "date"),
    Field(("trend", "effective_date"), "Effective date", "date"),
)


def _companies(view: View) -> list[str]:
    """Those of the settings, as they are spelt there, and those that have policies."""
    written: list[str] = []
    if "policies" in view.loaded:
        with view.desk.reading() as connection:
            written = inputs.names_in(connection, ["company"], ["policies"])
    return sorted({identity(name): name for name in (*written, *(view.selected(("companies",)) or ()))}.values())


@page("/multipliers", "multipliers")
def _multipliers(view: View) -> Contents:
    companies = {
        name: [(Field(("companies", name, key), label, unit), used) for key, (label, unit, used) in _LINES.items()]
        for name in _companies(view)
    }
    yield {"companies": companies, "fields": _EDITIONS, "used": {}}
    if not view.missing and not view.selected(("companies",)):
        return
    run = view.run
    used = {identity(row["company"]): row for row in run["multipliers"].to_dict("records")}
    yield {
        "used": {name: used[identity(name)] for name in companies if identity(name) in used},
        "blocks": [multipliers.rate_information(run), *multipliers.lines(run), *multipliers.support(run)],
    }


@action("/multipliers/add")
def _add(view: View, form: Form) -> Reply:
    given = {key: read_entry(form[key], "factor") for key in ("current_multiplier", "multiplier")}
    if not (name := form["name"].strip()) or not any(given.values()):
        raise InputError("Give the company's name, and its current or its selected multiplier.")
    if identity(name) in map(identity, view.selected(("companies",)) or ()):
        raise InputError("That company is here already. Change its multipliers in its own column.")
    edits: Edits = {("companies", name, key): value for key, value in given.items() if value}
    return save_edits(view, form, view.in_scope(edits))
