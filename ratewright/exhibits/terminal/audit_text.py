"""The audit commands' answers, for the eye."""

import json
import re
import textwrap
from collections.abc import Mapping

import pandas as pd

from ratewright.errors import listing
from ratewright.exhibits.terminal.changes import STEPS
from ratewright.exhibits.terminal.tables import as_text, cells_of
from ratewright.exhibits.terminal.verdicts import count, years_text
from ratewright.settings import Settings
from ratewright.settings.base import flat

_WIDTH = 118
_FLOWS = {
    "revision": "a revision of the class rates",
    "indication": "an indication of the rate level",
    "lcm": "an adoption of a bureau's loss costs",
    "monitoring": "a watch on filed rates",
    "comparison": "a comparison of two sets of rates",
    "backtest": "a back-test of the methods",
    "prospective": "a costing of a benefit law",
    "schedule": "a schedule rating",
    "experience": "an experience rating",
    "excess": "a run of the excess and deductible tables",
}
_ENDINGS = {
    "succeeded": "succeeded, so its results are published",
    "failed": "failed, so it published nothing",
    "interrupted": "was interrupted, so it published nothing",
    "running": "is still running",
}


def _wrapped(text: str, indent: int, hanging: int = 2) -> list[str]:
    first, later = " " * indent, " " * (indent + hanging)
    return textwrap.wrap(text, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)


def _table(rows: pd.DataFrame) -> str:
    return as_text(*cells_of(rows)).rstrip()


def totals_text(totals: Mapping[str, float]) -> str:
    amounts = "".join(f", {name} {value:,.2f}" for name, value in totals.items() if name != "rows" and totals["rows"])
    return f"{totals['rows']:,} rows{amounts}"


def _what_happened(run: Mapping[str, object], stages: pd.DataFrame, findings: pd.DataFrame) -> str:
    named, plan = f' ("{run["name"]}")' if run["name"] else "", json.loads(str(run["plan"] or {}))
    author = f", made by {run['started_by']}" if run["started_by"] else ""
    told = [
        f"Run {run['run_id']}{named} is {_FLOWS.get(str(run['flow']), run['flow'])}{author}.",
        f"It started at {str(run['started_at'])[:19]} UTC, and {_ENDINGS[str(run['status'])]}.",
    ]
    if plan.get("method"):
        told.append(f"It used the method {plan['method']}, on policy years {plan['first_year']} to {plan['through']}.")
    if states := [state for state in plan.get("states", []) if state != "ALL"]:
        told.append(f"It covers {'the state' if len(states) == 1 else 'the states'} {listing(states)}.")
    if tested := {year for years in plan.get("test_years", {}).values() for year in years}:
        told.append(f"It was tested on policy {years_text(tested)}.")
    done, warnings = stages[stages["status"] == "done"], int((findings["severity"] == "warning").sum())
    told.append(
        f"It completed {count(done['stage'].nunique(), 'stage')}, and left {count(warnings, 'warning')} and "
        f"{count(len(findings) - warnings, 'note')}."
    )
    return " ".join(told)


def _how_it_was_set(run: Mapping[str, object]) -> list[str]:
    defaults = flat(Settings().model_dump(mode="json"))
    given = [
        f"{name} = {json.dumps(value)}"
        for name, value in flat(json.loads(str(run["settings"]))).items()
        if value != defaults.get(name)
    ]
    versions = ", ".join(f"{name} {number}" for name, number in json.loads(str(run["versions"])).items())
    plan = json.loads(str(run["plan"] or {}))
    unused = {kind: names for kind in ("settings", "inputs") if (names := plan.get(f"unused_{kind}"))}
    return [
        *_wrapped(f"Settings that differ from the defaults: {'; '.join(given) or 'none'}.", 0),
        *(line for kind in unused for line in _wrapped(f"No stage used these {kind}: {', '.join(unused[kind])}.", 0)),
        *_wrapped(f"Versions: {versions}.", 0),
        "audit.runs has every setting, and what the run chose where they left it open.",
    ]


def approvals_text(approvals: pd.DataFrame) -> list[str]:
    return [
        f"Approved by {one['approved_by']}"
        + f", under the login {one['login']}," * (one["login"] != one["approved_by"])
        + f" on {one['approved_at']:%Y-%m-%d at %H:%M} UTC: {one['comment']}"
        for one in approvals.to_dict("records")
    ]


def audit_text(
    run: Mapping[str, object],
    inputs: pd.DataFrame,
    stages: pd.DataFrame,
    findings: pd.DataFrame,
    approvals: pd.DataFrame,
) -> str:
    lines = _wrapped(_what_happened(run, stages, findings), 0, 0)
    lines += [line for told in approvals_text(approvals) for line in _wrapped(told, 0)]
    if len(read := inputs[inputs["rows"] != 0]):
        lines += ["", _table(read)]

    unplaced = findings
    for number, (_, outputs) in enumerate(stages.groupby((stages["stage"] != stages["stage"].shift()).cumsum()), 1):
        first = outputs.iloc[0]
        if first["status"] != "done":
            where = f" in the stage {first['stage']}" if pd.notna(first["stage"]) else ""
            lines += ["", *_wrapped(f"{first['status'].upper()}{where}: {first['error']}", 0)]
            continue
        lines += ["", f"{number}. {first['stage']} ({first['seconds']:.2f} s)"]
        for table, totals in json.loads(first["totals_in"]).items():
            lines += _wrapped(f"reads   {table}: {totals_text(totals)}", 3, 10)
        for table, totals in outputs[["output_table", "totals_out"]].to_numpy():
            lines += _wrapped(f"writes  {table}: {totals_text(json.loads(totals))}", 3, 10)
        lines += _wrapped(f"passed  {first['checks']}", 3, 10)
        lines += _findings(unplaced[unplaced["stage"] == first["stage"]])
        unplaced = unplaced[unplaced["stage"] != first["stage"]]
    lines += ["", "Of stages that write no table", *_findings(unplaced)] if len(unplaced) else []
    return "\n".join([*lines, "", *_how_it_was_set(run)])


