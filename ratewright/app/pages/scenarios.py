"""Sets of selections that are kept under names. Each is an ordinary settings file, in the folder `scenarios`."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import pandas as pd

from ratewright.app.pages.headline import figures_of
from ratewright.app.routing import Contents, Form, Reply, action, page
from ratewright.app.settings_file import SettingsFile, version_of
from ratewright.app.view import View
from ratewright.errors import InputError
from ratewright.exhibits.drafts import naming
from ratewright.exhibits.filing.reply import CAUSES
from ratewright.exhibits.filing.story.reasons import every_selection
from ratewright.exhibits.report.content import CLASS, Column, Style, Table
from ratewright.exhibits.report.units import rate_style
from ratewright.exhibits.terminal import changes

_NOW, _MOST_CLASSES = "Current selections", 15


def _path(view: View, name: str) -> Path:
    config = view.desk.settings.path
    return config.parent / "scenarios" / f"{config.stem} - {name}.toml"


def _kept(view: View) -> dict[str, SettingsFile]:
    start = _path(view, "").stem
    paths = sorted(path for path in _path(view, "").parent.glob("*.toml") if path.stem.startswith(start))
    return {path.stem.removeprefix(start): SettingsFile(path) for path in paths}


def _named(view: View, name: str) -> SettingsFile:
    if (found := _kept(view).get(name)) is None:
        raise InputError(f'There is no scenario "{name}".')
    return found


def _keep(view: View, name: str) -> None:
    if not re.fullmatch(r"[\w%+-][\w %+.,()-]{0,59}", name):
        raise InputError("A name has up to 60 letters, digits, spaces and the signs % + - . , ( ).")
    if name.casefold() in map(str.casefold, [_NOW, *_kept(view)]):
        raise InputError(f'There is a scenario "{name}" already. Choose another name, or delete that one.')
    with naming(path := _path(view, name)):
        path.parent.mkdir(exist_ok=True)
    SettingsFile(path).write(view.text, version_of(""))


@action("/scenarios/keep")
def _keep_current(view: View, form: Form) -> Reply:
    view.desk.settings.require(form["version"])
    _keep(view, form["name"].strip())
    return {"note": "The scenario is kept."}


@action("/scenarios/use")
def _use(view: View, form: Form) -> Reply:
    text, note = _named(view, form["name"]).read(), "Its selections are now the current ones."
    view.desk.settings.require(form["version"])
    if view.text not in (one.read() for one in _kept(view).values()):
        _keep(view, name := f"As at {datetime.now():%Y-%m-%d %H.%M.%S}")
        note += f' The earlier ones are kept as "{name}".'
    view.desk.settings.write(text, form["version"])
    return {"version": version_of(text), "note": note}


@action("/scenarios/delete")
def _delete(view: View, form: Form) -> Reply:
    with naming(path := _named(view, form["name"]).path):
        path.unlink()
    return {"note": "The scenario is deleted."}


@page("/scenarios", "scenarios")
def _scenarios(view: View) -> Contents:
    texts = {name: one.read() for name, one in _kept(view).items()}
    yield {"kept": {name: text == view.text for name, text in texts.items()}}
    if len(texts := texts | {_NOW: view.text}) > 1:
        first, second = view.query.get("first", ""), view.query.get("second", "")
        names = [first if first in texts else next(iter(texts)), second if second in texts else _NOW]
        yield {"choices": list(texts), "names": names}
        yield {"blocks": list(_side_by_side(names, *(view.under(texts[name]) for name in names)))}


def _selections(view: View) -> dict[str, tuple[str, str]]:
    settings = view.settings.of_state(view.state)
    return {
        one.name: (f"{company}: " * one.name.startswith("companies.") + one.label, one.shown)
        for company in list(settings.companies) or [""]
        for one in every_selection(settings, company)
    }


def _side_by_side(names: list[str], first: View, second: View) -> Iterator[Table]:
    def sides(label: str, style: Style) -> list[Column]:
        return [Column("label", label, Style.PROSE), Column("1", names[0], style), Column("2", names[1], style)]

    figures = [figures_of(view) | {"Questions to answer": str(len(view.result.questions))} for view in (first, second)]
    yield Table(
        "Figures",
        pd.DataFrame(dict(zip("12", figures, strict=True))).reset_index(names="label"),
        sides("Figure", Style.FIGURE),
    )

    before, after = _selections(first), _selections(second)
    rows = [
        (label, *(side.get(name, ("", "none"))[1] for side in (before, after)))
        for name, (label, _) in (before | after).items()
        if before.get(name) != after.get(name)
    ]
    yield Table(
        "What differs",
        pd.DataFrame(rows, columns=["label", "1", "2"]),
        sides("Selection", Style.PROSE),
        if_empty="The selections are the same.",
    )

    one, other = ({name: view.run[name] for name in changes.INDICATION_TABLES} for view in (first, second))
    lines = changes.indication_changes(one, other, [first.settings, second.settings], is_same_data=True)
    moved = pd.DataFrame(lines, columns=["what", "name", "change"])
    moved = moved[(moved["change"] != 0) | (moved["what"] == "indication")].sort_values(
        "what", ascending=False, kind="stable"
    )
    moved["label"] = moved["name"].map(CAUSES).fillna("In all")
    columns = [Column("label", "Cause"), Column("change", "Movement of the indicated change", Style.FINE_CHANGE)]
    yield Table("Why the indication moves", moved, columns, if_empty="There is no indication.")

    if first.flow == "revision":
        one, other = ({name: view.run[name] for name in ("pure_premiums", "rates")} for view in (first, second))
        classes = changes.class_changes(one, other).head(_MOST_CLASSES)
        rates = [Column(f"rate_{i}", name, rate_style(first.run)) for i, name in enumerate(names, 1)]
        columns = [CLASS, *rates, Column("change", "Change in loss cost", Style.CHANGE), Column("how", "Chief cause")]
        classes = classes.assign(how=classes["how"].astype("str").str.replace("_", " "))
        yield Table("The rates that move most", classes, columns, if_empty="No rate moves.")
