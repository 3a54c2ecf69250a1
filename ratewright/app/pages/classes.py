"""The classes, those that most need a look first, and each one's own page."""

from dataclasses import replace
from functools import partial

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ratewright import flows
from ratewright.actuarial.credibility.methods import METHODS
from ratewright.app.fields import Field, read_entry
from ratewright.app.grid import grid_of
from ratewright.app.routing import Contents, Form, Reply, action, page
from ratewright.app.view import View
from ratewright.errors import InputError
from ratewright.exhibits.report import class_sheets, drawing, multipliers
from ratewright.exhibits.report.content import PART, Chart, Column, Style, Table
from ratewright.exhibits.report.review_sheet import review_sheet
from ratewright.exhibits.report.units import per_unit, rate_style
from ratewright.exhibits.terminal.bridge import opening, shown_amounts, with_words
from ratewright.exhibits.terminal.verdicts import count
from ratewright.schemas.inputs.exposure_bases import UNITS

_METHODS = {"": "adaptive (the default)"} | {name: name for name in ("auto", *METHODS)}
_FIELDS = (
    Field(("method",), "Credibility method", "word", choices=_METHODS),
    Field(("rates", "swing"), "Swing limit", usual="none"),
)
_LEFT_OUT = ("rank", "state", "losses", "indicated", "selected", "run", "pure_premium", "reason", "exactly")
_SHORT = {"formula": "Formula", "standing": "Override"}
_CREDIBILITY = (
    *(PART, Column("own_experience", "Own experience", Style.FINE), Column("credibility", "Credibility", Style.SHARE)),
    *(Column("complement", "Complement", Style.FINE), Column("balance_factor", "Balance factor", Style.FINE)),
    *(Column("formula", "Formula", Style.FINE), Column("lower", "90% interval, from", Style.FINE)),
    *(Column("upper", "To", Style.FINE), Column("selected", "Selected", Style.FINE)),
)


@page("/classes", "classes")
def _classes(view: View) -> Contents:
    if view.job == "lcm":
        yield {"grid": grid_of(view, "/classes", multipliers.rate_page(view.run))}
        return
    if view.flow == "indication":
        raise InputError("No payroll or losses by class are loaded, so there are no class rates.")
    yield {"fields": _FIELDS}
    sheet = review_sheet(view.run)
    columns = [
        replace(one, label=_SHORT.get(one.name, one.label)) for one in sheet.columns if one.name not in _LEFT_OUT
    ]
    columns.insert(-2, Column("rate", "Rate", rate_style(view.run)))
    yield {"grid": grid_of(view, "/classes", replace(sheet, columns=columns)), "unit": per_unit(view.run)}


def _draw_history(figure: Figure, years: pd.DataFrame, selected: float) -> None:
    axes = figure.subplots()
    keys = {
        "each year": axes.bar(years.index, years["losses"] / years["payroll"].where(years["payroll"] > 0) * 100, 0.6)
    }
    keys["selected"] = axes.axhline(selected, color=drawing.ORANGE, linestyle="--")  # type: ignore[assignment]
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    drawing.label(figure, "Year", "Pure premium", keys)


@page("/classes/one", "class")
def _one_class(view: View) -> Contents:
    run, code = view.run, view.query.get("code", "")
    tables = {name: run[name] for name in ("class_bridge", "rate_table", "pure_premiums")}
    if (premiums := tables["pure_premiums"][tables["pure_premiums"]["class_code"] == code]).empty:
        raise InputError(f'No class "{code}" is rated on its own in this state.')
    steps, history = with_words(tables, run.settings, view.state, [code]), class_sheets.experience(run)
    history = replace(history, rows=history.rows[history.rows["class_code"] == code])
    years = history.rows.groupby("policy_year").agg({"losses": "sum", "payroll": "max"})
    draw = partial(_draw_history, years=years, selected=premiums["selected"].sum())
    *amounts, proposed = shown_amounts(steps)
    yield {
        "code": code,
        "description": Style.PROSE.show(steps["description"].iloc[0]),
        "opening": opening(steps),
        "bridge": list(zip(steps.to_dict("records"), amounts, strict=True)),
        "proposed": proposed,
        "formula": premiums["formula"].sum(),
        "selected": premiums["selected"].sum(),
        "reasons": list(premiums["override_reason"].dropna().unique()),
        "unit": f"per {UNITS[steps['exposure_base'].iloc[0]]}",
        "blocks": [
            Table("Credibility", premiums, _CREDIBILITY),
            *[Chart("Its history, on the common level", draw, height=2.1)] * bool(len(years)),
            history,
        ],
    }


@action("/classes/override")
def _override(view: View, form: Form) -> Reply:
    """Each entry is named `class:CODE`. They are all tried before any is kept."""
    amounts = {}
    for code, entry in ((name[6:], entry) for name, entry in form.items() if name[:6] == "class:" and entry.strip()):
        try:
            amounts[code] = read_entry(entry, "money")
        except InputError:
            raise InputError(
                f'Class {code}: "{entry}" is not a pure premium. Write it like 2.75. Nothing was kept.'
            ) from None
    if not amounts:
        raise InputError("Enter a pure premium for at least one class.")
    if not any(letter.isalnum() for letter in form["reason"]):
        raise InputError("An override needs your reason, which the filing prints.")
    trials = [{"state": view.state, "class_code": code, "pure_premium": amount} for code, amount in amounts.items()]
    view.compute(["rates"], overrides=trials)
    for code, amount in amounts.items():
        flows.set_override(code, amount, form["reason"], state=view.state, **view.desk.where)
    return {"note": f"Kept {count(len(amounts), 'override')}."}


@action("/classes/clear")
def _clear(view: View, form: Form) -> Reply:
    flows.clear_override(form["code"], state=view.state if len(view.states) > 1 else None, **view.desk.where)
    return {"note": "The class has its formula pure premium again."}