def _findings(findings: pd.DataFrame) -> list[str]:
    lines = []
    for severity, code, state, part, message in findings[["severity", "code", "state", "part", "message"]].to_numpy():
        where = ", ".join(name for name in (code, state, part) if pd.notna(name))
        lines += _wrapped(f"{severity:<8}{where}: {message}", 3, 10)
    return lines


def _rounded(text: str) -> str:
    """Numbers to eight significant digits, or whole ones in full."""

    def short(found: re.Match[str]) -> str:
        return f"{float(found[0]):.0f}" if 1e8 <= float(found[0]) < 1e15 else f"{float(found[0]):.8g}"

    return re.sub(r"\d+\.?\d*(e[+-]\d+)?", short, text)


def working(step: str, arithmetic: object, value: float) -> tuple[str, str]:
    """A line's arithmetic, unless that only repeats its value, and the value."""
    result = f"{value:.2f}" if step == "rate" else _rounded(repr(float(value)))
    shown = _rounded(arithmetic) if isinstance(arithmetic, str) else ""
    return "" if shown == result else shown, result


def explanation_text(lines: pd.DataFrame, asked: str) -> str:
    text = []
    for (state, code, run_id), of_class in lines.groupby(["state", "class_code", "run_id"], sort=False):
        merged = "" if str(code).lstrip("0") == asked.strip().lstrip("0") else f", into which {asked} is merged,"
        text += [f"Class {code}{merged} {'' if state == 'ALL' else f'of state {state} '}in run {run_id}"]
        for part, steps in of_class.groupby("part", sort=False, dropna=False):
            text += ["", str(part) if isinstance(part, str) else "the rate"]
            for step, arithmetic, value, note in steps[["step", "arithmetic", "value", "note"]].to_numpy():
                line = " = ".join(filter(None, working(step, arithmetic, value)))
                text += _wrapped(f"{step:<21} {line}{f'   [{note}]' if pd.notna(note) else ''}", 2, 24)
        text.append("")
    return "\n".join(text).rstrip()


def _indications(lines: pd.DataFrame) -> list[str]:
    text = []
    for state, before, after in lines.loc[lines["what"] == "indication", ["state", "before", "after"]].to_numpy():
        where = "" if state == "ALL" else f" in {state}"
        text += ["", f"The indicated change{where} moved from {before:+.2%} to {after:+.2%}. In points:"]
        pieces = lines[(lines["what"] == "movement") & (lines["state"] == state) & (lines["change"] != 0)]
        for name, change in (*pieces[["name", "change"]].to_numpy(), ("in all", after - before)):
            text.append(f"  {name.replace('_', ' '):<16}{round(100 * change, 2) + 0:+7.2f}")
    return text


def _companies(lines: pd.DataFrame, top: int) -> list[str]:
    text = []
    for what, heading, name in (("company", "Companies' figures", "figure"), ("company_rate", "Rates", "class")):
        rows = lines[lines["what"] == what].rename(columns={"how": "company", "name": name})
        shown = rows if what == "company" else rows.head(top)
        shown = shown[["state", "company", name]].join(shown[["before", "after"]].astype(float).round(6))
        text += ["", f"{heading} that moved, {len(rows):,} in all:", _table(shown)] * bool(len(rows))
    return text


def diff_text(lines: pd.DataFrame, top: int) -> str:
    text = []
    for what, heading in (("input", "Inputs"), ("setting", "Settings"), ("version", "Versions")):
        rows = lines[lines["what"] == what]
        if len(rows) or what != "version":
            text.append(f"{heading}:{'' if len(rows) else ' the same'}")
        for name, before, after, how in rows[["name", "before", "after", "how"]].to_numpy():
            text += _wrapped(f"{name}: {before} -> {after}{f' rows; {how}' if what == 'input' else ''}", 2)
    classes, indications = lines[lines["what"] == "class"], _indications(lines)
    text += indications
    if len(companies := lines[lines["what"].isin(["company", "company_rate"])]):
        return "\n".join([*text, *_companies(companies, top)])
    moved = classes[classes["before"].notna() & classes["after"].notna()]
    for how, rows in classes.drop(index=moved.index).groupby("how"):
        text += _wrapped(f"{str(how).capitalize()}: {', '.join(rows['name'].drop_duplicates())}", 0)
    if moved.empty:
        has_moved = lines.loc[lines["what"] == "indication", "change"].astype(float).any()
        return "\n".join([*text, *["No class that both runs rate has moved."] * (not has_moved)])
    shown = moved.head(top).rename(columns={"name": "class", "how": "mostly_through"})
    numbers = shown[["before", "after", *STEPS]].astype(float).round(4) + 0.0
    change = shown["change"].map("{:+.1%}".format, na_action="ignore")
    steps = [name for name in STEPS if numbers[name].any()]
    table = shown.assign(**{name: numbers[name] for name in ("before", "after", *STEPS)}, change=change)
    names = ["state", "class", "before", "after", "change", "mostly_through", *steps]
    names += ["rate_1", "rate_2"] * bool((moved["how"] == "expenses").any() or not steps)
    return "\n".join(
        [
            *text,
            "",
            f"Loss costs that moved most, of {len(moved):,}, and by how much in each step:",
            _table(table[names]),
        ]
    )
