"""Where the data allow two readings that give different rates, the run stops and asks."""

from collections.abc import Iterable

from ratewright.errors import InputError, listing
from ratewright.schemas.fields import ALL
from ratewright.warehouse.runs import Record


def ask(findings: Iterable[Record]) -> None:
    """All of a run's questions at once. Of one that several states or parts raise, the first is shown."""
    asked: dict[object, list[Record]] = {}
    for row in findings:
        if row["severity"] == "question":
            asked.setdefault(row["code"], []).append(row)
    if not asked:
        return
    lines = [f"Nothing was published, as the rate level depends on your answer{'s' * (len(asked) > 1)}."]
    for code, rows in asked.items():
        states = dict.fromkeys(str(row["state"]) for row in rows if row["state"] != ALL)
        lines += ["", f"{code}{f', in {listing(states)}' * bool(states)}: {rows[0]['message']}"]
    how = "Put an answer in the settings file. A line such as trend.annual = 0 is written annual = 0, under [trend]."
    raise InputError("\n".join([*lines, "", how]))
