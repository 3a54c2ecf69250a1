"""Which sheets of a workbook to read: the one that has the columns, or a series with one for each year or state."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ratewright import findings
from ratewright.book.states import is_a_state
from ratewright.errors import InputError, listing
from ratewright.intake.forms import Form, Sheet, choose, several_meant
from ratewright.intake.triangles.words import basis_in, has_ages_across, part_in
from ratewright.intake.values.years import year_in, year_of
from ratewright.machine.shell import shell_word

_ABOUT = re.compile(r"(?i)\b(?:data|experience|exp|payroll|exposure|loss(?:es)?|claims|rates|state|class|by|and|wc)\b")
_SUMMARY = re.compile(r"(?i)\b(?:totals?|summary|pivot|all|combined)\b")
OR_ALL = ", or read them all with --all-sheets if no two hold the same rows"


@dataclass(frozen=True)
class Tab:
    name: str
    is_hidden: bool
    headers: list[str]
    fit: tuple[bool, int]
    is_plain: bool


def state_on(tab: str) -> str | None:
    """
    >>> state_on("OH 2019"), state_on("New York data"), state_on("Notes")
    ('OH', 'New York', None)
    """
    words = found[1] if (found := year_in(tab)) else tab
    words = _ABOUT.sub("", words).strip(" -_")
    return words if is_a_state(words) else None


def year_of_sheet(sheet: Sheet) -> tuple[str, str] | None:
    """The one year that a sheet's tab and titles name, and the words that name it."""
    years: dict[int | None, str] = {}
    # "As of 2022" and "2023 Filing" are not the year of the data, and nor is the day on which it was printed.
    if (found := year_in(sheet.tab)) and (not _ABOUT.sub("", found[1]).strip(" -_") or state_on(sheet.tab)):
        years[year_of(found[0])] = sheet.tab
    for title in sheet.titles:
        if (found := year_in(title)) and re.match(r"(?i).*year|[pafc]y", found[0]):
            goes_on = re.match(r"(?i)\s*(?:through|thru|to|and|&|,)\s*\d\d", title.partition(found[0])[2])
            years.setdefault(None if goes_on else year_of(found[0]), title)
    return next(((str(year), words) for year, words in years.items() if year and len(years) == 1), None)


def choose_sheets(name: str, tabs: Sequence[Tab], form: Form) -> tuple[list[str], list[str], list[findings.Finding]]:
    """The sheets' names, what was detected, and the doubts about those that are passed over."""
    if form.sheet is not None and form.all_sheets:
        raise InputError("--sheet names one sheet, and --all-sheets asks for all. Give one of them.")
    if form.sheet is not None or len(tabs) < 2:
        chosen = choose(name, "sheet", form.sheet, {tab.name: (True, 0) for tab in tabs})
        return [chosen], [f'the sheet "{chosen}" of a workbook (--sheet)'], []

    taken = _taken(name, tabs, form)
    names, doubts = [tab.name for tab in taken], []
    for tab in tabs:
        if tab in taken and tab.is_hidden:
            doubts.append(findings.hidden_sheet(sheet=tab.name))
        elif tab not in taken and (tab.fit[0] or _nearly_fits(tab, taken[0])) and not _SUMMARY.search(tab.name):
            why = "is hidden" if tab.is_hidden else "also has the columns" if tab.fit[0] else "nearly has the columns"
            headers = listing(filter(None, tab.headers))
            if not tab.is_hidden or len(taken) > 1:
                first = shell_word(names[0])
                told = findings.sheet_not_loaded(sheet=tab.name, likeness=why, headers=headers, taken=first)
                doubts.append(told.asked_if(not tab.is_hidden))
    sheets = listing((f'"{one}"' for one in names), 12)
    detected = [f"the sheet{'s' * (len(names) > 1)} {sheets} of a workbook (--sheet)"]
    if others := [f'"{tab.name}"' + " (hidden)" * tab.is_hidden for tab in tabs if tab not in taken and tab.fit[0]]:
        detected.append(f"the sheet {listing(others)} is passed over (--sheet)")
    return names, detected, doubts


def _taken(name: str, tabs: Sequence[Tab], form: Form) -> list[Tab]:
    visible = [tab for tab in tabs if not tab.is_hidden] or list(tabs)
    fitting = [tab for tab in visible if tab.fit[0] or form.columns]
    if not fitting:
        hidden = [tab for tab in tabs if tab.fit[0]]
        # The visible sheet is then read, for its error to say what it lacks.
        near = [tab for tab in visible if any(_nearly_fits(tab, other) for other in hidden)]
        most = max(tab.fit[1] for tab in visible)
        fitting = near or hidden or [tab for tab in visible if tab.fit[1] == most]
    if form.all_sheets:
        return [tab for tab in visible if tab in fitting or _nearly_fits(tab, fitting[0])] or fitting
    series = [tab for tab in fitting if year_in(tab.name) or state_on(tab.name) or _names_a_triangle(tab)]
    if len(series) > 1 and all(tab in series or _SUMMARY.search(tab.name) for tab in fitting):
        return series
    likely = [tab for tab in fitting if tab.is_plain] or fitting
    if len(likely) > 1:
        raise several_meant(name, "sheet", [tab.name for tab in likely], OR_ALL)
    return likely


def _names_a_triangle(tab: Tab) -> bool:
    return bool(basis_in(tab.name) or part_in(tab.name)) and has_ages_across(list(filter(None, tab.headers)))


def _nearly_fits(tab: Tab, model: Tab) -> bool:
    widths = [len([header for header in one.headers if header]) for one in (tab, model)]
    return tab.fit[1] >= max(model.fit[1] - 1, 2) and abs(widths[0] - widths[1]) <= 1
