"""The audit commands' answers, for the eye."""

import json
import re
import textwrap
from collections.abc import Mapping

import pandas as pd

from ratewright.exhibits.changes import STEPS
from ratewright.exhibits.tables import as_text, cells_of

_WIDTH = 118


def _wrapped(text: str, indent: int, hanging: int = 2) -> list[str]:
    first, later = " " * indent, " " * (indent + hanging)
    return textwrap.wrap(text, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)


def _table(rows: pd.DataFrame) -> str:
    return as_text(*cells_of(rows)).rstrip()


def totals_text(totals: Mapping[str, float]) -> str:
    amounts = "".join(f", {name} {value:,.2f}" for name, value in totals.items() if name != "rows" and totals["rows"])
    return f"{totals['rows']:,} rows{amounts}"


def audit_text(run: Mapping[str, object], inputs: pd.DataFrame, stages: pd.DataFrame, findings: pd.DataFrame) -> str:
    named = f' ("{run["name"]}")' if run["name"] else ""
    lines = [f"Run {run['run_id']}{named}: {run['flow']}, {run['status']}. Started {str(run['started_at'])[:19]} UTC."]
    versions = ", ".join(f"{name} {number}" for name, number in json.loads(str(run["versions"])).items())
    for label, text in (("Plan", run["plan"]), ("Settings", run["settings"]), ("Versions", versions)):
        lines += _wrapped(f"{label}: {json.dumps(json.loads(str(text))) if label == 'Settings' else text}", 0) * bool(
            text
        )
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
    return "\n".join(lines + (["", "Between the stages", *_findings(unplaced)] if len(unplaced) else []))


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
                text += _wrapped(f"{step:<22}{line}{f'   [{note}]' if pd.notna(note) else ''}", 2, 24)
        text.append("")
    return "\n".join(text).rstrip()


def diff_text(lines: pd.DataFrame, top: int) -> str:
    text = []
    for what, heading in (("input", "Inputs"), ("setting", "Settings"), ("version", "Versions")):
        rows = lines[lines["what"] == what]
        if len(rows) or what != "version":
            text.append(f"{heading}:{'' if len(rows) else ' the same'}")
        for name, before, after, how in rows[["name", "before", "after", "how"]].to_numpy():
            text += _wrapped(f"{name}: {before} -> {after}{f' rows; {how}' if what == 'input' else ''}", 2)
    classes = lines[lines["what"] == "class"]
    moved = classes[classes["before"].notna() & classes["after"].notna()]
    for how, rows in classes.drop(index=moved.index).groupby("how"):
        text += _wrapped(f"{str(how).capitalize()}: {', '.join(rows['name'].drop_duplicates())}", 0)
    if moved.empty:
        return "\n".join([*text, "No class that both runs rate has moved."])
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
