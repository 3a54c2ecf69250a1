"""What the actuary chose: the settings that are not at their defaults, the overrides, and the warnings accepted."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd
from pydantic import BaseModel

from ratewright.exhibits.report.content import CLASS, PART, YEAR, Block, Column, Section, Style, Table
from ratewright.exhibits.report.record import findings_of
from ratewright.exhibits.report.revision import LOSS_COST
from ratewright.exhibits.report.stored import StoredRun
from ratewright.settings import Settings

NO_REASON = "[To be stated by the actuary]"
_REASON = Column("reason", "Reason", Style.PROSE)
# These bear on no figure of a revision, or are shown in a table of their own.
_NOT_SELECTIONS = (
    *("name", "state", "strict", "accepted", "reasons", "backtest", "rate_level.selections", "states", "companies"),
    *("law", "amended_law", "annuities", "schedule", "experience_rating", "excess"),
)


def selections(run: StoredRun) -> Section:
    return Section("Selections and their reasons", [settings_table(run.settings), *_ultimates(run), _overrides(run)])


def settings_table(settings: Settings, company: str | None = None) -> Table:
    rows = selected_settings(settings, company)
    columns = [Column("meaning", "Selection", Style.PROSE), Column("value", "Value", Style.PROSE), _REASON]
    note = "Each is followed by the name of its setting. Every other setting is at its default."
    return Table("Settings", rows.fillna({"reason": NO_REASON}), columns, note, "Every setting is at its default.")


def selected_settings(settings: Settings, company: str | None = None) -> pd.DataFrame:
    """Those that differ from their defaults, or that have a reason. A `company`'s own come first."""
    own = _every_setting(settings.companies[company], f"companies.{company}.") if company else ()
    rows = [
        (f"{_first_sentence(description).removesuffix('.')} ({name})", _in_words(value), settings.reasons.get(name))
        for name, description, value, default in (*own, *_every_setting(settings))
        if value != default or name in settings.reasons
    ]
    return pd.DataFrame(rows, columns=["meaning", "value", "reason"], dtype="str")


def _every_setting(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, str, Any, Any]]:
    for key, field in type(section).model_fields.items():
        name, value = prefix + (field.alias or key), getattr(section, key)
        if name not in _NOT_SELECTIONS and isinstance(value, BaseModel):
            yield from _every_setting(value, f"{name}.")
        elif name not in _NOT_SELECTIONS:
            yield name, field.description or "", value, field.default


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.)\s+(?=[A-Z`])|, such as |: ", text)[0]


def _in_words(value: object) -> str:
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True)
    if isinstance(value, dict):
        return ", ".join(f"{key} {_in_words(inner)}" for key, inner in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(_in_words, value))
    if isinstance(value, bool):
        return Style.FLAG.show(value)
    return f"{value:,.12g}" if isinstance(value, float) else "the default" if value is None else str(value)


def _ultimates(run: StoredRun) -> list[Block]:
    if not run.has("ultimates"):
        return []
    rows = run["ultimates"].query("selected").dropna(subset="reason")
    columns = [YEAR, PART, Column("method", "Method"), Column("ultimate", "Ultimate", Style.AMOUNT), _REASON]
    return [Table("Selected ultimate losses", rows, columns)] * bool(len(rows))


def _overrides(run: StoredRun) -> Table:
    premiums = run["pure_premiums"]
    reasons = premiums.dropna(subset="override_reason").groupby("class_code")
    parts = premiums["part"].nunique()
    told = {
        code: rows["override_reason"].iloc[0]
        if len(rows) == parts and rows["override_reason"].nunique() == 1
        else " ".join(rows["part"] + ": " + rows["override_reason"].str.removesuffix(".") + ".")
        for code, rows in reasons
    }
    rows = run["rates"][lambda rates: rates["class_code"].isin(told)]
    rows = rows.assign(
        formula=rows["class_code"].map(premiums.groupby("class_code")["formula"].sum()),
        reason=rows["class_code"].map(told),
    )
    columns = [
        *(CLASS, Column("formula", "Formula", Style.FINE), Column("selected", "Selected", Style.FINE), LOSS_COST),
        *(Column("final", "Filed exactly", Style.FLAG), _REASON),
    ]
    note = "Unless it is filed exactly, the overall change and the swing limits apply to a selected pure premium."
    return Table("Pure premiums selected by judgment", rows, columns, note, "No class's pure premium is overridden.")


def standing_warnings(run: StoredRun) -> pd.DataFrame:
    found = findings_of(run)
    return found[(found["severity"] == "warning") & found["accepted"].isna()]


def warnings(run: StoredRun) -> Section:
    """Only a finding's first sentence is shown. The later ones may name a claim or a policy, and advise the user."""
    found = findings_of(run)
    columns = [Column("code", "Code"), Column("told", "What was found", Style.PROSE)]

    def told(rows: pd.DataFrame) -> pd.DataFrame:
        first = rows["message"].str.replace(r"(?s)\.\s+[A-Z`].*", ".", regex=True)
        where = (rows["part"] + ": ").where(rows["part"].notna() & (rows["part"] != "total"), "")
        return rows.assign(told=where + first, reason=rows["accepted"]).drop_duplicates(["code", "told"])

    accepted, standing = told(found.dropna(subset="accepted")), told(standing_warnings(run))
    return Section(
        "Warnings",
        [
            "The run checks its data and its results, and raises a warning where an actuary would want to look.",
            Table("Warnings that were accepted", accepted, [*columns, _REASON], if_empty="No warning was accepted."),
            Table(
                "Warnings that stand",
                standing.assign(reason=NO_REASON),
                [*columns, Column("reason", "Comment", Style.PROSE)],
                if_empty="No other warning stands.",
            ),
        ],
    )
